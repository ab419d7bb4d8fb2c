"""Compares points digitised from the paper's Figs. 3, 4, 6 and 8 with our curves."""

import json
import mimetypes
import os
import re
import warnings
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from .._support import check
from . import match
from .axes import require_plausible
from .decay import decay
from .read import NOT_TEXT, is_text, read_series
from .series import Series

PRECISION = 0.003  # of an axis: about two pixels on a plot that fills half a screen
MOST_SERIES = 24
PICTURES = ("image/", "application/pdf", "application/postscript")
REFUSED = {
    1: "its loop is a sketch of random trips, with no curve to measure",
    2: "it shows one random run, which no other run repeats",
    5: "it is a schematic, with no axes",
    7: "it is a schematic, with no axes",
}


@dataclass(frozen=True, eq=False)
class Comparison:
    """``series`` has a dict for each, as in figN_compare.json. ``files`` are by name."""

    figure: int
    series: list[dict[str, Any]]
    files: dict[str, bytes]

    def __str__(self) -> str:
        lines = [each["sentence"] for each in self.series]
        lines.append(
            f"Clicks are taken to be good to {self.series[0]['precision']:.2%} of an axis."
        )
        found = [s["a"] for s in self.series if s.get("a") and s["follows"] != "neither"]
        if self.figure == 3 and found:
            values = ",".join(dict.fromkeys(f"{a:g}" for a in found))
            lines.append(f"To redraw the figure so: sovlib figures 3 -p a {values}")
        return "\n".join(lines)

    def _ipython_display_(self) -> None:
        from IPython.display import display

        display({"image/png": self.files[f"fig{self.figure}_compare.png"]}, raw=True)
        print(self)


def compare(
    figure: int, paths: Any, precision: float = PRECISION, a: float | Sequence[float] | None = None
) -> Comparison:
    """Say what each series in a file, or in a list of files, follows; and draw them.

    Parameters
    ----------
    precision : float
        Of a click, as a fraction of an axis's length.
    a : float or list, optional
        For Figs. 3 and 4: one for all series, or one for each. By default it is found.
    """
    from .overlay import overlay  # it loads matplotlib, which `import sovlib` must not

    if (figure := check.count("figure", figure, 1, 8)) in REFUSED:
        raise ValueError(
            f"Fig. {figure} cannot be compared: {REFUSED[figure]}. Choose 3, 4, 6 or 8"
        )
    precision = check.number("precision", precision, 1e-6, 0.1)
    paths = [paths] if isinstance(paths, str | os.PathLike) else paths
    series = [each for path in paths for each in read_series(path)]
    check.count("the number of series", len(series), 1, MOST_SERIES)
    for each in series:
        require_plausible(each, figure)

    own_a = zip(series, _a_of_each(a, figure, len(series)), strict=True)
    if fit := {3: match.diagram, 4: decay}.get(figure):
        matches = [fit(each.points, precision, given) for each, given in own_a]
    else:
        matches = [match.against_a(each.points, precision, figure) for each in series]
    facts = [_facts(each, found, precision) for each, found in zip(series, matches, strict=True)]
    files = overlay(figure, series, matches)
    files["json"] = json.dumps(facts, indent=1).encode() + b"\n"
    named = {f"fig{figure}_compare.{kind}": data for kind, data in files.items()}
    return Comparison(figure, facts, named)


def _a_of_each(a: Any, figure: int, count: int) -> list[Any]:
    if a is None:
        return [None] * count
    given = check.numbers("a", a, 0.02, 1).ravel()
    if figure > 4 or given.size not in (1, count):
        allowed = f"one value or {count}, and only for Figs. 3 and 4"
        raise ValueError(check.complaint("a", allowed, a))
    return given.repeat(count // given.size).tolist()


def _facts(series: Series, found: match.Match, precision: float) -> dict[str, Any]:
    """A series' entry in the JSON file."""
    subject = f"“{series.name}”, {len(series.points)} points ({series.file}, {series.source})"
    return {
        "name": series.name,
        "file": series.file,
        "source": series.source,
        "columns": list(series.columns) if series.columns else None,
        "points": len(series.points),
        **found.facts,
        "precision": precision,
        "sentence": f"{subject}: {found.sentence}.",
    }


def in_folder(folder: str | os.PathLike[str], precision: float = PRECISION) -> list[Comparison]:
    """Compare every file that is named for its figure, such as fig3.csv or fig6_thin.json."""
    paths: dict[int, list[Path]] = {}
    for path in sorted(Path(folder).glob("*")):
        named = re.match(r"fig(?:ure)?[ _.-]*0?(\d)(?!\d|_compare)", path.name, re.IGNORECASE)
        kind = mimetypes.guess_type(path.name, strict=False)[0] or ""
        if not named or not path.is_file() or kind.startswith(PICTURES):
            continue
        if is_text(path.read_bytes()):
            paths.setdefault(int(named[1]), []).append(path)
        else:  # a picture of a rare kind, or points in a spreadsheet
            warnings.warn(f"{path.name} was left out: {NOT_TEXT}", stacklevel=2)
    return [compare(figure, paths[figure], precision) for figure in sorted(paths)]
