"""The paper's general scheme, Eqs. 2 and 3: hops of several sites, under a rule of your own."""

from collections.abc import Callable

import numpy as np

from ._support import ArrayLike, Floats, Ints, check
from .engine import stream
from .engine.state import LONGEST_RING, headways_of, place
from .model import Trajectory, allocate

Rule = Callable[[Floats, Ints, Ints], ArrayLike]


def simulate_scheme(
    rule: Rule,
    intention: ArrayLike,
    length: int = 1000,
    vehicles: int | None = None,
    steps: int = 1000,
    start: ArrayLike = "random",
    burn_in: int = 0,
    seed: stream.Seed = 0,
    record: bool = False,
) -> Trajectory:
    """Run the general scheme on a ring.

    With one-site hops and Eq. 7 as the rule, the trajectory is that of `simulate`, seed for seed.

    Parameters
    ----------
    rule : callable
        Eq. 2: ``rule(w, headways, positions)`` returns the next intentions. ``w[i, k]`` is the
        probability that vehicle i wants to advance k sites, so each row sums to 1.
    intention : array of shape (m + 1,) or (vehicles, m + 1)
        ``w`` at time 0. Its last axis sets m, the longest hop.
    length, vehicles, steps, start, burn_in, seed, record
        As in `simulate`. Recorded intentions have shape (steps + 1, vehicles, m + 1).
    """
    if not callable(rule):
        raise TypeError(check.complaint("rule", "a function of (w, headways, positions)", rule))
    length = check.count("length", length, 1, LONGEST_RING)
    steps, burn_in = check.count("steps", steps), check.count("burn_in", burn_in)
    key, start_key = stream.keys(seed)
    x = place(length, vehicles, start, start_key)
    w = _distributions("intention", intention)
    if w.shape[:-1] not in ((), x.shape):
        raise ValueError(
            f"intention must have shape (m + 1,) or ({x.size}, m + 1), got shape {w.shape}"
        )
    order = np.argsort(x)
    x, w = x[order], np.broadcast_to(w, (x.size, w.shape[-1]))[order]
    flux, tape = allocate(steps, record, w)

    for time in range(burn_in + steps + 1):
        step = time - burn_in
        if tape is not None and step >= 0:
            tape[0][step], tape[1][step] = x, w
        if step == steps:
            break
        headway, shape = headways_of(x, length), w.shape
        name = f"the result of rule at step {time + 1}"
        w = _distributions(name, rule(w, headway.copy(), x.copy()))  # Eq. 2
        if w.shape != shape:
            raise ValueError(f"{name} must have the shape of w, {shape}, got shape {w.shape}")
        move = np.minimum(headway, _sample(w, stream.uniform(key, time * x.size, x.size)))  # Eq. 3
        x = (x + move) % length
        if step >= 0:
            flux[step] = move.sum() / length
    return Trajectory(length, flux, tape)


def _sample(w: Floats, chance: Floats) -> Ints:
    """Draw M from each row. It is at least k when ``chance`` falls below P(M >= k)."""
    wanted, tail = np.zeros(len(w), np.int64), np.zeros(len(w))
    for column in w.T[:0:-1]:
        tail += column
        wanted += chance < tail
    return wanted


def _distributions(name: str, value: ArrayLike) -> Floats:
    """Probabilities over 0 to m sites along the last axis, allowing for rounding errors."""
    w = check.numbers(name, value, -np.inf, np.inf, " (probabilities)")
    if w.ndim == 0 or w.shape[-1] < 2 or (w < -1e-9).any():
        raise ValueError(check.complaint(name, "probabilities for 0, 1, ... m sites", value))
    totals = np.atleast_1d(w @ np.ones(w.shape[-1]))
    wrong = abs(totals - 1) > 1e-9
    if wrong.any():
        raise ValueError(f"{name} must sum to 1 for each vehicle, got a sum of {totals[wrong][0]}")
    return w
