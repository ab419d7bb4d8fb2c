"""What the tests of notebooks, commands and installs share."""

import json
import os
import re
import secrets
import shutil
import socket
import subprocess
import sys
import time
import urllib.request
from contextlib import contextmanager, suppress
from functools import cache
from pathlib import Path

import matplotlib.pyplot as plt
import nbformat
import psutil
import pytest

from sovlib._support import files
from sovlib.cli import notebooks, report
from sovlib.notebook.review import FOR_READERS

TOP = Path(__file__).resolve().parent.parent
LESSONS = [TOP / "notebooks" / name for name in files.LESSONS]
APPENDICES = [TOP / "notebooks" / name for name in files.APPENDICES]
REVIEWS = [TOP / "notebooks" / name for name in files.REVIEWS.values()]
NOTEBOOKS = [*LESSONS, *APPENDICES, *REVIEWS]
JUDGING = [*REVIEWS, *APPENDICES]  # those that have claims, in the order of the report
FREE_FLOW = "0.1,0.1\n0.2,0.2\n"  # points of Fig. 3 that can be compared without simulating
SOVLIB = [sys.executable, "-m", "sovlib"]


def require(program):
    """Skip a test that is about a program which this system does not have."""
    if shutil.which(program) is None:
        pytest.skip(f"this test is about {program}, which is not installed")


def run(command, cwd, env=None, status=0):
    """A command's output, having checked its exit status."""
    if command[0] in ("git", "make"):
        require(command[0])
    done = subprocess.run(
        [str(word) for word in command],
        cwd=cwd,
        env=os.environ | {"PYTHONIOENCODING": "utf-8"} | (env or {}),  # Windows would pick cp1252
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        encoding="utf-8",
        errors="replace",
        timeout=1800,
    )
    assert done.returncode == status, done.stdout
    return done.stdout


def cells(path):
    return json.loads(path.read_bytes())["cells"]


def report_html(results, changes=None, out=Path("report")):
    """The report of these results, as if some notebooks had been given the ``changes``."""
    plan = {path: {} for path in JUDGING} | (changes or {})
    return report.render(report.Findings(results, usual_parameters(), plan), out)


@cache
def usual_parameters():
    return notebooks.read_defaults(JUDGING)


def formulas(path):
    """How many formulas a notebook's prose has."""
    prose = "".join(
        "".join(cell["source"]) for cell in cells(path) if cell["cell_type"] == "markdown"
    )
    return len(re.findall(r"\$\$.+?\$\$|\$.+?\$", prose, re.DOTALL))


def copy_project(target):
    """The working tree's sources, as a second checkout that a test may spoil."""
    for folder in "sovlib", "figures", "binder":
        shutil.copytree(TOP / folder, target / folder)
    single = [TOP / name for name in ("pyproject.toml", "README.md", "LICENSE", ".gitignore")]
    for path in [*single, *NOTEBOOKS, *TOP.glob("docs/*.md")]:
        files.write(target / path.relative_to(TOP), path.read_bytes())
    return target


def commit(top):
    """Commit everything in a folder, making it a repository if it is none."""
    identity = ["-c", "user.name=test", "-c", "user.email=test@example.invalid"]
    for command in ["init"], ["add", "."], [*identity, "commit", "--no-gpg-sign", "-m", "test"]:
        run(["git", *command], top)


def contents(folder):
    return {
        path.relative_to(folder): path.read_bytes() for path in folder.rglob("*") if path.is_file()
    }


def misleading_jupyter(folder):
    """Settings of a user whose python3 kernel and matplotlib backend would spoil a notebook."""
    spec = folder / "jupyter" / "kernels" / "python3" / "kernel.json"
    spec.parent.mkdir(parents=True)
    argv = [str(folder / "no-such-python"), "{connection_file}"]
    spec.write_text(json.dumps({"argv": argv, "display_name": "Elsewhere", "language": "python"}))
    data = str(folder / "jupyter")
    return {"JUPYTER_DATA_DIR": data, "JUPYTER_PATH": data, "MPLBACKEND": "Agg"}


@contextmanager
def serving(command, folder, env):
    """Run a JupyterLab command on loopback, with no outside calls. Yields its URL and token."""
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        port = probe.getsockname()[1]
    token, url = secrets.token_hex(), f"http://127.0.0.1:{port}"
    options = [
        *("--no-browser", "--allow-root", "--ip=127.0.0.1", f"--port={port}"),
        "--LabApp.expose_app_in_browser=True",
        "--LabApp.news_url=None",
        "--LabApp.extension_manager=readonly",
        "--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate",
    ]
    private = {"JUPYTER_TOKEN": token, "JUPYTER_CONFIG_DIR": str(folder / "config")}
    log = folder / "server.log"
    with log.open("w") as output:
        server = subprocess.Popen(
            [*command, *options],
            cwd=folder,
            env=os.environ | private | env,
            stdout=output,
            stderr=output,
        )
    try:
        deadline = time.monotonic() + 120
        while True:
            try:
                fetch(f"{url}/api/status?token={token}")
                break
            except OSError:
                assert server.poll() is None and time.monotonic() < deadline, log.read_text()
                time.sleep(0.2)
        yield url, token
    finally:
        with suppress(psutil.Error):  # a polite shutdown can wait for ever on a busy kernel
            for kernel in psutil.Process(server.pid).children(recursive=True):
                kernel.kill()
        server.terminate()
        with suppress(subprocess.TimeoutExpired):
            server.wait(5)
        server.kill()


def fetch(url):
    direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
    with direct.open(url, timeout=30) as response:
        return json.load(response)


@contextmanager
def own_pyplot():
    """A lesson chooses a style and opens figures, and neither may reach a later test."""
    try:
        with plt.rc_context():
            yield
    finally:
        plt.close("all")


def execute(path, changes, folder, stop=None, part="all"):
    """Run a notebook's cells before ``stop``, less the installer and the explorers.

    Returns the claims that are in ``folder`` afterwards, and the notebook's variables. Among them,
    "figure" is the paper's figure, which a review has from its lesson.
    """
    variables = {}
    skipped = {"install", "explorer"} if part == "all" else FOR_READERS
    with own_pyplot():
        for cell in cells(path)[:stop]:
            tags = cell["metadata"].get("tags", [])
            if cell["cell_type"] == "code" and skipped.isdisjoint(tags):
                exec("".join(cell["source"]), variables)
                if "parameters" in tags:
                    variables |= changes | {"out": str(folder)}
                if "figure" in tags:
                    drawn_in = vars(variables["lesson"]) if "lesson" in variables else variables
                    variables["figure"] = drawn_in["fig"]
    saved = folder.glob("*.claims.json")
    return {c["id"]: c for file in saved for c in json.loads(file.read_bytes())}, variables


def position(path, mark):
    """The number of the first cell that has this tag, or begins with these words."""
    for number, cell in enumerate(cells(path)):
        if mark in cell["metadata"].get("tags", []) or "".join(cell["source"]).startswith(mark):
            return number
    raise LookupError(f"{path.name} has no cell {mark!r}")


def first_verdict(path):
    """The number of the first cell that judges a claim."""
    sources = ("".join(cell["source"]) for cell in cells(path))
    return next(number for number, source in enumerate(sources) if "verdicts.add(" in source)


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


def retype(path, old, new):
    """Replace some code in the one cell of a notebook that has it."""
    notebook = nbformat.read(path, as_version=4)
    (cell,) = (cell for cell in notebook.cells if cell.cell_type == "code" and old in cell.source)
    cell.source = cell.source.replace(old, new)
    nbformat.write(notebook, path)


def spoil(checkout, figure, code, tag="figure"):
    """Add code to a lesson's first cell with this tag. Returns its number among the code cells."""
    path = checkout / "notebooks" / LESSONS[figure].name
    notebook = nbformat.read(path, as_version=4)
    code_cells = [cell for cell in notebook.cells if cell.cell_type == "code"]
    cell = next(cell for cell in code_cells if tag in cell.metadata.get("tags", []))
    cell.source += "\n" + code
    nbformat.write(notebook, path)
    return code_cells.index(cell) + 1


def assert_controls_are_rejected(claims):
    """Where the flux vanishes can lie between Eq. 20 and its rival, as the report then says."""
    for claim in claims:
        if claim["control"]:
            may_be_blunt = claim["id"].startswith(("fig6-vanishes", "fig6-readings"))
            verdict = claim["control"]["verdict"]
            assert verdict == "not reproduced" or may_be_blunt, claim["id"]
            assert verdict != "confirmed", claim["id"]


def stored_verdicts(path):
    """The verdicts in a notebook's committed output, in order."""
    outputs = (output for cell in cells(path) for output in cell.get("outputs", []))
    text = "\n".join("".join(output.get("data", {}).get("text/markdown", "")) for output in outputs)
    return re.findall(r"^> \*\*([a-z ]+)\.\*\*", text.lower(), re.MULTILINE)
