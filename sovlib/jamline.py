"""Reads ρ_c and ρ_max off simulated data, as the ends of the jam line (Eq. 16).

Nothing here knows the theory: the window of the fit comes from the data.
"""

import inspect
import warnings
from contextlib import suppress
from copy import copy, deepcopy
from dataclasses import dataclass, field
from functools import cache
from typing import Any, overload

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._support import Floats, check
from .engine.stream import Seed, seed_parts
from .ov import PAPER_OV, step_of
from .sweep import Diagram, fundamental_diagram

__all__ = [
    "JamLine",
    "JamLines",
    "NoJamLine",
    "fit_jam_line",
    "measure_jam_line",
    "measure_jam_lines",
    "remembered_jam_lines",
]

# The attributes of a `JamLine` that `measure_jam_lines` gathers.
NUMBERS = (
    "critical_density",
    "critical_stderr",
    "max_density",
    "max_stderr",
    "slope",
    "slope_stderr",
)

# Whether `measure_jam_lines` reuses a line that it has measured with equal arguments. Only the
# commands turn this on, because a user's OV function may change from one call to the next.
reuse_lines = False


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
        The measured points, with the settings that made them.
    used : ndarray of bool
        The points of ``diagram`` that were fitted.
    a : float
        The sensitivity of that diagram.
    """

    critical_density: float
    critical_stderr: float
    max_density: float
    max_stderr: float
    slope: float
    slope_stderr: float
    diagram: Diagram = field(repr=False)
    used: NDArray[np.bool_] = field(repr=False)

    @property
    def a(self) -> float | None:
        """The sensitivity at which the line was measured."""
        return self.diagram.a

    @overload
    def flux(self, density: float) -> float: ...
    @overload
    def flux(self, density: ArrayLike) -> Floats: ...
    def flux(self, density: ArrayLike) -> float | Floats:
        """The line's flux at any density."""
        return self.slope * (check.numbers("density", density, 0, 1) - self.max_density)


class JamLines(dict[str, Floats]):
    """For each of a `JamLine`'s six numbers, an array with an entry for each sensitivity.

    Attributes
    ----------
    a : ndarray
        Those sensitivities.
    settings : dict
        The other arguments that `measure_jam_line` was given or had by default, by name.
    """

    a: Floats
    settings: dict[str, Any]

    def copy(self) -> "JamLines":
        """A shallow copy, which has the sensitivities and the settings too."""
        return copy(self)


def fit_jam_line(diagram: Diagram, window: tuple[float, float] = (0.25, 0.85)) -> JamLine:
    """Fit the jam line by least squares, and propagate the points' errors to its ends.

    A point is jammed if none of its runs flowed freely or froze. Of these, the fit takes those
    from the highest flux onward whose flux, as a fraction of that highest, is inside ``window``.
    Points that repeat the same runs do not shrink the errors.
    It warns if a point misses the line by five errors and 1 % of that flux.

    The free line is taken to be Q = ρ, as it is when free vehicles hop one site at every step.
    It warns if a point lies above that line, or if a diagram with no ``a`` has no point on it.

    Parameters
    ----------
    diagram : Diagram
        A result of `fundamental_diagram`.
    window : (float, float)
        The least and the greatest flux to fit, as fractions of the highest jammed flux.

    Returns
    -------
    JamLine
        The line's two ends and its slope, each with its standard error.

    Raises
    ------
    NoJamLine
        If fewer than three densities are left to fit, or the line does not fall.

    See Also
    --------
    measure_jam_line : Choose the densities, measure them and fit, in one call.

    Examples
    --------
    At a = 1 the jam line is exactly Q = 1 - 2ρ (Eq. 12), which runs from ρ = 1/3 to ρ = 1/2.

    >>> import sovlib
    >>> densities = [0.36, 0.39, 0.42, 0.45]
    >>> diagram = sovlib.fundamental_diagram(1, densities, 100, "uniform", steps=100, burn_in=100)
    >>> line = sovlib.fit_jam_line(diagram)
    >>> print(f"{line.critical_density:.3f} {line.max_density:.3f} {line.slope:.3f}")
    0.333 0.500 -2.000

    The first point has the highest flux, so it lies outside the window.

    >>> line.used.tolist()
    [False, True, True, True]
    """
    if not isinstance(diagram, Diagram):
        raise TypeError(check.complaint("diagram", "a result of fundamental_diagram", diagram))
    low, high = _window(window)
    density, flux = diagram.density, diagram.flux
    never_free = (diagram.samples < density[:, None]).all(axis=1)
    jammed = never_free & ~diagram.frozen.any(axis=1)
    peak = np.argmax(np.where(jammed, flux, 0))
    in_window = (flux >= low * flux[peak]) & (flux <= high * flux[peak])
    used = jammed & (density >= density[peak]) & in_window
    found = len(set(density[used]))
    if found < 3:
        raise NoJamLine(
            f"diagram must have at least 3 jammed densities inside window={window}, got {found}: "
            "add densities on the falling branch, or widen the window"
        )

    # Slope and intercept are weighted sums of the fluxes, and so are their small changes.
    x, y, stderr = density[used], flux[used], diagram.stderr[used]
    centred = x - x.mean()
    slope_weights = centred / (centred**2).sum()
    intercept_weights = 1 / x.size - x.mean() * slope_weights
    slope = float((slope_weights * y).sum())
    intercept = float((intercept_weights * y).sum())
    if slope >= 0:
        raise NoJamLine(
            "diagram must have a flux that falls as jammed traffic gets denser, "
            f"got a slope of {slope:.3g}"
        )
    excess = abs(y - slope * x - intercept) - 5 * stderr
    if (excess > 0.01 * flux[peak]).any():
        warnings.warn(
            "the falling branch is not straight, so the critical and maximum densities "
            "of a line fitted to it are unreliable",
            stacklevel=2,
        )

    if _may_flow_otherwise(diagram):
        warnings.warn(
            "the fit takes the free line to be Q = ρ, but this diagram does not show that. If its "
            "free vehicles do not hop one site at every step, critical_density is not where the "
            "two lines meet: see the recipe for a rule of your own in docs/recipes.md",
            stacklevel=2,
        )

    # Densities that round to one number of vehicles repeat the very same runs. Their errors are
    # one error, so they add up in full, where those of different rings add in quadrature.
    points = np.column_stack([x, diagram.samples[used]]).tolist()
    ring = [points.index(point) for point in points]

    def error(weights: Floats) -> float:
        return float(np.sqrt((np.bincount(ring, weights * stderr) ** 2).sum()))

    critical = intercept / (1 - slope)
    maximum = -intercept / slope
    return JamLine(
        critical_density=critical,
        critical_stderr=error(intercept_weights + critical * slope_weights) / (1 - slope),
        max_density=maximum,
        max_stderr=error(intercept_weights + maximum * slope_weights) / -slope,
        slope=slope,
        slope_stderr=error(slope_weights),
        diagram=diagram,
        used=used,
    )


def _may_flow_otherwise(diagram: Diagram) -> bool:
    """Whether the free line may not be Q = ρ, as it always is in the SOV model."""
    by_hand = diagram.a is None and "a" in vars(diagram)  # An old pickle has no settings at all.
    moving = diagram.density > 0
    fastest = (diagram.samples[moving] / diagram.density[moving, None]).max()
    return not np.isclose(fastest, 1) and (fastest > 1 or by_hand)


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
    densities evenly over the stretch where the scan's line falls through ``window``.

    Parameters
    ----------
    a : float
        Sensitivity, above 0 and at most 1.
    length, steps, burn_in, replicas, seed
        As in `fundamental_diagram`, for the careful measurement.
    points : int
        The number of densities to measure, which must be at least 3.
    window : (float, float)
        The least and the greatest flux to measure, as fractions of the flux at ρ_c.
    **options
        Any other arguments of `fundamental_diagram`, such as ``ov`` or ``executor``.

    Returns
    -------
    JamLine
        The line's two ends and its slope, each with its standard error, and the measured points.

    Raises
    ------
    NoJamLine
        If the traffic has no falling branch to fit.

    See Also
    --------
    fit_jam_line : The fit alone, for a diagram of your own.
    measure_jam_lines : The same for several values of ``a``.

    Examples
    --------
    The ring and the runs are short here, to be quick. The defaults give smaller errors.

    >>> import sovlib
    >>> line = sovlib.measure_jam_line(0.8, length=200, steps=2000, burn_in=1000)
    >>> print(f"from {line.critical_density:.2f} to {line.max_density:.2f}")
    from 0.31 to 0.57
    """
    if check.number("a", a, 0, 1) == 0:
        raise NoJamLine(
            "a must be above 0, got 0: at that sensitivity intentions never change, "
            "so no jam line forms"
        )
    low, high = _window(window)
    points = check.count("points", points, 3)
    length = check.count("length", length, 1)
    steps = check.count("steps", steps, 1)
    burn_in = check.count("burn_in", burn_in)
    replicas = check.count("replicas", replicas, 1)
    scan = fundamental_diagram(
        a,
        np.arange(1, 100) / 100,
        min(length, 1000),
        steps=2000,
        burn_in=2000,
        replicas=1,
        seed=(*seed_parts(seed), 0),
        **options,
    )
    try:
        rough = fit_jam_line(scan, (0.1, 0.9))
    except NoJamLine as error:
        raise NoJamLine(
            f"no jam line found for a={a} and length={length}, because a first scan found too few "
            "densities at which traffic neither flows freely nor freezes"
        ) from error
    span = rough.max_density - rough.critical_density
    densities = np.clip(rough.max_density - np.linspace(high, low, points) * span, 0, 1)
    diagram = fundamental_diagram(
        a, densities, length, steps=steps, burn_in=burn_in, replicas=replicas, seed=seed, **options
    )
    return fit_jam_line(diagram, (0, 1))


def measure_jam_lines(a: ArrayLike, *others: Any, **options: Any) -> JamLines:
    """`measure_jam_line` at each value of ``a``, as an array for each of a line's six numbers.

    Where a ring has no jam line to find, it warns, and the entries are NaN.

    Examples
    --------
    >>> import sovlib
    >>> lines = sovlib.measure_jam_lines([0.6, 0.8], length=200, steps=2000, burn_in=1000)
    >>> print(lines.a, lines["max_density"].round(2), lines.settings["length"])
    [0.6 0.8] [0.67 0.57] 200
    """
    lines = JamLines()
    lines.a = check.numbers("a", a, 0, 1).ravel()
    lines.settings = _settings(*others, **options)
    for name in NUMBERS:
        lines[name] = np.full(lines.a.size, np.nan)
    measure = _remembered_line if reuse_lines else measure_jam_line
    for i, each in enumerate(lines.a.tolist()):
        try:
            line = measure(each, *others, **options)
        except NoJamLine as error:
            warnings.warn(f"a = {each} is left out: {error}", stacklevel=2)
            continue
        for name in NUMBERS:
            lines[name][i] = getattr(line, name)
    return lines


def _settings(*others: Any, **options: Any) -> dict[str, Any]:
    """The arguments of `measure_jam_line` that decide its result, in a form that can be pickled."""
    call = _SIGNATURE.bind_partial(None, *others, **options)
    call.apply_defaults()
    settings = {name: x for name, x in call.arguments.items() if name not in ("a", "options")}
    for name in "length", "steps", "burn_in", "replicas", "points":  # 3e2 is kept as 300
        with suppress(TypeError, ValueError):  # `measure_jam_line` refuses it, with its limits.
            settings[name] = check.count(name, settings[name])
    settings["start"] = options.get("start", "random")
    settings["intention"] = options.get("intention", 1.0)
    settings["d"] = step_of(options.get("ov", PAPER_OV))
    return settings


_SIGNATURE = inspect.signature(measure_jam_line)
_remembered_line = cache(measure_jam_line)
_remembered = cache(measure_jam_lines)


def remembered_jam_lines(a: ArrayLike, *others: Any, **options: Any) -> JamLines:
    """`measure_jam_lines`, which is run only once for equal arguments. Each caller gets a copy."""
    sensitivities = tuple(check.numbers("a", a, 0, 1).ravel().tolist())
    return deepcopy(_remembered(sensitivities, *others, **options))


# It offers what a function under `functools.cache` does.
vars(remembered_jam_lines).update(
    cache_clear=_remembered.cache_clear, cache_info=_remembered.cache_info
)


def _window(window: tuple[float, float]) -> tuple[float, float]:
    ends = check.numbers("window", window, 0, 1)
    if ends.shape != (2,) or ends[0] >= ends[1]:
        allowed = "two fractions of the highest jammed flux, with the smaller one first"
        raise ValueError(check.complaint("window", allowed, window))
    return ends[0], ends[1]
