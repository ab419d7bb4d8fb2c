import os
import signal
import subprocess
import time

import nbformat
import psutil
import pytest
from helpers import (
    NOTEBOOKS,
    SOVLIB,
    assert_committed_figures,
    contents,
    copy_project,
    misleading_jupyter,
    run,
)

from sovlib import show
from sovlib.cli import main, notebooks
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


@pytest.mark.slow
def test_figures_come_out_as_committed_and_the_same_twice(checkout):
    run([*SOVLIB, "figures", "--out", "fresh"], checkout, misleading_jupyter(checkout))
    assert_committed_figures(checkout / "fresh")
    first = contents(checkout / "fresh")
    run([*SOVLIB, "figures", "2", "5", "--out", "fresh"], checkout)
    assert contents(checkout / "fresh") == first


@pytest.mark.slow
def test_changed_parameters_go_elsewhere_and_need_no_theory(checkout):
    before = contents(checkout / "figures")
    changes = ["-p", "a", "[0,", "0.5,", "1]", "-p", "d", "3", "-p", "length", "2e2"]
    assert "figures-custom" in run([*SOVLIB, "figures", "3", *changes], checkout)
    assert contents(checkout / "figures") == before
    rows = (checkout / "figures-custom" / "fig3_fundamental_diagram.csv").read_text().splitlines()
    assert {row.split(",")[0] for row in rows[1:]} == {"0", "0.5", "1"}
    assert "0.5,uniform,0.25,0.25,0," in rows


@pytest.mark.slow
def test_a_late_failure_is_named_and_replaces_nothing(checkout):
    (checkout / "mine").mkdir()
    (checkout / "mine" / "fig5_entering_a_jam.png").write_text("earlier")
    before = contents(checkout / "mine")
    output = run(
        [*SOVLIB, "figures", "5", "--out", "mine", "-p", "check_a", "7"], checkout, status=1
    )
    assert "05_entering_a_jam.ipynb failed in code cell 4" in output
    assert "got 7" in output and "Traceback" not in output
    assert contents(checkout / "mine") == before


@pytest.mark.slow
@pytest.mark.skipif(os.name != "posix", reason="sends POSIX signals")
@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGTERM])
def test_an_interrupted_run_is_named_and_replaces_nothing(checkout, stop):
    path, started = checkout / "notebooks" / NOTEBOOKS[5].name, checkout / "started"
    notebook = nbformat.read(path, as_version=4)
    notebook.cells[
        -2
    ].source = f"open({str(started)!r}, 'w').close()\nsovlib.simulate(burn_in=1e14)"
    nbformat.write(notebook, path)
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
    assert "05_entering_a_jam.ipynb was interrupted in code cell 6" in errors
    assert "Traceback" not in errors
    assert contents(checkout / "figures") == before
    assert not psutil.wait_procs(kernels, timeout=30)[1]


@pytest.mark.slow
def test_refresh_restores_outputs_and_is_repeatable(checkout):
    path = checkout / "notebooks" / NOTEBOOKS[5].name
    run([*SOVLIB, "refresh", "5"], checkout)
    first = path.read_bytes()
    path.write_bytes(first.replace(b"confirmed", b"doubted"))
    assert path.read_bytes() != first
    run([*SOVLIB, "refresh", "5"], checkout)
    assert path.read_bytes() == first
    assert b"widget-view" not in first
