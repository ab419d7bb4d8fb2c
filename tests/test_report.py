import json
import re
from pathlib import Path

import pytest
from helpers import NOTEBOOKS, SOVLIB, cells, copy_project, run

from sovlib.claims import VERDICTS, claim
from sovlib.cli import report, runner


@pytest.mark.parametrize(
    ("measured", "stderr", "exact", "verdict"),
    [
        (2.009, 0, False, "confirmed"),
        (2.011, 0, False, "approximate"),
        (2.011, 0.001, False, "confirmed"),
        (1.81, 0.001, False, "approximate"),
        (1.79, 0.001, False, "not reproduced"),
        (3, 10, False, "not reproduced"),  # a huge error bar confirms nothing
        (2 + 1e-12, 0, True, "confirmed"),
        (2 + 1e-6, 0, True, "approximate"),
        (2.001, float("nan"), True, "approximate"),
    ],
)
def test_the_rule(measured, stderr, exact, verdict):
    found = claim(
        "id", "Eq. 1", "", [1, 2], [1, measured], [0, stderr], at={"a": [0.1, 0.2]}, exact=exact
    )
    assert (found.verdict, found.at, found.measured) == (verdict, "a = 0.2", measured)
    assert found.points[0].verdict == "confirmed"


def test_a_claim_needs_a_measurement_and_a_scale():
    with pytest.raises(ValueError, match="measured must"):
        claim("id", "Eq. 1", "", 1, float("nan"))
    with pytest.raises(ValueError, match="scale must"):
        claim("id", "Eq. 1", "", 0, 0)


def test_text_from_parameters_and_paths_is_escaped():
    markup = "<script>alert('x')</script>"
    page = report.render([], [], {NOTEBOOKS[2]: {"start": markup}}, Path("<b>&out"))
    assert "<script" not in page and "<b>&" not in page
    assert page.count("&lt;script&gt;") == 2
    assert "&lt;b&gt;&amp;out" in page


def stored_verdicts(path):
    """The verdicts in a notebook's committed output, in order."""
    outputs = (output for cell in cells(path) for output in cell.get("outputs", []))
    text = "\n".join("".join(output.get("data", {}).get("text/markdown", "")) for output in outputs)
    return re.findall(rf"\| ({'|'.join(VERDICTS)}) \|$", text, re.MULTILINE)


@pytest.mark.slow
def test_a_wrong_model_changes_verdicts(tmp_path, monkeypatch):
    """Drivers who react twice as slowly as they should."""
    ring = copy_project(tmp_path) / "sovlib" / "engine" / "ring.py"
    right = ring.read_text(encoding="utf-8")
    assert right.count("(state, self.a, self.ov)") == 1
    ring.write_text(
        right.replace("(state, self.a, self.ov)", "(state, self.a / 2, self.ov)"), encoding="utf-8"
    )
    monkeypatch.setenv("PYTHONPATH", str(tmp_path))
    for figure, name in (1, "eq13"), (4, "fig4-final"):
        claims = json.loads(runner.run(NOTEBOOKS[figure], {}).files[f"fig{figure}.claims.json"])
        assert "not reproduced" not in stored_verdicts(NOTEBOOKS[figure])
        assert {claim["id"]: claim["verdict"] for claim in claims}[name] == "not reproduced"


@pytest.mark.slow
def test_more_effort_buys_smaller_errors():
    def errors(effort):
        result = runner.run(NOTEBOOKS[8], {"a": [0.5], "steps": 2000, "effort": effort})
        return json.loads(result.files["fig8.claims.json"])[0]["uncertainty"]

    # The ratio should be 5. From 7 densities of 8 runs, the larger error is known to about 13 %.
    assert errors(1) / errors(report.THOROUGH_EFFORT) == pytest.approx(5, rel=3 * 0.13)


@pytest.fixture(scope="module")
def fresh(tmp_path_factory):
    """A whole report, on other random numbers than the committed notebooks'."""
    folder = tmp_path_factory.mktemp("report")
    run([*SOVLIB, "report", "--seed", "1", "--out", "für R&D"], folder)
    return folder / "für R&D"


@pytest.mark.slow
def test_the_report_covers_the_paper_and_its_verdicts_hold_on_a_fresh_seed(fresh):
    claims = json.loads((fresh / "claims.json").read_bytes())
    assert all(
        {"id", "source", "paper", "measured", "uncertainty", "verdict"} <= set(c) for c in claims
    )
    ids = [claim["id"] for claim in claims]
    assert len(set(ids)) == len(ids)
    assert {f"eq{n}" for n in range(12, 31)} | {f"fig{n}" for n in (1, 2, 3, 6, 8)} <= set(ids)
    for path in NOTEBOOKS[1:]:
        verdicts = [claim["verdict"] for claim in claims if claim["notebook"] == path.stem]
        assert verdicts == stored_verdicts(path) != [], path.stem
    name = "fig6_max_density.csv"
    assert (fresh / "figures" / name).read_bytes() != (
        NOTEBOOKS[0].parents[1] / "figures" / name
    ).read_bytes()


@pytest.mark.slow
def test_the_report_stands_alone_in_a_browser(fresh, page):
    requests = []
    page.on("request", lambda request: requests.append(request.url))
    page.goto((fresh / "report.html").as_uri())
    assert len([url for url in requests if not url.startswith("data:")]) == 1
    assert page.locator("#summary li").count() == 5
    assert page.locator("td.verdict").count() == len(
        json.loads((fresh / "claims.json").read_bytes())
    )
    assert page.evaluate("[...document.images].filter(image => image.naturalWidth).length") == 8
    assert "seed = 1" in page.inner_text("body")
