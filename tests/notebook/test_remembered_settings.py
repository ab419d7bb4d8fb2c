"""A result remembers the settings that made it, which is where a figure gets its labels."""

import pickle

import numpy as np
import pytest

import sovlib

SETTINGS = {
    "length": 60,
    "start": "jam",
    "intention": 0.5,
    "burn_in": 70,
    "steps": 50,
    "seed": (4, 1),
}


def unpickled(result):
    return pickle.loads(pickle.dumps(result))


fresh_and_unpickled = pytest.mark.parametrize(
    "kept", [lambda result: result, unpickled], ids=["fresh", "unpickled"]
)


def assert_remembers(result, **settings):
    assert {name: getattr(result, name) for name in settings} == settings


@fresh_and_unpickled
def test_a_run_remembers_its_settings(kept):
    run = sovlib.simulate(vehicles=24, a=0.3, ov=sovlib.step_ov(3), **SETTINGS)
    assert_remembers(kept(run), vehicles=24, a=0.3, d=3, **SETTINGS)


@fresh_and_unpickled
def test_a_resumed_run_has_its_own_steps_and_the_start_of_the_first(kept):
    first = sovlib.simulate(vehicles=24, a=0.3, ov=sovlib.step_ov(3), **SETTINGS)
    resumed = kept(first).resume(20, burn_in=5, a=0.6)
    later = SETTINGS | {"steps": 20, "burn_in": 70 + 50 + 5}
    assert_remembers(kept(resumed), vehicles=24, a=0.6, d=3, **later)
    assert_remembers(first, a=0.3, **SETTINGS)


def test_a_run_keeps_its_start_when_the_caller_changes_the_array():
    sites, intentions = np.array([0, 4, 9]), np.array([1, 0.5, 0])
    run = sovlib.simulate(20, None, 0.5, 3, start=sites, intention=intentions)
    sites += 1
    intentions *= 0
    assert run.start.tolist() == [0, 4, 9] and run.intention.tolist() == [1, 0.5, 0]
    assert run.vehicles == 3


@fresh_and_unpickled
def test_a_diagram_remembers_its_settings(kept):
    ov = sovlib.step_ov(3)
    diagram = sovlib.fundamental_diagram(0.3, [0.2, 0.4], ov=ov, replicas=3, **SETTINGS)
    assert_remembers(kept(diagram), a=0.3, d=3, replicas=3, **SETTINGS)


@fresh_and_unpickled
def test_a_diagram_that_was_made_with_a_lambda_can_be_made_again_from_what_it_remembers(kept):
    made = sovlib.fundamental_diagram(
        0.3, [0.2, 0.4], ov=lambda h: h / (h + 1), replicas=2, **SETTINGS
    )
    diagram = kept(made)
    assert_remembers(diagram, a=0.3, d=None, **SETTINGS)
    assert [diagram.ov(headway) for headway in (0, 1, 3)] == [0, 1 / 2, 3 / 4]
    settings = {name: getattr(diagram, name) for name in [*SETTINGS, "ov", "replicas"]}
    again = sovlib.fundamental_diagram(diagram.a, diagram.density, **settings)
    assert np.array_equal(again.samples, made.samples)


@fresh_and_unpickled
@pytest.mark.filterwarnings("ignore:the falling branch is not straight")  # on so small a ring
def test_jam_lines_remember_their_settings_however_those_were_passed(kept):
    options = {"replicas": 2, "seed": 4, "start": "jam", "ov": sovlib.step_ov(3)}
    lines = kept(sovlib.measure_jam_lines([0.6, 0.8], 120, 200, 300, **options))
    assert lines.a.tolist() == [0.6, 0.8] and lines["max_density"].shape == (2,)
    given = {"length": 120, "steps": 200, "burn_in": 300, "replicas": 2, "seed": 4, "start": "jam"}
    assert (given | {"d": 3, "intention": 1}).items() <= lines.settings.items()


@fresh_and_unpickled
def test_one_jam_line_remembers_its_settings_through_its_diagram(kept):
    settings = {"length": 120, "steps": 200, "burn_in": 300, "replicas": 2}
    line = kept(sovlib.measure_jam_line(0.8, **settings))
    assert line.a == 0.8
    assert_remembers(line.diagram, d=2, start="random", **settings)
