"""Set-up in a folder whose path is awkward on Windows. These tests install nothing."""

import os
import sys
import sysconfig
import venv
from contextlib import nullcontext
from importlib.util import module_from_spec, spec_from_file_location
from pathlib import Path
from types import SimpleNamespace

import pytest
from helpers import TOP, run

NO_SUCH_FILE = "ERROR: Could not install packages due to an OSError: [Errno 2] No such file"


@pytest.fixture
def bootstrap():
    spec = spec_from_file_location("bootstrap", TOP / "tools/bootstrap.py")
    module = module_from_spec(spec)
    spec.loader.exec_module(module)
    return module


def test_python_starts_and_finds_a_checkout_under_a_name_with_an_accent(bootstrap, tmp_path):
    """Python 3.11 reads a .pth file as cp1252 on Windows, and as ASCII in the C locale."""
    bootstrap.TOP = top = tmp_path / "Álvaro" / "sovlib"
    venv.create(top / ".venv", symlinks=os.name != "nt")
    python = top / ".venv" / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
    site = Path(sysconfig.get_path("purelib", "venv", {"base": top / ".venv"}))
    (top / "toy.py").write_text("print('found')")
    (site / "theirs.pth").write_bytes(b"elsewhere")

    def pip_install(settings, *words):
        if "--editable" in words:
            (site / "_toy.pth").write_bytes(str(top).encode("utf-8"))  # as hatchling does

    bootstrap.pip_install = pip_install
    bootstrap.pip_settings = dict
    bootstrap.requirements = lambda job: []
    bootstrap.install("figures", site, with_project=True)

    assert (site / "_toy.pth").read_bytes().isascii()
    assert run([python, "-I", "-c", "import toy"], tmp_path, {"LC_ALL": "C"}) == "found\n"
    assert (site / "theirs.pth").read_bytes() == b"elsewhere"


def registry(long_paths):
    """A stand-in for winreg, in which LongPathsEnabled has this value, or is absent if None."""

    def query(key, name):
        if long_paths is None:
            raise FileNotFoundError(name)
        return long_paths, 4

    return SimpleNamespace(
        HKEY_LOCAL_MACHINE=None, OpenKey=lambda *_: nullcontext(), QueryValueEx=query
    )


@pytest.mark.parametrize(
    ("platform", "long_paths", "length", "error", "blamed"),
    [
        ("win32", 0, 98, NO_SUCH_FILE, True),
        ("win32", None, 98, NO_SUCH_FILE, True),
        ("win32", 0, 97, NO_SUCH_FILE, False),
        ("win32", 1, 98, NO_SUCH_FILE, False),
        ("win32", 0, 98, "Connection refused", False),
        ("linux", None, 98, NO_SUCH_FILE, False),
    ],
)
def test_a_deep_folder_is_blamed_only_where_paths_must_be_short(
    bootstrap, monkeypatch, platform, long_paths, length, error, blamed
):
    monkeypatch.setitem(sys.modules, "winreg", registry(long_paths))
    bootstrap.sys = SimpleNamespace(platform=platform)
    bootstrap.TOP = Path("x" * length)
    said = bootstrap.advice(error)
    assert ("too deep" in said) == (f"has {length} characters" in said) == blamed
