"""Decides which of our curves a digitised series follows, for Figs. 3, 6 and 8."""

from collections.abc import Callable
from functools import cache, partial
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from .. import theory
from .._support import Floats
from ..claims.rivals import misfit
from ..jamline import measure_jam_lines
from .axes import FLUX_AXIS

REACH = 2  # a series follows a curve if it is within this many times its precision, as an rms
STRAY = 3  # and a single point may be this many times its precision away
SINGLE_STEP = 0.006  # the most that a flux by Eq. 11 scatters; scatter up to this is forgiven
FREE_UP_TO = 1 / 3  # the density at which free flow ends
FROZEN_FLUX = 0.025  # beyond density 1/2, a ring with less flux than this is about to freeze
SIMULATED_A = np.r_[0.02, np.arange(1, 21) / 20]
TRIED_A = np.arange(4, 201) / 200
TRIED_CAR_LENGTHS = np.arange(201) / 100
NAMES = {"theory": "the paper's theory", "simulation": "our simulation"}
FITTED = "As a was fitted, this does not prove the model: another may fit as well at another a"


class Match(NamedTuple):
    """``facts`` go into the JSON file. Each curve is (x, y); residuals are NaN where unused."""

    facts: dict[str, Any]
    curves: dict[str, tuple[ArrayLike, ArrayLike]]
    residuals: dict[str, Floats]
    sentence: str


def ends(name: str, a: ArrayLike) -> Floats:
    """ρ_c and ρ_max at any a, by "theory" or by "simulation"."""
    a = np.clip(np.asarray(a), 0.001, 1)
    by_theory = np.array([theory.critical_density(a), theory.max_density(a)])
    if name == "theory":
        return by_theory
    return by_theory + [np.interp(a, SIMULATED_A, gap) for gap in _simulated_gaps()]


@cache
def _simulated_gaps() -> Floats:
    """How far the simulated ends lie from the theory's, which is smooth enough to interpolate."""
    lines = measure_jam_lines(SIMULATED_A, steps=10_000, burn_in=5000, progress=False)
    return np.array([lines["critical_density"], lines["max_density"]]) - ends("theory", SIMULATED_A)


def rms(values: Floats) -> float | None:
    """The root mean square of those values that are not NaN."""
    return None if np.isnan(values).all() else misfit(np.zeros_like(values), values)


def conclusion(fitting: list[str], residuals: dict[str, Floats]) -> tuple[dict[str, Any], str]:
    """The facts that every series has, and the same in words, from the curves that fit."""
    if "theory" in fitting and "simulation" in fitting:
        follows = "both"
        words = "fits both theory and simulation: this precision cannot tell them apart"
    elif "theory" in fitting:
        follows, words = "theory", "follows the paper's theory, not our simulation"
    elif "simulation" in fitting:
        follows, words = "simulation", "follows our simulation, not the paper's theory"
    else:
        follows, words = "neither", "follows neither the paper's theory nor our simulation"
    from_theory, from_simulation = rms(residuals["theory"]), rms(residuals["simulation"])
    if from_theory is not None:
        words += f" (rms {from_theory:.4f} from theory, {from_simulation:.4f} from simulation)"
    return {"follows": follows, "rms_theory": from_theory, "rms_simulation": from_simulation}, words


def _fitting(x: Floats, residuals: dict[str, Floats], clicks: dict[str, Floats]) -> list[str]:
    """The curves that the points follow, given the error of a click against each.

    Those errors may all lean one way, as from a misplaced axis, so they never average out.
    Scatter from one point to the next is the authors' noise, and no misfit.
    """
    scatter = 0.0
    if x.size > 3:  # the median jump is about one σ
        jumps = [np.median(abs(np.diff(off[np.argsort(x)]))) for off in residuals.values()]
        scatter = np.nanmin([SINGLE_STEP, *jumps])
    forgiven = scatter / 1.5  # so that REACH allows a third more than the scatter found
    sizes = {name: rms(off / np.hypot(clicks[name], forgiven)) for name, off in residuals.items()}
    return [name for name, size in sizes.items() if size is not None and size <= REACH]


def _flux(density: Floats, critical: float, maximum: float) -> Floats:
    """The jam line of Eq. 16, held between zero and free flow."""
    return np.minimum(density, critical * np.maximum(maximum - density, 0) / (maximum - critical))


def _fit_a(x: Floats, y: Floats, precision: float, tried: Floats) -> tuple[list[str], float]:
    """Give each jam line its best a. Returns those that then fit, and the a to report."""
    best, residuals, clicks = {}, {}, {}
    for name in NAMES:
        lines = ends(name, tried).T
        k = np.argmin([misfit(_flux(x, *line), y) for line in lines])
        critical, maximum = lines[k]
        best[name] = float(tried[k])
        residuals[name] = y - _flux(x, critical, maximum)
        clicks[name] = precision * np.hypot(FLUX_AXIS, critical / (maximum - critical))
    fitting = _fitting(x, residuals, clicks)
    return fitting, best["theory" if fitting == ["theory"] else "simulation"]


def diagram(points: Floats, precision: float, given_a: float | None) -> Match:
    """Fig. 3. Only points on the jam line can tell one a, or theory from simulation."""
    x, y = points.T
    stray = STRAY * precision
    free = (abs(y - x) < stray * np.hypot(1, FLUX_AXIS)) & (x < FREE_UP_TO + stray)
    frozen = (x > 0.5 - stray) & (y < FROZEN_FLUX)
    jammed = ~free & ~frozen
    if jammed.sum() < 2:
        residuals = dict.fromkeys(NAMES, np.where(free, y - x, np.nan))
        facts, _ = conclusion([], residuals)
        facts |= {"follows": "undecided", "a": given_a}
        words = "has too few points on the jam line to find a, or to tell theory from simulation"
        return Match(facts, {"theory": ([0, FREE_UP_TO], [0, FREE_UP_TO])}, residuals, words)

    tried = TRIED_A if given_a is None else np.array([given_a])
    fitting, a = _fit_a(x[jammed], y[jammed], precision, tried)
    curves: dict[str, tuple[ArrayLike, ArrayLike]] = {}
    residuals = {}
    for name in NAMES:
        critical, maximum = ends(name, a)
        # Free flow, a gap, the jam line, and the frozen road beyond it.
        densities = [0, FREE_UP_TO, np.nan, critical, maximum, 1]
        fluxes = [0, FREE_UP_TO, np.nan, critical, 0, 0]
        curves[name] = densities, fluxes
        off_the_line = y - _flux(x, critical, maximum)
        residuals[name] = np.select([free, jammed], [y - x, off_the_line], np.nan)
    facts, words = conclusion(fitting, residuals)
    if frozen.any():
        words += f", leaving out {frozen.sum()} frozen or nearly so"
    if given_a is not None:
        words = f"at the given a = {a:g}, {words}"
    elif fitting:
        words = f"at the fitted a = {a:g}, {words}. {FITTED}"
    else:
        words = f"at the nearest a = {a:g}, {words}"
    return Match(facts | {"a": a, "left_out": int(frozen.sum())}, curves, residuals, words)


def against_a(points: Floats, precision: float, figure: int) -> Match:
    """Figs. 6 and 8: the thick line, the crosses, or the OV model's thin line."""
    x, y = points.T
    height = 1 if figure == 6 else FLUX_AXIS
    ov_headway = theory.ov_jam_headway if figure == 6 else theory.ov_free_headway

    def sov(name: str, a: Floats) -> Floats:
        critical, maximum = ends(name, a)
        return np.where(a < 1 + STRAY * precision, maximum if figure == 6 else critical, np.nan)

    def ov(car_length: float, a: Floats) -> Floats:
        headway = np.maximum(ov_headway(np.maximum(a, 0.001)), 0)
        return 1 / np.maximum(headway + car_length, 0.01)  # kept finite where it diverges

    def click(curve: Callable[[Floats], Floats]) -> Floats:
        """A click's error in y, with that in x carried along the curve's slope."""
        return np.hypot(precision * height, curve(x) - curve(x - precision))

    def clicks_off(car_length: float) -> float:
        return misfit((y - ov(car_length, x)) / click(partial(ov, car_length)), np.zeros_like(y))

    car_length = float(min(TRIED_CAR_LENGTHS, key=clicks_off))
    models = {name: partial(sov, name) for name in NAMES} | {"OV model": partial(ov, car_length)}
    residuals = {name: y - curve(x) for name, curve in models.items()}
    fitting = _fitting(x, residuals, {name: click(curve) for name, curve in models.items()})
    facts, words = conclusion(fitting, residuals)
    facts |= {"car_length": None, "rms_ov": rms(residuals["OV model"])}
    if fitting == ["OV model"] and x.size > 2:
        facts |= {"follows": "OV model", "car_length": car_length}
        words = f"follows the OV model with cars of length {car_length:g} "
        words += f"(rms {facts['rms_ov']:.4f})"
        residuals = {"OV model": residuals["OV model"]}
    else:
        del models["OV model"], residuals["OV model"]
    grid = np.linspace(0.005, max(x.max(), 1), 200)
    curves: dict[str, tuple[ArrayLike, ArrayLike]] = {
        name: (grid, curve(grid)) for name, curve in models.items()
    }
    return Match(facts, curves, residuals, words)
