"""Compares points digitised from the paper's Figs. 3, 4, 6 and 8 with our curves."""

import io
import json
import os
import re
import warnings
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from IPython.display import display

from . import _validate as check
from . import show, theory
from .digitised import match
from .digitised.decay import decay
from .digitised.read import Series, read_series

PRECISION = 0.003  # of an axis: about two pixels on a plot that fills half a screen
MOST_SERIES, MOST_POINTS = 24, 20_000
AXES = {
    3: ("density ρ", "flux Q"),
    4: ("time t", "flux Q"),
    6: ("sensitivity a", "maximum density"),
    8: ("sensitivity a", "critical density"),
}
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
    if (figure := check.count("figure", figure, 1, 8)) in REFUSED:
        raise ValueError(
            f"Fig. {figure} cannot be compared: {REFUSED[figure]}. Choose 3, 4, 6 or 8"
        )
    precision = check.number("precision", precision, 1e-6, 0.1)
    paths = [paths] if isinstance(paths, str | os.PathLike) else paths
    series = [each for path in paths for each in read_series(path)]
    check.count("the number of series", len(series), 1, MOST_SERIES)
    for each in series:
        _plausible(each, figure)
    given: Any = [None] if a is None else check.numbers("a", a, 0.02, 1).ravel().tolist()
    if (a is not None and figure > 4) or len(given) not in (1, len(series)):
        allowed = f"one value or {len(series)}, and only for Figs. 3 and 4"
        raise ValueError(check.complaint("a", allowed, a))

    ends, matches, facts = match.Ends(), [], []
    for each, own_a in zip(series, given * len(series), strict=False):
        if figure == 3:
            found = match.diagram(each.points, precision, own_a, ends)
        elif figure == 4:
            found = decay(each.points, precision, own_a)
        else:
            found = match.against_a(each.points, precision, figure, ends)
        about = {"name": each.name, "file": each.file, "points": len(each.points)}
        sentence = f"“{each.name}”, {len(each.points)} points: {found.sentence}."
        facts.append(about | found.facts | {"precision": precision, "sentence": sentence})
        matches.append(found)
    files = _draw(figure, series, matches) | {"json": json.dumps(facts, indent=1).encode() + b"\n"}
    return Comparison(
        figure, facts, {f"fig{figure}_compare.{kind}": x for kind, x in files.items()}
    )


def in_folder(folder: str | os.PathLike[str], precision: float = PRECISION) -> list[Comparison]:
    """Compare every file that is named for its figure, such as fig3.csv or fig6_thin.json."""
    paths: dict[int, list[Path]] = {}
    for path in sorted(Path(folder).glob("*")):
        named = re.match(r"fig(?:ure)?[ _.-]*0?(\d)(?!\d|_compare)", path.name, re.IGNORECASE)
        if named and path.is_file() and path.suffix.lower() not in (".png", ".pdf", ".jpg"):
            paths.setdefault(int(named[1]), []).append(path)
    return [compare(figure, paths[figure], precision) for figure in sorted(paths)]


def _plausible(series: Series, figure: int) -> None:
    """Refuse points that cannot be from this figure, naming the first and the likely cause."""

    def outside(x: Any, y: Any) -> Any:
        if figure == 4:
            return (y < -0.05) | (y > 1)
        high = {3: (1.1, x + 0.05), 6: (5, 20), 8: (5, 0.55)}[figure]
        return (x < -0.05) | (y < -0.05) | (x > high[0]) | (y > high[1])

    def misfit(x: Any, y: Any) -> float:
        a = np.clip(x, 0.01, 1)
        curves = [theory.max_density(a), *(theory.ov_max_density(a, car_length=n) for n in (0, 1))]
        return min(np.nan_to_num(abs(y - curve), nan=1).mean() for curve in curves)

    x, y = series.points.T
    check.count(
        f"the number of points in {series.name!r}", x.size, 3 if figure == 4 else 1, MOST_POINTS
    )
    bad, mirrored = outside(x, y), not outside(y, x).any()
    if figure == 6 and x.size > 2 and mirrored and misfit(x, y) > max(0.05, 3 * misfit(y, x)):
        bad = np.ones(x.size, bool)  # both ways round lie inside the frame
    if figure == 4 and np.ptp(x) == 0:
        raise ValueError(f"{series.file}: all points of {series.name!r} are at one time")
    if bad.any():
        k = bad.argmax()
        if mirrored:
            cause = "the axes look swapped"
        elif min(abs(x).max(), abs(y).max()) > 5:
            cause = "these look like pixel coordinates: calibrate the axes, and export again"
        else:
            cause = "check the calibration, and the figure's number"
        raise ValueError(
            f"{series.file}: {series.places[k]}: ({x[k]:g}, {y[k]:g}) cannot be a point of "
            f"Fig. {figure}, which has {AXES[figure][0]} across and {AXES[figure][1]} up: {cause}"
        )


def _draw(figure: int, series: list[Series], matches: list[match.Match]) -> dict[str, bytes]:
    styles: dict[str, Any] = {
        "theory": ({"color": show.GREY, "lw": 3.5}, {"marker": "o", "color": "0.55"}),
        "simulation": ({"ls": "--"}, {"marker": "+"}),
        "OV model": ({}, {"marker": "x"}),
    }
    fig, panels = show.panels_with_strips(len(series), 4.8)
    for each, found, (top, strip) in zip(series, matches, panels, strict=True):
        x, y = each.points.T
        top.plot(x, y, "o", mfc="none", mew=0.7, label="digitised", zorder=3)
        for name, curve in found.curves.items():
            top.plot(*curve, label=match.NAMES.get(name, name), **styles[name][0])
        for name, residual in found.residuals.items():
            strip.plot(x, residual, ls="", label=name, **styles[name][1])
        if "OV model" in found.curves:
            top.set_ylim(0, 1.2 * max(y.max(), 1 if figure == 6 else 0.34))
        a = found.facts.get("a")
        top.set_title(each.name[:40] + (f" (a = {a:g})" if a else ""), parse_math=False)
        top.set(ylabel=AXES[figure][1], xticklabels=[])
        top.legend()
        strip.axhline(0, lw=0.5)
        strip.set(xlim=top.get_xlim(), xlabel=AXES[figure][0], ylabel="digitised −")
        strip.legend(ncols=2, loc="lower center", bbox_to_anchor=(0.5, 0.92))
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph")  # a name in a script that the font lacks
        png, pdf = show.png(fig), io.BytesIO()
        fig.savefig(pdf, format="pdf", metadata={"CreationDate": None})
    return {"png": png, "pdf": pdf.getvalue()}
