"""The notebooks in real JupyterLab, started by ``sovlib lab`` for a user with awkward settings."""

import json
import os
import re
import sys
from pathlib import Path

import nbformat
import pytest
from helpers import (
    NOTEBOOKS,
    SOVLIB,
    TOP,
    cells,
    formulas,
    misleading_jupyter,
    position,
    serving,
    stored_verdicts,
)
from playwright.sync_api import expect

import sovlib
from sovlib._support import files
from sovlib.explore import still

pytestmark = pytest.mark.slow
PANEL = ".jp-NotebookPanel"  # only one is ever open
PICTURE = f"{PANEL} img.widget-image"
EXPLORER = f"{PANEL} .widget-vbox.sovlib-live"
ROAD = f"document.querySelector('{PANEL} .sovlib-road')?.road"
NOTEBOOK = "jupyterapp.shell.currentWidget.content"
KERNEL = "jupyterapp.shell.currentWidget.sessionContext.session.kernel"
ADVICE = "Restart Kernel and Run All Cells"
SCREENSHOTS = os.environ.get("SOVLIB_SCREENSHOTS")
# nbval runs the notebooks at full size. Here it is the page that is tested.
SMALL = "\neffort = 0.01\nburn_in = min(globals().get('burn_in', 0), 500)"
# These run: they have every kind of widget and control. The others are read as they are stored.
RUN = NOTEBOOKS[1:9] if SCREENSHOTS else [NOTEBOOKS[2], NOTEBOOKS[7]]


def write_explorers(path):
    """A notebook that is quick to run, with an explorer that needs its kernel and the live road."""
    code = [
        "from sovlib import explore",
        "explore.many_pairs()",
        "explore.live_road(view='opening', brake_at=None)",
    ]
    notebook = nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell(line) for line in code])
    notebook.metadata.kernelspec = {"name": "python3", "display_name": "Python 3"}
    nbformat.write(notebook, path)


@pytest.fixture(scope="module")
def lab(tmp_path_factory):
    folder = tmp_path_factory.mktemp("lab")
    settings = folder / "config/lab/user-settings/@jupyterlab/notebook-extension"
    settings.mkdir(parents=True)
    every_cell = json.dumps({"windowingMode": "none"})  # not just those in view
    (settings / "tracker.jupyterlab-settings").write_text(every_cell)
    (folder / "mes cahiers é").mkdir()
    for path in [] if SCREENSHOTS else RUN:
        notebook = nbformat.read(path, as_version=4)
        for cell in notebook.cells:
            if "parameters" in cell.metadata.get("tags", []):
                cell.source += SMALL
        nbformat.write(notebook, folder / "mes cahiers é" / path.name)
    files.write(folder / "mes cahiers é/partly_run.ipynb", NOTEBOOKS[5].read_bytes())
    files.write(folder / "mes cahiers é/unrun.ipynb", NOTEBOOKS[7].read_bytes())
    write_explorers(folder / "mes cahiers é/explorers.ipynb")
    command = [*SOVLIB, "lab", "--dir", "mes cahiers é"]
    not_activated = {"PATH": os.defpath, "SHELL": "/bin/sh"}  # sh reads nobody's .bashrc
    with serving(command, folder, misleading_jupyter(folder) | not_activated) as server:
        yield server


@pytest.fixture(scope="module")
def page(browser, lab):
    """One JupyterLab for all these tests, as a reader would have."""
    page = browser.new_page(viewport={"width": 1400, "height": 1000})
    page.set_default_timeout(90_000)
    page.sent = []
    page.on("websocket", lambda socket: socket.on("framesent", lambda data: page.sent.append(data)))
    page.goto("{}/?token={}".format(*lab))
    page.locator(PANEL).get_by_role("heading", name="Start here").wait_for()
    return page


def command(page, name, **arguments):
    code = "async ([name, args]) => Boolean(await jupyterapp.commands.execute(name, args))"
    return page.evaluate(code, [name, arguments])


def open_notebook(page, path, kernel=True):
    panels = "[...jupyterapp.shell.widgets('main')]"
    page.evaluate(f"name => {panels}.forEach(p => p.title.label == name || p.dispose())", path.name)
    relative = path.relative_to(TOP / "notebooks").as_posix()
    preference = {"shouldStart": kernel, "canStart": kernel}
    command(page, "docmanager:open", path=relative, kernelPreference=preference)
    wait_until_shown(page, relative)
    if kernel:
        wait_for_kernel(page)


def wait_until_shown(page, name):
    """Wait until this notebook is the one in front, and all its prose has been rendered."""
    page.wait_for_function(
        """name => {
            const panel = jupyterapp.shell.currentWidget;
            if (panel?.context?.path != name || !panel.context.isReady) return false;
            const prose = panel.content.widgets.filter(cell => cell.model.type == "markdown");
            return prose.every(cell => cell.node.querySelector(".jp-RenderedMarkdown > *"));
        }""",
        arg=name,
    )


def wait_for_kernel(page):
    page.wait_for_function(
        "jupyterapp.shell.currentWidget?.sessionContext?.kernelDisplayStatus == 'idle'"
    )


def run_all(page):
    command(page, "notebook:clear-all-cell-outputs")
    assert command(page, "notebook:run-all-cells")


def run_code(page, code):
    """Start some code in a new first cell."""
    page.evaluate(
        """code => {
            const notebook = jupyterapp.shell.currentWidget.content;
            notebook.model.sharedModel.insertCell(0, {cell_type: "code", source: code});
            notebook.activeCellIndex = 0;
            jupyterapp.commands.execute("notebook:run-cell");
        }""",
        code,
    )


def changes_picture(page, action):
    before = page.get_attribute(PICTURE, "src")
    action()
    page.wait_for_function(
        "([at, old]) => document.querySelector(at).src != old", arg=[PICTURE, before]
    )


def assert_reads_well(page, path):
    page.wait_for_function(
        f"document.querySelectorAll('{PANEL} mjx-container').length == {formulas(path)}"
    )
    assert "$" not in "".join(page.locator(f"{PANEL} .jp-RenderedMarkdown").all_inner_texts())
    bad = "mjx-merror, mjx-mtext[style*=red], [data-mime-type*=stderr], [data-mime-type*=error]"
    assert page.locator(PANEL).locator(bad).all_inner_texts() == []
    outputs = (output for cell in cells(path) for output in cell.get("outputs", []))
    stored = sum("image/png" in output.get("data", {}) for output in outputs)
    shown = page.locator(f"{PANEL} .jp-OutputArea :is(img, .sovlib-road):visible")
    expect(shown).to_have_count(stored, timeout=60_000)
    folded = f"{NOTEBOOK}.widgets.filter(cell => cell.inputHidden).map(cell => cell.model.id)"
    assert page.evaluate(folded) == ["install"]
    assert page.locator(f"{PANEL} .jp-InputPlaceholder:visible").count() == 1


def finish(page, path):
    """Save a picture of the whole page if asked to, then close it unsaved and free its kernel."""
    if SCREENSHOTS:
        total = "cells => cells.reduce((sum, cell) => sum + cell.offsetHeight, 400)"
        height = page.locator(f"{PANEL} .jp-Cell").evaluate_all(total)
        page.set_viewport_size({"width": 1400, "height": height})
        page.locator(f"{PANEL} .jp-Cell").first.scroll_into_view_if_needed()
        page.wait_for_timeout(1500)
        page.locator(PANEL).screenshot(path=Path(SCREENSHOTS, f"{path.stem}.png"))
        page.set_viewport_size({"width": 1400, "height": 1000})
    page.evaluate(
        """async () => {
            const panel = jupyterapp.shell.currentWidget;
            await panel.sessionContext.shutdown();
            panel.dispose();
        }"""
    )


def messages_in_a_second(page):
    page.wait_for_timeout(500)  # for those already on their way
    page.sent.clear()
    page.wait_for_timeout(1000)
    return len(page.sent)


def test_the_first_instruction_sets_the_road_moving(page):
    """This test comes first, so that the page is as a reader finds it, with nothing clicked."""
    page.set_viewport_size({"width": 1280, "height": 800})
    wait_until_shown(page, files.START)
    opening = page.locator(f"{PANEL} .jp-RenderedMarkdown").first
    awaited = opening.locator(".notebook-only strong").first.inner_text()
    page.locator("#jp-main-statusbar").get_by_text(awaited).wait_for()
    opening = opening.inner_text()
    presses = {"once": 1, "twice": 2, "three": 3, "four": 4, "five": 5}
    (word,) = re.findall(r"Shift\+Enter (\w+)", opening)
    for _ in range(presses[word]):
        page.keyboard.press("Shift+Enter")
    page.wait_for_function(f"{ROAD}?.ring.time > 5")
    for part in "ring", "only", "outcome":
        expect(page.locator(f".sovlib-road [data-part={part}]")).to_be_in_viewport(ratio=0.9)
    page.set_viewport_size({"width": 1400, "height": 1000})


def test_the_start_notebook_opens_clear_and_its_road_needs_no_kernel(page):
    open_notebook(page, NOTEBOOKS[0])
    assert not page.evaluate("jupyterapp.hasPlugin('@jupyterlab/apputils-extension:announcements')")
    run_all(page)
    assert_reads_well(page, NOTEBOOKS[0])
    page.locator(".sovlib-road").first.scroll_into_view_if_needed()
    page.wait_for_function(f"{ROAD}?.ring.time > 5")
    time = page.evaluate(f"{ROAD}.ring.time")
    assert messages_in_a_second(page) == 0
    page.wait_for_function(f"{ROAD}.ring.time > {time}")
    controls = page.locator(".sovlib-road").last
    controls.locator("[data-part=a]").press("ArrowRight")  # JupyterLab must not take the key
    assert controls.locator("[data-part=a-value]").inner_text() == "0.41"
    finish(page, NOTEBOOKS[0])


@pytest.mark.parametrize("path", RUN, ids=lambda path: path.stem)
def test_a_figure_notebook_reads_runs_and_answers_its_controls(page, path):
    open_notebook(page, path)
    assert_reads_well(page, path)  # as stored, before anything has run
    run_all(page)
    if path.stem.startswith("04"):
        page.get_by_role("button", name="Brake one car").click()
        assert page.evaluate(f"{ROAD}.brakings.length") == 1
    else:
        page.locator(f"{PICTURE}[src]").first.wait_for()
        handle = page.locator(f"{PANEL} .noUi-handle").first
        changes_picture(page, lambda: handle.press("ArrowLeft"))
    assert_reads_well(page, path)
    if path.stem.startswith("02"):  # it has both kinds of widget
        assert_stills_return_when_the_kernel_has_gone(page, path)
    finish(page, path)


def assert_stills_return_when_the_kernel_has_gone(page, path):
    page.evaluate("jupyterapp.shell.currentWidget.context.save()")
    finish(page, path)
    open_notebook(page, path)
    page.get_by_text("model not found").first.wait_for(state="attached")
    expect(page.locator(f"{PANEL} .sovlib-still img:visible")).to_have_count(2)
    assert "Error displaying widget" not in page.inner_text(PANEL)


def test_a_still_appears_once_in_a_notebook_that_was_partly_run_and_saved(page):
    """Its other outputs are a stranger's, so JupyterLab distrusts it and strips every style."""
    path = TOP / "notebooks/partly_run.ipynb"
    set_up, explorer = position(NOTEBOOKS[5], "set-up"), position(NOTEBOOKS[5], "explorer")
    open_notebook(page, path)
    for number in [*range(set_up + 1), explorer]:
        page.evaluate(f"number => {NOTEBOOK}.activeCellIndex = number", number)
        command(page, "notebook:run-cell")
    page.locator(f"{PICTURE}[src]").wait_for()
    page.evaluate("jupyterapp.shell.currentWidget.context.save()")
    finish(page, path)

    open_notebook(page, path, kernel=False)
    assert not page.evaluate(f"{NOTEBOOK}.widgets[{explorer}].model.trusted")
    outputs = page.locator(f"{PANEL} .jp-Cell").nth(explorer).locator(".jp-OutputArea")
    outputs.locator(".sovlib-still img").wait_for(state="attached")
    expect(outputs.locator("img:visible")).to_have_count(1)
    assert outputs.inner_text().strip() == ""
    finish(page, path)


@pytest.mark.parametrize("number", [7, 25, 5])
def test_the_guide_leads_to_an_equation_here_in_a_figure_and_in_an_appendix(page, number):
    open_notebook(page, NOTEBOOKS[0], kernel=False)
    page.get_by_role("link", name=f"Eq. {number}", exact=True).first.click()
    paragraph = page.locator(f"p:has([data-jupyter-id=eq-{number}])")
    expect(paragraph).to_be_in_viewport(timeout=60_000)
    assert page.locator("h6:visible").count() == 0


def test_a_lesson_leads_to_its_review_and_the_review_leads_back(page):
    lesson = files.LESSONS[5]
    review = files.REVIEWS[lesson]
    open_notebook(page, TOP / "notebooks" / lesson, kernel=False)
    for target in review, lesson:
        page.locator(f"{PANEL} a[href*='{Path(target).name}']:visible").last.click()
        wait_until_shown(page, target)
    page.evaluate("path => jupyterapp.serviceManager.sessions.stopIfNeeded(path)", review)


def test_a_link_leads_from_the_copies_to_the_manual(page):
    open_notebook(page, TOP / "notebooks" / files.APPENDICES[-1], kernel=False)
    page.locator(f"{PANEL} a[href*='method.md']").first.click()
    page.wait_for_function("jupyterapp.shell.currentWidget?.context.path == 'docs/method.md'")
    page.wait_for_function("jupyterapp.shell.currentWidget.context.isReady")


@pytest.mark.parametrize("path", [x for x in NOTEBOOKS[1:] if x not in RUN], ids=lambda x: x.stem)
def test_a_notebook_reads_as_stored(page, path):
    open_notebook(page, path, kernel=False)
    assert_reads_well(page, path)
    finish(page, path)


def test_the_python_ring_road_plays_until_its_output_is_cleared(page):
    open_notebook(page, NOTEBOOKS[5])
    run_code(page, "from sovlib import explore; explore.ring_road()")
    page.locator(f"{PICTURE}[src]").wait_for()
    changes_picture(page, page.get_by_role("button", name="Brake one car").click)
    changes_picture(page, page.locator(f"{PANEL} .widget-play button").first.click)
    changes_picture(page, lambda: None)  # it keeps going by itself
    command(page, "notebook:clear-all-cell-outputs")
    assert any(messages_in_a_second(page) == 0 for _ in range(20))


def end_as_idle(page):
    """The server ends the kernel without a word to the page, as it does with an idle one."""
    page.evaluate(
        """async id => {
            const {baseUrl, token} = jupyterapp.serviceManager.serverSettings;
            const headers = {Authorization: `token ${token}`};
            await fetch(`${baseUrl}api/kernels/${id}`, {method: "DELETE", headers});
        }""",
        page.evaluate(f"{KERNEL}.id"),
    )


def restart(page):
    page.evaluate("jupyterapp.shell.currentWidget.sessionContext.restartKernel()")


def crash(page):
    code = "import os; os._exit(1)"
    page.evaluate(f"code => void {KERNEL}.requestExecute({{code}})", code)
    page.locator(".jp-Dialog").get_by_role("button", name="Ok").click()
    page.wait_for_function(f"{KERNEL}.status == 'idle'")


def test_an_explorer_whose_kernel_has_ended_says_to_run_all_and_that_mends_it(page):
    open_notebook(page, TOP / "notebooks/explorers.ipynb")
    notice = f"getComputedStyle(document.querySelector('{EXPLORER}'), '::before').content"
    run_all(page)
    for end in restart, crash, end_as_idle:
        page.locator(f"{PICTURE}[src]").wait_for()
        changes_picture(page, lambda: page.locator(f"{PANEL} .noUi-handle").first.press("ArrowUp"))
        assert page.evaluate(notice) == "none"
        end(page)
        page.wait_for_function(f"{notice}.includes('{ADVICE}')")
        if SCREENSHOTS:
            page.screenshot(path=Path(SCREENSHOTS, f"{end.__name__}.png"))

        page.get_by_role("button", name="Brake one car").click()  # The live road carries on.
        assert page.evaluate(f"{ROAD}.brakings.length") == 1
        time = page.evaluate(f"{ROAD}.ring.time")
        page.wait_for_function(f"{ROAD}.ring.time > {time}")

        page.get_by_role("menuitem", name="Run", exact=True).click()
        page.locator(".lm-Menu").get_by_text(ADVICE).click()
        if end is not end_as_idle:  # With no kernel there is nothing to confirm.
            page.locator(".jp-Dialog .jp-mod-accept").click()
        page.locator(f"{EXPLORER}:not(.jupyter-widgets-disconnected)").wait_for()
    changes_picture(page, lambda: page.locator(f"{PANEL} .noUi-handle").first.press("ArrowUp"))
    finish(page, Path("explorers"))


@pytest.mark.parametrize("ended", [True, False], ids=["kernel ended", "kernel alive"])
def test_an_unrun_lesson_comes_to_life_by_its_own_advice(page, ended):
    path = TOP / "notebooks/unrun.ipynb"
    open_notebook(page, path)
    (advice,) = set(
        page.locator(f"{PANEL} .notebook-only strong:has-text('Run All')").all_inner_texts()
    )
    assert advice in still.HINT
    if ended:
        end_as_idle(page)
        page.wait_for_function("jupyterapp.shell.currentWidget.sessionContext.hasNoKernel")
    page.get_by_role("menuitem", name="Run", exact=True).click()
    page.locator(".lm-Menu").get_by_text(advice).click()
    if not ended:
        page.locator(".jp-Dialog .jp-mod-accept").click()
    page.locator(f"{PICTURE}[src]").nth(1).wait_for()
    changes_picture(page, lambda: page.locator(f"{PANEL} .noUi-handle").first.press("ArrowUp"))
    assert_reads_well(page, NOTEBOOKS[7])
    finish(page, path)


def test_a_reviews_table_leads_to_each_verdict(page):
    path = TOP / "notebooks" / files.REVIEWS[files.LESSONS[8]]
    open_notebook(page, path, kernel=False)
    links = page.locator(f"{PANEL} table").first.get_by_role("link")
    names = links.locator("code").all_inner_texts()
    assert len(set(names)) == len(stored_verdicts(path))
    for link, name in (links.last, names[-1]), (links.first, names[0]):
        link.click()
        expect(page.locator(f"blockquote:has([data-jupyter-id=claim-{name}])")).to_be_in_viewport()
    finish(page, path)


def test_low_memory_is_told_once_in_a_box_that_names_another_notebook(page):
    other = "{path: 'other.ipynb', name: 'other.ipynb', type: 'notebook'}"
    page.evaluate(f"async () => void await jupyterapp.serviceManager.sessions.startNew({other})")
    open_notebook(page, TOP / "notebooks/explorers.ipynb")
    code = (
        "from sovlib.notebook import memory, parameters\n"
        "memory.usable_memory = lambda: 123_000_000\n"
        "changed = parameters.settle('05', {})"
    )
    with page.expect_event("dialog") as box:
        run_code(page, code)
    message = box.value.message
    box.value.accept()
    assert "Only 123 MB" in message and "other.ipynb" in message
    assert "explorers.ipynb" not in message
    output = page.locator(f"{PANEL} .jp-OutputArea").first
    expect(output).to_contain_text(message, timeout=60_000)

    # With no widget left open, a reloaded page has no box to show again.
    page.wait_for_function(f"!{KERNEL}._comms.size")
    page.evaluate("jupyterapp.serviceManager.sessions.stopIfNeeded('other.ipynb')")
    finish(page, Path("low_memory"))


def test_a_shell_command_in_a_cell_finds_the_kernels_environment(page):
    open_notebook(page, NOTEBOOKS[5])
    run_code(page, '!python -c "import sys; print(sys.prefix, 6 * 7)"\n!sovlib --version')
    output = page.locator(f"{PANEL} .jp-OutputArea").first
    expect(output).to_contain_text(f"{sys.prefix} 42", timeout=60_000)
    expect(output).to_contain_text(f"sovlib {sovlib.__version__}", timeout=60_000)


def test_a_terminal_finds_the_kernels_environment(page):
    printed = page.evaluate(
        """async line => {
            const terminal = await jupyterapp.serviceManager.terminals.startNew();
            let printed = "";
            await new Promise(finish => {
                terminal.messageReceived.connect((_, message) => {
                    printed += message.content?.join("") ?? "";
                    if (printed.includes(" 42")) finish();
                });
                terminal.send({type: "stdin", content: [line]});
                setTimeout(finish, 60_000);
            });
            return printed;
        }""",
        'python -c "import sys; print(sys.prefix, 6 * 7)"\r',
    )
    assert f"{sys.prefix} 42" in printed


def test_a_long_sweep_shows_progress_and_then_clears_it(page):
    open_notebook(page, NOTEBOOKS[5])
    run_code(page, "import sovlib; sovlib.fundamental_diagram(0.5, 0.4, steps=1e6, replicas=3000)")
    bar = page.locator(f"{PANEL} .jp-OutputArea").get_by_text("/3000")
    bar.wait_for()
    command(page, "notebook:interrupt-kernel")
    page.get_by_text("KeyboardInterrupt").first.wait_for()
    assert bar.count() == 0
    page.evaluate("jupyterapp.shell.currentWidget.sessionContext.shutdown()")
