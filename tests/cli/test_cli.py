import os
import re
import signal
import subprocess
import time

import nbformat
import psutil
import pytest
from helpers import (
    NOTEBOOKS,
    SOVLIB,
    contents,
    copy_project,
    run,
)

import sovlib
from sovlib import show
from sovlib.cli import cells, main, notebooks, runner
from sovlib.cli.lab import copy_notebooks


@pytest.fixture
def checkout(tmp_path, monkeypatch):
    monkeypatch.chdir(copy_project(tmp_path / "dépôt à moi"))
    return tmp_path / "dépôt à moi"


@pytest.mark.parametrize(
    ("text", "default", "value"),
    [
        ("1e4", 1000, 10_000),
        ("10_000", 1000, 10_000),
        ("1e-3", 0.8, 0.001),
        ("123456789012345678901", 0, 123456789012345678901),
        ("0.2,0.4", [0.8], [0.2, 0.4]),
        ("[0.2, 0.4]", [0.8], [0.2, 0.4]),
        ("(0.2 1e0,)", [0.8], [0.2, 1]),
        ("0.5", [0.8], [0.5]),
        ("jam", "random", "jam"),
    ],
)
def test_values_are_read_as_people_type_them(text, default, value):
    assert repr(notebooks.parse(text, default, "x")) == repr(value)


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("figures 9", "unknown figure '9'. Choose from:\n   1  hysteresis_loop"),
        (
            "figures 3 -p lenght 5",
            "'lenght'. The parameters are:\n  03_fundamental_diagram: a, d, length",
        ),
        ("figures -p out x", "--out"),
        ("figures -p a [0.2, 0.4]", "a in 01_hysteresis_loop must be one number"),
        ("figures 3 -p a fast", "must be numbers"),
        ("figures 3 -p steps nan", "must be one number"),
        ("figures 5 -p a 0.3 --out figures", "committed figures"),
        ("figures 5 -p a 0.3 --out notebooks/../figures/", "committed figures"),
        ("figures 5 --out README.md", "cannot write"),
        ("report --seed 1 --out .", "committed figures"),
        ("report --seed x", "--seed must be"),
        ("figures 5 -p check_a 7", "check_a must be a number from 0.001 to 1, got 7"),
        ("figures 3 -p a 0,4", "If it is a decimal comma, write 0.4"),
        ("figures 5 -p a 0,4", "decimals take a point"),
        ("figures 2 -p length 200", "vehicles must be at most length (200)"),
        ("report -p small_a 2", "in A2_solvable_limits, small_a must"),
        ("figures --check -p seed 1", "no --out or -p"),
        ("figures 5", "not those in"),  # the notebooks of the checkout that is being tested
        ("refresh 5", "not those in"),
        ("refresh B7", "unknown notebook"),
    ],
)
def test_mistakes_are_refused_before_anything_runs(checkout, capsys, words, message):
    before = contents(checkout)
    assert main(words.split()) == 2
    output = capsys.readouterr()
    assert message in output.err
    assert not output.out
    assert contents(checkout) == before


def test_a_notebook_cannot_save_over_the_committed_figures(checkout):
    with pytest.raises(ValueError, match="committed figures"):
        show.publish(show.figure()[0], "fig1_hysteresis_loop", [{"x": [1]}], "figures")


def test_lab_adds_missing_notebooks_and_keeps_edited_ones(tmp_path, capsys):
    copy_notebooks(tmp_path)
    edited, deleted = tmp_path / NOTEBOOKS[1].name, tmp_path / "appendix" / NOTEBOOKS[-1].name
    edited.write_text("my work")
    deleted.unlink()
    copy_notebooks(tmp_path)
    assert edited.read_text() == "my work"
    assert deleted.read_bytes() == NOTEBOOKS[-1].read_bytes()
    assert f"Kept your versions of {edited.name}." in capsys.readouterr().out


def test_a_decimal_comma_is_still_read_as_a_list(capsys):
    assert notebooks.plan([NOTEBOOKS[3]], [("a", "0,1")]) == {NOTEBOOKS[3]: {"a": [0, 1]}}
    assert "write 0.1" in capsys.readouterr().err
    notebooks.plan([NOTEBOOKS[3]], [("a", "0,0.5,1.0,0.2")])
    assert not capsys.readouterr().err


def write_notebook(path, *sources, version=5):
    """A notebook with a code cell for each (tag, source)."""
    code = [nbformat.v4.new_code_cell(text, metadata={"tags": [tag]}) for tag, text in sources]
    notebook = nbformat.v4.new_notebook(cells=code)
    notebook.nbformat_minor = version
    if version < 5:
        for cell in notebook.cells:
            del cell["id"]
    nbformat.write(notebook, path)
    return path


@pytest.mark.parametrize(
    ("part", "kept"),
    [
        ("all", "parameters explorer figure exercise check other"),
        ("claims", "parameters figure other"),
        ("figure", "parameters figure"),
    ],
)
def test_a_command_runs_only_the_cells_that_it_needs(tmp_path, part, kept):
    tags = ["parameters", "explorer", "figure", "exercise", "check", "other"]
    path = write_notebook(tmp_path / "n.ipynb", *zip(tags, tags, strict=True))
    assert [cell.source for cell in cells.load(path, part).cells if cell.source] == kept.split()


def test_it_knows_which_parameters_a_figure_uses(tmp_path):
    path = write_notebook(
        tmp_path / "n.ipynb",
        ("parameters", "a = 1\nd = 2\nseed = 0\nsteps = 5"),
        ("exercise", "print(d)"),
        ("figure", "# no seed is needed\ndraw(a, time_steps)"),
        ("claim", "print(steps)"),
    )
    assert [x for x in notebooks.defaults(path) if not cells.figure_ignores(path, x)] == ["a"]


def spoil(checkout, figure, code):
    """Add code to the cell that draws a figure. Returns that cell's number among the code cells."""
    path = checkout / "notebooks" / NOTEBOOKS[figure].name
    notebook = nbformat.read(path, as_version=4)
    (cell,) = (cell for cell in notebook.cells if "figure" in cells.tags(cell))
    cell.source += "\n" + code
    nbformat.write(notebook, path)
    return cells.code(notebook).index(cell) + 1


@pytest.mark.slow
def test_changed_parameters_go_elsewhere_and_warnings_get_through(checkout):
    before = contents(checkout / "figures")
    spoil(checkout, 3, "warnings.warn('mind the gap')")
    changes = "-p a [0, 0.4] -p length 5e1 -p steps 500 -p burn_in 500 -p effort 0.25"
    output = run([*SOVLIB, "figures", "3", *changes.split()], checkout)
    assert "figures-custom" in output and "mind the gap" in output
    assert contents(checkout / "figures") == before
    rows = (checkout / "figures-custom" / "fig3_fundamental_diagram.csv").read_text().splitlines()
    assert {row.split(",")[0] for row in rows[1:]} == {"0", "0.4"}
    assert "0.4,uniform,0.2,0.2,0,0.2" in rows


@pytest.mark.slow
def test_a_figure_is_the_same_twice_and_says_what_it_ignores(checkout):
    words = [*SOVLIB, "figures", "5", "--out", "ρ", "-p", "seed"]
    run([*words, "0"], checkout, {"PYTHONIOENCODING": "cp1252"})
    first = contents(checkout / "ρ")
    assert "Fig. 5 does not depend on seed" in run([*words, "7"], checkout)
    assert contents(checkout / "ρ") == first


@pytest.mark.slow
def test_a_shared_kernel_reuses_runs_only_when_they_are_the_same():
    """Figs. 6 and 8 follow each other in one kernel. Each must get what a fresh one would."""
    quick = {"a": [0.5], "steps": 500, "burn_in": 500}
    results = dict(
        runner.run_all({NOTEBOOKS[6]: quick, NOTEBOOKS[8]: quick | {"seed": 1}}, "figure")
    )
    row = results[NOTEBOOKS[8]].files["fig8_critical_density.csv"].splitlines()[1].split(b",")
    fresh = sovlib.measure_jam_line(0.5, 1000, 500, 500, seed=1)
    assert float(row[2]) == pytest.approx(fresh.critical_density, rel=1e-9)


@pytest.mark.slow
def test_a_notebook_without_ids_or_kernelspec_runs_and_names_its_failing_cell(tmp_path):
    sources = ("parameters", "n = 1"), ("figure", "print(6 // n)")
    path = write_notebook(tmp_path / "n.ipynb", *sources, version=4)
    ((_, result),) = runner.run_all({path: {"n": 2}})
    assert result.notebook.cells[-1].outputs[0].text == "3\n"
    with pytest.raises(runner.RunError, match=r"code cell 2, .*\n  ZeroDivisionError"):
        list(runner.run_all({path: {"n": 0}}))


@pytest.mark.slow
def test_a_progress_bar_in_a_notebook_ends_as_an_empty_output(tmp_path):
    sweep = "import sovlib; _ = sovlib.fundamental_diagram(0.5, 0.4, 9, burn_in=0, steps=9)"
    ((_, result),) = runner.run_all({write_notebook(tmp_path / "n.ipynb", ("x", sweep)): {}})
    assert [output.data for output in result.notebook.cells[0].outputs] == [{}]


@pytest.mark.slow
def test_a_kernel_that_dies_is_reported_with_its_cell(tmp_path):
    path = write_notebook(tmp_path / "n.ipynb", ("x", "import os"), ("x", "os._exit(1)"))
    with pytest.raises(runner.RunError, match=r"n.ipynb failed in code cell 2, .*\n.*Kernel died"):
        list(runner.run_all({path: {}}))


@pytest.mark.slow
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


@pytest.mark.slow
@pytest.mark.skipif(os.name != "posix", reason="sends POSIX signals")
@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGTERM])
def test_an_interrupted_run_is_named_and_replaces_nothing(checkout, stop):
    started = checkout / "started"
    endless = "import sovlib; sovlib.simulate(burn_in=1e14)"
    cell = spoil(checkout, 5, f"open({str(started)!r}, 'w').close()\n{endless}")
    (checkout / "figures" / "fig5_entering_a_jam.csv").write_text("earlier")
    before = contents(checkout / "figures")
    process = psutil.Popen([*SOVLIB, "figures", "5"], stderr=subprocess.PIPE, encoding="utf-8")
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


@pytest.mark.slow
def test_refresh_restores_outputs_and_is_repeatable(checkout):
    path = checkout / "notebooks" / NOTEBOOKS[5].name
    first = path.read_bytes()
    notebook = nbformat.read(path, as_version=4)
    for cell in cells.code(notebook):
        cell.outputs = []
    nbformat.write(notebook, path)
    assert path.read_bytes() != first
    run([*SOVLIB, "refresh", "5"], checkout)
    pictures = re.compile(rb'"image/png": "[^"]*"')  # another system may compress them otherwise
    assert pictures.sub(b"", path.read_bytes()) == pictures.sub(b"", first)
    assert b"widget-view" not in first
