"""Each figure's axes, and whether a series can have been read from them."""

from typing import Any

import numpy as np

from .. import theory
from .._support import check
from .read import Series

MOST_POINTS = 20_000
AXES = {
    3: ("density ρ", "flux Q"),
    4: ("time t", "flux Q"),
    6: ("sensitivity a", "maximum density"),
    8: ("sensitivity a", "critical density"),
}


def require_plausible(series: Series, figure: int) -> None:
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
