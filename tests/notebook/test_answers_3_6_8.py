"""The printed answers of notebooks 03, 06 and 08, by longer runs or by other methods."""

import inspect
import re

import numpy as np
import pytest
from lessons import (
    assert_states,
    code_with,
    crosses,
    exact,
    figure_table,
    in_code,
    parameters,
    shortfalls,
    sources,
)

import sovlib
from sovlib import show, theory

HALF = exact(0.5)  # the worked examples take a = 1/2
SIGMA = 1.59  # as the paper quotes it

# The answers that the lessons give, which longer runs check below.
END_MOVES_BY = 0.01
DISSOLVES, LASTS = 0.259, 0.26  # in the explorer's run, as tests/explore/test_answers.py finds
EDGE = 0.26


def solutions(notebook):
    text = "\n".join(sources(notebook, "markdown").values())
    names = {"np": np}
    for code in re.findall("```python\n(.*?)```", text, re.DOTALL):
        exec(code, names)
    return names


def test_the_share_standing_is_what_a_count_gives():
    standing, moving = [0, 1, 0, 0, 0], [2, 5, 3]
    density = 8 / (8 + sum(standing) + sum(moving))
    share = solutions("03")["share_standing"](density, np.mean(standing), np.mean(moving))
    assert share == pytest.approx(5 / 8)


def fluxes(a, d, densities, start):
    ring = {"length": 1200, "steps": 1000, "burn_in": 10_000, "replicas": 1}
    return sovlib.fundamental_diagram(a, densities, start=start, ov=sovlib.step_ov(d), **ring).flux


def overhang(a, d):
    """The numbers of vehicles at which an even start flows freely, and a jam lasts."""
    vehicles = np.arange(120, 640, 10)
    even, jammed = (fluxes(a, d, vehicles / 1200, start) for start in ("uniform", "jam"))
    return vehicles[(even == vehicles / 1200) & (jammed < even)]


@pytest.mark.slow
def test_the_overhang_shrinks_to_nothing_and_survives_at_other_steps():
    widths = [overhang(a, 2).size for a in (0.1, 0.5, 0.8, 1)]
    assert (np.diff(widths) < 0).all() and widths[-1] == 0
    for d in 1, 3, 4:
        assert overhang(0.5, d).max() == 1200 / (1 + d)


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


def test_the_worked_ring_of_eqs_11_to_17():
    standing, moving = np.array([0, 0, 1, 0]), np.array([3, 3, 2, 3])  # the picture's headways
    vehicles, empty = standing.size + moving.size, standing.sum() + moving.sum()
    sites, headways = vehicles + empty, np.array([standing.mean(), moving.mean()])
    density, velocity = vehicles / sites, moving.size / vehicles
    assert_states(
        "03",
        "417f61db",
        given=[vehicles, sites, empty, headways],
        computed=[density, velocity, density * velocity, 1 / (1 + headways), empty / vehicles],
    )
    assert_states("03", "2052573f", computed=[standing.size / vehicles])


def test_how_far_the_jam_line_lies_below_the_papers():
    rows = figure_table(3)
    rows = rows[rows["start"] == "random"]  # even starts freeze sooner, and then lie lower still
    rows = rows[rows["density"] > 1 / 3]
    assert_states("03", "9400d9ee", computed=[np.nanmax(rows["theory"] - rows["flux"])])


def test_the_settings_of_fig_3():
    assert_states("03", "e5f766dd", given=[1, 0.5])
    assert_states("03", "7f8d8f44", given=in_code("03", 0.001, 48))
    assert_states("03", "9b21087c", given=in_code("03", 0.5))
    assert_states("03", "93595c63", given=in_code("03", 0.99))
    assert_states("03", "297b696a", given=[np.unique(figure_table(3)["a"])])


def test_the_worked_maximum_density():
    headway = np.mean([0, 1, 0, 0, 0, 1, 0, 1, 0, 0])  # the picture's
    assert headway == round(HALF["jam_headway"], 1)
    assert_states("06", "601221c0", given=[1 / 2, headway, 1 + headway])


def test_where_ov_cars_collide():
    assert_states("06", "e2a4f731", given=[SIGMA], computed=[SIGMA / (2 * 2)])


def test_the_widest_gaps_are_those_of_the_committed_figures():
    near, a = 0.4, crosses(6)["a"]
    assert a[shortfalls(6).argmax()] == pytest.approx(near, abs=0.051)  # or the next cross
    assert_states("06", "979b937d", given=[near], computed=[shortfalls(6)[a == near]])
    assert_states("08", "c597e510", computed=[shortfalls(8).max()])


def test_the_settings_and_the_answer_of_fig_6():
    window = inspect.signature(sovlib.measure_jam_line).parameters["window"].default
    assert_states("06", "25f702f4", given=[END_MOVES_BY])
    assert_states("06", "be5e4304", given=window)
    assert_states("06", "44065b18", given=in_code("06", 1000))
    assert_states("06", "a5038fd1", given=in_code("06", 1000, 10_000))


def test_the_worked_critical_density():
    chances = [HALF["jam_headway"], 1 - HALF["jam_headway"]]
    headways = [HALF["free_headway_1"], HALF["free_headway_0"]]
    mean = np.dot(chances, headways)
    assert_states("08", "d84c5369", given=[1 / 2])
    assert_states("08", "07faa5e0", computed=[chances, headways, mean, 1 + mean, 1 / (1 + mean)])


def test_the_first_decline_lies_on_either_side_of_eq_22(reference):
    rows, early, late = reference("first_decline"), 1000, 10_000
    assert rows[rows["T"] == early]["minus_eq_22"].max() < 0
    assert rows[rows["T"] == late]["minus_eq_22"].min() > 0
    assert_states("08", "7a6f6730", given=in_code("08", early, late, 0.6))
    vanishes = reference("flux_vanishes")
    assert abs(vanishes[vanishes["a"] >= 0.6]["reading_minus_eq_20"]).max() < 0.005


def test_the_dissolving_jam_and_the_summing_up():
    assert_states("08", "6159e781", given=[0.5])
    assert_states(
        "08", "e4dddf2e", given=[DISSOLVES, LASTS, EDGE], computed=[HALF["critical_density"]]
    )
    assert_states("08", "a1219144", computed=[shortfalls(6).max(), shortfalls(8).max()])


def test_an_error_of_two_per_cent_in_the_critical_density_doubles_the_standing_cars():
    fitted = crosses(8)[crosses(8)["a"] == 0.5]["density"].item()
    (density,) = in_code("08", 0.27)
    assert round((density - fitted) / (density - HALF["critical_density"])) == 2


@pytest.mark.parametrize("a", [0.1, 0.5, 0.9])
def test_the_picture_of_the_whole_result_has_the_headways_and_the_crosses_of_the_figures(a):
    names = parameters("08")
    for code in "# Set-up", "def draw_roads", "def draw_result":
        exec(code_with("08", code), names)
    _, (road, diagram) = show.figure(2)
    names["draw_result"]((road, diagram), a)
    fitted = [crosses(x)[crosses(x)["a"] == a]["density"].item() for x in (8, 6)]
    assert diagram.lines[-1].get_xdata() == pytest.approx(fitted)

    corners = np.array([(car.get_x(), car.get_y()) for car in road.patches])
    for row, name in zip(np.unique(corners[:, 1]), ["free_headway", "jam_headway"], strict=True):
        headways = np.diff(corners[corners[:, 1] == row, 0]) - 1
        assert headways.mean() == pytest.approx(exact(a)[name], abs=0.501 / headways.size)


def test_the_settings_for_the_referees_of_fig_8():
    assert_states("08", "4288f1ab", given=[1 / (1 + 2)])
    assert_states("08", "056406bf", given=in_code("08", 15))
    assert_states("08", "5f9773cf", computed=[SIGMA / (2 * 2)])
