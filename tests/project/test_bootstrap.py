"""The set-up script's decisions. Commands are recorded, not run."""

import importlib.util
import shutil
import sys
from pathlib import Path

import pytest
from helpers import TOP


@pytest.fixture
def set_up(tmp_path):
    def call(top, job, fails=lambda command: False):
        if not top.exists():
            (top / "tools").mkdir(parents=True)
            for name in "tools/bootstrap.py", "requirements.txt", "pyproject.toml":
                shutil.copy(TOP / name, top / name)
        spec = importlib.util.spec_from_file_location("bootstrap", top / "tools/bootstrap.py")
        script, commands = importlib.util.module_from_spec(spec), []
        spec.loader.exec_module(script)
        real = script.run

        def run(*words):
            commands.append(" ".join(map(str, words[1:])))
            return real(*words, "--without-pip") if "venv" in words else not fails(commands[-1])

        script.run = run
        script.main(job)
        return commands

    return call


def test_figures_need_no_test_tools_and_nothing_is_installed_twice(set_up, tmp_path):
    _, packages, project = set_up(tmp_path / "a", "figures")
    assert "papermill" in packages and "--no-compile" in packages and "--editable" in project
    assert not any(name in packages for name in ("playwright", "mypy", "distributed", "jupyterlab"))
    assert set_up(tmp_path / "a", "figures") == []
    (more,) = set_up(tmp_path / "a", "test")
    assert "playwright" in more and "jupyterlab" in more
    assert set_up(tmp_path / "a", "lab") == []


@pytest.mark.skipif(sys.platform == "win32", reason="copies symbolic links")
@pytest.mark.parametrize("move", [Path.rename, lambda a, b: shutil.copytree(a, b, symlinks=True)])
def test_a_moved_or_copied_checkout_sets_itself_up_again(set_up, tmp_path, move):
    set_up(tmp_path / "a", "figures")
    move(tmp_path / "a", tmp_path / "paper {v2}")
    assert len(set_up(tmp_path / "paper {v2}", "figures")) == 3


def test_without_wheels_for_the_pins_it_falls_back_or_says_what_to_do(set_up, tmp_path, capsys):
    commands = set_up(tmp_path / "a", "figures", lambda command: "--constraint" in command)
    assert "--only-binary" in commands[2] and "untested versions" in capsys.readouterr().out
    for _ in range(2):  # a failure is not remembered as a success
        with pytest.raises(SystemExit, match="PYTHON=python3.12"):
            set_up(tmp_path / "b", "figures", lambda command: "numba" in command)
