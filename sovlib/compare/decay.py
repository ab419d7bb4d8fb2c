"""Compares a digitised Fig. 4 by its levels and its rate of fall, as its start is unknown."""

import numpy as np

from .. import theory
from .._support.check import Floats
from ..model import simulate
from .match import FLUX_AXIS, REACH, Match, conclusion

DENSITY, CAPTION_A = 0.334, (0.2, 0.8)
STEPS, RUNS = 7000, 32
RATE_FACTOR = 2  # a single run's rate of fall strays from the mean by less than this factor


def ramp(t: Floats, flux: Floats) -> tuple[float, float, float, float]:
    """Fit a level, a straight fall and a level: the fall's two times, and the two levels."""
    knots = np.unique(
        np.r_[np.quantile(t, np.linspace(0, 1, 40)), np.linspace(t.min(), t.max(), 40)]
    )
    best = (np.inf, t.min(), t.max(), flux.mean(), flux.mean())
    for _ in range(2):  # the second time, only near the first's result
        for i, begin in enumerate(knots[:-1]):
            done = np.clip((t - begin) / (knots[i + 1 :, None] - begin), 0, 1)
            centred = done - done.mean(axis=1, keepdims=True)
            drop = centred @ flux / np.maximum((centred**2).sum(axis=1), 1e-30)
            misfit = ((flux - flux.mean() - drop[:, None] * centred) ** 2).sum(axis=1)
            k = misfit.argmin()
            top = flux.mean() - drop[k] * done[k].mean()
            best = min(best, (misfit[k], begin, knots[i + 1 + k], top, top + drop[k]))
        near = np.linspace(-1, 1, 15) * np.ptp(t) / 39
        knots = np.unique(np.add.outer(best[1:3], near).clip(t.min(), t.max()))
    return float(best[1]), float(best[2]), float(best[3]), float(best[4])


def _runs(a: float, braked: bool) -> Floats:
    """The flux of 333 vehicles after one brakes, or of the caption's 334 left alone."""
    calm = (simulate(1000, 334 - braked, a, 0, start="uniform", seed=(4, k)) for k in range(RUNS))
    return np.array([ring.resume(STEPS, brake=166 if braked else None).flux for ring in calm])


def decay(points: Floats, precision: float, a: float | None) -> Match:
    """The final level decides between theory and simulation. The rate must be a real fall's."""
    t, flux = points.T
    click = precision * FLUX_AXIS
    begin, end, top, level = ramp(t, flux)
    falls = top - level > 0.02
    if not falls:
        begin, end, level = -np.inf, t.min(), float(flux.mean())
    before, after = t <= begin, t >= end
    if a is None:
        a = min(CAPTION_A, key=lambda each: abs(theory.jam_flux(each, DENSITY) - level))

    rings = {
        "one braking": _runs(a, braked=True),
        "the caption's ring alone": _runs(a, braked=False),
    }
    steady = rings["the caption's ring alone"][:, 2000:]
    levels = {"theory": float(theory.jam_flux(a, DENSITY)), "simulation": float(steady.mean())}
    sampled = np.minimum(t[after] - end, steady.shape[1] - 1).astype(int)
    noise = np.hypot(click, 1.5 * steady[:, sampled].mean(axis=1).std())  # one run, seen as theirs
    sound = before.sum() < 2 or abs(top - DENSITY) < REACH * click + 0.001  # or one vehicle fewer

    clock = np.arange(1.0, 2001, 5)
    shapes = {name: ramp(clock, runs.mean(axis=0)[:2000:5]) for name, runs in rings.items()}
    rates = {name: (high - low) / (t1 - t0) for name, (t0, t1, high, low) in shapes.items()}
    rate = (top - level) / (end - begin) if falls and (~before & ~after).any() else None
    like = min(rates, key=lambda name: abs(np.log(max(rates[name], 1e-12) / (rate or 1))))
    sound &= rate is None or 1 / RATE_FACTOR < rate / max(rates[like], 1e-12) < RATE_FACTOR

    residuals = {
        name: np.select([before, after], [flux - DENSITY, flux - final], np.nan)
        for name, final in levels.items()
    }
    fits = {name: bool(sound and abs(level - x) <= REACH * noise) for name, x in levels.items()}
    facts, words = conclusion(fits, residuals)
    words = f"at a = {a:g}, {words}. It settles at {level:.4f}"
    words += f" (theory {levels['theory']:.4f}, simulation {levels['simulation']:.4f})"
    if rate:
        words += f", falling from {top:.3f} by {rate:.2g} a step ({rates[like]:.2g} for {like})"
    else:
        words += ", and no point shows the rate of fall"
    facts |= {"a": a, "first_level": top if falls else None, "final_level": level, "rate": rate}

    shift = (begin + end) / 2 - sum(shapes[like][:2]) / 2 if falls else end - 2000
    grid = np.linspace(t.min(), t.max(), 400)
    ours = np.interp(
        grid - shift, np.arange(STEPS) + 1, rings[like].mean(axis=0), DENSITY, levels["simulation"]
    )
    paper = np.select([grid <= begin, grid >= end], [DENSITY, levels["theory"]], np.nan)
    facts["rate_simulation"] = rates[like]
    return Match(facts, {"theory": (grid, paper), "simulation": (grid, ours)}, residuals, words)
