"""Reads ρ_c and ρ_max off simulated data, as the ends of the jam line (Eq. 16).

Nothing here knows the theory: the window of the fit comes from the data.
"""

import warnings
from dataclasses import dataclass, field, fields
from functools import cache
from typing import Any

import numpy as np

from ._support import ArrayLike, Floats, NDArray, check
from .engine.stream import Seed, seed_parts
from .sweep import Diagram, fundamental_diagram

__all__ = ["JamLine", "NoJamLine", "fit_jam_line", "measure_jam_line", "measure_jam_lines"]
__all__ += ["remembered_jam_lines"]


class NoJamLine(ValueError):
    """The arguments were sound, but the traffic has no falling branch to fit."""


@dataclass(frozen=True, eq=False)
class JamLine:
    """A straight line through the jammed branch of a diagram. Errors are statistical only.

    Attributes
    ----------
    critical_density, critical_stderr : float
        Where the line meets Q = ρ.
    max_density, max_stderr : float
        Where it meets Q = 0.
    slope, slope_stderr : float
        dQ/dρ, the velocity of a jam.
    diagram : Diagram
    used : ndarray of bool
        The points of ``diagram`` that were fitted.
    """

    critical_density: float
    critical_stderr: float
    max_density: float
    max_stderr: float
    slope: float
    slope_stderr: float
    diagram: Diagram = field(repr=False)
    used: NDArray[np.bool_] = field(repr=False)

    def flux(self, density: ArrayLike) -> Floats:
        """The line's flux at any density."""
        return self.slope * (check.numbers("density", density, 0, 1) - self.max_density)


def fit_jam_line(diagram: Diagram, window: tuple[float, float] = (0.25, 0.85)) -> JamLine:
    """Fit the jam line by least squares, and propagate the points' errors to its ends.

    A point is jammed if none of its runs flowed freely or froze. Of these, the fit takes those
    from the highest flux onward whose flux, as a fraction of that highest, is inside ``window``.
    It warns if a point misses the line by five errors and 1 % of that flux.
    """
    if not isinstance(diagram, Diagram):
        raise TypeError(check.complaint("diagram", "a result of fundamental_diagram", diagram))
    low, high = _window(window)
    density, flux = diagram.density, diagram.flux
    jammed = (diagram.samples < density[:, None]).all(axis=1) & ~diagram.frozen.any(axis=1)
    peak = np.argmax(flux * jammed)
    used = jammed & (density >= density[peak])
    used &= (flux >= low * flux[peak]) & (flux <= high * flux[peak])
    found = len(set(density[used]))
    if found < 3:
        raise NoJamLine(
            f"diagram must have at least 3 jammed densities inside window={window}, got {found}: "
            "add densities on the falling branch, or widen the window"
        )

    # Slope and intercept are weighted sums of the fluxes, and so are their small changes.
    x, y = density[used], flux[used]
    slope_weights = (x - x.mean()) / ((x - x.mean()) ** 2).sum()
    intercept_weights = 1 / x.size - x.mean() * slope_weights
    slope, intercept = float((slope_weights * y).sum()), float((intercept_weights * y).sum())
    if slope >= 0:
        raise NoJamLine(f"diagram must have a falling branch, got a slope of {slope:.3g}")
    excess = abs(y - slope * x - intercept) - 5 * diagram.stderr[used]
    if (excess > 0.01 * flux[peak]).any():
        warnings.warn(
            "the falling branch is not straight: the line's ends mean little", stacklevel=2
        )
    critical, maximum = intercept / (1 - slope), -intercept / slope

    def error(weights: Floats) -> float:
        return float(np.sqrt(((weights * diagram.stderr[used]) ** 2).sum()))

    critical_error = error(intercept_weights + critical * slope_weights) / (1 - slope)
    max_error = error(intercept_weights + maximum * slope_weights) / -slope
    slope_error = error(slope_weights)
    return JamLine(critical, critical_error, maximum, max_error, slope, slope_error, diagram, used)


def measure_jam_line(
    a: float,
    length: int = 1000,
    steps: int = 20_000,
    burn_in: int = 10_000,
    replicas: int = 8,
    seed: Seed = 0,
    *,
    points: int = 7,
    window: tuple[float, float] = (0.25, 0.85),
    **options: Any,
) -> JamLine:
    """Find the jammed branch with a quick scan, then measure it carefully and fit it.

    The scan takes 99 densities on a ring of at most 1000 sites. The measurement spaces ``points``
    densities evenly over the stretch where the scan's line falls through ``window``, given as
    fractions of its flux at ρ_c. Other arguments go to `fundamental_diagram`.
    """
    if check.number("a", a, 0, 1) == 0:
        raise NoJamLine("a must be above 0, got 0: intentions never change, so no jam line forms")
    low, high = _window(window)
    points, length = check.count("points", points, 3), check.count("length", length, 1)
    steps, burn_in = check.count("steps", steps, 1), check.count("burn_in", burn_in)
    replicas = check.count("replicas", replicas, 1)
    grid, sites, scan_seed = np.arange(1, 100) / 100, min(length, 1000), (*seed_parts(seed), 0)
    scan = fundamental_diagram(
        a, grid, sites, steps=2000, burn_in=2000, replicas=1, seed=scan_seed, **options
    )
    try:
        rough = fit_jam_line(scan, (0.1, 0.9))
    except NoJamLine as error:
        raise NoJamLine(
            f"no jam line found for a={a} and length={length}: the scan has too few densities "
            "at which traffic neither flows freely nor freezes"
        ) from error
    span = rough.max_density - rough.critical_density
    densities = np.clip(rough.max_density - np.linspace(high, low, points) * span, 0, 1)
    diagram = fundamental_diagram(
        a, densities, length, steps=steps, burn_in=burn_in, replicas=replicas, seed=seed, **options
    )
    return fit_jam_line(diagram, (0, 1))


def measure_jam_lines(a: ArrayLike, *others: Any, **options: Any) -> dict[str, Floats]:
    """`measure_jam_line` at each value of ``a``, as an array for each of a line's six numbers.

    Where a ring has no jam line to find, it warns, and the entries are NaN.
    """
    lines: list[JamLine | None] = []
    for each in check.numbers("a", a, 0, 1).ravel().tolist():
        try:
            lines.append(measure_jam_line(each, *others, **options))
        except NoJamLine as error:
            warnings.warn(f"a = {each} is left out: {error}", stacklevel=2)
            lines.append(None)
    names = [attribute.name for attribute in fields(JamLine) if attribute.repr]
    return {name: np.array([getattr(line, name, np.nan) for line in lines]) for name in names}


# Figs. 6 and 8 read the same runs. In a kernel that draws both, this makes them only once.
# Callers share the result, so none may change it.
remembered_jam_lines = cache(measure_jam_lines)


def _window(window: tuple[float, float]) -> tuple[float, float]:
    ends = check.numbers("window", window, 0, 1)
    if ends.shape != (2,) or ends[0] >= ends[1]:
        raise ValueError(check.complaint("window", "two rising fractions of the top flux", window))
    return ends[0], ends[1]
