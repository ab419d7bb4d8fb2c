"""``sovlib report``: run the reviews and the appendices, and gather their claims on one page."""

import base64
import csv
import io
import json
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any, NamedTuple

from .._support import files
from ..claims import RULE, wording
from ..compare import Comparison
from . import compare, listing, notebooks, provenance
from .cells import load, tags
from .figures import prepare, save_figure
from .notebooks import Parameters, Plan, UsageError
from .runner import Result, run_all
from .summary import Summary

THOROUGH_EFFORT = 25


@dataclass(frozen=True)
class Findings:
    """What the report is about: each notebook's result, usual parameters and changed ones."""

    results: dict[Path, Result]
    usual: dict[Path, Parameters]
    plan: Plan

    @cached_property
    def claims(self) -> list[Any]:
        return [claim for result in self.results.values() for claim in result.claims]

    @cached_property
    def claims_json(self) -> bytes:
        return (json.dumps(self.claims, indent=1, allow_nan=False) + "\n").encode()

    @cached_property
    def readings(self) -> list[Any]:
        return [row for result in self.results.values() for row in result.readings]

    @cached_property
    def readings_csv(self) -> bytes:
        return as_csv(self.readings).encode()


class Picture(NamedTuple):
    png: str  # in base64
    description: str
    caption: str


def write(out: Path, seed: str | None, thorough: bool, typed: Sequence[Sequence[str]]) -> None:
    """Write report.html, claims.json, readings.csv and figures/, once every notebook has run."""
    if seed is not None:
        if not seed.isdecimal():
            raise UsageError(f"--seed must be a whole number, 0 or more, got {seed!r}")
        typed = [*typed, ("seed", seed)]
    if thorough:
        if "effort" in (name for name, _ in typed):
            notebooks.note(f"--thorough is the same as a last -p effort {THOROUGH_EFFORT}")
        typed = [*typed, ("effort", str(THOROUGH_EFFORT))]
    paths = [files.shipped("notebooks") / name for name in (*files.LESSONS, *files.APPENDICES)]
    known = notebooks.read_defaults(paths)
    plan = notebooks.for_reviews(notebooks.plan(paths, typed, known))
    usual = {notebooks.review_of(path): values for path, values in known.items()}
    prepare(out / "figures", plan)
    comparisons = compare.published()
    finished = dict(run_all(plan, "claims"))
    findings = Findings({path: finished[path] for path in plan}, usual, plan)

    with files.Writer() as writer:
        for path, result in findings.results.items():
            if result.figure:
                lesson = notebooks.lesson_of(path)
                save_figure(writer, out / "figures", lesson, result, usual[path] | plan[path])
        for comparison in comparisons:
            writer.write({out / name: data for name, data in comparison.files.items()})
        writer.write({out / "claims.json": findings.claims_json})
        writer.write({out / "readings.csv": findings.readings_csv})
        page = render(findings, out, comparisons)
        writer.write({out / "report.html": page.encode(errors="replace")})
    print(f"{wording.tally(findings.claims)} The report is {out / 'report.html'}")


def as_csv(rows: Sequence[Any]) -> str:
    """A cell is empty where its number is unknown or has no meaning."""
    text = io.StringIO()
    writer = csv.DictWriter(text, list(rows[0]), lineterminator="\n")
    writer.writeheader()
    for row in rows:
        writer.writerow({name: round(x, 8) if type(x) is float else x for name, x in row.items()})
    return text.getvalue()


def render(findings: Findings, out: Path, comparisons: Sequence[Comparison] = ()) -> str:
    """The page, from the templates in report_pages/. Jinja escapes every value that goes in."""
    from jinja2 import Environment, FileSystemLoader, StrictUndefined

    loader = FileSystemLoader(Path(__file__).with_name("report_pages"))
    jinja = Environment(loader=loader, autoescape=True, undefined=StrictUndefined)
    jinja.filters["base64"] = lambda data: base64.b64encode(data).decode()
    jinja.globals["words"] = wording

    pictures: dict[str, Picture] = {}
    slips: list[str] = []
    parameters: dict[str, Parameters] = {}
    changed: Parameters = {}
    for path, result in findings.results.items():
        for cell in result.notebook.cells:
            pictures.update(_pictures(path, cell))
            if "slips" in tags(cell):
                slips += _list_items(cell.source)
        parameters[notebooks.lesson_of(path).stem] = findings.usual[path] | findings.plan[path]
        changed |= findings.plan[path]
    by_id = {claim["id"]: claim for claim in findings.claims}
    jinja.filters["claim"] = by_id.get
    tests = {
        each.claims[0]["review"]: _tests(path, each) for path, each in findings.results.items()
    }
    return jinja.get_template("report.jinja").render(
        claims=findings.claims,
        findings=findings,
        by_id=by_id,
        summary=Summary(by_id, findings.readings),
        pictures=pictures,
        slips=slips,
        parameters=parameters,
        changed=changed,
        kept=[name for name in changed if _kept_somewhere(name, findings)],
        tests=tests,
        rule=RULE,
        comparisons=comparisons,
        provenance=provenance.describe(out),
    )


def _tests(path: Path, result: Result) -> list[listing.Section]:
    """A review's code comes after that of its lesson, which makes the figure's measurement."""
    lesson = notebooks.lesson_of(path)
    first = [] if lesson == path else [listing.measurement(load(lesson, "claims"))]
    return first + listing.sections(result.notebook)


def _kept_somewhere(name: str, findings: Findings) -> bool:
    """Whether some notebook has this parameter, and was not given a new value for it."""
    return any(name in findings.usual[path].keys() - findings.plan[path] for path in findings.plan)


def _list_items(markdown: str) -> list[str]:
    """The items of a Markdown list, as plain text."""
    _introduction, *items = markdown.replace("**", "").split("\n- ")
    return items


def _pictures(path: Path, cell: Any) -> Iterator[tuple[str, Picture]]:
    """What a cell shows, under the name "Fig. 3" if it is that figure, or X for "exhibit-X"."""
    names = [tag.removeprefix("exhibit-") for tag in tags(cell) if tag.startswith("exhibit-")]
    if "figure" in tags(cell):
        names.append(f"Fig. {notebooks.short_name(notebooks.lesson_of(path))}")
    for output in cell.get("outputs", []):
        data = output.get("data", {})
        if "image/png" in data:
            caption = output["metadata"].get("image/png", {}).get("caption", "")
            for name in names:
                yield name, Picture(data["image/png"], data["text/plain"], caption)
