"""The commands with real kernels: what they run, what they save, and how they fail."""

import os
import re
import shlex
import shutil
import signal
import subprocess
import sys
import time

import nbformat
import numpy as np
import psutil
import pytest
from helpers import (
    LESSONS,
    REVIEWS,
    SOVLIB,
    TOP,
    contents,
    copy_project,
    retype,
    run,
    spoil,
    write_notebook,
)

import sovlib
from sovlib._support import files
from sovlib.cli import cells, environment, runner

pytestmark = pytest.mark.slow
RECORDS = ["figures.tex", "provenance.json"]


@pytest.fixture
def checkout(tmp_path):
    return copy_project(tmp_path / "dépôt à moi")


def test_changed_parameters_go_elsewhere_and_warnings_get_through(checkout):
    """One change is typed, one is made in the cell, and the cell also names another folder."""
    before = contents(checkout / "figures")
    spoil(checkout, 3, "__import__('warnings').warn('mind the gap')")
    spoil(checkout, 3, "length = 100 / 2\nout = 'mine'", "parameters")
    changes = "-p a [0, 0.4] -p steps 500 -p burn_in 500 -p effort 0.25 -p seed 3"
    output = run([*SOVLIB, "figures", "3", *changes.split()], checkout)
    assert "figures-custom" in output and "mind the gap" in output and "length = 50" in output
    assert contents(checkout / "figures") == before
    rows = (checkout / "figures-custom" / "fig3_fundamental_diagram.csv").read_text().splitlines()
    assert {row.split(",")[0] for row in rows[1:]} == {"0", "0.4"}
    assert "0.4,uniform,0.2,0.2,0,0.2" in rows


def outputs_of(path, original):
    """What each code cell of an executed notebook showed, having checked that it ran."""
    notebook = nbformat.read(path, as_version=4)
    nbformat.validate(notebook)
    code = cells.code(notebook)
    assert [cell.execution_count for cell in code] == list(range(1, len(code) + 1))
    assert len(code) == len(cells.code(cells.load(original))) + 1  # papermill adds one
    return str([cell.outputs for cell in code])


def test_a_lesson_and_its_review_are_saved_beside_the_figure_and_replace_no_original(checkout):
    before = contents(checkout / "notebooks")
    options = "--notebooks --out notebooks -p a 0.3 -p trials 1000"
    run([*SOVLIB, "figures", "5", *options.split()], checkout)
    after = contents(checkout / "notebooks")
    assert before.items() <= after.items()
    added = sorted(path.name for path in after.keys() - before.keys())
    endings = [".csv", ".ipynb", ".pdf", ".png", "_review.ipynb"]
    assert added == [f"fig5_entering_a_jam{ending}" for ending in endings] + RECORDS

    lesson = outputs_of(checkout / "notebooks/fig5_entering_a_jam.ipynb", LESSONS[5])
    for words in "a = 0.3", "Not answered yet", "outlined car":
        assert words in lesson
    assert "widget-view" not in lesson
    review = outputs_of(checkout / "notebooks/fig5_entering_a_jam_review.ipynb", REVIEWS[5])
    for words in "a = 0.3", "trials = 1000", "Eq. 19 equals Eq. 18":
        assert words in review


def test_papermills_own_command_runs_as_the_manual_prints_it(checkout):
    manual = (checkout / "docs/commands.md").read_text(encoding="utf-8")
    (line,) = re.findall(r"^papermill notebooks.*", manual, re.MULTILINE)
    program, *words = shlex.split(line)
    activated = environment.for_shell() | {"JUPYTER_PREFER_ENV_PATH": "1"}
    run([shutil.which(program, path=activated["PATH"]), *words], checkout, activated)
    assert f"Changed from the default settings: a = {words[-1]}." in outputs_of(
        checkout / words[1], LESSONS[5]
    )
    rows = (checkout / "output/fig5_entering_a_jam.csv").read_text(encoding="utf-8").splitlines()
    assert float(rows[3].split(",")[1]) == 1 - float(words[-1])  # the intention after one step


def test_a_value_changed_in_any_other_cell_replaces_no_committed_figure(checkout):
    before = contents(checkout / "figures")
    spoil(checkout, 5, "a = 0.3", "set-up")
    output = run([*SOVLIB, "figures", "5"], checkout, {"PYTHONIOENCODING": "cp1252"}, status=1)
    assert "a cell changed the figure's settings to a = 0.3," in output
    assert contents(checkout / "figures") == before


def test_a_value_typed_into_the_call_to_simulate_is_saved_only_elsewhere(checkout):
    before = contents(checkout / "figures")
    retype(checkout / "notebooks" / LESSONS[2].name, "vehicles, a, steps", "vehicles, 0.3, steps")
    spoil(checkout, 2, "print(fig.get_suptitle(), fig.axes[0].get_title(), file=sys.stderr)")
    spoil(checkout, 2, "import sys", "set-up")
    output = run([*SOVLIB, "figures", "2"], checkout, status=1)
    assert "a cell changed the figure's settings to a = 0.3," in output and "--out" in output

    output = run([*SOVLIB, "figures", "2", "--out", "mine"], checkout)
    assert "Changed: a = 0.3 a = 0.3, d = 2" in output  # the heading, and then the title
    assert contents(checkout / "figures") == before
    assert (checkout / "mine/fig2_space_time.png").is_file()
    saved = np.loadtxt(checkout / "mine/fig2_space_time.csv", delimiter=",", skiprows=1)
    typed = sovlib.simulate(1000, 400, 0.3, 500, burn_in=200, seed=0, record=True)
    assert np.array_equal(saved[:, 1:], typed.positions)


def test_a_shared_kernel_reuses_runs_only_when_they_are_the_same(checkout, monkeypatch):
    """Figs. 6 and 8 follow each other in one kernel. Each must get what a fresh one would.

    They run from inside another checkout, whose library must play no part.
    """
    (checkout / "sovlib/__init__.py").write_text("raise ImportError('the wrong library')")
    monkeypatch.chdir(checkout)
    monkeypatch.setattr(files, "own_checkout", lambda: None)  # as for an installed wheel
    quick = {"a": [0.5], "steps": 500, "burn_in": 500}
    plan = {LESSONS[6]: quick, LESSONS[8]: quick | {"seed": 1}}
    result = dict(runner.run_all(plan, "figure"))[LESSONS[8]]
    row = result.figure["fig8_critical_density.csv"].splitlines()[1].split(b",")
    fresh = sovlib.measure_jam_line(0.5, 1000, 500, 500, seed=1)
    assert float(row[2]) == pytest.approx(fresh.critical_density, rel=1e-9)
    assert result.changed == "a = [0.5], steps = 500, burn_in = 500, seed = 1"


def test_a_run_on_another_library_is_an_error(checkout, monkeypatch, tmp_path):
    monkeypatch.setattr(files, "own_checkout", lambda: checkout)
    with pytest.raises(runner.RunError, match="has the library in .*dépôt"):
        list(runner.run_all({write_notebook(tmp_path / "n.ipynb", ("x", "1")): {}}))


def test_a_bare_notebook_runs_leaves_no_progress_bar_and_names_its_failing_cell(tmp_path):
    """It has neither ids nor a kernelspec."""
    sweep = "import sovlib; _ = sovlib.fundamental_diagram(0.5, 0.4, 9, burn_in=0, steps=9)"
    sources = ("parameters", "n = 1"), ("x", "print(6 // n)"), ("x", sweep)
    good, bad = (write_notebook(tmp_path / f"A1{x}.ipynb", *sources, version=4) for x in "ab")
    results = runner.run_all({good: {"n": 2}, bad: {"n": 0}})
    *_, printed, swept = next(results)[1].notebook.cells
    assert printed.outputs[0].text == "3\n"
    assert [output.data for output in swept.outputs] == [{}]
    with pytest.raises(runner.RunError, match=r"code cell 2, .*\n  ZeroDivisionError"):
        next(results)


def test_a_kernel_that_dies_is_reported_with_its_cell(tmp_path):
    path = write_notebook(tmp_path / "n.ipynb", ("x", "import os"), ("x", "os._exit(1)"))
    with pytest.raises(runner.RunError, match=r"n.ipynb failed in code cell 2, .*\n.*Kernel died"):
        list(runner.run_all({path: {}}))


def test_a_cell_finds_its_own_python_and_output_that_is_cut_short_fails(tmp_path, monkeypatch):
    """One kernel serves for both. The second notebook never says that its output has ended."""
    monkeypatch.setenv("PATH", os.defpath)
    shell = 'found = !python -c "import sys; print(sys.prefix)"\nprint(*found)'
    good = write_notebook(tmp_path / "A1a.ipynb", ("x", shell))
    mute = "get_ipython().kernel._publish_status = lambda *_, **__: None"
    cut = write_notebook(tmp_path / "A1b.ipynb", ("x", mute))
    monkeypatch.setattr("sovlib.cli.kernel.OUTPUT_TIME", 3)
    results = runner.run_all({good: {}, cut: {}})
    assert next(results).result.notebook.cells[-1].outputs[0].text.strip() == sys.prefix
    with pytest.raises(runner.RunError, match=r"A1b.ipynb failed in code cell 1, .*\n.*Timeout"):
        next(results)


def test_a_late_failure_is_named_and_replaces_nothing(checkout):
    """It also shows that the copy's own library runs, and that Fig. 6's variables are gone."""
    (checkout / "sovlib" / "mine.py").write_text("NAME = 'only_in_six'")
    spoil(checkout, 6, "only_in_six = 1")
    cell = spoil(checkout, 8, "from sovlib import mine; eval(mine.NAME)")
    (checkout / "out").mkdir()
    earlier = checkout / "out" / "fig8_critical_density.png"
    earlier.write_text("earlier")
    words = ["figures", "6", "8", "--out", "out", "-p", "a", "0.5", "-p", "steps", "100"]
    output = run([*SOVLIB, *words], checkout, status=1)
    assert f"08_critical_density.ipynb failed in code cell {cell}," in output
    assert "'only_in_six' is not defined" in output and "Traceback" not in output
    assert earlier.read_text() == "earlier"


@pytest.mark.skipif(os.name != "posix", reason="sends POSIX signals")
@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGTERM])
def test_an_interrupted_run_is_named_and_replaces_nothing(checkout, stop):
    started = checkout / "started"
    endless = "import sovlib; sovlib.simulate(burn_in=1e14)"
    cell = spoil(checkout, 5, f"open({str(started)!r}, 'w').close()\n{endless}")
    (checkout / "figures" / "fig5_entering_a_jam.csv").write_text("earlier")
    before = contents(checkout / "figures")
    process = psutil.Popen(
        [*SOVLIB, "figures", "5"], cwd=checkout, stderr=subprocess.PIPE, encoding="utf-8"
    )
    while not started.exists():
        assert process.poll() is None
        time.sleep(0.1)
    kernels = process.children()
    process.send_signal(stop)
    errors = process.communicate(timeout=120)[1]
    assert process.returncode == 130
    assert f"05_entering_a_jam.ipynb was interrupted in code cell {cell}," in errors
    assert "Traceback" not in errors
    assert contents(checkout / "figures") == before
    assert not psutil.wait_procs(kernels, timeout=30)[1]


@pytest.mark.parametrize(("name", "original"), [("5", LESSONS[5]), ("R5", REVIEWS[5])])
def test_refresh_restores_outputs_and_is_repeatable(checkout, name, original):
    path = checkout / original.relative_to(TOP)
    first = path.read_bytes()
    notebook = nbformat.read(path, as_version=4)
    for cell in cells.code(notebook):
        cell.outputs = []
    nbformat.write(notebook, path)
    assert path.read_bytes() != first
    run([*SOVLIB, "refresh", name], checkout)
    pictures = re.compile(rb'"image/png": "[^"]*"')  # another system may compress them otherwise
    assert pictures.sub(b"", path.read_bytes()) == pictures.sub(b"", first)
    assert b"widget-view" not in first and b"sovlib-still" not in first
