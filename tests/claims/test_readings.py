"""The paper's results, read in its own way and in ours. nbval holds the stored tables to a run."""

import re
from types import SimpleNamespace

import notebook_runs
import numpy as np
import pytest
from helpers import REVIEWS
from lessons import code_with, parameters, stored_table

import sovlib
from sovlib import theory
from sovlib.claims import ROUGH, Evidence
from sovlib.lessons import _first_decline
from sovlib.lessons.max_density import to_sweep

REFERENCE_ERROR = 0.0004  # the largest standard error in first_decline.csv


def run_cell(code, **values):
    """Run the cell of Fig. 6's review that holds this piece of code, on the usual ring."""
    lesson = SimpleNamespace(length=1000, seed=0)
    variables = {"np": np, "sovlib": sovlib, "Evidence": Evidence, "lesson": lesson} | values
    exec(code_with("R6", code), variables)
    return variables


def claims(figure):
    return {claim["id"]: claim for claim in notebook_runs.result(REVIEWS[figure]).claims}


@pytest.fixture(scope="module")
def decline():
    return stored_table("08", "a | T | density | stderr | residual")


def test_the_first_decline_is_where_a_separate_program_finds_it(decline, reference):
    theirs = reference("first_decline")
    assert decline["a"].tolist() == theirs["a"].tolist()
    assert decline["T"].tolist() == theirs["T"].tolist()
    off = decline["density"] - theory.critical_density(theirs["a"]) - theirs["minus_eq_22"]
    error = np.hypot(decline["stderr"], REFERENCE_ERROR)
    assert (abs(off) < 4 * error).all()
    assert abs(off.mean()) < 4 * error.mean() / 2  # four independent values of a


def test_the_gap_has_either_sign_at_the_first_decline_and_one_for_the_fit(decline):
    sigmas = decline["residual"] / decline["stderr"]
    assert (sigmas[decline["T"] == 1000] < -2).all() and (sigmas[decline["T"] == 10_000] > 2).all()
    fit = stored_table("08", "a | density | stderr | residual")
    assert (fit["residual"] < -3 * fit["stderr"]).all()


def test_both_readings_are_exact_where_the_model_is_solved():
    """At a = 1, Eq. 12 peaks at 333 vehicles and vanishes at 500."""
    declines = _first_decline.first_declines([1], 1000, "random", effort=1e-9, seed=0)
    assert declines.density.tolist() == [[0.333] * 3]
    vanishes = run_cell("def where_flux_vanishes")["where_flux_vanishes"]
    assert vanishes(1, "random", 10_000, 2).tolist() == [0.5, 0.5]


def test_only_the_usual_list_of_sensitivities_is_thinned():
    usual = parameters("06")["a"]
    assert usual == parameters("08")["a"]
    assert to_sweep(usual, few=[0.2, 0.8]).tolist() == [0.2, 0.8]
    for own in [0.3, 0.8, 0.9], [0.2, 0.5, 0.8], usual[1:]:
        assert to_sweep(own, few=[0.2, 0.8]).tolist() == own
    assert to_sweep([0.5, 0.3, 0.5], few=[0.2, 0.8]).tolist() == [0.5, 0.3]  # each ring only once


@pytest.mark.slow
def test_a_sweep_that_begins_at_one_vehicle_finds_the_same_decline():
    found = _first_decline.first_declines([0.2, 0.8], 1000, "random", effort=0.05, seed=0)
    for a, quick in zip(found.a, found.density[:, 0], strict=True):
        seeds = [(0, round(1e6 * a), sweep) for sweep in range(1, found.sweeps[0] + 1)]
        time = found.times[:1]
        whole = [_first_decline._before_decline(a, 1000, "random", 1, time, x) for x in seeds]
        assert quick == pytest.approx(np.mean(whole), abs=1e-9)


@pytest.mark.slow
def test_the_flux_vanishes_where_a_separate_program_finds_it(reference):
    theirs = {row["a"]: row for row in reference("flux_vanishes")}
    points, sigmas = claims(6)["fig6-vanishes"]["points"], {}
    for point in points:
        a = float(re.fullmatch(r"a = ([\d.]+), T = 1000", point["at"])[1])
        off = point["measured"] - point["paper"] - theirs[a]["reading_minus_eq_20"]
        sigmas[a] = off / np.hypot(point["uncertainty"], theirs[a]["stderr"])
    assert len(sigmas) >= 5 and {0.2, 0.9} <= sigmas.keys()
    assert max(map(abs, sigmas.values())) < 4
    assert abs(np.mean(list(sigmas.values()))) < 4 / np.sqrt(len(sigmas))


def test_the_agreement_of_a_short_run_is_a_transient():
    short = stored_table("R6", "a | T | minus Eq. 20 | stderr")
    long = stored_table("R6", "a | random | evenly spaced | one jam")
    for a in 0.6, 0.8:
        (early,), (error,) = (short[name][short["a"] == a] for name in ("minus Eq. 20", "stderr"))
        (late,) = long["random"][long["a"] == a]
        assert abs(early) < 0.005 + 2 * error and late < early - 5 * error


@pytest.mark.slow
@pytest.mark.parametrize(("a", "start"), [(0.3, "random"), (0.6, "random"), (0.3, "uniform")])
def test_a_sweep_that_begins_at_a_full_ring_finds_the_same_standstill(a, start):
    found = run_cell("def where_flux_vanishes")
    whole = [found["first_standstill"](a, start, 1000, sweep, 1000) / 1000 for sweep in range(8)]
    assert found["where_flux_vanishes"](a, start, 1000, 8).tolist() == whole


@pytest.mark.parametrize(
    ("gap", "error", "verdict"),
    [
        (-0.03, 0.002, "confirmed"),
        (0.01, 0.002, "not reproduced"),
        (-0.003, 0.002, "inconclusive"),
        (-0.03, 0.02, "inconclusive"),
        (-0.03, np.nan, "inconclusive"),  # a single sweep
    ],
)
def test_one_long_run_that_reaches_eq_20_refutes_us(gap, error, verdict):
    planted = {
        "long_gap": {"random": [-0.05, -0.05], "jam": [-0.05, gap]},
        "long_error": {"random": [0.002, 0.002], "jam": [0.002, error]},
        "STARTS": {"random": "random", "jam": "one jam"},
        "long_a": [0.3, 0.6],
    }
    rest = {"LONG": 10_000, "ROUGH": ROUGH, "predicted": np.ones(1), "short_ring": {}}
    found = run_cell('"fig6-readings"', verdicts=SimpleNamespace(add=id), **planted, **rest)
    assert found["evidence"].judge().verdict == verdict


@pytest.mark.slow
@pytest.mark.parametrize(
    ("figure", "name"),
    [(3, "fig3"), (6, "fig6"), (6, "fig6-vanishes"), (8, "fig8"), (8, "fig8-decline")],
)
def test_a_result_and_its_control_are_judged_on_the_same_points(figure, name):
    claim = claims(figure)[name]
    own, rival = (
        [(p["at"], p["measured"]) for p in c["points"]] for c in (claim, claim["control"])
    )
    assert own == rival
    assert (claim["role"], claim["verdict"]) == ("result", "approximate")
    rejected = [point["verdict"] == "not reproduced" for point in claim["control"]["points"]]
    assert sum(rejected) > 3 or (name == "fig6-vanishes" and any(rejected))  # it has few points


def test_the_ov_curve_could_not_serve_as_a_control():
    fit = stored_table("08", "a | density | stderr | residual")
    valid = fit["a"] >= 0.4
    off = theory.ov_critical_density(fit["a"][valid]) - fit["density"][valid]
    assert abs(off).max() < ROUGH * fit["density"].max()


@pytest.mark.slow
def test_the_note_on_the_diagram_gives_the_gap_as_a_share_of_the_flux_there():
    claim = claims(3)["fig3"]
    assert f"{1 - claim['measured'] / claim['paper']:.0%} below" in claim["note"]
    assert "froze" in claim["note"]


@pytest.mark.slow
def test_the_larger_gaps_are_those_that_separate_runs_found():
    """Those found 10.8 ± 0.2 % at the worst frozen dot, and 159 of 200 rings recovering."""
    frozen = claims(3)["fig3"]["numbers"]
    assert frozen["frozen_off_by"] == pytest.approx(0.108, abs=4 * np.hypot(0.002, 0.001))
    assert frozen["fails_with_frozen"] == 1
    share = 159 / 200
    error = np.sqrt(share * (1 - share) * (1 / 200 + 1 / 128))
    recovering = claims(4)["two-classes"]["numbers"]["share_recovering"]
    assert recovering == pytest.approx(share, abs=4 * error)
