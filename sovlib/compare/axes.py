"""Each figure's axes, and whether a series can have been read from them."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .. import theory
from .._support import Floats, check
from .messages import quoted
from .series import Series

MOST_POINTS = 20_000
FLUX_AXIS = 0.35  # the height of an axis of flux or of ρ_c; the others are taken to be 1 long
SLACK = 0.05  # how far past a bound a careless click may land
PIXELS = 5  # no figure has both x and y above this


class Axes(NamedTuple):
    """The labels of a figure's axes, and the largest values that a point on them can have."""

    across: str
    up: str
    most_x: float
    most_y: float


AXES = {
    3: Axes("density ρ", "flux Q", 1.1, np.inf),  # the density bounds the flux
    4: Axes("time t", "flux Q", np.inf, 1),
    6: Axes("sensitivity a", "maximum density", 5, 20),  # the OV model's line diverges
    8: Axes("sensitivity a", "critical density", 5, 0.55),
}


def require_plausible(series: Series, figure: int) -> None:
    """Refuse points that cannot be from this figure, naming the first and the likely cause."""
    x, y = series.points.T
    fewest = 3 if figure == 4 else 1
    name = quoted(series.name)
    check.count(f"the number of points in {name}", x.size, fewest, MOST_POINTS)
    if figure == 4 and np.ptp(x) == 0:
        raise ValueError(f"{series.file}: all points of {name} are at one time")

    outside = _outside(figure, x, y)
    could_be_swapped = not _outside(figure, y, x).any()
    swapped_in_frame = figure == 6 and could_be_swapped and _fits_fig6_swapped(x, y)
    if not outside.any() and not swapped_in_frame:
        return
    if could_be_swapped:
        cause = "The axes look swapped"
    elif min(abs(x).max(), abs(y).max()) > PIXELS:
        cause = "These look like pixel coordinates, so calibrate the axes and export again"
    else:
        cause = "Check the calibration and the figure's number"
    k = outside.argmax()
    axes = AXES[figure]
    place = f"line {series.places[k]}" if series.columns else f"point {series.places[k]}"
    raise ValueError(
        f"{series.file}: {name}, {place}: ({x[k]:g}, {y[k]:g}) cannot be a point of "
        f"Fig. {figure}, which has {axes.across} across and {axes.up} up. {cause}"
    )


def _outside(figure: int, x: Floats, y: Floats) -> NDArray[np.bool_]:
    """Which of the points lie where the figure can have none."""
    least_x = -np.inf if figure == 4 else -SLACK  # time may start anywhere
    most_y = x + SLACK if figure == 3 else AXES[figure].most_y
    return (x < least_x) | (x > AXES[figure].most_x) | (y < -SLACK) | (y > most_y)


def _fits_fig6_swapped(x: Floats, y: Floats) -> bool:
    """Fig. 6's frame holds its points either way round, so only its curves can show a swap."""

    def misfit(a: Floats, density: Floats) -> float:
        a = np.clip(a, 0.01, 1)
        curves = [theory.max_density(a), *(theory.ov_max_density(a, car_length=n) for n in (0, 1))]
        return min(np.nan_to_num(abs(density - curve), nan=1).mean() for curve in curves)

    return x.size > 2 and misfit(x, y) > max(SLACK, 3 * misfit(y, x))
