"""Says which code made a report, and where."""

import hashlib
import json
import platform
import subprocess
from collections.abc import Iterator
from contextlib import suppress
from datetime import date
from importlib import metadata
from pathlib import Path

from .. import __version__
from .._support import files
from . import notebooks


def describe(out: Path) -> dict[str, str]:
    """The rows of the report's last table."""
    return {
        "Date": date.today().isoformat(),
        "Commit": _commit(),
        "Source digest": _digest(),
        "Versions": ", ".join(_versions()),
        "System": f"{platform.system()} {platform.machine()}",
        "Output folder": str(out),
    }


def _versions() -> Iterator[str]:
    yield f"sovlib {__version__}, Python {platform.python_version()}"
    for package in "numpy", "numba", "mpmath", "matplotlib", "papermill", "ipykernel":
        with suppress(metadata.PackageNotFoundError):
            yield f"{package} {metadata.version(package)}"


def _commit() -> str:
    """From git in a checkout, or from pip's record of an install from git."""
    top = files.PACKAGE.parent
    with suppress(OSError, subprocess.CalledProcessError, LookupError, ImportError):
        if files.is_checkout(top) and (top / ".git").exists():
            describe = ["describe", "--always", "--abbrev=40", "--exclude=*", "--dirty= (modified)"]
            return subprocess.check_output(["git", *describe], cwd=top, text=True).strip()
        origin = metadata.distribution("sovlib").read_text("direct_url.json") or "{}"
        return str(json.loads(origin)["vcs_info"]["commit_id"])
    return "not recorded in this install; see the source digest"


def _digest() -> str:
    """Identifies the code and notebooks that ran, with or without git."""
    paths = [*sorted(files.PACKAGE.rglob("*.py")), *notebooks.every_notebook().values()]
    return "SHA-256 " + hashlib.sha256(b"".join(path.read_bytes() for path in paths)).hexdigest()
