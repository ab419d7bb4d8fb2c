"""One table of all the ways in which a density was measured, and one picture of it."""

import json
import math
from collections.abc import Callable, Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes

from .. import show, theory
from ..jamline import JamLines
from ..readings import Reading as Reading
from ..show import saving
from ._publishing import Folder, counted, start_in_words

Row = dict[str, Any]  # as in readings.csv
STYLES = {"random": "o-", "jam": "^:", "uniform": "s--"}
SHORT_NAMES = {"random": "random", "jam": "one jam", "uniform": "even"}
FITTED_COLOUR = "#c1440e"  # dark enough to print, and the only thick line besides the formula


class Density(NamedTuple):
    """One of the paper's two densities. ``end`` is its name in a `JamLines`."""

    end: str
    name: str
    equation: int
    formula: Callable[[float], float]
    definition: str


CRITICAL = Density(
    "critical", "critical density", 22, theory.critical_density, "the flux first declines"
)
MAXIMUM = Density("max", "maximum density", 20, theory.max_density, "the flux vanishes")


def show_all(
    density: Density, fitted: Sequence[JamLines], readings: Sequence[Reading], out: Folder | None
) -> None:
    """The picture, and under it the table."""
    rows = [*_fitted_rows(density, fitted), *_read_rows(readings)]
    for row in rows:
        row["formula"] = density.formula(row["a"])
    _draw(density, rows, fitted[0].settings["length"])
    columns = {name: [row[name] for row in rows] for name in rows[0]}
    columns["T"] = [row["T"] or "–" for row in rows]
    show.table(columns, folded=f"Every measurement of the {density.name}")
    if out is not None:
        text = json.dumps([{name: _known(x) for name, x in row.items()} for row in rows])
        saving.save(saving.folder_for(out), {f"{density.end}.readings.json": text.encode()})


def _known(value: Any) -> Any:
    return None if isinstance(value, float) and math.isnan(value) else value


def _fitted_rows(density: Density, fitted: Sequence[JamLines]) -> Iterator[Row]:
    for lines in fitted:
        for i, a in enumerate(lines.a.tolist()):
            yield {
                "reading": f"fitted_{density.end}",
                "a": a,
                "start": lines.settings["start"],
                "length": lines.settings["length"],
                "T": None,
                "density": lines[f"{density.end}_density"][i].item(),
                "stderr": lines[f"{density.end}_stderr"][i].item(),
                "repeats": lines.settings["replicas"],
            }


def _read_rows(readings: Sequence[Reading]) -> Iterator[Row]:
    for found in readings:
        for i, time in enumerate(found.times.tolist()):
            yield {
                "reading": found.name,
                "a": found.a,
                "start": found.start,
                "length": found.length,
                "T": time,
                "density": found.density[i].item(),
                "stderr": found.stderr[i].item(),
                "repeats": found.sweeps,
            }


def _draw(density: Density, rows: list[Row], length: int) -> None:
    usual = [row for row in rows if row["length"] == length]
    times = sorted({row["T"] for row in usual if row["T"]})
    starts = [start for start in STYLES if any(row["start"] == start for row in usual)]
    sketch, ax = show.figure(size=(4.2, 3.8))
    ax.axhline(0, color=show.GREY, lw=3.5, label=f"formula, Eq. {density.equation}")
    for start in starts:
        own = [row for row in usual if row["start"] == start and row["T"] is None]
        label = f"fitted end, {counted(len(starts), 'start')}" if start == starts[0] else None
        _plot(ax, own, "x-", color=FITTED_COLOUR, lw=1.8, ms=5, zorder=3, label=label)

    off_the_scale = False
    for start in starts:
        if density is CRITICAL and start == "uniform" and len(starts) > 1:
            ax.set_ylim(ax.get_ylim())  # It declines only at ρ_h, which can be several times ρ_c.
            off_the_scale = True
        for time, lateness in zip(times, np.linspace(0, 1, len(times)), strict=True):
            own = [row for row in usual if row["start"] == start and row["T"] == time]
            marks = {"mfc": str(1 - lateness), "ms": 5 - 1.7 * lateness, "mew": 0.6}
            label = f"{SHORT_NAMES[start]}, T = {time:,}"
            _plot(ax, own, STYLES[start], color="black", lw=0.6, label=label, **marks)
    for row in (row for row in rows if row["length"] != length):
        label = f"{SHORT_NAMES[row['start']]}, {row['length']:,} sites"
        _plot(ax, [row], "*", color="black", ms=11, mfc="white", mew=0.8, zorder=4, label=label)
    ax.set(xlim=(0, 1.02), xlabel="sensitivity a", ylabel=f"{density.name},\n% off the formula")
    sketch.legend(
        loc="outside lower center", ncols=2, fontsize=10, columnspacing=1, labelspacing=0.25
    )

    caption = (
        f"The {density.name} against Eq. {density.equation}, on {counted(length, 'site')}. The "
        "thick crosses are the ends of our fitted lines, from "
        f"{' and from '.join(map(start_in_words, starts))}. The thin lines show where "
        f"{density.definition} in the single step at time T. The bars are standard errors."
    )
    if off_the_scale:
        caption += " An even start flows freely up to ρ_h, which is off the scale at a small a."
    if len(usual) < len(rows):
        caption += f" The star is a longer ring, at T = {rows[-1]['T']:,}."
    description = (
        f"The gap between the simulated {density.name} and its formula, in per cent, against the "
        "sensitivity. Crosses show the fitted ends, and thin lines the paper's own reading."
    )
    show.picture(sketch, description, caption)


def _plot(ax: Axes, rows: list[Row], style: str, **options: Any) -> None:
    rows = sorted(rows, key=lambda row: row["a"])
    gaps = [100 * (row["density"] / row["formula"] - 1) for row in rows]
    errors = [100 * row["stderr"] / row["formula"] for row in rows]
    a = [row["a"] for row in rows]
    ax.errorbar(a, gaps, errors, fmt="none", ecolor=options["color"], elinewidth=0.6)
    ax.plot(a, gaps, style, **options)
