"""What the tests of notebooks, commands and installs share."""

import json
import os
import re
import secrets
import shutil
import socket
import subprocess
import sys
import sysconfig
import time
import urllib.request
import venv
from contextlib import contextmanager, suppress
from pathlib import Path

import psutil

TOP = Path(__file__).resolve().parent.parent
NOTEBOOKS = sorted(TOP.glob("notebooks/0*.ipynb")) + sorted(TOP.glob("notebooks/appendix/*.ipynb"))
FORMATS = [json.loads(path.read_bytes()) for path in sorted(TOP.glob("tests/reference/format_*"))]
SOVLIB = [sys.executable, "-m", "sovlib"]


def run(command, cwd, env=None, status=0):
    """A command's output, having checked its exit status."""
    done = subprocess.run(
        [str(word) for word in command],
        cwd=cwd,
        env=os.environ | (env or {}),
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


def formulas(path):
    """How many formulas a notebook's prose has."""
    prose = "".join(
        "".join(cell["source"]) for cell in cells(path) if cell["cell_type"] == "markdown"
    )
    return len(re.findall(r"\$\$.+?\$\$|\$.+?\$", prose, re.DOTALL))


def copy_project(target):
    """The working tree's sources, as a second checkout that a test may spoil."""
    litter = shutil.ignore_patterns("output", ".ipynb_checkpoints")
    for folder in "sovlib", "notebooks", "figures", "binder":
        shutil.copytree(TOP / folder, target / folder, ignore=litter)
    for name in "pyproject.toml", "README.md", "LICENSE":
        shutil.copy(TOP / name, target)
    return target


def contents(folder):
    return {
        path.relative_to(folder): path.read_bytes() for path in folder.rglob("*") if path.is_file()
    }


@contextmanager
def installed(kind, top):
    """A new environment with a read-only sovlib from a "wheel" or from "git". Yields its prefix.

    Dependencies are borrowed from this environment, so there is no need of a network.
    """
    pip, offline = ["-m", "pip", "--no-input"], ["--no-deps", "--no-build-isolation", "--no-index"]
    source, prefix = copy_project(top / "source"), top / "environnement à moi"
    if kind == "wheel":
        run([sys.executable, *pip, "wheel", *offline, "-w", top, source], top)
        (target,) = top.glob("*.whl")
    else:
        identity = ["-c", "user.name=test", "-c", "user.email=test@example.invalid"]
        for command in ["init"], ["add", "."], [*identity, "commit", "--no-gpg-sign", "-m", "test"]:
            run(["git", *command], source)
        target = f"git+{source.as_uri()}"
    venv.create(prefix, symlinks=True)
    (site,) = prefix.glob("lib/python*/site-packages")
    (site / "borrowed.pth").write_text(sysconfig.get_path("purelib"))
    run([prefix / "bin/python", *pip, "install", "--ignore-installed", *offline, target], top)
    source.rename(top / "gone")

    # Permissions do not stop root, but a file where numba wants its cache folder does.
    for cache in site.glob("sovlib/*/__pycache__"):
        shutil.rmtree(cache)
        cache.touch()
    run(["chmod", "-R", "a-w", site / "sovlib"], top)
    before = contents(site / "sovlib")
    yield prefix
    run(["chmod", "-R", "u+w", site / "sovlib"], top)
    assert contents(site / "sovlib") == before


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


def execute(path, changes, folder, stop=None):
    """Run a notebook's cells before ``stop``, less explorers. Returns its claims and variables."""
    variables = {}
    for cell in cells(path)[:stop]:
        tags = cell["metadata"].get("tags", [])
        if cell["cell_type"] == "code" and "explorer" not in tags:
            exec("".join(cell["source"]), variables)
            if "parameters" in tags:
                variables |= changes | {"out": str(folder)}
            if "figure" in tags:
                variables["figure"] = variables["fig"]
    saved = folder.glob("*.claims.json")
    return {c["id"]: c for file in saved for c in json.loads(file.read_bytes())}, variables


def position(path, mark):
    """The number of the first cell that has this tag, or begins with these words."""
    for number, cell in enumerate(cells(path)):
        if mark in cell["metadata"].get("tags", []) or "".join(cell["source"]).startswith(mark):
            return number
    raise LookupError(f"{path.name} has no cell {mark!r}")
