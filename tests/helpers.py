"""What the tests of notebooks, commands and installs share."""

import csv
import json
import os
import secrets
import shutil
import socket
import subprocess
import sys
import time
import urllib.request
from contextlib import contextmanager
from pathlib import Path

import pytest

TOP = Path(__file__).resolve().parent.parent
NOTEBOOKS = sorted(TOP.glob("notebooks/0*.ipynb")) + sorted(TOP.glob("notebooks/appendix/*.ipynb"))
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
        timeout=1800,
    )
    assert done.returncode == status, done.stdout
    return done.stdout


def cells(path):
    return json.loads(path.read_bytes())["cells"]


def copy_project(target):
    """The working tree's sources, as a second checkout that a test may spoil."""
    litter = shutil.ignore_patterns("__pycache__", "output", ".ipynb_checkpoints")
    for folder in "sovlib", "notebooks", "figures", "binder":
        shutil.copytree(TOP / folder, target / folder, ignore=litter)
    for name in "pyproject.toml", "README.md", "LICENSE":
        shutil.copy(TOP / name, target)
    return target


def contents(folder):
    return {
        path.relative_to(folder): path.read_bytes() for path in folder.rglob("*") if path.is_file()
    }


def assert_committed_figures(folder, pattern="fig*"):
    """The same files as in figures/, with the same numbers to within the last printed digit."""
    committed = sorted(TOP.glob(f"figures/{pattern}"))
    assert committed
    assert sorted(path.name for path in folder.iterdir()) == [path.name for path in committed]
    for path in committed:
        old, new = path.read_bytes(), (folder / path.name).read_bytes()
        if path.suffix != ".csv":
            assert new[:4] == old[:4]
            assert len(new) == pytest.approx(len(old), rel=0.2)
            continue
        rows = (csv.reader(data.decode().splitlines()) for data in (old, new))
        for old_row, new_row in zip(*rows, strict=True):
            for was, now in zip(old_row, new_row, strict=True):
                assert was == now or float(now) == pytest.approx(float(was), rel=2e-9), path.name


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
        server.terminate()
        server.wait(60)


def fetch(url):
    direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
    with direct.open(url, timeout=30) as response:
        return json.load(response)
