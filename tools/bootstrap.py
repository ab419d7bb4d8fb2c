"""Build .venv for this checkout, with only what one job needs. make calls this for every target.

python tools/bootstrap.py figures     # or lab, site, test

It uses the standard library alone, and says what is wrong even on a Python too old for sovlib.
"""

import hashlib
import os
import subprocess
import sys
from pathlib import Path

TOP = Path(__file__).resolve().parent.parent
VENV = TOP / ".venv"
PYTHON = VENV / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
STAMP = VENV / "installed"
# Each job's extras. Only "figures" goes without JupyterLab.
JOBS = {"figures": [], "lab": [], "site": ["site"], "test": ["dask", "site", "test"]}
LIST = "import json, tomllib; print(json.dumps(tomllib.load(open('pyproject.toml', 'rb'))))"
STUCK = """
sovlib's dependencies could not be installed; pip's reason is above.
If it is the network, try again. If some package has no wheel for this Python or processor,
delete .venv and use Python 3.11 to 3.13: make figures PYTHON=python3.12"""


def run(*command: object) -> bool:
    return subprocess.run([str(word) for word in command], cwd=TOP).returncode == 0


def pip(*words: str) -> bool:
    """Python compiles a module on its first import, and most are never imported."""
    return run(PYTHON, "-m", "pip", "install", "--quiet", "--no-compile", *words)


def built_here() -> bool:
    """False for a .venv that was copied or moved: its scripts still run the old one's Python."""
    if not PYTHON.exists():
        return False
    config = (VENV / "pyvenv.cfg").read_text(encoding="utf-8", errors="replace").splitlines()
    made_by = [line for line in config if line.startswith("command") and " -m venv " in line]
    return all(line.endswith((str(VENV), str(VENV.resolve()))) for line in made_by)


def requirements(job: str) -> "list[str]":
    import json

    project = json.loads(subprocess.check_output([str(PYTHON), "-c", LIST], cwd=TOP))["project"]
    extras = [name for extra in JOBS[job] for name in project["optional-dependencies"][extra]]
    unwanted = ("jupyterlab",) if job == "figures" else ()
    return [name for name in project["dependencies"] + extras if not name.startswith(unwanted)]


def install(job: str) -> None:
    wanted = ["--only-binary", ":all:", *requirements(job)]
    if not pip("--constraint", "requirements.txt", *wanted):
        print("The tested versions do not install here. Trying others that do.", flush=True)
        if not pip(*wanted):
            sys.exit(STUCK)
        print("Installed untested versions. `sovlib figures --check` shows whether that matters.")


def main(job: str) -> None:
    pins = b"".join((TOP / name).read_bytes() for name in ("requirements.txt", "pyproject.toml"))
    identity = hashlib.sha256(os.fsencode(TOP) + pins).hexdigest()
    if not built_here():
        if sys.version_info < (3, 11):  # noqa: UP036
            sys.exit("sovlib needs Python 3.11 or later: name one with PYTHON=python3.11")
        if VENV.exists():
            print(".venv was built in another folder, or is broken. Building it again.", flush=True)
        if not run(sys.executable, "-m", "venv", "--clear", VENV):
            sys.exit("could not make .venv: on Debian and Ubuntu, install python3-venv")
    stamp = STAMP.read_text().split() if STAMP.exists() else []
    done = stamp[1:] if stamp[:1] == [identity] else []
    if job in done or "test" in done or (done and job == "figures"):
        return
    print(f"Setting up .venv for {job}", flush=True)
    install(job)
    if not (done or pip("--no-deps", "--editable", ".")):
        sys.exit(STUCK)
    STAMP.write_text(" ".join([identity, *done, job]))


if __name__ == "__main__":
    if len(sys.argv) != 2 or sys.argv[1] not in JOBS:
        sys.exit(f"name one job of: {', '.join(JOBS)}")
    main(sys.argv[1])
