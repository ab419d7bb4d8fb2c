"""Callbacks, called directly: in a notebook their errors would be swallowed."""

import itertools
import re

import pytest
from ipywidgets.widgets import widget

from sovlib import explore, theory

NAMES = [name for name in explore.__all__ if name not in ("Explorer", "live_road")]
# A missing number, a range with equal ends, a count of one in the plural, or a share of nothing.
NONSENSE = re.compile(r"nan|inf| (\d\.\d+) to \1\b| 1 (trips|routes|cars|vehicles)|made: 0")
pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning", "error::UserWarning")


def extremes(control):
    return control.options if hasattr(control, "options") else (control.min, control.max)


@pytest.mark.parametrize("name", NAMES)
def test_every_corner_of_the_controls_draws(name):
    explorer = getattr(explore, name)()
    controls = explorer.controls
    for control in controls.values():
        control.unobserve(explorer.redraw, "value")
    ranges = {key: list(extremes(control)) for key, control in controls.items()}
    ranges["a"].append(controls["a"].step)
    for corner in itertools.product(*ranges.values()):
        values = dict(zip(controls, corner, strict=True))
        for key, value in values.items():
            controls[key].value = value
        explorer.clear()
        note = explorer.draw(explorer.axes, **values)
        if name != "phase_loop":
            no_theory = values["a"] == 0 or values.get("d", 2) != 2
            assert ("simulation alone" in note) == no_theory, values
        assert note and not NONSENSE.search(note), values
        if name == "ring_road":
            explorer.advance(1, brake=True)
        else:
            explorer.figure.draw_without_rendering()


@pytest.mark.parametrize("name", [name for name in NAMES if name != "cluster"])
def test_the_extremes_draw_where_the_theory_applies(name):
    explorer = getattr(explore, name)(d=2)
    for a, density in itertools.product([0, 0.01, 1], [0, 0.005, 1]):
        explorer.controls["a"].value = a
        if "density" in explorer.controls:
            explorer.controls["density"].value = density
        assert not NONSENSE.search(explorer.note.value)
        assert ("a above 0" in explorer.note.value) == (a == 0 and name != "phase_loop")


@pytest.mark.parametrize("name", NAMES)
def test_a_slider_redraws_in_place_and_leaks_nothing(name):
    def census():
        return len(widget._instances), [len(ax.get_children()) for ax in explorer.figure.axes]

    explorer = getattr(explore, name)()
    slider = explorer.controls["a"]
    first, before, home = bytes(explorer.image.value), census(), slider.value
    slider.value = 0.95
    assert bytes(explorer.image.value) != first
    slider.value = home
    assert bytes(explorer.image.value) == first
    assert census() == before


def test_two_explorers_of_a_kind_live_side_by_side_until_they_are_closed():
    before = len(widget._instances)
    pair = [explore.cluster("entering"), explore.cluster("leaving from headway 0")]
    for explorer in pair:
        explorer._ipython_display_()
    assert all(explorer.widget.comm for explorer in pair)
    for explorer in pair:
        explorer.close()
    assert len(widget._instances) == before


def test_a_note_says_when_there_is_one_of_a_thing_or_none():
    assert "Two fluxes occur at density 0.160." in explore.diagram(d=5, start="both").note.value
    for empty in explore.phase_loop(a=0), explore.phase_loop(density=0.1):
        assert "no loop" in empty.note.value
    assert "overshoots" in explore.jam_line(a=0.01, start="jam").note.value
    assert "overshoots" not in explore.jam_line(a=1, d=1).note.value
    tiny = explore.cluster("entering", a=0.05).note.value
    assert float(tiny.split()[-1].split(".</p>")[0]) == pytest.approx(
        theory.jam_headway(0.05), 0.01, 0
    )


def test_the_ring_road_plays_brakes_and_restarts():
    road = explore.ring_road(a=0.3, density=0.335)  # 40 cars, with no site to spare
    road.play.value = 1
    road.advance(100)
    assert road.flux.tolist() == [1 / 3] * 103
    road.brake.click()
    road.advance(300)
    assert road.flux.max() < 1 / 3
    road.restart.click()
    assert road.flux.tolist() == [1 / 3]


def note_at(explorer, **values):
    for name, value in values.items():
        explorer.controls[name].value = value
    return explorer.note.value


def test_the_exercise_of_fig_1_has_the_answer_given():
    loop = explore.phase_loop()
    shares = [int(re.search(r"(\d+)% take", note_at(loop, a=a))[1]) for a in (0.8, 0.2)]
    assert [round(share / 10) for share in shares] == [6, 2]
    assert "loop" in [line.get_label() for line in loop.axes.lines]


def test_the_exercise_of_fig_3_has_the_answer_given():
    both = explore.diagram(start="both")
    assert "Two fluxes occur" in note_at(both, a=0.5)
    assert "No overhang" in note_at(both, a=1)
    assert "Two fluxes occur" in note_at(both, a=0.5, d=3)
    assert both.axes.lines[0].get_xydata().tolist() == [[0, 0], [0.25, 0.25]]  # Eqs. 14 and 15


def test_the_exercises_of_figs_5_and_7_have_the_answers_given():
    entering = explore.cluster("entering", history=17)
    assert ["headway 1" in note_at(entering, t=t) for t in (2, 3)] == [True, False]
    assert theory.jam_headway(0.23) < 0.01 < theory.jam_headway(0.24)
    leaving = explore.cluster("leaving from headway 0")
    assert [n for n in range(1, 7) if "falls" in note_at(leaving, history=n)] == [3, 5]


@pytest.mark.parametrize(("a", "dissolves"), [(0.2, 0.18), (0.5, 0.257), (0.9, 0.3215)])
def test_the_exercise_of_fig_8_has_the_answer_given(a, dissolves):
    jam = explore.dissolving_jam(a, dissolves)
    assert "No jam is left" in jam.note.value
    assert "still standing" in note_at(jam, density=theory.critical_density(a) // 0.0005 * 0.0005)
