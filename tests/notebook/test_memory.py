"""The set-up cell's warning, with real processes for kernels and a mock of Binder's cgroup."""

import os
import subprocess
import sys

import pytest

from sovlib._support import machine
from sovlib.notebook import parameters

LIMIT = 2_000_000_000


@pytest.fixture(scope="module")
def other_kernels():
    """Children of this process, as kernels are of their server. The last stands for a terminal."""
    plain = {name: value for name, value in os.environ.items() if name != "JPY_SESSION_NAME"}
    paths = ["notebooks/03_b.ipynb", "notebooks/01_a.ipynb", "notebooks/05_own.ipynb"]
    environments = [plain | {"JPY_SESSION_NAME": path} for path in paths] + [plain]
    command = [sys.executable, "-S", "-c", "print(flush=True); input()"]
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    processes = [subprocess.Popen(command, env=env, **pipes) for env in environments]
    for process in processes:
        process.stdout.readline()
    yield
    for process in processes:
        process.communicate(b"\n")


@pytest.fixture
def set_up(other_kernels, tmp_path, monkeypatch, capsys):
    """Runs the set-up cell with so many bytes free, and returns all that it printed."""
    monkeypatch.setenv("JPY_SESSION_NAME", "notebooks/05_own.ipynb")
    monkeypatch.setattr(os, "getppid", os.getpid)
    monkeypatch.setattr(machine, "CGROUP_ROOT", tmp_path)
    monkeypatch.setattr(machine, "CGROUP_MEMBERSHIP", tmp_path / "membership")
    (tmp_path / "membership").write_text("0::/")
    (tmp_path / "memory.max").write_text(str(LIMIT))

    def set_up(free):
        (tmp_path / "memory.current").write_text(str(LIMIT - free))
        parameters.settle("05", parameters.committed("05"))
        return "".join(capsys.readouterr())

    return set_up


def test_low_memory_brings_the_names_of_the_other_notebooks(set_up):
    warning = set_up(free=250_000_000)
    assert "Only 250 MB" in warning
    assert warning.endswith("running: 01_a.ipynb, 03_b.ipynb.\n")


def test_enough_memory_brings_no_word(set_up):
    assert set_up(free=450_000_000) == ""


def test_a_kernel_that_no_server_started_is_told_nothing(set_up, monkeypatch):
    """So a run by nbval or papermill has the same outputs on any machine."""
    monkeypatch.delenv("JPY_SESSION_NAME")
    assert set_up(free=1_000_000) == ""


def test_a_python_without_psutil_is_told_nothing(set_up, monkeypatch):
    monkeypatch.setitem(sys.modules, "psutil", None)
    assert set_up(free=1_000_000) == ""
