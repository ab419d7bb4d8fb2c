"""``sovlib report``: run every notebook, and gather their claims and figures on one page."""

import base64
import hashlib
import json
import platform
import subprocess
from collections.abc import Sequence
from contextlib import suppress
from datetime import date
from importlib import metadata
from pathlib import Path
from typing import Any

from .. import __version__
from .._support import files
from ..claims import RULE, VERDICTS, wording
from . import compare, notebooks
from .cells import load, tags
from .figures import figure_files, prepare
from .notebooks import Parameters, UsageError
from .runner import run_all

THOROUGH_EFFORT = 25
PACKAGES = ("numpy", "numba", "mpmath", "matplotlib", "papermill", "ipykernel")


def write(out: Path, seed: str | None, thorough: bool, typed: Sequence[Sequence[str]]) -> None:
    """Write report.html, claims.json and figures/ in ``out``, once every notebook has run."""
    if seed is not None:
        if not seed.isdecimal():
            raise UsageError(f"--seed must be a whole number, 0 or more, got {seed!r}")
        typed = [*typed, ("seed", seed)]
    if thorough:
        typed = [*typed, ("effort", str(THOROUGH_EFFORT))]
    chosen = [path for name, path in notebooks.every_notebook().items() if name != "0"]
    plan = notebooks.plan(chosen, typed)
    prepare(out / "figures", plan)
    comparisons = compare.published()
    results = dict(run_all(plan, "claims"))

    claims, figures = [], []
    contents: dict[Path, bytes] = {}
    for path in plan:
        result = results[path]
        contents |= dict(figure_files(result, out / "figures"))
        claims += result.claims
        for name, data in result.figure.items():
            if name.endswith(".png"):
                figures.append(_captioned(result.notebook, data))
    contents |= {out / name: data for each in comparisons for name, data in each.files.items()}
    contents[out / "claims.json"] = json.dumps(claims, indent=1, allow_nan=False).encode() + b"\n"
    page = render(claims, figures, plan, out, comparisons)
    contents[out / "report.html"] = page.encode(errors="replace")
    files.write_all(contents.items())
    print(f"{tally(claims)} The report is {out / 'report.html'}")


def render(
    claims: list[Any],
    figures: list[Any],
    plan: dict[Path, Parameters],
    out: Path,
    comparisons: Sequence[Any] = (),
) -> str:
    """The page. Jinja escapes every value that goes into it."""
    from jinja2 import Environment, StrictUndefined

    source = Path(__file__).with_name("report.html.jinja").read_text(encoding="utf-8")
    template = Environment(autoescape=True, undefined=StrictUndefined).from_string(source)
    parameters = {path.stem: notebooks.defaults(path) | changes for path, changes in plan.items()}
    seeds = sorted({values["seed"] for values in parameters.values() if "seed" in values})
    changed = {name: value for changes in plan.values() for name, value in changes.items()}
    provenance = {
        "Date": date.today().isoformat(),
        "Commit": _commit(),
        "Source digest": _digest(),
        "Versions": ", ".join(_versions()),
        "System": f"{platform.system()} {platform.machine()}",
        "Seed": ", ".join(map(str, seeds)),
        "Output folder": str(out),
    }
    overlays = [
        (each, base64.b64encode(each.files[f"fig{each.figure}_compare.png"]).decode())
        for each in comparisons
    ]
    return template.render(
        tally=tally(claims),
        claims=claims,
        rule=RULE,
        words=wording,
        overlays=overlays,
        slips=_slips(),
        figures=figures,
        provenance=provenance,
        parameters=parameters,
        changed=changed,
    )


def tally(claims: list[Any]) -> str:
    """The main assertions' verdicts, counted in one sentence."""
    verdicts = [claim["verdict"] for claim in claims if claim["headline"]]
    counts = ", ".join(f"{verdicts.count(each)} {each}" for each in VERDICTS if each in verdicts)
    return f"Of the paper's {len(verdicts)} main assertions: {counts}."


def _slips() -> list[str]:
    """The start notebook's list of the paper's slips and open choices."""
    cells = load(files.shipped("notebooks") / files.START).cells
    text = "".join(cell.source for cell in cells if "slips" in tags(cell))
    return [" ".join(item.replace("**", "").split()) for item in text.split("\n- ")[1:]]


def _captioned(notebook: Any, png: bytes) -> dict[str, str]:
    """A figure with its notebook's heading, and the caption that it was shown with."""
    cell = next(cell for cell in notebook.cells if "figure" in tags(cell))
    texts = (output.get("data", {}).get("text/markdown") for output in cell.outputs)
    return {
        "title": notebook.cells[0].source.splitlines()[0].lstrip("# "),
        "caption": next(filter(None, texts), ""),
        "png": base64.b64encode(png).decode(),
    }


def _versions() -> list[str]:
    versions = [f"sovlib {__version__}", f"Python {platform.python_version()}"]
    for package in PACKAGES:
        with suppress(metadata.PackageNotFoundError):
            versions.append(f"{package} {metadata.version(package)}")
    return versions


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
