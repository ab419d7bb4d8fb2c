"""Says which code made a report or a figure, and where."""

import hashlib
import json
import platform
import subprocess
from contextlib import suppress
from datetime import date
from functools import cache
from importlib import metadata
from pathlib import Path
from typing import Any

from .. import __version__
from .._support import files
from . import notebooks

PACKAGES = "numpy", "numba", "mpmath", "matplotlib", "papermill", "ipykernel"
ONLY_IN_A_WHEEL = "notebooks", "figures", "docs"  # A checkout has these beside the library.

command = ""  # as it was typed


def begin(typed: str) -> None:
    """Note that a new command has started, for which the code must be read afresh."""
    global command
    command = typed
    _digest.cache_clear()


def of_this_command() -> dict[str, Any]:
    """What provenance.json says of the software. The commit is None if there is none."""
    return {
        "command": command,
        "date": date.today().isoformat(),
        "version": __version__,
        "commit": _commit(),
        "source_digest": _digest(),
        "python": platform.python_version(),
        "packages": _versions(),
        "system": f"{platform.system()} {platform.machine()}",
    }


def describe(out: Path) -> dict[str, str]:
    """The rows of the report's last table."""
    found = of_this_command()
    versions = {"sovlib": found["version"], "Python": found["python"], **found["packages"]}
    return {
        "Command": found["command"],
        "Date": found["date"],
        "Commit": found["commit"] or "not recorded in this install; see the source digest",
        "Source digest": found["source_digest"],
        "Versions": ", ".join(f"{name} {version}" for name, version in versions.items()),
        "System": found["system"],
        "Output folder": str(out),
    }


@cache
def _versions() -> dict[str, str]:
    versions = {}
    for package in PACKAGES:
        with suppress(metadata.PackageNotFoundError):
            versions[package] = metadata.version(package)
    return versions


def _commit() -> str | None:
    """From git in a checkout, or from pip's record of an install from git."""
    top = files.PACKAGE.parent
    with suppress(OSError, subprocess.CalledProcessError, LookupError, ImportError):
        if files.is_checkout(top) and (top / ".git").exists():
            describe = ["describe", "--always", "--abbrev=40", "--exclude=*", "--dirty= (modified)"]
            return subprocess.check_output(["git", *describe], cwd=top, text=True).strip()
        origin = metadata.distribution("sovlib").read_text("direct_url.json") or "{}"
        return str(json.loads(origin)["vcs_info"]["commit_id"])
    return None


@cache
def _digest() -> str:
    """Identifies the library and notebooks that ran, with or without git."""
    library = sorted(filter(_is_source, files.PACKAGE.rglob("*")))
    paths = [*library, *notebooks.every_notebook().values()]
    return "SHA-256 " + hashlib.sha256(b"".join(path.read_bytes() for path in paths)).hexdigest()


def _is_source(path: Path) -> bool:
    """Whether this is a file of the library itself, such as a module, a style or a template."""
    parts = path.relative_to(files.PACKAGE).parts
    is_left_over = any(part.startswith(".") or part == "__pycache__" for part in parts)
    return path.is_file() and not is_left_over and parts[0] not in ONLY_IN_A_WHEEL
