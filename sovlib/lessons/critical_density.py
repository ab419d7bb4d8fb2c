"""Fig. 8's sketches, caption, explorer and exercise."""

from collections.abc import Sequence
from functools import partial
from typing import Any

import numpy as np
from ipywidgets import FloatSlider
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from .. import show, theory
from ..explore import Explorer
from ..jamline import JamLines, NoJamLine, measure_jam_line
from ..readings import Reading
from . import _line_ends, _readings
from ._derivation import check_chance_at_one as check_chance_at_one
from ._derivation import check_critical_density as check_critical_density
from ._derivation import check_final_headway as check_final_headway
from ._derivation import check_wait_chance as check_wait_chance
from ._former_readings import both_readings as both_readings
from ._former_readings import first_declines as first_declines
from ._line_ends import OVCurve
from ._publishing import Folder


def two_ways() -> None:
    """Show the two ways through a jam, for a = 1/2."""
    sketch, ax = show.figure(size=(4.2, 2.8))
    box: dict[str, Any] = {
        "bbox": {"fc": "white", "boxstyle": "round,pad=0.5"},
        "ha": "center",
        "va": "center",
    }
    arrow = {"arrowstyle": "-|>", "shrinkA": 17, "shrinkB": 24, "color": "black"}
    ax.text(0, 2, "arrives at full speed", **box)
    at_one = theory.jam_headway(0.5)
    for side, stood_at, chance, equation in (-1, 1, at_one, 26), (1, 0, 1 - at_one, 29):
        ax.annotate("", (side, 1.1), (0.4 * side, 2), arrowprops=arrow | {"shrinkB": 14})
        ax.text(1.35 * side, 1.6, f"chance {chance:.3f}", ha="center")
        ax.text(side, 1.1, f"stands at headway {stood_at}", **box)
        ax.annotate("", (side, 0), (side, 1.1), arrowprops=arrow)
        final = theory.free_headway_from(0.5, stood_at)
        ax.text(side, 0, f"leaves at a mean\nheadway of {final:.3f}\n(Eq. {equation})", **box)
    ax.set(xlim=(-2, 2), ylim=(-0.45, 2.2))
    ax.set_axis_off()
    show.picture(
        sketch,
        "A chart with two ways. An arriving vehicle stands at headway 1 with chance 0.289, and "
        "leaves at a mean headway of 2.642. Or it stands at 0, with chance 0.711, and leaves at "
        "2.841.",
    )


def ov_curve(car_length: float) -> OVCurve:
    """The thin curve, from Eq. 30."""
    density = theory.ov_critical_density(show.A_GRID, car_length=car_length)
    return OVCurve(show.A_GRID, density, car_length, "OV model, Eq. 30")


def publish(fig: Figure, lines: JamLines, ov: OVCurve, out: Folder) -> None:
    """Show Fig. 8 with its caption, and save it with its numbers in the folder ``out``."""
    _line_ends.publish(
        8,
        fig,
        lines,
        ov,
        out,
        end="critical",
        sov=theory.critical_density,
        opening="The density at which the jam line leaves the free line.",
        description=(
            "The critical density against the sensitivity. The paper's curve rises from 0 to 1/3. "
            "A strip below magnifies the gap between it and our crosses."
        ),
    )


def show_readings(
    fitted: Sequence[JamLines], readings: Sequence[Reading], out: Folder | None = None
) -> None:
    """Show every way of measuring against Eq. 22. With ``out``, save the table for the report."""
    _readings.show_all(_readings.CRITICAL, fitted, readings, out)


def whole_result(length: int, start: str, steps: int, burn_in: int, seed: Any) -> Explorer:
    """The two headways, above the jam line that they fix and our runs on such a ring."""
    slider = FloatSlider(0.4, min=0.1, max=0.9, step=0.05, description="a", continuous_update=False)
    draw = partial(
        _draw_result, length=length, start=start, steps=steps, burn_in=burn_in, seed=seed
    )
    return Explorer(draw, {"a": slider}, panels=2)


def _draw_result(axes: Sequence[Axes], a: float, **ring: Any) -> str:
    road, diagram = axes
    _draw_roads(road, a)
    show.diagram_lines(diagram, a, marks=True)
    diagram.set_ylim(0, 0.46)
    paper = (
        f"The paper's jam line runs from density {theory.critical_density(a):.3f} "
        f"to {theory.max_density(a):.3f}."
    )
    try:
        line = measure_jam_line(a, progress=False, **ring)
    except NoJamLine:
        return f"{paper} On this ring we find no jam line to compare with it."
    diagram.plot(line.diagram.density, line.diagram.flux, "o", label="our runs")
    ends = [line.critical_density, line.max_density]
    diagram.plot(ends, [ends[0], 0], "x", ms=9, clip_on=False, label="our fitted ends")
    return f"{paper} A line through our runs goes from {ends[0]:.3f} to {ends[1]:.3f}."


def _draw_roads(ax: Axes, a: float) -> None:
    """A stretch of jam above a stretch of free flow, with cars at the paper's mean headways."""
    stretches = [
        ("in a jam", theory.jam_headway(a), 0, r"$\rho_\mathrm{max}$"),
        ("after a jam", theory.free_headway(a), 1, r"$\rho_c$"),
    ]
    for row, (where, headway, intention, symbol) in zip([0, 3], stretches, strict=True):
        sites = np.rint(np.arange(17) * (1 + headway)).astype(int)  # a car stands on a whole site
        sites = sites[sites < 17]
        headways = (np.diff(sites) - 1).tolist()
        show.cars(ax, row, 17, sites, intention, numbers=False, headways=headways)
        density = f"{symbol} = 1 / (1 + {headway:.3f}) = {1 / (1 + headway):.3f}"
        ax.text(-0.5, 0.6 - row, f"Mean headway {where}: {headway:.3f}\n{density}", va="bottom")
    ax.set(xlim=(-0.6, 16.6), ylim=(-4.1, 1.7))
