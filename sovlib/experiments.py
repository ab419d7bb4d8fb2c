"""Three small experiments, on which the verdicts on Figs. 2, 4 and 7 rest."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from . import theory
from ._support import Floats, Ints, check
from .engine.stream import Seed, Stream, seed_parts
from .model import Run, simulate

__all__ = ["Released", "jam_speeds", "release_pairs", "settled_flux"]

LOOKS = 60  # at a jam, to measure its speed


def jam_speeds(like: Run, a: Sequence[float], runs: int, seed: Seed) -> Floats:
    """Measure how fast one jam moves on the ring of a run, with a row of results for each ``a``."""
    speeds = np.empty((len(a), _runs_like(like, runs)))
    for i, k in np.ndindex(speeds.shape):
        ring = simulate(
            like.length,
            like.vehicles,
            a[i],
            steps=0,
            ov=like.ov,
            start="jam",
            burn_in=5 * like.length,
            seed=(*seed_parts(seed), i, k),
        )
        speeds[i, k] = _jam_speed(ring)
    return speeds


def _runs_like(like: Run, runs: int) -> int:
    """The number of runs, once both arguments have been checked."""
    if not isinstance(like, Run):
        raise TypeError(check.complaint("like", "a result of simulate", like))
    return check.count("runs", runs, 1)


def _jam_speed(ring: Run) -> float:
    """In sites a step; NaN if no jam is left, if nothing moves, or if there is no step.

    Each held-up vehicle is put on the unit circle at the angle of its site. As the jam drifts,
    the sum of those points turns with it.
    """
    d = ring.d
    if d is None:
        return np.nan
    lag = max(int(ring.length // (2 * d + 1)), 1)  # less than half a turn between looks
    angles = []
    for _ in range(LOOKS + 1):
        ring = ring.resume(1, burn_in=lag - 1)
        held_at = ring.state.positions[ring.state.headways < d]
        angles.append(np.angle(np.exp(2j * np.pi * held_at / ring.length).sum()))
    turns = (np.unwrap(angles)[-1] - angles[0]) / (2 * np.pi)
    return turns * ring.length / (LOOKS * lag) if held_at.size and ring.flux[-1] else np.nan


def settled_flux(like: Run, start: str, runs: int, seed: Seed) -> Floats:
    """The mean flux in the sixth to tenth laps of each of several rings like this one.

    A lap is as many steps as the ring has sites. From an even start, the middle vehicle brakes.
    """
    runs = _runs_like(like, runs)
    label = 1 if start == "uniform" else 2
    brake = like.vehicles // 2 if start == "uniform" and like.vehicles else None
    five_laps = 5 * like.length
    fluxes = np.empty(runs)
    for k in range(runs):
        own_seed = (*seed_parts(seed), label, k)
        ring = simulate(like.length, like.vehicles, like.a, 0, like.ov, start, seed=own_seed)
        fluxes[k] = ring.resume(five_laps, burn_in=five_laps, brake=brake).flux.mean()
    return fluxes


class Released(NamedTuple):
    """What became of many pairs.

    ``waits[τ]`` counts the pairs that had each wait. For each batch, ``headways`` has the mean
    final headway, and ``gains`` the mean of Eq. 25 over the waits that occurred.
    """

    waits: Ints
    headways: Floats
    gains: Floats


def release_pairs(
    a: Sequence[float], trials: int, batches: int, seed: Seed
) -> dict[tuple[int, float], Released]:
    """Run Fig. 7 with random hops. The results' keys are the starting headway and the ``a``.

    As in the paper's calculation, a follower that has started ignores the gap.
    """
    check.numbers("a", a, 1e-6, 1)
    trials, batches = check.count("trials", trials, 1), check.count("batches", batches, 1)
    stream = Stream(seed)
    return {
        (stood_at, x): _release_batches(x, stood_at, trials, batches, stream)
        for stood_at in (0, 1)
        for x in a
    }


def _release_batches(
    a: float, stood_at: int, trials: int, batches: int, stream: Stream
) -> Released:
    steps = 5 + round(10 / a)
    found = Released(np.zeros(steps + 1, dtype=np.int64), np.empty(batches), np.empty(batches))
    for batch in range(batches):
        tau, headway = _release(a, stood_at, trials, steps, stream)
        found.waits[:] += np.bincount(tau, minlength=steps + 1)
        found.headways[batch] = headway.mean()
        found.gains[batch] = theory.distance_gained(a, tau).mean()
    return found


def _release(a: float, stood_at: int, trials: int, steps: int, stream: Stream) -> tuple[Ints, Ints]:
    """The wait and the final headway in each trial."""
    headway, tau = np.full(trials, stood_at), np.zeros(trials, dtype=np.int64)
    leader, follower = 0.0, np.zeros(trials)
    for t in range(1, steps + 1):
        leader = (1 - a) * leader + a  # Eq. 7
        follower = (1 - a) * follower + a * (tau > 0)  # the proviso: once started, never held
        headway += stream.random(trials) < leader
        headway -= stream.random(trials) < follower
        tau[(tau == 0) & (headway >= 2)] = t
    return tau, headway
