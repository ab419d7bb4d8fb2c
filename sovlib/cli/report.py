"""``sovlib report``: run every notebook, and gather their claims and figures on one page."""

import base64
import hashlib
import json
import platform
import re
import subprocess
from collections.abc import Iterator, Sequence
from contextlib import suppress
from datetime import date
from importlib import metadata
from itertools import product
from pathlib import Path
from typing import Any

from .. import __version__
from .._support import files
from ..claims import RULE, wording
from . import compare, notebooks
from .cells import tags
from .figures import figure_files, prepare
from .notebooks import Plan, UsageError
from .runner import Result, run_all

THOROUGH_EFFORT = 25
CAPTION = re.compile(r'<small class="caption">\*(.*?)\*</small>')


def write(out: Path, seed: str | None, thorough: bool, typed: Sequence[Sequence[str]]) -> None:
    """Write report.html, claims.json and figures/ in ``out``, once every notebook has run."""
    if seed is not None:
        if not seed.isdecimal():
            raise UsageError(f"--seed must be a whole number, 0 or more, got {seed!r}")
        typed = [*typed, ("seed", seed)]
    if thorough:
        typed = [*typed, ("effort", str(THOROUGH_EFFORT))]
    plan = notebooks.plan(list(notebooks.every_notebook().values()), typed)
    prepare(out / "figures", plan)
    comparisons = compare.published()
    finished = dict(run_all(plan, "claims"))
    results = {path: finished[path] for path in plan}

    claims = [claim for result in results.values() for claim in result.claims]
    contents = [file for each in results.values() for file in figure_files(each, out / "figures")]
    contents += [(out / name, data) for each in comparisons for name, data in each.files.items()]
    listing = json.dumps(claims, indent=1, allow_nan=False) + "\n"
    page = render(results, plan, out, comparisons)
    contents += [(out / "claims.json", listing.encode())]
    files.write_all([*contents, (out / "report.html", page.encode(errors="replace"))])
    print(f"{wording.tally(claims)} The report is {out / 'report.html'}")


def render(results: dict[Path, Result], plan: Plan, out: Path, comparisons: Any = ()) -> str:
    """The page, from the templates in report_pages/. Jinja escapes every value that goes in."""
    from jinja2 import Environment, FileSystemLoader, StrictUndefined

    loader = FileSystemLoader(Path(__file__).with_name("report_pages"))
    jinja = Environment(loader=loader, autoescape=True, undefined=StrictUndefined)
    jinja.filters["base64"] = lambda data: base64.b64encode(data).decode()
    jinja.globals["words"] = wording
    cells = [(path, cell) for path, result in results.items() for cell in result.notebook.cells]
    slips = "".join(cell.source for _, cell in cells if "slips" in tags(cell))
    provenance = {
        "Date": date.today().isoformat(),
        "Commit": _commit(),
        "Source digest": _digest(),
        "Versions": ", ".join(_versions()),
        "System": f"{platform.system()} {platform.machine()}",
        "Output folder": str(out),
    }
    return jinja.get_template("report.jinja").render(
        claims=[claim for result in results.values() for claim in result.claims],
        pictures={name: found for each in cells for name, found in _pictures(*each)},
        slips=slips.replace("**", "").split("\n- ")[1:],
        parameters={path.stem: notebooks.defaults(path) | plan[path] for path in plan},
        changed={name: value for changes in plan.values() for name, value in changes.items()},
        rule=RULE,
        comparisons=comparisons,
        provenance=provenance,
    )


def _pictures(path: Path, cell: Any) -> Iterator[tuple[str, dict[str, str]]]:
    """What a cell shows, under the name "Fig. 3" if it is that figure, or X for "exhibit-X"."""
    shown = [output.get("data", {}) for output in cell.get("outputs", [])]
    caption = CAPTION.search("".join(data.get("text/markdown", "") for data in shown))
    for tag, data in product(tags(cell), shown):
        if "image/png" in data and (tag == "figure" or tag.startswith("exhibit-")):
            name = f"Fig. {path.name[1]}" if tag == "figure" else tag.removeprefix("exhibit-")
            yield name, data | {"caption": caption[1] if caption else ""}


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
