"""Decides which of our curves a digitised series follows, for Figs. 3, 6 and 8."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from .. import theory
from .._support.check import Floats
from ..jamline import measure_jam_lines

REACH = 2  # a series follows a curve if it is within this many times its precision, as an rms
SINGLE_STEP = 0.006  # the most that a flux by Eq. 11 scatters; scatter up to this is forgiven
FLUX_AXIS = 0.35
NAMES = {"theory": "the paper's theory", "simulation": "our simulation"}


@dataclass(frozen=True, eq=False)
class Match:
    """``facts`` go into the JSON file. Each curve is (x, y); residuals are NaN where unused."""

    facts: dict[str, Any]
    curves: dict[str, tuple[Any, Any]]
    residuals: dict[str, Floats]
    sentence: str


class Ends:
    """ρ_c and ρ_max at any a. Simulation is run once, on a grid, and its gap is interpolated."""

    GRID = np.r_[0.02, np.arange(1, 21) / 20]

    def theory(self, a: Any) -> Floats:
        a = np.clip(a, 0.001, 1)
        return np.array([theory.critical_density(a), theory.max_density(a)])

    def simulation(self, a: Any) -> Floats:
        return self.theory(a) + [np.interp(a, self.GRID, gap) for gap in self._gaps]

    @cached_property
    def _gaps(self) -> Floats:
        lines = measure_jam_lines(self.GRID, steps=10_000, burn_in=5000, progress=False)
        return np.array([lines["critical_density"], lines["max_density"]]) - self.theory(self.GRID)


def rms(values: Any) -> float | None:
    """The root mean square of those values that are not NaN."""
    known = np.asarray(values)[~np.isnan(values)]
    return float(np.sqrt(np.mean(known**2))) if known.size else None


def conclusion(fits: dict[str, bool], residuals: dict[str, Floats]) -> tuple[dict[str, Any], str]:
    """The facts that every series has, and the same in words."""
    off = {name: rms(residuals[name]) for name in NAMES}
    follows = {(1, 1): "both", (1, 0): "theory", (0, 1): "simulation", (0, 0): "neither"}[
        fits["theory"], fits["simulation"]
    ]
    words = {
        "both": "fits both theory and simulation: this precision cannot tell them apart",
        "theory": "follows the paper's theory, not our simulation",
        "simulation": "follows our simulation, not the paper's theory",
        "neither": "follows neither the paper's theory nor our simulation",
    }[follows]
    if None not in off.values():
        words += f" (rms {off['theory']:.4f} from theory, {off['simulation']:.4f} from simulation)"
    return {"follows": follows, **{f"rms_{name}": value for name, value in off.items()}}, words


def _fits(x: Floats, residuals: dict[str, Floats], clicks: dict[str, Floats]) -> dict[str, bool]:
    """Errors of clicking may all lean one way, as from a misplaced axis, so they never average out.

    Scatter from one point to the next is the authors' noise, not a misfit.
    """
    jumps = [
        np.median(abs(np.diff(off[np.argsort(x)]))) for off in residuals.values() if x.size > 3
    ]
    scatter = np.nanmin([SINGLE_STEP, *jumps]) if jumps else 0  # a median jump is about one σ
    sizes = {
        name: rms(off / np.hypot(clicks[name], scatter / 1.5)) for name, off in residuals.items()
    }
    return {name: size is not None and size <= REACH for name, size in sizes.items()}


def diagram(points: Floats, precision: float, a: float | None, ends: Ends) -> Match:
    """Fig. 3. Only points on the jam line can tell one a, or theory from simulation."""
    x, y = points.T
    free = (abs(y - x) < 3 * precision * np.hypot(1, FLUX_AXIS)) & (x < 1 / 3 + 3 * precision)
    freezing = (x > 0.5 - 3 * precision) & (y < 0.025)
    jammed = ~free & ~freezing
    if jammed.sum() < 2:
        off = dict.fromkeys(NAMES, np.where(free, y - x, np.nan))
        facts = conclusion(dict.fromkeys(NAMES, not jammed.any()), off)[0]
        words = "has too few points on the jam line to find a, or to tell theory from simulation"
        return Match(
            facts | {"follows": "undecided", "a": a}, {"theory": ([0, 1 / 3],) * 2}, off, words
        )

    def line(critical: float, maximum: float) -> Floats:
        return np.minimum(x, critical * np.maximum(maximum - x, 0) / (maximum - critical))

    tried = np.arange(4, 201) / 200 if a is None else np.array([a])
    best, own, clicks = {}, {}, {}
    for name in NAMES:
        candidates = getattr(ends, name)(tried).T
        k = np.argmin([np.mean((y - line(*each))[jammed] ** 2) for each in candidates])
        best[name], (critical, maximum) = float(tried[k]), candidates[k]
        own[name] = (y - line(critical, maximum))[jammed]
        clicks[name] = precision * np.hypot(FLUX_AXIS, critical / (maximum - critical))
    fits = _fits(x[jammed], own, clicks)
    chosen = best["theory" if fits == {"theory": True, "simulation": False} else "simulation"]

    curves, residuals = {}, {}
    for name in NAMES:
        critical, maximum = getattr(ends, name)(chosen)
        curves[name] = [0, 1 / 3, np.nan, critical, maximum, 1], [0, 1 / 3, np.nan, critical, 0, 0]
        residuals[name] = np.select([free, jammed], [y - x, y - line(critical, maximum)], np.nan)
    facts, words = conclusion(fits, residuals)
    how = (
        "the given"
        if a is not None
        else "the nearest"
        if facts["follows"] == "neither"
        else "the fitted"
    )
    words = f"at {how} a = {chosen:g}, {words}"
    words += f", leaving out {freezing.sum()} frozen or nearly so" * bool(freezing.any())
    return Match(facts | {"a": chosen, "left_out": int(freezing.sum())}, curves, residuals, words)


def against_a(points: Floats, precision: float, figure: int, ends: Ends) -> Match:
    """Figs. 6 and 8: the thick line, the crosses, or the OV model's thin line."""
    x, y = points.T
    end, axis = (1, 1.0) if figure == 6 else (0, FLUX_AXIS)

    def sov(name: str) -> Any:
        return lambda a: np.where(a < 1 + 3 * precision, getattr(ends, name)(a)[end], np.nan)

    def ov(car_length: float) -> Any:
        headway = theory.ov_jam_headway if figure == 6 else theory.ov_free_headway
        return lambda a: (
            1 / np.maximum(np.maximum(headway(np.maximum(a, 0.001)), 0) + car_length, 0.01)
        )

    def click(curve: Any) -> Floats:
        return precision * np.hypot(axis, (curve(x) - curve(x - precision)) / precision)

    sizes = np.arange(201) / 100
    size = float(sizes[np.argmin([np.mean(((y - ov(s)(x)) / click(ov(s))) ** 2) for s in sizes])])
    models = {"theory": sov("theory"), "simulation": sov("simulation"), "OV model": ov(size)}
    residuals = {name: y - curve(x) for name, curve in models.items()}
    fits = _fits(x, residuals, {name: click(curve) for name, curve in models.items()})
    facts, words = conclusion(fits, residuals)
    facts |= {"car_length": None, "rms_ov": rms(residuals["OV model"])}
    if fits["OV model"] and x.size > 2 and facts["follows"] == "neither":
        facts |= {"follows": "OV model", "car_length": size}
        words = f"follows the OV model with cars of length {size:g} (rms {facts['rms_ov']:.4f})"
        residuals = {"OV model": residuals["OV model"]}
    else:
        del models["OV model"], residuals["OV model"]
    grid = np.linspace(0.005, max(x.max(), 1), 200)
    return Match(
        facts, {name: (grid, curve(grid)) for name, curve in models.items()}, residuals, words
    )
