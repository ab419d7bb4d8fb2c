"""The paper's results, measured in every way, and the verdicts that rest on them."""

from itertools import product

import notebook_runs
import numpy as np
import pytest
from findings import IN_C, in_c
from lessons import figure_table, parameters, stored_table

from sovlib import theory
from sovlib.claims import ROUGH

pytestmark = pytest.mark.slow
STARTS = {"random": "", "uniform": "-uniform", "jam": "-jam"}  # and the ends of their claims' ids


@pytest.fixture(scope="module")
def claims():
    return notebook_runs.claims()


def rows_of(reading, length=1000):
    rows = notebook_runs.readings()
    return [row for row in rows if (row["reading"], row["length"]) == (reading, length)]


@pytest.mark.parametrize(
    "reading", ["first_decline", "flux_vanishes", "fitted_critical", "fitted_max"]
)
def test_the_table_has_every_combination_once(reading):
    usual = parameters("06")
    times = [None] if reading.startswith("fitted") else usual["times"]
    found = [(row["a"], row["start"], row["T"]) for row in rows_of(reading)]
    assert len(found) == len(set(found))
    assert set(found) == set(product(usual["a"], STARTS, times))
    assert len(rows_of(reading, 10_000)) == (times != [None])


@pytest.mark.parametrize("reading", ["first_decline", "flux_vanishes"])
def test_the_whole_grid_is_where_a_separate_program_finds_it(reading):
    """Its 24 sweeps give the scatter of one, to which rounding adds a little."""
    sigmas = []
    for row in rows_of(reading):
        if row["a"] in IN_C["a"]:
            theirs = in_c(reading, row["a"], row["start"], row["T"])
            error = (theirs["stderr"] + 5e-5) * np.sqrt(1 + 24 / row["repeats"])
            sigmas.append((row["density"] - theirs["density"]) / error)
    assert len(sigmas) == 9 * 3 * 2
    assert np.abs(sigmas).max() < 4.8  # 0.4 % for 54 of Student's t, with 23 degrees of freedom
    assert abs(np.mean(sigmas)) < 3 / np.sqrt(9 * 3)  # the two times share their runs


@pytest.mark.parametrize("start", STARTS)
@pytest.mark.parametrize(
    ("reading", "tests"),
    [
        ("fitted_critical", ["fig8"]),
        ("fitted_max", ["fig6"]),
        ("first_decline", ["fig8-decline"]),
        ("flux_vanishes", ["fig6-vanishes", "fig6-readings"]),
    ],
)
def test_every_row_counts_in_a_verdict_on_its_own_start(claims, reading, tests, start):
    judged = [x["measured"] for test in tests for x in claims[test + STARTS[start]]["points"]]
    rows = [row for row in rows_of(reading) if row["start"] == start]
    if (reading, start) == ("first_decline", "uniform"):
        assert judged == [] and {row["density"] for row in rows} == {0.333}
    else:
        assert sorted(judged) == pytest.approx(sorted(row["density"] for row in rows))


@pytest.mark.parametrize("start", STARTS)
def test_every_dot_of_fig_3_counts_whether_or_not_it_froze(claims, start):
    claim, drawn = claims["fig3" + STARTS[start]], figure_table(3)
    assert len(claim["points"]) == (drawn["start"] == "random").sum()
    assert claim["numbers"]["frozen_off_by"] > 0


def test_the_larger_gaps_are_those_that_separate_runs_found(claims):
    """Those found 10.8 ± 0.2 % at the worst frozen dot, and 159 of 200 rings recovering."""
    worst = claims["fig3-uniform"]
    error = np.hypot(0.002, worst["uncertainty"] / worst["scale"])
    assert worst["numbers"]["frozen_off_by"] == pytest.approx(0.108, abs=4 * error)
    share = 159 / 200
    error = np.sqrt(share * (1 - share) * (1 / 200 + 1 / 128))
    recovering = claims["two-classes"]["numbers"]["share_recovering"]
    assert recovering == pytest.approx(share, abs=4 * error)


def test_a_result_and_its_control_are_judged_on_the_same_points(claims):
    results = [claim for claim in claims.values() if claim["role"] == "result" and claim["points"]]
    assert results
    for claim in results:
        own, rival = (
            [(x["at"], x["measured"]) for x in each["points"]] for each in (claim, claim["control"])
        )
        assert own == rival, claim["id"]


@pytest.mark.parametrize(("figure", "reading"), [(6, "flux_vanishes"), (8, "first_decline")])
def test_a_longer_ring_must_come_nearer_to_the_fitted_end_than_the_usual_one(
    claims, figure, reading
):
    claim, (longer,) = claims[f"fig{figure}-long-ring"], rows_of(reading, 10_000)
    usual = in_c(reading, longer["a"], "random", 10_000)
    assert claim["measured"] == pytest.approx(longer["density"])
    gap = abs(usual["density"] - claim["paper"])
    assert claim["rough_margin"] == pytest.approx(gap, abs=4 * 2 * usual["stderr"])  # 8 sweeps


def test_the_ov_curve_could_not_serve_as_a_control():
    fit = stored_table("08", "a | density | stderr | residual")
    valid = fit["a"] >= 0.4
    off = theory.ov_critical_density(fit["a"][valid]) - fit["density"][valid]
    assert abs(off).max() < ROUGH * fit["density"].max()
