"""Compares a digitised Fig. 4 by its levels and its rate of fall, as its start is unknown."""

from collections.abc import Iterator
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from .. import theory
from .._support import Floats
from ..model import simulate
from .axes import FLUX_AXIS
from .match import Match, conclusion

LENGTH = 1000
DENSITY = 0.334
CAPTION_A = (0.2, 0.8)
RUNS = 32
STEPS = 7000
SETTLED = 2000  # our runs have finished falling by this step
SIGMAS = 3.5  # a normal error exceeds this many standard errors once in 2,000
RATE_FACTOR = 2  # the paper does not say how it disturbs the ring, and runs differ
LEAST_FALL = 0.02  # a trace that falls by less is only wandering
NO_RATE = "and no point shows the rate of fall"


class Start(NamedTuple):
    """A way to start the ring: its name in a sentence, its vehicles, and which of them brakes."""

    name: str
    vehicles: int
    brake: int | None


BRAKED = Start("one braking", 333, 166)
ALONE = Start("the caption's ring alone", 334, None)


class Ramp(NamedTuple):
    """A level, a straight fall between two times, and a level; and its sum of squared errors."""

    misfit: float
    begin: float
    end: float
    top: float
    bottom: float

    @property
    def rate(self) -> float:
        return (self.top - self.bottom) / (self.end - self.begin)


def fit_ramps(t: Floats, flux: Floats) -> list[Ramp]:
    """Ramps between any two times of a grid, which is finer near the best. The best comes first."""
    fractions = np.linspace(0, 1, 40)
    coarse = np.r_[np.quantile(t, fractions), np.linspace(t.min(), t.max(), fractions.size)]
    rough = min(_ramps(t, flux, coarse))
    near = np.linspace(-1, 1, 15) * np.ptp(t) * fractions[1]
    return sorted(_ramps(t, flux, np.r_[coarse, rough.begin + near, rough.end + near]))


def _ramps(t: Floats, flux: Floats, times: Floats) -> Iterator[Ramp]:
    """Given its two times, a ramp's levels follow by least squares."""
    times = np.unique(times.clip(t.min(), t.max()))
    for begin in times[:-1]:
        ends = times[times > begin]
        done = np.clip((t - begin) / (ends[:, None] - begin), 0, 1)  # a row for each end
        centred = done - done.mean(axis=1, keepdims=True)
        change = centred @ flux / (centred**2).sum(axis=1)
        misfit = ((flux - flux.mean() - change[:, None] * centred) ** 2).sum(axis=1)
        top = flux.mean() - change * done.mean(axis=1)
        rows = np.c_[misfit, np.full(ends.size, begin), ends, top, top + change]
        yield from map(Ramp._make, rows.tolist())


class Ring(NamedTuple):
    """Our own runs: their ``flux`` has shape (RUNS, STEPS), and ``fall`` is that of their mean."""

    name: str
    flux: Floats
    fall: Ramp


@lru_cache(maxsize=2 * len(CAPTION_A))  # both starts, at each a of the caption
def _ring(start: Start, a: float) -> Ring:
    fluxes = []
    for k in range(RUNS):
        calm = simulate(LENGTH, start.vehicles, a, 0, start="uniform", seed=(4, k))
        fluxes.append(calm.resume(STEPS, brake=start.brake).flux)
    flux = np.array(fluxes)
    steps = np.arange(0, SETTLED, 5)
    ramps = fit_ramps(steps.astype(np.float64) + 1, flux.mean(axis=0)[steps])
    return Ring(start.name, flux, ramps[0])


def _failed_fall(
    ramps: list[Ramp], t: Floats, braked: Ring, alone: Ring, precision: float
) -> dict[str, str]:
    """A few clicks leave the fall uncertain, so a check passes if any ramp that fits them does."""
    click = precision * FLUX_AXIS
    click_in_time = precision * np.ptp(t) * min(ramps[0].rate, alone.fall.rate)  # as a flux
    variance = click**2 + click_in_time**2 + alone.flux[:, SETTLED:].var()
    fitting = [ramp for ramp in ramps if ramp.misfit <= ramps[0].misfit + SIGMAS**2 * variance]
    allowed = SIGMAS * np.hypot(click, click) + 1 / LENGTH  # a click, the axis and one vehicle
    falling = [ramp for ramp in fitting if ramp.begin == t.min() and ramp.top < DENSITY]
    free = falling + [ramp for ramp in fitting if abs(ramp.top - DENSITY) <= allowed]

    failed = {}
    if not free:
        failed["first level"] = f"{ramps[0].top:.4f} is not within {allowed:.4f} of {DENSITY}"
    slowest, fastest = braked.fall.rate / RATE_FACTOR, alone.fall.rate * RATE_FACTOR
    if not any(slowest <= ramp.rate <= fastest for ramp in free or fitting):
        failed["rate of fall"] = f"it is not from {slowest:.2g} to {fastest:.2g} a step"
    return failed


def _final_tolerance(since_fall: Floats, steady: Floats, precision: float) -> float:
    """How far the mean of the points after the fall may lie from a level, and still match it.

    Each click errs, the axis errs, and the run wanders as ours do over the same times.
    """
    ages = np.minimum(since_fall, steady.shape[1] - 1).astype(int)
    click = precision * FLUX_AXIS
    wander = steady[:, ages].mean(axis=1).std(ddof=1)
    return SIGMAS * np.sqrt(click**2 / ages.size + click**2 + wander**2)


def decay(points: Floats, precision: float, a: float | None) -> Match:
    """Three checks: the first level, the rate of fall and the final level."""
    t, flux = points.T
    ramps = fit_ramps(t, flux)
    fall = ramps[0]
    falls = fall.top - fall.bottom > LEAST_FALL
    if not falls:  # so it fell before its first point
        fall = Ramp(0, t.min() - SETTLED, t.min() - 1, DENSITY, float(flux.mean()))
    before, after = t <= fall.begin, t >= fall.end
    shows_rate = bool((~before & ~after).any())
    if a is None:
        a = min(CAPTION_A, key=lambda each: abs(theory.jam_flux(each, DENSITY) - fall.bottom))

    braked, alone = _ring(BRAKED, a), _ring(ALONE, a)
    slow = fall.rate**2 < braked.fall.rate * alone.fall.rate  # nearer to the braked ring, by ratio
    like = braked if shows_rate and slow else alone
    steady = alone.flux[:, SETTLED:]
    levels = {"theory": float(theory.jam_flux(a, DENSITY)), "simulation": float(steady.mean())}

    failed = _failed_fall(ramps, t, braked, alone, precision) if falls else {}
    allowed = _final_tolerance(t[after] - fall.end, steady, precision)
    near = [name for name, level in levels.items() if abs(fall.bottom - level) <= allowed]
    if not near:
        failed["final level"] = f"it is not within {allowed:.4f} of either"

    residuals = {
        name: np.select([before, after], [flux - DENSITY, flux - level], np.nan)
        for name, level in levels.items()
    }
    facts, verdict = conclusion([] if failed else near, residuals)
    facts |= {
        "a": a,
        "first_level": fall.top if falls else None,
        "final_level": fall.bottom,
        "rate": fall.rate if shows_rate else None,
        "rate_simulation": like.fall.rate,
        "failed": list(failed),
    }
    ours = ", ".join(f"{name} {level:.4f}" for name, level in levels.items())
    rates = f"{fall.rate:.2g} a step ({like.fall.rate:.2g} for {like.name})"
    how = f"falling from {fall.top:.3f} by {rates}" if shows_rate else NO_RATE
    words = [f"at a = {a:g}, {verdict}", f"It settles at {fall.bottom:.4f} ({ours}), {how}"]
    words += [f"The {name} fails its check: {why}" for name, why in failed.items()]
    return Match(facts, _curves(t, fall, like, levels), residuals, ". ".join(words))


def _curves(
    t: Floats, fall: Ramp, like: Ring, levels: dict[str, float]
) -> dict[str, tuple[ArrayLike, ArrayLike]]:
    """The paper's two levels; and our mean run, moved so that both falls are half done together."""
    grid = np.linspace(t.min(), t.max(), 400)
    paper = np.select([grid <= fall.begin, grid >= fall.end], [DENSITY, levels["theory"]], np.nan)
    delay = (fall.begin + fall.end - like.fall.begin - like.fall.end) / 2
    steps = np.arange(1, STEPS + 1) + delay
    ours = np.interp(grid, steps, like.flux.mean(axis=0), DENSITY, levels["simulation"])
    return {"theory": (grid, paper), "simulation": (grid, ours)}
