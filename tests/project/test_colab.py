"""The first code cell of every notebook, on Colab and wherever else sovlib is missing."""

import importlib.util
import json
import os
import re
import subprocess
import sys
import sysconfig
import venv
import zipfile
from importlib import metadata
from importlib.machinery import PathFinder
from types import ModuleType

import pytest
from helpers import NOTEBOOKS, cells, commit, copy_project, run

ADDRESS = "git+file:///somewhere"
PINS = "numpy==2.0.2\nipykernel==6.17.1\n"
REPORT = {"install": [{"metadata": {"requires_dist": ["jupyterlab>=4.2", "numpy>=2.0"]}}]}


def cell(address):
    source = "".join(cells(NOTEBOOKS[0])[1]["source"])
    return re.sub(r"(?m)^address = .*", lambda _: f"address = {address!r}", source)


class Pip:
    """Stands in for `subprocess.run`. It fails if it is given the word ``fails_on``."""

    def __init__(self):
        self.installs, self.fails_on = [], None

    def __call__(self, command, input, **options):
        assert command[:3] == [sys.executable, "-m", "pip"]
        if self.fails_on in command:
            return subprocess.CompletedProcess(command, 1, "what it did", "why it failed")
        if "list" in command:
            return subprocess.CompletedProcess(command, 0, PINS, "")
        if "--dry-run" not in command:
            self.installs.append((command[4:], input))
        return subprocess.CompletedProcess(command, 0, json.dumps(REPORT), "")


@pytest.fixture
def pip(monkeypatch):
    monkeypatch.setattr(subprocess, "run", Pip())
    return subprocess.run


@pytest.fixture
def on_colab(monkeypatch):
    monkeypatch.setitem(sys.modules, "google.colab", ModuleType("google.colab"))


@pytest.fixture
def bare(tmp_path, monkeypatch):
    """A Python that looks for modules only in an empty working folder and in ``bare``."""
    folder = tmp_path / "project/notebooks/appendix"
    folder.mkdir(parents=True)
    monkeypatch.chdir(folder)
    monkeypatch.setattr(sys, "path", [str(folder), str(tmp_path / "site-packages")])
    monkeypatch.setattr(sys, "meta_path", [PathFinder])
    monkeypatch.delitem(sys.modules, "sovlib")
    return tmp_path / "site-packages"


def test_where_sovlib_is_there_it_does_nothing(pip, on_colab, capsys):
    library = sys.modules["sovlib"]
    exec(cell(ADDRESS), {})
    assert pip.installs == [] and capsys.readouterr() == ("", "")
    assert sys.modules["sovlib"] is library


def advice(address):
    """The command that the cell tells the reader to run."""
    with pytest.raises(ImportError) as refusal:
        exec(cell(address), {})
    return str(refusal.value).split("`")[1]


def test_anywhere_but_on_colab_it_only_says_what_to_run(bare, pip):
    assert advice(ADDRESS) == f"%pip install {ADDRESS}"
    assert pip.installs == []


def test_on_colab_with_no_address_it_only_says_what_to_run(bare, pip, on_colab):
    assert advice("") == "%pip install /path/to/your/copy/of/the/repository"
    assert pip.installs == []


@pytest.mark.parametrize("checkout", ["./sovlib", "../", "../../"])
def test_it_names_a_checkout_that_is_near_before_any_address(bare, checkout):
    os.makedirs(f"{checkout}/sovlib/engine")
    assert advice("") == advice(ADDRESS) == f"%pip install {checkout}"


def test_a_clone_does_not_count_and_no_restart_is_needed_after_it_was_imported(bare):
    os.makedirs("sovlib/sovlib/engine")
    assert advice("") == "%pip install ./sovlib"
    assert importlib.import_module("sovlib").__file__ is None  # as the later cells would

    (bare / "sovlib").mkdir(parents=True)
    (bare / "sovlib/__init__.py").write_text("explore = 'installed'")
    importlib.invalidate_caches()
    exec(cell(""), {})
    assert importlib.import_module("sovlib").explore == "installed"


def test_on_colab_it_holds_what_is_installed_and_leaves_out_jupyterlab(bare, pip, on_colab):
    exec(cell(ADDRESS), {})
    assert pip.installs == [
        (["--constraint=/dev/stdin", "numpy>=2.0"], PINS),
        (["--no-deps", ADDRESS], ""),
    ]


@pytest.mark.parametrize("word", ["--dry-run", "list", "numpy>=2.0"])
def test_if_pip_fails_its_words_are_shown_and_sovlib_is_not_installed(bare, pip, on_colab, word):
    pip.fails_on = word
    with pytest.raises(ImportError, match="what it didwhy it failed\nsovlib was not installed"):
        exec(cell(ADDRESS), {})
    assert pip.installs == []


def write_wheel(folder, name, version):
    """An empty package, for pip to find without a network."""
    info = f"{name}-{version}.dist-info"
    with zipfile.ZipFile(folder / f"{name}-{version}-py3-none-any.whl", "w") as wheel:
        wheel.writestr(
            f"{info}/METADATA", f"Metadata-Version: 2.1\nName: {name}\nVersion: {version}"
        )
        wheel.writestr(f"{info}/WHEEL", "Wheel-Version: 1.0\nRoot-Is-Purelib: true")
        wheel.writestr(f"{info}/RECORD", "")


def add_requirement(checkout, requirement):
    path = checkout / "pyproject.toml"
    opening = "\ndependencies = ["
    path.write_text(path.read_text().replace(opening, f'{opening}"{requirement}", '))
    commit(checkout)


@pytest.mark.slow
@pytest.mark.skipif(os.name != "posix", reason="Colab is Linux, and the cell uses /dev/stdin")
def test_pip_installs_what_is_lacking_from_a_git_address_and_replaces_nothing(tmp_path):
    """The other dependencies are borrowed from the Python that runs the tests."""
    prefix, wheels, content = tmp_path / "colab", tmp_path / "wheels", tmp_path / "content"
    venv.create(prefix, symlinks=True)
    (site,) = prefix.glob("lib/python*/site-packages")
    (site / "borrowed.pth").write_text(sysconfig.get_path("purelib"))
    wheels.mkdir()
    write_wheel(wheels, "lacking", "1")
    write_wheel(wheels, "numpy", "99")
    content.mkdir()
    source = copy_project(content / "sovlib")  # as after `git clone`

    program = [
        "import sys, sovlib",
        "sys.modules['google.colab'] = sys",
        cell(f"git+{source.as_uri()}"),
        "from sovlib import theory",
        "print(theory.__file__)",
    ]
    command = [prefix / "bin/python", "-c", "\n".join(program)]
    offline = {
        "PIP_CONFIG_FILE": os.devnull,
        "PIP_NO_INDEX": "1",
        "PIP_FIND_LINKS": wheels.as_uri(),
        "PIP_NO_BUILD_ISOLATION": "0",  # to pip, this means that builds are not isolated
        "PIP_NO_COMPILE": "0",
        "PYTHONPATH": "",
    }

    def installed():
        return sorted(each.name for each in metadata.distributions(path=[str(site)]))

    add_requirement(source, "lacking")
    add_requirement(source, "numpy>=99")
    said = run(command, content, offline, status=1)
    assert f"numpy=={metadata.version('numpy')}" in said and "too old" in said.splitlines()[-1]
    assert installed() == []

    run(["git", "reset", "--hard", "HEAD~"], source)
    assert run(command, content, offline).strip() == str(site / "sovlib/theory/__init__.py")
    assert installed() == ["lacking", "sovlib"]
