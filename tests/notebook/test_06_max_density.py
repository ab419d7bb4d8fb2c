"""What notebook 06 and its review say, checked by longer runs and by other methods."""

import inspect

import numpy as np
import pytest
from findings import in_c
from lesson_tools import solutions
from lessons import assert_states, crosses, exact, parameters, shortfalls

import sovlib
from sovlib import theory
from sovlib.engine.state import STARTS

HALF = exact(0.5)  # most worked examples take a = 1/2
END_MOVES_BY = 0.01  # the answer that the lesson gives, which longer runs check below


def test_the_end_of_a_line_is_the_reference_fit(reference):
    flux, fits = reference("jam_flux"), reference("jam_line_fit")
    for a, maximum in zip(fits["a"], fits["max_density"], strict=True):
        points = flux[flux["a"] == a]
        found = solutions("06")["end_of_line"](points["vehicles"] / 1000, points["flux"])
        assert found == pytest.approx(maximum, abs=2e-4)


@pytest.mark.slow
@pytest.mark.parametrize("a", [0.2, 0.4, 0.8])
def test_an_even_start_hardly_moves_the_end_of_the_line(a):
    ring = {"steps": 5000, "burn_in": 5000, "replicas": 4}
    random, even = (sovlib.measure_jam_line(a, start=x, **ring) for x in ("random", "uniform"))
    error = np.hypot(random.max_stderr, even.max_stderr)
    assert abs(random.max_density - even.max_density) + 3 * error < END_MOVES_BY


def test_an_even_start_freezes_where_a_random_one_still_moves():
    ring = {"steps": 100, "burn_in": 3000, "replicas": 16}
    random, even = (
        sovlib.fundamental_diagram(0.2, 0.88, start=x, **ring).frozen for x in ("random", "uniform")
    )
    assert even.mean() > 0.5 > random.mean()


def test_the_worked_maximum_density():
    headway = round(HALF["jam_headway"], 1)
    assert_states("06", "601221c0", given=[1 / 2, headway, 1 + headway])


def test_where_ov_cars_collide():
    assert_states("06", "e2a4f731", computed=[theory.SIGMA, theory.SIGMA / (2 * 2)])


def test_the_widest_gap_is_that_of_the_committed_figure():
    near, a = 0.4, crosses(6)["a"]
    assert a[shortfalls(6).argmax()] == pytest.approx(near, abs=0.051)  # or the next cross
    stated = [-shortfalls(6)[a == near], exact(0.3)["max_density"]]
    assert_states("06", "979b937d", given=[near], computed=stated, among_others=True)


def test_the_settings_and_the_answer_of_fig_6():
    window = inspect.signature(sovlib.measure_jam_line).parameters["window"].default
    assert_states("06", "25f702f4", given=[END_MOVES_BY])
    assert_states("R6", "be5e4304", given=window)


def test_the_start_decides_where_the_flux_vanishes():
    short, long = parameters("06")["times"]
    late = [in_c("flux_vanishes", 0.3, start, long)["density"] for start in STARTS]
    assert_states("06", "start-matters", given=[short, long], computed=late)
    assert in_c("flux_vanishes", 0.3, "jam", short)["density"] > exact(0.3)["max_density"]
