"""The critical density as Section 3.4 defines it: where the flux of one step first declines."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from .._support import Floats, Ints
from ..engine.stream import Seed
from ..model import simulate
from ..notebook import parameters
from ..sweep import mean_and_error
from ._line_ends import to_sweep
from ._publishing import substream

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
