import json
import os
import re
from pathlib import Path

import pytest
from helpers import FORMATS, NOTEBOOKS, SOVLIB, TOP, cells, execute, installed, run

from sovlib.claims import VERDICTS
from sovlib.cli import main, report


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
    return re.findall(rf"^> \*\*({'|'.join(VERDICTS)})\.", text.lower(), re.MULTILINE)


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
    assert {claim["verdict"] for claim in claims} <= set(VERDICTS[:3])
    for path in NOTEBOOKS[1:]:
        verdicts = [claim["verdict"] for claim in claims if claim["notebook"] == path.stem]
        assert verdicts == stored_verdicts(path) != [], path.stem
    name = "fig6_max_density.csv"
    assert (fresh / "figures" / name).read_bytes() != (TOP / "figures" / name).read_bytes()


@pytest.mark.slow
def test_every_headline_has_a_control_that_fails(claims):
    headlines = [claim for claim in claims if claim["headline"]]
    tally = re.search(r"(\d+) main .*?(\d+) are confirmed", (TOP / "README.md").read_text("utf-8"))
    confirmed = [claim for claim in headlines if claim["verdict"] == "confirmed"]
    assert (int(tally[1]), int(tally[2])) == (len(headlines), len(confirmed))
    assert {claim["origin"] for claim in headlines} == {"paper"}
    assert all(claim["source"].startswith(("Sec. ", "Abstract")) for claim in headlines)
    assert all(claim["method"] for claim in headlines)
    assert [c["id"] for c in headlines if c["control"]["verdict"] != "not reproduced"] == []


@pytest.mark.slow
@pytest.mark.parametrize("released", FORMATS)
def test_released_ids_keys_files_and_columns_remain(fresh, claims, released):
    ids = [claim["id"] for claim in claims]
    assert len(set(ids)) == len(ids) and set(released["ids"]) <= set(ids)
    assert all(set(released["keys"]) <= set(claim) for claim in claims)
    assert all(set(released["point_keys"]) <= set(p) for claim in claims for p in claim["points"])
    for stem, columns in released["columns"].items():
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
    assert all("rightly rejected" in control for control in scorecard)
    assert page.locator("td.verdict").count() == len(claims)
    (fig3,) = (claim for claim in claims if claim["id"] == "fig3")
    shown = float(page.inner_text("#fig3 .off-by").rstrip("%"))
    assert shown == pytest.approx(300 * abs(fig3["measured"] - fig3["paper"]), abs=0.05)
    assert page.inner_text("#fig3 .margins") == "0.5% and 10%"
    assert "a ring froze" in page.inner_text("#fig3")
    assert "<" not in "".join(page.locator("figcaption").all_inner_texts())
    assert "single step" in page.inner_text("#slips")
    assert page.evaluate("[...document.images].filter(image => image.naturalWidth).length") == 8
    assert "seed = 1" in page.inner_text("body")


@pytest.mark.slow
def test_the_report_fits_a_phone_and_its_table_a_laptop_and_a_printed_page(fresh, page):
    def table_ends(width):
        page.set_viewport_size({"width": width, "height": 600})
        assert page.evaluate("document.documentElement.scrollWidth") <= width
        box = page.locator("#scorecard").bounding_box()
        return box["y"] + box["height"]

    page.goto((fresh / "report.html").as_uri())
    table_ends(375)
    assert table_ends(1440) <= 800
    page.emulate_media(media="print")
    assert table_ends(703) <= 965  # inside the margins of both A4 and US Letter
