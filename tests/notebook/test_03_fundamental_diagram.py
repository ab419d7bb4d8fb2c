"""What notebook 03 and its review say, checked by longer runs and by other methods."""

import numpy as np
import pytest
from lesson_tools import solutions
from lessons import assert_states, figure_table

import sovlib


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
    assert_states("03", "9400d9ee", computed=[np.nanmin(rows["flux"] - rows["theory"])])


def test_the_review_names_the_sensitivities_of_fig_3():
    assert_states("R3", "297b696a", given=[np.unique(figure_table(3)["a"])])
