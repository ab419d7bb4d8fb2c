"""The first code cell of every notebook, on Colab and wherever else sovlib is missing."""

import ast
import json
import os
import re
import sys
import sysconfig
import tomllib
import venv
from importlib import metadata
from types import ModuleType
from unittest.mock import Mock

import pytest
from helpers import NOTEBOOKS, TOP, cells, commit, copy_project, run
from IPython.core.inputtransformer2 import TransformerManager
from packaging.requirements import Requirement

ADDRESS = "git+file:///somewhere"
# From pip-freeze.txt in googlecolab/backend-info, at its commit a724079 of 19 August 2026.
ON_COLAB = {
    "anywidget": "0.9.21",
    "ipython": "7.34.0",
    "ipywidgets": "7.7.1",
    "llvmlite": "0.44.0",
    "matplotlib": "3.10.0",
    "mpmath": "1.3.0",
    "numba": "0.61.2",
    "numpy": "2.1.3",
    "pillow": "11.3.0",
    "psutil": "5.9.5",
    "tqdm": "4.67.3",
    "traitlets": "5.7.1",
}


def code_cells(path):
    return [cell for cell in cells(path) if cell["cell_type"] == "code"]


def as_python(source):
    return TransformerManager().transform_cell("".join(source))


def with_address(source, address):
    return re.sub(r"(?m)^address = .*", lambda _: f"address = {address!r}", "".join(source))


@pytest.fixture
def shell():
    """Stands in for IPython, and notes any magic that it is asked to run."""
    return Mock()


@pytest.fixture
def run_cell(shell):
    def run_cell(address):
        source = with_address(code_cells(NOTEBOOKS[0])[0]["source"], address)
        exec(as_python(source), {"get_ipython": lambda: shell})

    return run_cell


@pytest.fixture
def on_colab(monkeypatch):
    monkeypatch.setitem(sys.modules, "google.colab", ModuleType("google.colab"))


@pytest.fixture
def no_sovlib(monkeypatch):
    monkeypatch.setitem(sys.modules, "sovlib", None)  # Python then finds no such module


@pytest.mark.parametrize("path", NOTEBOOKS, ids=lambda path: path.stem)
def test_every_notebook_begins_with_the_same_cell_and_folds_it_on_colab_too(path):
    first = code_cells(path)[0]
    assert first["id"] == "install"
    assert first["source"] == code_cells(NOTEBOOKS[0])[0]["source"]
    assert first["metadata"]["jupyter"]["source_hidden"]
    assert first["metadata"]["cellView"] == "form" and first["source"][0].startswith("# @title ")


@pytest.mark.parametrize("address", ["", ADDRESS])
def test_where_sovlib_is_there_it_does_nothing(run_cell, shell, address, capsys):
    run_cell(address)
    assert shell.mock_calls == [] and capsys.readouterr() == ("", "")


def test_anywhere_but_on_colab_it_only_says_what_to_run(run_cell, shell, no_sovlib):
    with pytest.raises(ImportError, match=re.escape(f"`%pip install {ADDRESS}`")):
        run_cell(ADDRESS)
    assert shell.mock_calls == []


def test_on_colab_with_no_address_it_only_says_what_to_run(run_cell, shell, no_sovlib, on_colab):
    with pytest.raises(ImportError, match="%pip install /path/to/"):
        run_cell("")
    assert shell.mock_calls == []


def imported_by(source):
    """The top-level packages that some code imports, even if only inside a function."""
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.Import):
            yield from (each.name.partition(".")[0] for each in node.names)
        elif isinstance(node, ast.ImportFrom) and node.level == 0:
            yield node.module.partition(".")[0]


def test_colab_has_all_that_the_notebooks_import_so_no_dependency_needs_installing():
    """Only the commands need more, and no notebook uses them."""
    library = set(TOP.glob("sovlib/**/*.py")) - set(TOP.glob("sovlib/cli/**/*.py"))
    sources = [path.read_text(encoding="utf-8") for path in library]
    sources += [as_python(cell["source"]) for path in NOTEBOOKS for cell in code_cells(path)]
    modules = {name for source in sources for name in imported_by(source)}
    modules -= {"sovlib", *sys.stdlib_module_names}
    packages = {"pillow" if name == "PIL" else name.lower() for name in modules}
    assert "numpy" in packages and packages <= ON_COLAB.keys()

    project = tomllib.loads((TOP / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    for needed in map(Requirement, project["dependencies"]):
        if needed.name in packages:
            assert ON_COLAB[needed.name] in needed.specifier, needed


IN_COLAB = """
import json, sys
from IPython import InteractiveShell

sys.modules["google.colab"] = sys
sys.modules["papermill"] = sys.modules["jupyterlab"] = None  # Colab has neither
shell = InteractiveShell.instance()
for source in json.loads(sys.argv[1]):
    shell.run_cell(source).raise_error()
print(sys.modules["sovlib"].__file__)
"""


@pytest.mark.slow
@pytest.mark.skipif(os.name != "posix", reason="Colab is Linux")
def test_on_colab_a_review_installs_only_sovlib_from_a_git_address_and_runs(tmp_path):
    """A review runs its lesson's cells too, so this needs the notebooks that the wheel carries.

    The dependencies are borrowed from the Python that runs the tests.
    """
    prefix, content = tmp_path / "colab", tmp_path / "content"
    venv.create(prefix, symlinks=True)
    (site,) = prefix.glob("lib/python*/site-packages")
    (site / "borrowed.pth").write_text(sysconfig.get_path("purelib"))
    source = copy_project(content / "sovlib")  # a clone of that name must not be taken for it
    project = source / "pyproject.toml"
    opening = "\ndependencies = ["
    project.write_text(project.read_text().replace(opening, f'{opening}"only-for-the-commands", '))
    commit(source)

    (review,) = (path for path in NOTEBOOKS if path.name.startswith("R5"))
    sources = [
        with_address(cell["source"], f"git+{source.as_uri()}") for cell in code_cells(review)
    ]
    offline = {
        "PIP_CONFIG_FILE": os.devnull,
        "PIP_NO_INDEX": "1",
        "PIP_NO_BUILD_ISOLATION": "0",  # to pip, this means that builds are not isolated
        "PIP_NO_COMPILE": "0",
        "PYTHONPATH": "",
        "IPYTHONDIR": str(tmp_path / "ipython"),
        "MPLBACKEND": "Agg",
    }
    said = run([prefix / "bin/python", "-c", IN_COLAB, json.dumps(sources)], content, offline)
    assert said.splitlines()[-1] == str(site / "sovlib/__init__.py")
    assert [each.name for each in metadata.distributions(path=[str(site)])] == ["sovlib"]
    claims = json.loads((content / "output/fig5.claims.json").read_bytes())
    assert {each["verdict"] for each in claims} == {"confirmed"}
