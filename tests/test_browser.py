"""The notebooks in real JupyterLab, started by ``sovlib lab`` for a user with awkward settings."""

import json
import os
import re
from pathlib import Path

import pytest
from helpers import NOTEBOOKS, SOVLIB, TOP, cells, misleading_jupyter, serving

pytestmark = pytest.mark.slow
PANEL = ".jp-NotebookPanel:not(.lm-mod-hidden)"
PICTURE = f"{PANEL} img.widget-image"


@pytest.fixture(scope="module")
def lab(tmp_path_factory):
    folder = tmp_path_factory.mktemp("lab")
    settings = folder / "config/lab/user-settings/@jupyterlab/notebook-extension"
    settings.mkdir(parents=True)
    every_cell = json.dumps({"windowingMode": "none"})  # not just those in view
    (settings / "tracker.jupyterlab-settings").write_text(every_cell)
    with serving(
        [*SOVLIB, "lab", "--dir", "mes cahiers é"], folder, misleading_jupyter(folder)
    ) as server:
        yield server


def open_notebook(page, lab, path):
    url, token = lab
    relative = path.relative_to(TOP / "notebooks").as_posix()
    page.goto(f"{url}/lab/workspaces/{path.stem}/tree/{relative}?token={token}")
    page.locator(f"{PANEL} .jp-RenderedMarkdown").get_by_text("Next:").wait_for()
    page.wait_for_function(
        "jupyterapp.shell.currentWidget?.sessionContext?.kernelDisplayStatus == 'idle'"
    )


def run_all(page):
    page.evaluate("jupyterapp.commands.execute('notebook:clear-all-cell-outputs')")
    assert page.evaluate("jupyterapp.commands.execute('notebook:run-all-cells')")


def changes_picture(page, action):
    before = page.get_attribute(PICTURE, "src")
    action()
    page.wait_for_function(
        "([at, old]) => document.querySelector(at).src != old", arg=[PICTURE, before]
    )


def assert_reads_well(page, path):
    source = "".join(
        "".join(cell["source"]) for cell in cells(path) if cell["cell_type"] == "markdown"
    )
    formulas = len(re.findall(r"\$\$.+?\$\$|\$.+?\$", source, re.DOTALL))
    page.wait_for_function(
        f"document.querySelectorAll('{PANEL} mjx-container').length == {formulas}"
    )
    assert "$" not in "".join(page.locator(f"{PANEL} .jp-RenderedMarkdown").all_inner_texts())
    bad = "mjx-merror, mjx-mtext[style*=red], [data-mime-type*=stderr], [data-mime-type*=error]"
    assert page.locator(PANEL).locator(bad).all_inner_texts() == []
    stored = [
        o
        for cell in cells(path)
        for o in cell.get("outputs", [])
        if "image/png" in o.get("data", {})
    ]
    assert page.locator(f"{PANEL} .jp-OutputArea img").count() == len(stored)


def finish(page, path):
    """Save a picture of the whole page if asked to, and free the kernel."""
    if folder := os.environ.get("SOVLIB_SCREENSHOTS"):
        total = "cells => cells.reduce((sum, cell) => sum + cell.offsetHeight, 400)"
        height = page.locator(f"{PANEL} .jp-Cell").evaluate_all(total)
        page.set_viewport_size({"width": 1400, "height": height})
        page.locator(f"{PANEL} .jp-Cell").first.scroll_into_view_if_needed()
        page.wait_for_timeout(1500)
        page.locator(PANEL).screenshot(path=Path(folder, f"{path.stem}.png"))
    page.evaluate("jupyterapp.shell.currentWidget.sessionContext.shutdown()")


def test_lab_opens_at_the_start_notebook(page, lab):
    page.goto("{}/?token={}".format(*lab))
    page.locator(PANEL).get_by_role("heading", name="Start here").wait_for()
    open_notebook(page, lab, NOTEBOOKS[0])
    run_all(page)
    assert_reads_well(page, NOTEBOOKS[0])
    finish(page, NOTEBOOKS[0])


@pytest.mark.parametrize("path", NOTEBOOKS[1:9], ids=lambda path: path.stem)
def test_a_figure_notebook_reads_runs_and_answers_its_slider(page, lab, path):
    open_notebook(page, lab, path)
    assert_reads_well(page, path)  # as stored, before anything has run
    run_all(page)
    page.locator(f"{PICTURE}[src]").wait_for()
    handle = page.locator(f"{PANEL} .noUi-handle").first
    changes_picture(page, lambda: handle.press("ArrowLeft"))
    if path.stem.startswith("04"):
        changes_picture(page, page.get_by_role("button", name="Brake one car").click)
        play = page.locator(f"{PANEL} .widget-play button").first
        changes_picture(page, play.click)
        changes_picture(page, lambda: None)  # it keeps going by itself
        play.click()
    assert_reads_well(page, path)
    finish(page, path)


@pytest.mark.parametrize("path", NOTEBOOKS[9:], ids=lambda path: path.stem)
def test_an_appendix_reads_as_stored(page, lab, path):
    open_notebook(page, lab, path)
    assert_reads_well(page, path)
    finish(page, path)


def test_a_long_sweep_shows_progress_and_then_clears_it(page, lab):
    path = NOTEBOOKS[0]
    open_notebook(page, lab, path)
    page.evaluate(
        """code => {
            const notebook = jupyterapp.shell.currentWidget.content;
            notebook.model.sharedModel.insertCell(0, {cell_type: "code", source: code});
            notebook.activeCellIndex = 0;
            jupyterapp.commands.execute("notebook:run-cell");
        }""",
        "import sovlib; sovlib.fundamental_diagram(0.5, 0.4, steps=1e6, replicas=3000)",
    )
    bar = page.locator(f"{PANEL} .jp-OutputArea").get_by_text("/3000")
    bar.wait_for()
    page.evaluate("jupyterapp.commands.execute('notebook:interrupt-kernel')")
    page.get_by_text("KeyboardInterrupt").first.wait_for()
    assert bar.count() == 0
    page.evaluate("jupyterapp.shell.currentWidget.sessionContext.shutdown()")
