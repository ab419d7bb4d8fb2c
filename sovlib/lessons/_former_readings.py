"""The paper's two readings, as readers' copies of release 1.5's notebooks measure and draw them.

Their results must not change. Today's notebooks use `sovlib.readings` and `_readings` instead.
"""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from .. import show, theory
from .._support import Floats, Ints
from ..engine.stream import Seed
from ..jamline import JamLines
from ..model import simulate
from ..notebook import parameters
from ..sweep import mean_and_error
from . import _line_ends
from ._publishing import counted, start_in_words, substream

TIMES = np.array([1000, 3000, 10_000])
SWEEPS = 160, 20, 20  # for each time: the shortest runs scatter most, and cost least


class Declines(NamedTuple):
    """``density`` and ``stderr`` have a row for each ``a``, and a column for each time."""

    a: Floats
    times: Ints
    sweeps: Ints
    density: Floats
    stderr: Floats
    length: int
    start: str


class Reading(NamedTuple):
    """Where the flux vanishes in some sweeps: for each ``a``, that minus Eq. 20, and its error."""

    time: int
    sweeps: int
    a: Floats
    gap: Floats
    stderr: Floats


def to_sweep(a: ArrayLike, few: list[float]) -> Floats:
    """The sensitivities at which to add one vehicle at a time, which is slow.

    Of the lessons' usual list it takes only these ``few``. Any other list is taken whole.
    """
    if np.array_equal(a, parameters.committed("06")["a"]):
        return np.array(few)
    return np.array(list(dict.fromkeys(np.ravel(a))))


def first_declines(
    a: Sequence[float], length: int, start: str, effort: float, seed: Seed
) -> Declines:
    """Add one vehicle at a time, and average the last density before the flux falls.

    To save time, it takes only four of the lesson's usual sensitivities, but all of any other list.
    """
    chosen = to_sweep(a, few=[0.2, 0.4, 0.6, 0.8])
    sweeps = np.array([parameters.runs(usual, effort) for usual in SWEEPS])
    found = [_mean_decline(x, length, start, sweeps, seed) for x in chosen]
    density, stderr = np.stack(found, axis=1)
    return Declines(chosen, TIMES, sweeps, density, stderr, length, start)


def _mean_decline(a: float, length: int, start: str, sweeps: Ints, seed: Seed) -> Floats:
    """For each time, the mean of the sweeps and its error. A trial sweep finds where to begin."""

    def sweep(number: int, fewest: int, times: Ints) -> Floats:
        own_seed = substream(seed, round(1e6 * a), number)
        return _before_decline(a, length, start, fewest, times, own_seed)

    (trial,) = sweep(0, 1, TIMES[:1])
    fewest = max(round(trial * length) - max(15, length // 60), 1)
    numbers = range(1, sweeps.max() + 1)
    found = [sweep(number, fewest, TIMES[number <= sweeps]) for number in numbers]
    by_time = ([row[i] for row in found[:count]] for i, count in enumerate(sweeps))
    return np.transpose([mean_and_error(values) for values in by_time])


def _before_decline(
    a: float, length: int, start: str, fewest: int, times: Ints, seed: Seed
) -> Floats:
    """For each time, the last density before the flux falls. One run serves all the times."""
    last, before = np.ones(times.size), np.zeros(times.size)
    for vehicles in range(fewest, length + 1):
        run = simulate(
            length, vehicles, a, times.max(), start=start, seed=substream(seed, vehicles)
        )
        flux = run.flux[times - 1]
        last[(last == 1) & (flux < before)] = (vehicles - 1) / length
        if (last < 1).all():
            break
        before = flux
    return last


def both_readings(lines: JamLines, declines: Declines) -> None:
    """Show both ways of measuring against Eq. 22, with the numbers of the second."""
    gaps = declines.density - theory.critical_density(declines.a)[:, None]
    sketch, ax = show.figure(size=(4.4, 4.2))
    ax.axhline(0, color=show.GREY, lw=3.5, label="Eq. 22")
    columns = zip(declines.times, gaps.T, declines.stderr.T, ["white", "0.6", "black"], strict=True)
    for time, gap, stderr, shade in reversed(list(columns)):
        label = f"first decline, T = {time:,}"
        ax.errorbar(declines.a, gap, stderr, fmt="o-", ms=6, mfc=shade, lw=0.7, label=label)
    gap = lines["critical_density"] - theory.critical_density(lines.a)
    label = "end of the fitted jam line"
    ax.errorbar(lines.a, gap, lines["critical_stderr"], fmt="x", ms=6, label=label)
    ax.set(xlim=(0, 1), xlabel="sensitivity a", ylabel="critical density − Eq. 22")
    sketch.legend(loc="outside lower center", fontsize=10)
    first, second, third = declines.sweeps
    show.picture(
        sketch,
        "The simulated critical density minus Eq. 22, against the sensitivity. Crosses show the "
        "end of the fitted jam line. Three rows of dots show the first decline, one for each run "
        "time.",
        "The critical density minus Eq. 22, measured in two ways. Crosses show where the jam line "
        f"meets the free line. {_line_ends.method(lines)} Dots show the last density before the "
        f"flux of the single step at time T first declines, on {counted(declines.length, 'site')} "
        f"and from {start_in_words(declines.start)}. From the shortest T to the longest, they are "
        f"means of {first}, {second} and {third} sweeps. The bars are standard errors.",
    )
    places = {"a": declines.a[:, None], "T": declines.times}
    readings = {"density": declines.density, "stderr": declines.stderr, "residual": gaps}
    show.table(places | readings, folded="The densities at which the flux first declines")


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
