"""The report, rendered from stored claims and outputs. test_install.py makes a whole one."""

import json
import re
from copy import deepcopy
from pathlib import Path

import nbformat
import numpy as np
import pytest
from bs4 import BeautifulSoup
from helpers import (
    APPENDICES,
    FREE_FLOW,
    LESSONS,
    REVIEWS,
    TOP,
    copy_project,
    execute,
    position,
    released_claims,
    spoil,
)
from lessons import assert_text_states

from sovlib._support import files
from sovlib.claims import ROUGH, wording
from sovlib.cli import main, notebooks, report, runner
from sovlib.compare import compare

JUDGING = [*REVIEWS, *APPENDICES]
USUAL = {path: {} for path in JUDGING}
DEFAULTS = notebooks.read_defaults(JUDGING)
RESULTS = ["fig3", "fig6", "fig6-vanishes", "fig8", "fig8-decline"]
EQS = ["eq20", "eq22"]


def stored_result(path, claims):
    """What running a review or an appendix gives, put together from the committed files."""
    lesson = notebooks.lesson_of(path)
    figure = {}
    if lesson.name in files.FIGURES:
        for suffix in "csv", "pdf", "png":
            name = f"{files.FIGURES[lesson.name]}.{suffix}"
            figure[name] = (TOP / "figures" / name).read_bytes()
    review = {"review": path.relative_to(TOP).as_posix()}
    own = [claim | review for claim in claims if claim["notebook"] == lesson.stem]
    return runner.Result(nbformat.read(path, as_version=4), figure, own, changed="")


@pytest.fixture(scope="module")
def results():
    claims = released_claims()
    return {path: stored_result(path, claims) for path in JUDGING}


@pytest.fixture(scope="module")
def claims(results):
    return {claim["id"]: claim for result in results.values() for claim in result.claims}


def rendered(results, changes=None, plan=USUAL, out=Path("report")):
    """The page, after each claim named in ``changes`` has been passed through its function."""
    results = {path: each._replace(claims=deepcopy(each.claims)) for path, each in results.items()}
    for claim in (claim for each in results.values() for claim in each.claims):
        (changes or {}).get(claim["id"], len)(claim)
    return BeautifulSoup(
        report.render(report.Findings(results, DEFAULTS, plan), out), "html.parser"
    )


def text(page, selector="#first-page"):
    return " ".join(page.select_one(selector).get_text().split())


@pytest.fixture(scope="module")
def page(results):
    return rendered(results)


def test_the_first_page_is_short_and_stands_alone(page):
    first = page.select_one("#first-page")
    assert len(text(page).split()) < 500
    assert len(first.select("img[alt]")) == 2 and not first.select("table, #warning")
    assert [item["id"] for item in first.select("li")] == ["picture", "long-runs", "short-runs"]
    assert not re.search("margin|control|claim|rms|Appendix|notebook|settled|reading", text(page))
    assert page.select_one("#results #closure")


def gaps(claim, keep=lambda place: True):
    """Simulation minus formula, at the points whose coordinates are to be kept."""
    found = []
    for point in claim["points"]:
        place = dict(each.split(" = ") for each in point["at"].split(", "))
        if keep(place):
            found.append(point["measured"] - point["paper"])
    return np.array(found)


def test_its_numbers_are_the_runs(page, claims):
    def holds(selector, **numbers):
        assert_text_states(text(page, selector), selector, **numbers)

    holds("#picture", computed=[max(abs(gaps(claims[x])).max() / claims[x]["scale"] for x in EQS)])
    ends = [claims["fig6"], claims["fig8"]]
    holds("#long-runs", computed=[[gaps(end).min(), end["relative_error"]] for end in ends])

    def short_and_alert(place):
        return place["T"] == "1000" and float(place["a"]) >= 0.6

    short = [gaps(claims[name], short_and_alert) for name in ("fig6-vanishes", "fig8-decline")]
    worst = [abs(np.concatenate(short)).max(), gaps(claims["fig6-vanishes"]).min()]
    holds("#short-runs", given=[1000, 0.6], computed=worst)
    larger = [claims["fig6-readings"]["numbers"]["worst_gap"], ROUGH]
    holds("#larger", computed=[larger, claims["two-classes"]["numbers"]["share_recovering"]])


def verdict(word):
    return lambda claim: claim.update(verdict=word)


def moved(by):
    return lambda claim: claim.update(measured=claim["paper"] + by, relative_error=by / 0.9)


def with_numbers(**numbers):
    return lambda claim: claim["numbers"].update(numbers)


def left_out(claim):
    claim.update(verdict="not applicable", points=[], measured=None, control=None, numbers=None)


def never_formed(claim):
    claim.update(verdict="not reproduced", measured=None)
    claim["points"][0].update(measured=None, sigmas=None, relative_error=None, uncertainty=None)


@pytest.mark.parametrize(
    ("changes", "said", "unsaid"),
    [
        ({"simulator": verdict("not reproduced")}, "^Our simulator did not pass", "matches|close"),
        ({"simulator": verdict("inconclusive")}, "nothing below can be trusted", "matches"),
        ({"fig6": verdict("not reproduced")}, "does not reproduce", "close|too short|reason"),
        ({"fig8": verdict("inconclusive")}, "too few data", "close|critical density lies"),
        ({"fig6": never_formed}, "no jam line formed", "close|maximum density lies"),
        ({"fig6": moved(0.03)}, r"up to 0.03 \(3%\) above", "too short|reason"),
        ({"eq20": verdict("approximate")}, "close", "is right"),
        ({"cause": verdict("not reproduced")}, "close", "too short|reason|hindered"),
        ({"fig6-vanishes": verdict("inconclusive")}, "does not decide", "short run|guess"),
        ({"fig6-vanishes": with_numbers(alert_gap=0.03)}, "close", "short run|guess"),
        ({"fig8-decline": with_numbers(alert_gap=0.03)}, "close", "short run|guess"),
        ({"fig6-vanishes": with_numbers(worst_gap=-0.002)}, "short run", "At smaller"),
        ({"fig6-readings": verdict("inconclusive")}, "close", "as much as"),
        ({"fig3": with_numbers(fails_with_frozen=0)}, "close", "tolerance"),
        ({"two-classes": with_numbers(share_recovering=0)}, "close", "recovers"),
        (dict.fromkeys(RESULTS, left_out), "leave no", "close|lies|too short|short run|tolerance"),
        (dict.fromkeys(RESULTS, verdict("confirmed")), "find the same", "not perfect|too short"),
    ],
)
def test_it_says_only_what_the_run_supports(results, changes, said, unsaid):
    words = text(rendered(results, changes))
    assert re.search(said, words) and not re.search(unsaid, words)


def test_a_users_claim_is_shown_as_it_was_typed(results):
    typed = "n_runs x^2 <b> & `ρ_c` $x_i$"
    page = rendered(results, {"eq19": lambda claim: claim.update(statement=f"{typed} of ρ_c")})
    assert f"{typed} of ρc" in text(page, "#eq19") and len(page.select("#eq19 sub, #eq19 sup")) == 1


def test_changed_parameters_are_named_and_escaped(results):
    changes = {REVIEWS[2]: {"start": "<script>x</script>"}, REVIEWS[6]: {"length": 300}}
    page = rendered(results, plan=USUAL | changes, out=Path("<script>&out"))
    assert not page.select("script")
    assert "start = <script>x</script>, length = 300" in text(page)
    assert "1000 sites" not in text(page)
    assert "<script>&out" in text(page, "#rest")


def test_a_digitised_comparison_is_shown_or_said_to_be_missing(results, page, tmp_path):
    assert "comparison was not made" in text(page, "#printed")
    points = tmp_path / "fig3.csv"
    points.write_text(f"x,<b>C\n{FREE_FLOW}")
    findings = report.Findings(results, DEFAULTS, USUAL)
    shown = report.render(findings, tmp_path, [compare(3, [points])])
    assert "“<b>C”" in text(BeautifulSoup(shown, "html.parser"), "#printed")


def test_results_and_descriptions_are_kept_apart_and_every_claim_is_shown_once(page, claims):
    def ids(section):
        return sorted(entry["id"] for entry in page.select(f"{section} .claim"))

    def having(role):
        return sorted(name for name, claim in claims.items() if claim["role"] == role)

    assert ids("body") == sorted(claims)
    assert having("result") == RESULTS and set(RESULTS) < set(ids("#results"))
    assert having("description") == ids("#descriptions")
    counts = re.findall(r"(\d+) [a-z]", wording.tally(list(claims.values())).split(". ")[1])
    assert sum(map(int, counts)) == len(having("description"))
    assert "trusted" in wording.tally([claims["fig3"], claims["simulator"] | {"verdict": "?"}])


def test_every_picture_is_there_and_no_symbol_is_raw(page, results):
    cells = (cell for each in results.values() for cell in each.notebook.cells)
    exhibits = [x for cell in cells for x in cell.metadata.get("tags", []) if "exhibit-" in x]
    assert len(page.select("img")) == 8 + len(exhibits)
    assert page.select_one("#cause + figure img") and len(page.select("#questions li")) == 3
    assert all(len(image["alt"].split()) > 8 for image in page.select("img"))
    for names in page.select(".long"):  # of files, claims and parameters
        names.decompose()
    assert re.findall(r"\S*[_^$*<]\S+", text(page, "body")) == []


def test_a_file_that_cannot_be_replaced_costs_nothing_else(results, tmp_path, monkeypatch, capsys):
    monkeypatch.setattr(report, "run_all", lambda plan, part: results.items())
    stuck = tmp_path / "figures" / "fig5_entering_a_jam.csv"
    (stuck / "a folder in its place").mkdir(parents=True)
    assert main(["report", "--out", str(tmp_path)]) == 1
    assert str(stuck) in capsys.readouterr().err
    assert len(json.loads((tmp_path / "claims.json").read_bytes())) > 60
    assert (tmp_path / "report.html").is_file() and len(list(tmp_path.glob("figures/*"))) == 24


@pytest.mark.slow
def test_a_value_edited_in_a_lesson_reaches_its_review(results, tmp_path, monkeypatch):
    checkout = copy_project(tmp_path / "checkout")
    spoil(checkout, 5, "a = 0.3\ncheck_a = [0.35]\ntrials = 1000", "parameters")
    monkeypatch.setattr(files, "PACKAGE", checkout / "sovlib")
    monkeypatch.chdir(checkout)

    def run_only_what_has_changed(plan, part):
        changed = {path: changes for path, changes in plan.items() if changes}
        assert [path.name for path in changed] == [REVIEWS[5].name]
        yield from runner.run_all(changed, part)
        for path in plan.keys() - changed.keys():
            yield path, results[TOP / path.relative_to(checkout)]

    monkeypatch.setattr(report, "run_all", run_only_what_has_changed)
    out = tmp_path / "report"
    assert main(["report", "--out", str(out)]) == 0
    (eq18,) = (x for x in json.loads((out / "claims.json").read_bytes()) if x["id"] == "eq18")
    assert [point["at"] for point in eq18["points"]] == ["a = 0.35"]
    rows = (out / "figures/fig5_entering_a_jam.csv").read_text(encoding="utf-8").splitlines()
    assert float(rows[3].split(",")[1]) == 0.7  # the intention after one step
    page = BeautifulSoup((out / "report.html").read_bytes(), "html.parser")
    assert "check_a = [0.35]" in text(page, "#changed")


@pytest.mark.slow
def test_more_effort_buys_smaller_errors(tmp_path):
    def error(effort):
        quick = {"a": [0.5], "steps": 2000, "burn_in": 2000, "effort": effort}
        _, variables = execute(LESSONS[8], quick, tmp_path, position(LESSONS[8], "figure"))
        return variables["lines"]["critical_stderr"]

    # The ratio should be 5. From 7 densities of 8 runs, the larger error is known to about 13 %.
    assert error(1) / error(report.THOROUGH_EFFORT) == pytest.approx([5], rel=3 * 0.13)
