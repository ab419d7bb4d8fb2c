"""The paper's general scheme, Eqs. 2 and 3: hops of several sites, under a rule of your own."""

from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from ._support import Floats, Ints, check
from .engine import stream
from .engine.state import LONGEST_RING, headways_of, place
from .model import Trajectory, allocate

Rule = Callable[[Floats, Ints, Ints], ArrayLike]

ROUNDING = 1e-9  # how far a probability may fall below 0, or their sum miss 1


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

    Returns
    -------
    Trajectory
        Its ``flux`` has an entry for each measured step. It cannot be resumed.

    See Also
    --------
    simulate : The SOV model itself, which is much faster.

    Examples
    --------
    Here every driver always wants to advance two sites, and advances as far as there is room.

    >>> import sovlib
    >>> def unchanged(w, headways, positions):
    ...     return w
    >>> run = sovlib.simulate_scheme(
    ...     unchanged, [0, 0, 1], length=10, start=[0, 2], steps=2, record=True
    ... )
    >>> print(run.positions)
    [[0 2]
     [1 4]
     [3 6]]
    >>> print(run.flux)
    [0.3 0.4]
    """
    if not callable(rule):
        raise TypeError(check.complaint("rule", "a function of (w, headways, positions)", rule))
    length = check.count("length", length, 1, LONGEST_RING)
    steps = check.count("steps", steps)
    burn_in = check.count("burn_in", burn_in)
    key, start_key = stream.keys(seed)
    x = place(length, vehicles, start, start_key)
    w = _distributions("intention", intention)
    if w.shape[:-1] not in ((), x.shape):
        raise ValueError(
            f"intention must have shape (m + 1,) or ({x.size}, m + 1), where m is the longest "
            f"move, got shape {w.shape}"
        )
    order = np.argsort(x)
    x = x[order]
    w = np.broadcast_to(w, (x.size, w.shape[-1]))[order]
    flux, tape = allocate(steps, record, w)

    for time in range(burn_in + steps + 1):
        step = time - burn_in
        if tape is not None and step >= 0:
            positions, intentions = tape
            positions[step] = x
            intentions[step] = w
        if step == steps:
            break
        headway = headways_of(x, length)
        w = _next_intentions(rule, w, headway, x, time)  # Eq. 2
        chance = stream.uniform(key, time * x.size, x.size)
        move = np.minimum(headway, _sample(w, chance))  # Eq. 3
        x = (x + move) % length
        if step >= 0:
            flux[step] = move.sum() / length
    return Trajectory(length, flux, tape)


def _next_intentions(rule: Rule, w: Floats, headway: Ints, x: Ints, time: int) -> Floats:
    """The checked result of ``rule``. It is given copies, so that it cannot move a vehicle."""
    name = f"the result of rule at step {time + 1}"
    shape = w.shape
    result = _distributions(name, rule(w, headway.copy(), x.copy()))
    if result.shape != shape:
        raise ValueError(f"{name} must have the shape of w, {shape}, got shape {result.shape}")
    return result


def _sample(w: Floats, chance: Floats) -> Ints:
    """Draw M from each row. It is at least k when ``chance`` falls below P(M >= k)."""
    wanted = np.zeros(len(w), np.int64)
    tail = np.zeros(len(w))
    for k in range(w.shape[1] - 1, 0, -1):
        tail += w[:, k]
        wanted += chance < tail
    return wanted


def _distributions(name: str, value: ArrayLike) -> Floats:
    """Probabilities over 0 to m sites along the last axis, allowing for rounding errors."""
    w = check.numbers(name, value, -np.inf, np.inf, " (probabilities)")
    if w.ndim == 0 or w.shape[-1] < 2 or (w < -ROUNDING).any():
        raise ValueError(
            check.complaint(name, "the probabilities of moving 0, 1, ... m sites", value)
        )
    totals = np.atleast_1d(w @ np.ones(w.shape[-1]))
    wrong = abs(totals - 1) > ROUNDING
    if wrong.any():
        raise ValueError(f"{name} must sum to 1 for each vehicle, got a sum of {totals[wrong][0]}")
    return w
