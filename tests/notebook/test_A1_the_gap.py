"""What Appendix 1 says, and its test of the gap's cause, against other answers."""

import inspect
import json
import sys

import numpy as np
import pytest
from helpers import TOP, run
from lessons import assert_states, code_with, parameters, stored_tables

import sovlib
from sovlib import openroad
from sovlib.lessons import the_gap

SOME_A = [0.6, 0.7, 0.8]  # where the two-vehicle theory is quick


@pytest.fixture(scope="module")
def notebook(reference):
    """Appendix 1's functions, with the C program's fitted lines in place of its own runs."""
    variables = {}
    for words in "most_vehicles = ", "parameters.settle", "def by_the_paper", "def by_the_pair":
        exec(code_with("A1", words), variables)
    ring = {
        a: {"ρ_c": (critical, critical_error), "ρ_max": (maximum, max_error)}
        for a, critical, critical_error, maximum, max_error in reference("jam_line_fit").tolist()
        if a in SOME_A
    }
    pair = {a: variables["by_the_pair"](a) for a in SOME_A}
    variables |= {"ring": ring, "pair": pair, "line_runs": 32}
    return variables


@pytest.fixture
def cause(notebook, tmp_path, monkeypatch):
    """The claim, as the notebook judges it once some of its variables have been replaced."""

    def judge(**changes):
        for name, value in changes.items():
            monkeypatch.setitem(notebook, name, value)
        notebook["verdicts"] = notebook["show"].Verdicts("gap", tmp_path)
        exec(code_with("A1", '"cause"'), notebook)
        return json.loads((tmp_path / "gap.claims.json").read_bytes())[0]

    return judge


def test_the_cause_is_confirmed_on_the_c_programs_lines(cause):
    claim = cause()
    assert claim["verdict"] == "confirmed"
    assert [point["at"] for point in claim["points"]] == ["end = ρ_c", "end = ρ_max"]


def test_the_cause_is_judged_at_the_sensitivities_that_were_measured(cause):
    assert cause() == cause(a=[0.2])


@pytest.mark.parametrize("end", ["ρ_c", "ρ_max"])
@pytest.mark.parametrize(
    ("left", "verdict"),
    [(0.3, "confirmed"), (0.5, "inconclusive"), (0.7, "not reproduced"), (-1, "not reproduced")],
)
def test_the_cause_needs_most_of_the_gap_closed_at_each_end(end, left, verdict, notebook, cause):
    def leaving_that_share(a):
        fitted = notebook["ring"][a][end][0]
        return fitted + left * (notebook["by_the_paper"](a)[end] - fitted)

    claim = cause(pair={a: notebook["pair"][a] | {end: leaving_that_share(a)} for a in SOME_A})
    assert claim["verdict"] == verdict
    assert f"In {end}, {abs(left):.0%} of the summed gap is left" in claim["note"]
    assert left == 0.5 or ("over half at a = 0.6, 0.7" in claim["note"]) == (abs(left) > 0.5)


@pytest.mark.parametrize(
    ("line_end", "verdict"),
    [
        ((0.6, 1), "not applicable"),
        ((0.6, np.nan), "not applicable"),
        ((np.nan,) * 2, "not reproduced"),
    ],
)
def test_the_cause_is_not_confirmed_by_noise_or_with_no_line(line_end, verdict, notebook, cause):
    ring = {a: notebook["ring"][a] | {"ρ_max": line_end} for a in SOME_A}
    assert cause(ring=ring)["verdict"] == verdict


def test_the_opening_picture_shows_steps_that_the_model_can_make():
    for story in the_gap.STORIES.values():
        sites, intentions = np.transpose(story, (1, 0, 2))
        headways, hops = np.diff(sites[:-1]) - 1, np.diff(sites, axis=0)[:, :2]
        assert np.array_equal(intentions[1:, :2], (intentions[:-1, :2] + (headways >= 2)) / 2)
        assert np.all((hops == 0) | ((hops == 1) & (headways > 0) & (intentions[1:, :2] > 0)))


def test_the_follower_of_the_opening_picture_stays_three_times_in_four():
    pairs = 4000  # the leaders never get a headway of 2, so they stay at rest
    sites = np.flatnonzero(np.tile([1, 0, 1], pairs))
    ring = sovlib.simulate(3 * pairs, None, 0.5, 40, start=sites, intention=[0.25, 0] * pairs)
    assert np.mean(ring.state.headways[::2] == 1) == pytest.approx(0.75, abs=0.05)


@pytest.mark.slow
def test_the_script_prints_the_theorys_distance_from_the_fitted_line(notebook):
    script = [sys.executable, "benchmarks/pair_accuracy.py", "--a"]
    row = run([*script, 0.7, "--runs", 8], TOP).splitlines()[-1].replace("−", "-")
    d, a, *numbers = map(float, row.strip("| ").split(" | "))
    assert (d, a) == (2, 0.7)
    for end, (usual, at_zero, error) in zip(
        notebook["ENDS"], np.reshape(numbers, (2, 3)), strict=True
    ):
        fitted, its_error = notebook["ring"][a][end]
        default, finer = (notebook["by_the_pair"](a, settled=x)[end] for x in (1e-5, 1e-8))
        assert usual == pytest.approx(default - fitted, abs=4 * np.hypot(error, its_error) + 1e-4)
        assert at_zero - usual == pytest.approx((finer - default) * 8 / 3, abs=1e-4)
    assert "a must be" in run([*script, 0.01], TOP, status=2)


def gaps_at_each_a():
    """Appendix 1's table: for each end, how far the paper and then our theory are from the fit."""
    a = [str(x) for x in parameters("A1")["a"]]
    (table,) = (
        table
        for table in stored_tables("A1")
        if list(table[:, 0]) == a and table[0, 1].startswith("-")
    )
    return abs(table[:, 1:].astype(float))


def test_the_text_quotes_the_gap_and_the_theorys_accuracy_as_computed():
    gap_c, ours_c, gap_max, ours_max = gaps_at_each_a().T
    within = [0.0015, 0.003]  # bounds, and so rounded up
    slack = within - np.array([ours_c[1:].max(), ours_max[1:].max()])
    assert np.all((slack >= 0) & (slack < 1.5e-4))
    two_smallest_a = parameters("A1")["a"][:2]
    assert_states(
        "A1", "89462dc6", given=[two_smallest_a, within], computed=[gap_c.max(), gap_max.max()]
    )
    assert ours_c[0] > gap_c[0] / 2
    assert_states("A1", "a0cb0ee1", given=[two_smallest_a[0]])


def test_the_text_quotes_the_theorys_distance_at_a_cut_off_of_zero():
    settings = parameters("A1")
    gap_c, _, gap_max, _ = gaps_at_each_a()[settings["a"].index(settings["worst_a"])]
    (cut_offs,) = (table for table in stored_tables("A1") if "1e-8" in table[:, 0])
    at_zero = cut_offs[-1, 1:].astype(float)
    assert_states("A1", "42e5a114", computed=[abs(at_zero), gap_c, gap_max], among_others=True)


def test_the_text_quotes_the_c_programs_line_and_the_steps_to_a_cut_off(reference):
    a, fits = parameters("A1")["worst_a"], reference("jam_line_fit")
    (fit,) = fits[fits["a"] == a]
    cut_offs = [inspect.signature(openroad.pair_rounds).parameters["settled"].default, 1e-8]
    steps = np.log(cut_offs) / np.log(1 - a)
    by_our_theory = 1 / (1 + np.array(openroad.pair_headways(a)))
    assert_states(
        "A1",
        "6be9e884",
        given=[a, cut_offs],
        computed=[fit["critical_density"], fit["max_density"], steps, by_our_theory],
        among_others=True,
    )


def test_the_opening_example_and_the_settings_of_appendix_1():
    window = inspect.signature(sovlib.measure_jam_line).parameters["window"].default
    hops = 0.5 ** np.arange(3, 5)
    assert_states("A1", "c1e18487", given=[hops, window, parameters("A1")["worst_a"]])
