import json
import os
import re
from pathlib import Path

import pytest
from helpers import NOTEBOOKS, RELEASED, SOVLIB, TOP, cells, copy_project, execute, installed, run

from sovlib.claims import VERDICTS
from sovlib.cli import main, report, runner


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
    plan = {NOTEBOOKS[1]: {"steps": 200}, NOTEBOOKS[8]: {"a": [0.4, 0.8], "steps": 4000}}
    for path, result in runner.run_all(plan, "claims"):
        figure = path.name[1]
        verdicts = {
            c["id"]: c["verdict"] for c in json.loads(result.files[f"fig{figure}.claims.json"])
        }
        assert "not reproduced" not in stored_verdicts(path)
        assert verdicts[{"1": "eq13", "8": "fig8"}[figure]] == "not reproduced"


@pytest.mark.slow
def test_a_file_that_cannot_be_replaced_costs_nothing_else(tmp_path, monkeypatch, capsys):
    monkeypatch.setattr(report.notebooks, "every_notebook", lambda: {"5": NOTEBOOKS[5]})
    stuck = tmp_path / "figures" / "fig5_entering_a_jam.csv"
    (stuck / "a folder in its place").mkdir(parents=True)
    assert main(["report", "--out", str(tmp_path), "-p", "effort", "0.1"]) == 1
    assert str(stuck) in capsys.readouterr().err
    for name in "report.html", "claims.json", "figures/fig5_entering_a_jam.png":
        assert (tmp_path / name).stat().st_size > 100


def test_more_effort_buys_smaller_errors(tmp_path):
    def errors(effort):
        claims, _ = execute(
            NOTEBOOKS[8], {"a": [0.5], "steps": 2000, "burn_in": 2000, "effort": effort}, tmp_path
        )
        return claims["fig8"]["uncertainty"]

    # The ratio should be 5. From 7 densities of 8 runs, the larger error is known to about 13 %.
    assert errors(1) / errors(report.THOROUGH_EFFORT) == pytest.approx(5, rel=3 * 0.13)


@pytest.fixture(scope="module")
def fresh(tmp_path_factory):
    """A whole report from a wheel, on other random numbers than the committed notebooks'."""
    folder = tmp_path_factory.mktemp("report")
    words = ["report", "--seed", "1", "--out", "für R&D ρ"]
    env = {"PYTHONIOENCODING": "cp1252:strict", "NUMBA_CACHE_DIR": str(folder / "cache")}
    if os.name == "posix":
        with installed("wheel", folder) as prefix:
            run([prefix / "bin/sovlib", *words], folder, env)
    else:
        run([*SOVLIB, *words], folder, env)
    return folder / words[-1]


@pytest.fixture(scope="module")
def claims(fresh):
    return json.loads((fresh / "claims.json").read_bytes())


@pytest.mark.slow
def test_every_verdict_is_decided_and_holds_on_a_fresh_seed(fresh, claims):
    assert {claim["verdict"] for claim in claims} == set(VERDICTS[:3])
    for path in NOTEBOOKS[1:]:
        verdicts = [claim["verdict"] for claim in claims if claim["notebook"] == path.stem]
        assert verdicts == stored_verdicts(path) != [], path.stem
    name = "fig6_max_density.csv"
    assert (fresh / "figures" / name).read_bytes() != (TOP / "figures" / name).read_bytes()


@pytest.mark.slow
def test_every_headline_has_a_control_that_fails(claims):
    headlines = [claim for claim in claims if claim["headline"]]
    assert 10 <= len(headlines) <= 14
    assert {claim["origin"] for claim in headlines} == {"paper"}
    assert [c["id"] for c in headlines if c["control"]["verdict"] != "not reproduced"] == []


@pytest.mark.slow
def test_released_ids_keys_files_and_columns_remain(fresh, claims):
    ids = [claim["id"] for claim in claims]
    assert len(set(ids)) == len(ids) and set(RELEASED["ids"]) <= set(ids)
    assert all(set(RELEASED["keys"]) <= set(claim) for claim in claims)
    assert all(set(RELEASED["point_keys"]) <= set(p) for claim in claims for p in claim["points"])
    for stem, columns in RELEASED["columns"].items():
        with (fresh / "figures" / f"{stem}.csv").open() as file:
            assert file.readline().strip().split(",")[: len(columns)] == columns
        assert all((fresh / "figures" / f"{stem}.{kind}").is_file() for kind in ("png", "pdf"))


@pytest.mark.slow
def test_the_report_stands_alone_in_a_browser(fresh, claims, page):
    requests = []
    page.on("request", lambda request: requests.append(request.url))
    page.goto((fresh / "report.html").as_uri())
    assert len([url for url in requests if not url.startswith("data:")]) == 1
    scorecard = page.locator("table").first.locator("td.control").all_inner_texts()
    assert len(scorecard) == sum(claim["headline"] for claim in claims)
    assert all("not reproduced" in control for control in scorecard)
    assert page.locator("td.verdict").count() == len(claims)
    assert "+4" in page.inner_text("#eq18-ring") and "s.e." in page.inner_text("#eq18-ring")
    assert "single step" in page.inner_text("#slips")
    assert page.evaluate("[...document.images].filter(image => image.naturalWidth).length") == 8
    assert "seed = 1" in page.inner_text("body") and "unmeasured" not in page.inner_text("body")
