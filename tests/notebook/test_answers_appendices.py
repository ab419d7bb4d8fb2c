"""What the appendices' lessons say, and the test of the gap's cause, against other answers."""

import json
import re
import sys

import numpy as np
import pytest
from helpers import TOP, cells, position, run

import sovlib

GAP = TOP / "notebooks" / "appendix" / "A1_the_gap.ipynb"
SOME_A = [0.6, 0.7, 0.8]  # where the two-vehicle theory is quick


def code_with(words):
    """The one code cell of Appendix 1 that has these words."""
    sources = ("".join(cell["source"]) for cell in cells(GAP) if cell["cell_type"] == "code")
    (source,) = (source for source in sources if words in source)
    return source


def quoted(pattern):
    """The numbers that stand for each # of the pattern in Appendix 1's text."""
    texts = ("".join(cell["source"]) for cell in cells(GAP) if cell["cell_type"] == "markdown")
    prose = " ".join(" ".join(texts).split())
    found = re.search(pattern.replace("#", r"(\d+(?:\.\d+)?)"), prose)
    return [float(number) for number in found.groups()]


def stored_table(number):
    """The rows of the table that a cell of Appendix 1 shows last, less their first column."""
    text = "".join(cells(GAP)[number]["outputs"][-1]["data"]["text/markdown"])
    rows = [line.strip("| ").split(" | ") for line in text.splitlines() if line.startswith("| ")]
    return np.array([row[1:] for row in rows[1:]], dtype=float)


@pytest.fixture(scope="module")
def notebook(reference):
    """Appendix 1's functions, with the C program's fitted lines in place of its own runs."""
    variables = {}
    for words in "most_vehicles = ", "# Set-up", "def by_the_paper", "def gap_left":
        exec(code_with(words), variables)
    exec(code_with("def by_the_pair").partition("probe_a")[0], variables)
    ring = {
        a: {"ρ_c": (critical, critical_error), "ρ_max": (maximum, max_error)}
        for a, critical, critical_error, maximum, max_error in reference("jam_line_fit").tolist()
    }
    pair = {a: variables["by_the_pair"](a) for a in SOME_A}
    variables |= {"a": SOME_A, "ring": ring, "pair": pair}
    return variables


@pytest.fixture
def cause(notebook, tmp_path, monkeypatch):
    """The claim, as the notebook judges it once some of its variables have been replaced."""

    def judge(**changes):
        for name, value in changes.items():
            monkeypatch.setitem(notebook, name, value)
        notebook["verdicts"] = notebook["show"].Verdicts("gap", tmp_path)
        exec(code_with('"cause"'), notebook)
        return json.loads((tmp_path / "gap.claims.json").read_bytes())[0]

    return judge


def test_the_cause_is_confirmed_on_the_c_programs_lines(cause):
    claim = cause()
    assert claim["verdict"] == "confirmed"
    assert [point["at"] for point in claim["points"]] == ["end = ρ_c", "end = ρ_max"]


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
    variables = {}
    exec(code_with("stories = ").partition("fig, axes")[0], variables)
    for story in variables["stories"].values():
        sites, intentions = np.transpose(story, (1, 0, 2))
        headways, hops = np.diff(sites[:-1]) - 1, np.diff(sites, axis=0)[:, :2]
        assert np.array_equal(intentions[1:, :2], (intentions[:-1, :2] + (headways >= 2)) / 2)
        assert np.all((hops == 0) | ((hops == 1) & (headways > 0) & (intentions[1:, :2] > 0)))


def test_the_follower_of_the_opening_picture_stays_three_times_in_four():
    pairs = 4000  # the leaders never get a headway of 2, so they stay at rest
    sites = np.flatnonzero(np.tile([1, 0, 1], pairs))
    ring = sovlib.simulate(3 * pairs, None, 0.5, 40, start=sites, intention=[0.25, 0] * pairs)
    assert np.mean(ring.state.headways[::2] == 1) == pytest.approx(0.75, abs=0.05)


def test_the_text_quotes_the_gap_and_the_theorys_accuracy_as_computed():
    gap_c, ours_c, gap_max, ours_max = abs(stored_table(position(GAP, "exhibit-cause"))).T
    within = quoted(r"From \$a = 0.2\$ on, it is within # of them in .*? and # in")
    assert within == pytest.approx([ours_c[1:].max(), ours_max[1:].max()], abs=1.5e-4)
    assert within[0] >= ours_c[1:].max() and within[1] >= ours_max[1:].max()
    assert quoted("formulas are up to # and # away") == [gap_c.max(), round(gap_max.max(), 3)]
    assert quoted("formulas are off by # and #,") == [round(gap_c[3], 3), round(gap_max[3], 3)]
    at_zero = abs(stored_table(position(GAP, "# Draw the two densities against the cut-off"))[-1])
    assert quoted("At zero it is off by # in .*? and # in") == at_zero.tolist()


def test_the_text_quotes_the_c_programs_line_and_the_steps_to_a_cut_off(reference):
    fit = reference("jam_line_fit")[3]
    ends = [fit["critical_density"], fit["max_density"]]
    assert quoted("The fitted line gives # and #") == pytest.approx(ends, abs=1e-3)
    steps = np.log([1e-5, 1e-8]) / np.log(1 - 0.4)
    assert quoted("in about # steps, and .*? in about #") == steps.round().tolist()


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
