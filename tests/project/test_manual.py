"""The manual is held to the code: its public names, its layers, its links and its examples."""

import ast
import importlib
import inspect
import re
import shlex
import sys
from contextlib import suppress
from operator import attrgetter

import pytest
from helpers import FREE_FLOW, NOTEBOOKS, TOP, run

import sovlib
from sovlib import cli

PAGES = [TOP / "README.md", *sorted(TOP.glob("docs/*.md"))]
API = (TOP / "docs/api.md").read_text(encoding="utf-8")
SECTIONS = dict(re.findall(r"^## (sovlib[\w.]*)\n(.*?)(?=^## )", API, re.MULTILINE | re.DOTALL))


def examples(language):
    for page in PAGES:
        text = page.read_text(encoding="utf-8")
        yield from re.findall(f"^```{language}\n(.*?)^```", text, re.MULTILINE | re.DOTALL)


@pytest.mark.parametrize("path", [*NOTEBOOKS, *PAGES], ids=lambda path: path.stem)
def test_links_lead_somewhere(path):
    text = path.read_text(encoding="utf-8")
    for target, fragment in re.findall(r"\]\((?!https:)([\w./-]*)(?:#([\w-]+))?\)", text):
        there = path.parent / (target or path.name)
        assert there.exists(), target
        if fragment and there.suffix == ".md":
            headings = re.findall("^#+ (.*)", there.read_text(encoding="utf-8"), re.MULTILINE)
            assert fragment in [
                re.sub(r"[^\w -]", "", x.lower()).replace(" ", "-") for x in headings
            ]


@pytest.mark.parametrize("name", SECTIONS)
def test_a_public_module_offers_just_what_its_section_lists(name):
    first_column = re.findall(r"^\| (`.*?) \|", SECTIONS[name], re.MULTILINE)
    listed = {word for cell in first_column for word in re.findall(r"(?:^|, )`(\w+)", cell)}
    offered = {}
    exec(f"from {name} import *", offered)
    assert listed == set(importlib.import_module(name).__all__) == offered.keys() - {"__builtins__"}


def documented_signatures():
    for module, text in SECTIONS.items():
        for name, arguments in re.findall(r"^\| `([\w.]+)\((.*?)\)` \|", text, re.MULTILINE):
            yield pytest.param(module, name, arguments, id=f"{module}.{name}")


def described(function):
    parameters = inspect.signature(function).parameters.values()
    return [(each.name, each.kind, each.default) for each in parameters if each.name != "self"]


@pytest.mark.parametrize(("module", "name", "arguments"), list(documented_signatures()))
def test_a_documented_signature_is_the_real_one(module, name, arguments):
    """It has the same names, order and defaults. One that ends in "..." is the beginning of it."""
    real = described(attrgetter(name)(importlib.import_module(module)))
    documented = described(eval(f"lambda {arguments.removesuffix('...')}: None"))
    if arguments.endswith("..."):
        assert len(real) > len(documented)
        real = real[: len(documented)]
    assert documented == real


def test_no_signature_escapes_that_comparison():
    rows = re.findall(r"^\| `[^|]*\([^|]*\|", API, re.MULTILINE)
    assert len(rows) == len(list(documented_signatures())) > 0


def test_the_notebooks_use_only_public_modules():
    text = "".join(path.read_text(encoding="utf-8") for path in NOTEBOOKS)
    for module, names in re.findall(r'"from (sovlib[\w.]*) import ([\w, ]+)', text):
        for name in names.split(", "):
            is_module = f"{module}.{name}" in SECTIONS
            assert is_module or (module in SECTIONS and name in sys.modules[module].__all__), name


def test_the_version_is_stated_once():
    texts = [*PAGES, *NOTEBOOKS, TOP / "pyproject.toml", *(TOP / "sovlib").rglob("*.py")]
    own = re.compile(rf"(?<![\d.=]){re.escape(sovlib.__version__)}\b")
    links = re.compile(r"https://\S+")  # binder/links.py may name a release's tag in them
    stating = [x for x in texts if own.search(links.sub("", x.read_text("utf-8")))]
    assert stating == [TOP / "sovlib/__init__.py"]


def python_example(code):
    marks = [pytest.mark.slow] if "distributed" in code else []
    return pytest.param(code, id=code.splitlines()[-1].strip()[:40], marks=marks)


@pytest.mark.parametrize("code", list(map(python_example, examples("python"))))
def test_a_python_example_runs_as_printed(code, tmp_path):
    (tmp_path / "example.py").write_text(code, encoding="utf-8")
    assert "Warning" not in run([sys.executable, "example.py"], tmp_path, {"PYTHONUTF8": "1"})


class WouldStart(Exception):
    """A command has accepted its arguments, and is about to run notebooks or a server."""


SHELL = "".join(examples("sh")).replace("\\\n", "")
LINES = [shlex.split(line, comments=True) for line in SHELL.splitlines()]


@pytest.mark.parametrize("words", [x for x in LINES if x[0] in ("sovlib", "make")], ids=" ".join)
def test_a_command_example_is_accepted_as_printed(words, tmp_path, monkeypatch):
    """The commands themselves are run in tests/cli and test_install.py."""

    def stop(*_):
        raise WouldStart

    if words[0] == "make":
        assert "bootstrap.py" in run([*words, "--dry-run"], TOP)
        return
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("sovlib.cli.kernel.Kernel", stop)
    monkeypatch.setattr("sovlib.cli.lab.copy_notebooks", stop)
    if words[1] == "compare":
        for name in filter(re.compile(r"\.csv$").search, words):
            (tmp_path / name).write_text(FREE_FLOW)
    with suppress(WouldStart):
        assert cli.main(words[1:]) == 0


def layers():
    """Each part's row in the manual's table, counted from the top."""
    table = (TOP / "docs/development.md").read_text("utf-8").split("| In `sovlib/`")[1]
    rows = [row.split("|")[1] for row in table.split("\n\n")[0].splitlines()[2:]]
    return {part: i for i, row in enumerate(rows) for part in re.findall(r"`(\w+)", row)}


def imported_parts(source, package):
    """The top-level parts of sovlib that some code imports, however it spells them."""
    for node in ast.walk(ast.parse(source)):
        names = []
        if isinstance(node, ast.Import):
            names = [alias.name for alias in node.names]
        elif isinstance(node, ast.ImportFrom):
            base = importlib.util.resolve_name("." * node.level + (node.module or ""), package)
            names = [f"{base}.{alias.name}" for alias in node.names]
        for top, part, *_ in (f"{name}.__init__".split(".") for name in names):
            if top == "sovlib" and part != "__version__":
                yield part


@pytest.mark.parametrize(
    "line",
    [
        "from sovlib import theory",
        "import sovlib.theory",
        "from .. import theory as t",
        "from ..theory.theta import x",
    ],
)
def test_an_import_is_seen_in_any_spelling(line):
    assert list(imported_parts(f"def f():\n    {line}", "sovlib.engine")) == ["theory"]


def test_imports_run_down_the_manuals_table_and_theory_and_simulation_never_meet():
    row = layers()
    simulation = {"engine", "model", "scheme", "openroad"}
    simulation |= {"sweep", "phases", "trips", "jamline", "readings"}  # and its measurements
    for path in (TOP / "sovlib").rglob("*.py"):
        parts = path.relative_to(TOP).with_suffix("").parts
        if parts[1] not in ("__init__", "__main__", "_moved"):
            used = set(imported_parts(path.read_bytes(), ".".join(parts[:-1])))
            assert all(row.get(other, -1) >= row[parts[1]] for other in used), path
            assert not (parts[1] == "theory" and used & simulation), path
            assert not (parts[1] in simulation and "theory" in used), path
