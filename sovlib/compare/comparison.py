"""Compares points digitised from the paper's Figs. 3, 4, 6 and 8 with our curves."""

import json
import mimetypes
import os
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from numpy.typing import ArrayLike

from .._support import check
from . import match
from .axes import require_plausible
from .decay import decay
from .messages import warn_user
from .read import NOT_TEXT, is_text, read_series
from .series import Series

PRECISION = 0.003  # of an axis: about two pixels on a plot that fills half a screen
MOST_SERIES = 24
PICTURES = ("image/", "application/pdf", "application/postscript")
# A file that is named for its figure, as in "fig3.csv" or "Figure 06 thin", but not one of ours.
FIGURE_FILE = re.compile(r"fig(?:ure)?[ _.-]*0?(\d)(?!\d|_compare)", re.IGNORECASE)
REFUSED = {
    1: "its loop is a sketch of random trips, with no curve to measure",
    2: "it shows one random run, which no other run repeats",
    5: "it is a schematic, with no axes",
    7: "it is a schematic, with no axes",
}


@dataclass(frozen=True, eq=False)
class Comparison:
    """What `compare` found. It prints as a sentence for each series, and displays as a picture.

    Attributes
    ----------
    figure : int
        The number of the paper's figure.
    series : list of dict
        The findings for each series, with the keys of figN_compare.json (see docs/compare.md).
    files : dict of str to bytes
        The contents of figN_compare.png, .pdf and .json, by the name of each file.
    """

    figure: int
    series: list[dict[str, Any]]
    files: dict[str, bytes]

    def __str__(self) -> str:
        lines = [each["sentence"] for each in self.series]
        precision = self.series[0]["precision"]
        lines.append(f"Clicks are taken to be good to {precision:.2%} of an axis.")
        found = [
            each["a"] for each in self.series if each.get("a") and each["follows"] != "neither"
        ]
        if self.figure == 3 and found:
            values = ",".join(dict.fromkeys(f"{a:g}" for a in found))
            lines.append(f"To redraw the figure so: sovlib figures 3 -p a {values}")
        return "\n".join(lines)

    def _ipython_display_(self) -> None:
        from IPython.display import display

        display({"image/png": self.files[f"fig{self.figure}_compare.png"]}, raw=True)
        print(self)


def compare(
    figure: int,
    paths: str | os.PathLike[str] | Iterable[str | os.PathLike[str]],
    precision: float = PRECISION,
    a: ArrayLike | None = None,
) -> Comparison:
    r"""Say which of our curves each digitised series follows, and draw it over them.

    The first comparison in a session may take some seconds, because it simulates our curves.

    Parameters
    ----------
    figure : {3, 4, 6, 8}
        The paper's figure from which the points were taken.
    paths : str, path-like, or an iterable of them
        The files that hold the points, in any form that `sovlib.read_points` reads.
    precision : float, optional
        How far a click may be off, as a fraction of an axis's length, from 1e-6 to 0.1.
    a : float or array_like, optional
        The sensitivity, from 0.02 to 1, for Figs. 3 and 4 only. Give one value for all the
        series, or one for each. By default it is found from the points.

    Returns
    -------
    Comparison
        The findings for each series, and the picture. Nothing is written to disk.

    Raises
    ------
    ValueError
        If the figure has no curve to compare, a file is broken or ambiguous, its points cannot
        be from this figure, or an argument is out of range.
    OSError
        If a file cannot be opened.

    Warns
    -----
    UserWarning
        As `sovlib.read_points` does, such as for each column that is passed over.

    Examples
    --------
    Points in free flow lie on Q = ρ whatever a is, so they cannot decide between the curves.

    >>> import tempfile
    >>> from pathlib import Path
    >>> from sovlib.compare import compare
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = Path(folder, "fig3.csv")
    ...     _ = path.write_text("density,dots\n0.1,0.1\n0.2,0.2\n0.3,0.3\n")
    ...     result = compare(3, path)
    >>> [(each["name"], each["points"], each["follows"]) for each in result.series]
    [('dots', 3, 'undecided')]
    >>> sorted(result.files)
    ['fig3_compare.json', 'fig3_compare.pdf', 'fig3_compare.png']
    """
    from .overlay import overlay  # it loads matplotlib, which `import sovlib` must not

    figure = check.count("figure", figure, 1, 8)
    if figure in REFUSED:
        raise ValueError(
            f"Fig. {figure} cannot be compared, because {REFUSED[figure]}. Choose 3, 4, 6 or 8"
        )
    precision = check.number("precision", precision, 1e-6, 0.1)
    if isinstance(paths, str | os.PathLike):
        paths = [paths]
    series: list[Series] = []
    for path in paths:
        series += read_series(path)
    check.count("the number of series", len(series), 1, MOST_SERIES)
    for each in series:
        require_plausible(each, figure)

    given = _a_of_each(a, figure, len(series))
    matches = [
        _match(figure, each, precision, own) for each, own in zip(series, given, strict=True)
    ]
    facts = [_facts(each, found, precision) for each, found in zip(series, matches, strict=True)]
    files = overlay(figure, series, matches)
    files["json"] = json.dumps(facts, indent=1).encode() + b"\n"
    named = {f"fig{figure}_compare.{kind}": data for kind, data in files.items()}
    return Comparison(figure, facts, named)


def _a_of_each(a: ArrayLike | None, figure: int, count: int) -> Sequence[float | None]:
    """The sensitivity that was given for each of ``count`` series, or None where it is sought."""
    if a is None:
        return [None] * count
    given = check.numbers("a", a, 0.02, 1).ravel()
    if figure not in (3, 4) or given.size not in (1, count):
        allowed = f"one value or {count}, and only for Figs. 3 and 4"
        raise ValueError(check.complaint("a", allowed, a))
    return given.repeat(count // given.size).tolist()


def _match(figure: int, series: Series, precision: float, a: float | None) -> match.Match:
    if figure == 3:
        return match.diagram(series.points, precision, a)
    if figure == 4:
        return decay(series.points, precision, a)
    return match.against_a(series.points, precision, figure)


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
        named = FIGURE_FILE.match(path.name)
        kind = mimetypes.guess_type(path.name, strict=False)[0] or ""
        if not named or not path.is_file() or kind.startswith(PICTURES):
            continue
        if is_text(path.read_bytes()):
            paths.setdefault(int(named[1]), []).append(path)
        else:  # a picture of a rare kind, or points in a spreadsheet
            warn_user(f"{path.name} was left out, because {NOT_TEXT}.")
    return [compare(figure, paths[figure], precision) for figure in sorted(paths)]
