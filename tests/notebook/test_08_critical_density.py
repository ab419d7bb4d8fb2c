"""What notebook 08 and its review say, checked by longer runs and by other methods."""

import findings
import numpy as np
import pytest
from lesson_tools import note, opened, solutions
from lessons import assert_states, code_with, crosses, exact, parameters, shortfalls

import sovlib
from sovlib import lessons, theory

HALF = exact(0.5)  # most worked examples take a = 1/2

# The answers that the lesson gives, which longer runs check below.
DISSOLVES, LASTS = 0.259, 0.26  # in the explorer's run, as tests/explore/test_answers.py finds
EDGE = 0.26


def test_the_four_steps_give_the_series_summed_to_forty_digits(reference):
    steps, rows = solutions("08"), reference("theory")
    for row in rows[rows["a"] >= 0.2]:
        assert steps["chance_at_one"](row["a"]) == pytest.approx(row["jam_headway"])
        assert steps["critical_density"](row["a"]) == pytest.approx(row["critical_density"])
    assert_states("08", "55ca55a6", given=[0.5], computed=[HALF["critical_density"]])


def test_the_headway_grows_by_the_wait_only_in_the_mean():
    steps, waits = solutions("08"), np.arange(1, 60)
    for stood_at in 0, 1:
        chances = [steps["wait_chance"](0.4, stood_at, tau) for tau in waits]
        assert steps["final_headway"](0.4, stood_at) == pytest.approx(stood_at + waits @ chances)
    assert 2 + theory.distance_gained(0.4, 3) != pytest.approx(1 + 3, abs=0.5)


def dissolves(density, steps, seed):
    run = sovlib.simulate(30_000, round(30_000 * density), 0.5, 1, start="jam", seed=seed)
    return run.resume(1000, burn_in=steps).flux.min() == run.state.positions.size / 30_000


@pytest.mark.slow
def test_a_jam_dissolves_up_to_the_printed_density():
    """The runs are three times as long as the explorer's, on another seed."""
    assert dissolves(EDGE - 0.002, 480_000, seed=1)
    assert not dissolves(EDGE + 0.002, 480_000, seed=1)


def test_the_worked_critical_density():
    chances = [HALF["jam_headway"], 1 - HALF["jam_headway"]]
    headways = [HALF["free_headway_1"], HALF["free_headway_0"]]
    mean = np.dot(chances, headways)
    assert_states("08", "07faa5e0", computed=[chances, headways, mean, 1 + mean, 1 / (1 + mean)])


def test_the_widest_gap_is_that_of_the_committed_figure():
    assert_states("08", "c597e510", computed=[shortfalls(8).max()])
    assert shortfalls(8).min() > 0


def test_the_first_decline_rises_with_the_time():
    times, a = parameters("08")["times"], 0.1
    for x in 0.1, 0.2, 0.4, 0.6, 0.8:
        rows = [findings.in_c("first_decline", x, "random", time) for time in (*times, 100_000)]
        assert rows[0]["density"] < rows[1]["density"] < rows[2]["density"]
    late = findings.share(findings.in_c("first_decline", a, "random", times[1]))
    assert_states("08", "7a6f6730", given=[times, a], computed=[late])


@pytest.mark.slow
def test_the_dissolving_jam_and_the_summing_up():
    assert_states(
        "08", "e4dddf2e", given=[DISSOLVES, LASTS, EDGE], computed=[HALF["critical_density"]]
    )
    fitted = [findings.shares(name).min() for name in ("fitted_critical", "fitted_max")]
    assert_states("08", "a1219144", given=findings.grid(), computed=fitted)


def test_an_error_of_two_per_cent_in_the_critical_density_doubles_the_standing_cars():
    fitted = crosses(8)[crosses(8)["a"] == 0.5]["density"].item()
    density = opened("08", "dissolving_jam").controls["density"].value
    assert round((density - fitted) / (density - HALF["critical_density"])) == 2


@pytest.mark.parametrize("a", [0.1, 0.5, 0.9])
def test_the_picture_of_the_whole_result_has_the_headways_and_the_crosses_of_the_figures(a):
    explorer = eval(code_with("08", "whole_result"), parameters("08") | {"lessons": lessons})
    note(explorer, a=a)
    road, diagram = explorer.axes
    fitted = [crosses(x)[crosses(x)["a"] == a]["density"].item() for x in (8, 6)]
    assert diagram.lines[-1].get_xdata() == pytest.approx(fitted)

    corners = np.array([(car.get_x(), car.get_y()) for car in road.patches])
    for row, name in zip(np.unique(corners[:, 1]), ["free_headway", "jam_headway"], strict=True):
        headways = np.diff(corners[corners[:, 1] == row, 0]) - 1
        assert headways.mean() == pytest.approx(exact(a)[name], abs=0.501 / headways.size)
    explorer.close()


def test_the_review_quotes_the_formulas():
    assert_states("R8", "4288f1ab", given=[exact(1)["critical_density"]])
    assert_states("R8", "5f9773cf", computed=[theory.SIGMA / (2 * 2)])
