"""What the committed files promise. nbval, not this file, checks the notebooks' numbers."""

import ast
import re
import sys
import tomllib

import pytest
import yaml
from helpers import TOP, run

import sovlib


def test_pins_environment_and_package_agree():
    pins = [line for line in (TOP / "requirements.txt").read_text().splitlines() if line[0] != "#"]
    assert all(re.fullmatch(r"[\w-]+==[\w.]+( ; .*)?", line) for line in pins)
    environment = yaml.safe_load((TOP / "binder/environment.yml").read_text())
    python, pip, packages = environment["dependencies"]
    assert (python, pip) == ("python=3.11", "pip")
    assert {pin.split("==")[0] for pin in set(packages["pip"]) - set(pins)} == {"notebook"}
    needed = tomllib.loads((TOP / "pyproject.toml").read_text())["project"]["dependencies"]
    assert {line.split(">=")[0] for line in needed} <= {
        pin.split("==")[0] for pin in packages["pip"]
    }
    assert not [path for path in (TOP / "binder").iterdir() if path.is_symlink()]  # lost in a zip


def test_condas_environment_is_binders_with_the_project_and_all_the_pins():
    expected = yaml.safe_load((TOP / "binder/environment.yml").read_text())
    expected["dependencies"][-1]["pip"] += ["-c requirements.txt", "-e ."]
    assert yaml.safe_load((TOP / "environment.yml").read_text()) == expected


def test_importing_sovlib_loads_nothing_heavy():
    loaded = run([sys.executable, "-c", "import sys, sovlib; print(*sys.modules)"], TOP).split()
    assert not {"matplotlib", "IPython", "ipywidgets", "numba", "mpmath"} & set(loaded)
    assert not [name for name in loaded if name.startswith(("sovlib.compare", "sovlib.cli"))]


def test_completion_offers_every_public_name_and_loads_none():
    code = "import sys, sovlib; print(*dir(sovlib), *sys.modules)"
    words = set(run([sys.executable, "-c", code], TOP).split())
    assert {*sovlib.__all__, "compare", "machine"} <= words
    assert "sovlib.compare" not in words


def states_all_plainly(source):
    """Whether a module mentions `__all__` only to set it, once, to a literal list of strings."""
    module = ast.parse(source)
    mentions = [x for x in ast.walk(module) if isinstance(x, ast.Name) and x.id == "__all__"]
    literals = [
        statement
        for statement in module.body
        if isinstance(statement, ast.Assign)
        and statement.targets[0] in mentions
        and isinstance(statement.value, ast.List)
        and all(isinstance(item, ast.Constant) for item in statement.value.elts)
    ]
    return len(mentions) == len(literals) <= 1


def test_every_all_is_one_literal_list():
    """Editors and type checkers read `__all__` without running it."""
    sources = (TOP / "sovlib").rglob("*.py")
    assert [path for path in sources if not states_all_plainly(path.read_bytes())] == []


@pytest.mark.parametrize(
    "source",
    [
        "__all__ = public(globals())",
        "__all__ = [*names, 'x']",
        "__all__ = ['x']; __all__ += ['y']",
        "__all__ = ['x']; __all__.append('y')",
    ],
)
def test_a_computed_all_is_noticed(source):
    assert not states_all_plainly(source)
