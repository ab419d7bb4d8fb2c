"""Fig. 6's sketch, caption and exercise."""

from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

import numpy as np
from matplotlib.figure import Figure

from .. import show, theory
from .._support import Floats
from ..jamline import JamLines
from ..notebook import exercise
from . import _line_ends
from ._line_ends import OVCurve
from ._line_ends import to_sweep as to_sweep
from ._publishing import Folder, counted, start_in_words


class Reading(NamedTuple):
    """Where the flux vanishes in some sweeps: for each ``a``, that minus Eq. 20, and its error."""

    time: int
    sweeps: int
    a: Floats
    gap: Floats
    stderr: Floats


def full_ring() -> None:
    """Show a ring that is all jam."""
    sketch, ax = show.figure(size=(4.4, 0.65))
    show.cars(ax, 0, 13, [0, 1, 3, 4, 5, 6, 8, 9, 11, 12], 0, headways="0100010100")
    ax.set(xlim=(-0.6, 12.6), ylim=(-0.95, 0.45))
    show.picture(
        sketch,
        "Ten standing vehicles on a ring of 13 sites. Three have headway 1, and seven headway 0.",
        "On each vehicle is its intention, and under it its headway.",
    )


def ov_curve(car_length: float) -> OVCurve:
    """The thin curve, from Eq. 21. Its label explains a density above 1, if it can have one."""
    density = theory.ov_max_density(show.A_GRID, car_length=car_length)
    label = "OV model, Eq. 21"
    if car_length < 1:
        label += f" (its cars have\nlength {car_length:g}, so ρ can exceed 1)"
    return OVCurve(show.A_GRID, density, car_length, label)


def publish(fig: Figure, lines: JamLines, ov: OVCurve, out: Folder) -> None:
    """Show Fig. 6 with its caption, and save it with its numbers in the folder ``out``."""
    crowded = " More than one such car fits into a site, so their density can exceed 1."
    _line_ends.publish(
        6,
        fig,
        lines,
        ov,
        out,
        end="max",
        sov=theory.max_density,
        opening="The density at which the jam line reaches zero flux.",
        closing=crowded if ov.car_length < 1 else "",
        description=(
            "The maximum density against the sensitivity. The paper's curve falls from 1 to 1/2. "
            "A strip below magnifies the gap between it and our crosses."
        ),
    )


def every_reading(lines: JamLines, short: Reading, long: Mapping[str, Reading]) -> None:
    """Show each way of measuring against Eq. 20, for the review. ``long`` has three starts."""
    sketch, ax = show.figure(size=(4.6, 4.8))
    ax.axhline(0, color=show.GREY, lw=3.5, label="Eq. 20")
    gap = lines["max_density"] - theory.max_density(lines.a)
    label = "end of the fitted jam line"
    ax.errorbar(lines.a, gap, lines["max_stderr"], fmt="x", ms=6, label=label)
    label = f"T = {short.time:,}, from {start_in_words(lines.settings['start'])}"
    ax.errorbar(short.a, short.gap, short.stderr, fmt="o-", ms=6, mfc="white", lw=0.7, label=label)
    for (start, reading), marks in zip(long.items(), ["o-", "s--", "^:"], strict=True):
        label = f"T = {reading.time:,}, from {start_in_words(start)}"
        ax.errorbar(reading.a, reading.gap, reading.stderr, fmt=marks, lw=0.7, label=label)
    ax.set(xlim=(0, 1), xlabel="sensitivity a", ylabel="maximum density − Eq. 20")
    sketch.legend(loc="outside lower center", fontsize=10)
    show.picture(
        sketch,
        "The simulated maximum density minus Eq. 20, against the sensitivity. There is one curve "
        "for a short run, and three for long runs from different starts. Crosses show the fitted "
        "line's end.",
        "The maximum density minus Eq. 20, measured in several ways. Crosses show the end of "
        f"the jam line. {_line_ends.method(lines)} The other marks show the density from "
        "which the flux of the single step at time T is zero, on the same ring and from each kind "
        f"of start. They are means of {counted(short.sweeps, 'sweep')} at the shorter time, and "
        f"of {reading.sweeps} at the longer. The bars are standard errors.",
    )


def check_end_of_line(answer: Callable[..., Any]) -> None:
    """Say whether a reader's fit is right."""
    cases = {
        ((0.3, 0.4, 0.5, 0.6), (0.21, 0.14, 0.09, 0.06)): 0.7,
        ((0.4, 0.5, 0.6), (0.2, 0.15, 0.1)): 0.8,
    }
    slips = {
        "That is the flux at density 0. We want the density at flux 0.": (
            lambda x, y: np.polyfit(x, y, 1)[1]
        ),
        "Check the sign: solve slope × density + intercept = 0.": (
            lambda x, y: np.polyfit(x, y, 1)[1] / np.polyfit(x, y, 1)[0]
        ),
        "Fit the flux against the density: np.polyfit takes the densities first.": (
            lambda x, y: -np.polyfit(y, x, 1)[1] / np.polyfit(y, x, 1)[0]
        ),
    }
    exercise.check(answer, cases, slips=slips)
