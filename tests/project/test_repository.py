"""What the committed files promise. nbval, not this file, checks the notebooks' numbers."""

import ast
import importlib
import re
import sys
import tomllib

import pytest
import yaml
from helpers import NOTEBOOKS, TOP, copy_project, run


@pytest.mark.parametrize(
    "path", [*NOTEBOOKS, TOP / "README.md", *TOP.glob("docs/*.md")], ids=lambda p: p.stem
)
def test_links_lead_somewhere(path):
    text = path.read_text(encoding="utf-8")
    targets = re.findall(r"\]\((?!https:|#)([\w./-]+)[)#]", text)
    assert [target for target in targets if not (path.parent / target).exists()] == []


@pytest.mark.parametrize("name", ["", ".theory", ".openroad", ".show", ".explore"])
def test_the_api_reference_has_every_public_name(name):
    reference = (TOP / "docs" / "api.md").read_text(encoding="utf-8")
    public = importlib.import_module(f"sovlib{name}").__all__
    assert [word for word in public if not re.search(rf"[`.]{word}\b", reference)] == []


def test_pins_environment_and_package_agree():
    pins = [line for line in (TOP / "requirements.txt").read_text().splitlines() if line[0] != "#"]
    assert all(re.fullmatch(r"[\w-]+==[\w.]+( ; .*)?", line) for line in pins)
    python, pip, packages = yaml.safe_load((TOP / "environment.yml").read_text())["dependencies"]
    assert (python, pip) == ("python=3.11", "pip")
    assert {pin.split("==")[0] for pin in set(packages["pip"]) - set(pins)} == {"notebook"}
    needed = tomllib.loads((TOP / "pyproject.toml").read_text())["project"]["dependencies"]
    assert {line.split(">=")[0] for line in needed} <= {
        pin.split("==")[0] for pin in packages["pip"]
    }
    assert (TOP / "binder/environment.yml").read_bytes() == (TOP / "environment.yml").read_bytes()
    assert not [path for path in (TOP / "binder").iterdir() if path.is_symlink()]  # lost in a zip


def test_importing_sovlib_loads_nothing_heavy():
    loaded = run([sys.executable, "-c", "import sys, sovlib; print(*sys.modules)"], TOP).split()
    assert not {"matplotlib", "IPython", "ipywidgets", "numba", "mpmath"} & set(loaded)


LAYERS = [
    {"_support"},
    {"ov"},
    {"engine"},
    {"model", "theory", "openroad"},
    {"scheme", "sweep", "phases", "trips"},
    {"jamline", "claims"},
    {"show", "notebook"},
    {"compare", "explore"},
    {"cli"},
]


def imported_parts(path):
    """The top-level parts of sovlib that a module imports."""
    package = path.relative_to(TOP / "sovlib").parts[:-1]
    for node in ast.walk(ast.parse(path.read_bytes())):
        if isinstance(node, ast.ImportFrom) and node.level > len(package):
            yield from ((node.module or alias.name).split(".")[0] for alias in node.names)


def test_imports_run_downward_and_theory_and_simulation_never_meet():
    height = {part: level for level, parts in enumerate(LAYERS) for part in parts}
    simulation = {"engine", "model", "scheme", "sweep", "phases", "trips", "jamline", "openroad"}
    for path in (TOP / "sovlib").rglob("*.py"):
        part = path.relative_to(TOP / "sovlib").parts[0].removesuffix(".py")
        if part not in ("__init__", "__main__", "_moved"):
            used = set(imported_parts(path)) - {"__version__"}
            assert all(height[other] < height[part] for other in used), path
            assert not (part == "theory" and used & simulation), path
            assert not (part in simulation and "theory" in used), path


def test_binder_links_come_from_a_name_or_the_remote(tmp_path):
    top = copy_project(tmp_path)
    links, readme = [sys.executable, "binder/links.py"], top / "README.md"
    original = readme.read_bytes()
    run(["git", "init"], top)
    assert "OWNER/REPO" in run(links, top, status=1)
    assert "OWNER/REPO" in run([*links, "no spaces/allowed"], top, status=1)
    assert readme.read_bytes() == original

    run([*links, "first/one", "--ref", "v/1"], top)
    assert (
        b"/v2/gh/first/one/v%2F1?urlpath=lab/tree/notebooks/00_start_here.ipynb"
        in readme.read_bytes()
    )
    run(["git", "remote", "add", "origin", "git@github.com:OWNER/REPO.git"], top)
    run(links, top)
    assert readme.read_bytes().count(b"/v2/gh/OWNER/REPO/HEAD?") == 9
    assert b"first/one" not in readme.read_bytes()
    assert readme.read_bytes().endswith(original.split(b"<!-- /binder -->")[1])
