"""The report and its claims, put together from the committed files without running anything."""

import re
from pathlib import Path

import nbformat
from helpers import APPENDICES, REVIEWS, TOP, released_claims

from sovlib._support import files
from sovlib.cli import notebooks, report, runner

JUDGING = [*REVIEWS, *APPENDICES]
USUAL = {path: {} for path in JUDGING}
DEFAULTS = notebooks.read_defaults(JUDGING)


def stored_claims():
    """The released claims by id, with the keys that have been added since.

    claims/test_released_claims.py holds a fresh run to them.
    """
    reviews = {notebooks.lesson_of(path).stem: path.relative_to(TOP) for path in JUDGING}
    claims = {claim["id"]: claim for claim in released_claims()}
    for claim in claims.values():
        claim["review"] = reviews[claim["notebook"]].as_posix()
    braked = claims["two-classes"]
    for count, rings, a in re.findall(r"(\d+) of (\d+) rings at a = (0\.\d+)", braked["note"]):
        braked["numbers"][f"share_recovering at a = {a}"] = int(count) / int(rings)
    return claims


def without_later_claims(path, claims):
    """A stored notebook, less the verdicts of any claims that were added after the release."""
    notebook = nbformat.read(path, as_version=4)
    for cell in notebook.cells:
        for output in list(cell.get("outputs", [])):
            name = output.get("metadata", {}).get("claim")
            if name and name not in claims:
                cell.outputs.remove(output)
    return notebook


def stored_result(path, claims):
    """What running a review or an appendix gives."""
    lesson = notebooks.lesson_of(path)
    figure = {}
    if lesson.name in files.FIGURES:
        for suffix in "csv", "pdf", "png":
            name = f"{files.FIGURES[lesson.name]}.{suffix}"
            figure[name] = (TOP / "figures" / name).read_bytes()
    own = [claim for claim in claims.values() if claim["notebook"] == lesson.stem]
    return runner.Result(without_later_claims(path, claims), figure, own, changed="")


def stored_results():
    claims = stored_claims()
    return {path: stored_result(path, claims) for path in JUDGING}


def html(results, plan=USUAL, out=Path("report")):
    return report.render(report.Findings(results, DEFAULTS, plan), out)
