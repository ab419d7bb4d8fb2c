"""Fig. 6's sketch, caption and exercise."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from .. import show, theory
from ..jamline import JamLines
from ..notebook import exercise
from . import _line_ends, _readings
from ._former_readings import Reading as Reading
from ._former_readings import every_reading as every_reading
from ._former_readings import to_sweep as to_sweep
from ._line_ends import OVCurve
from ._publishing import Folder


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


def show_readings(
    fitted: Sequence[JamLines], readings: Sequence[_readings.Reading], out: Folder | None = None
) -> None:
    """Show every way of measuring against Eq. 20. With ``out``, save the table for the report."""
    _readings.show_all(_readings.MAXIMUM, fitted, readings, out)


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
