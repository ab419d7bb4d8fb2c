"""Stops or releases a few vehicles, and sums over every sequence of hops that they can make."""

import itertools

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .._support import Floats, Ints, check, require_memory
from ..engine.stream import GAMMA

D = 2
SETTLED = 1e-5  # how near 0 or 1 an intention must be for an experiment to end
UNLIKELY = 1e-11  # a history less probable than this is dropped
MOST_HISTORIES = 20_000  # and so are the least probable beyond this many


def sensitivity(a: float) -> float:
    """A checked ``a``. An experiment lasts some 1 / a steps for each vehicle, hence the floor."""
    return check.number("a", a, 0.01, 1)


def finished(headway: Ints, v: Floats, released: bool) -> NDArray[np.bool_]:
    """For each column: are all its vehicles up to speed, if released, or else at rest?"""
    if released:
        return np.all((v > 1 - SETTLED) & (headway >= D), axis=0)
    return np.all((headway == 0) | ((v < SETTLED) & (headway < D)), axis=0)


def leaving(
    a: float, vehicles: int, chances: ArrayLike, resolution: float = 1 / 16
) -> tuple[Floats, float]:
    """Release a few vehicles from rest, and sum the chances of the last one's final headway.

    Parameters
    ----------
    chances : array
        The probabilities of headway 0, 1, ... at the start, for each follower independently.
    resolution : float
        Histories with equal headways, whose intentions round to the same multiples of this, are
        pooled at their mean intentions. At 1e-9 nothing distinct is pooled: the sum is exact.

    Returns
    -------
    final : ndarray
        The probabilities of final headway 0, 1, ..., among the histories that were kept.
    dropped : float
        The total probability of the others.
    """
    vehicles = check.count("vehicles", vehicles, 2, 12)
    return _sum_histories(a, vehicles, chances, resolution, released=True)


def entering(
    a: float, vehicles: int, chances: ArrayLike, resolution: float = 1 / 16
) -> tuple[Floats, float]:
    """As `leaving`, for vehicles that meet a wall at full speed. One vehicle gives Eq. 18."""
    vehicles = check.count("vehicles", vehicles, 1, 12)
    return _sum_histories(a, vehicles, chances, resolution, released=False)


def _sum_histories(
    a: float, vehicles: int, chances: ArrayLike, resolution: float, released: bool
) -> tuple[Floats, float]:
    """Each column of ``h`` and ``v`` is one state of the vehicles, with probability ``weight``."""
    a = sensitivity(a)
    resolution = check.number("resolution", resolution, 1e-12, 1)
    start = check.numbers("chances", chances, 0, 1, " (the probabilities of headway 0, 1, ...)")
    if start.ndim != 1 or abs(start.sum() - 1) > 1e-9:
        raise ValueError(check.complaint("chances", "probabilities that sum to 1", chances))
    possible = np.flatnonzero(start > UNLIKELY)
    size = 100 * vehicles * possible.size ** (vehicles - 1)
    require_memory(size, f"listing every start for vehicles={vehicles}", "use fewer vehicles")
    h = np.array([(D, *rest) for rest in itertools.product(possible, repeat=vehicles - 1)]).T
    v = np.full(h.shape, 0.0 if released else 1.0)
    weight = start[h[1:]].prod(axis=0)
    final = np.zeros(2)
    while weight.size:
        h, v, weight = _pool(h, v, weight, resolution)
        v = (1 - a) * v + a * (h >= D)  # Eq. 7
        for i in reversed(range(vehicles)):  # from the back, so each sees its old headway
            h, v, weight = _hop_or_miss(i, h, v, weight, released)
        done = finished(h, v, released)
        ended = np.bincount(h[-1, done], weight[done], minlength=final.size)
        final = np.pad(final, (0, ended.size - final.size)) + ended
        h, v, weight = h[:, ~done], v[:, ~done], weight[~done]
    total = float(final.sum())
    return final / total, max(1 - total, 0.0)


def _hop_or_miss(
    i: int, h: Ints, v: Floats, weight: Floats, released: bool
) -> tuple[Ints, Floats, Floats]:
    """Eq. 3: split each state in two, by whether vehicle i hops, and drop the unlikely ones."""
    chance = np.where(h[i] > 0, v[i], 0.0)
    branches = np.concatenate([weight * chance, weight * (1 - chance)])
    kept = np.flatnonzero(branches > UNLIKELY)
    hop = kept < weight.size
    parent = np.where(hop, kept, kept - weight.size)
    h, v = h[:, parent], v[:, parent]
    if i > 0 or not released:  # once released, the front vehicle has an open road
        h[i] -= hop
    if i + 1 < len(h):  # it has a follower
        h[i + 1] += hop
    return h, v, branches[kept]


def _pool(h: Ints, v: Floats, weight: Floats, resolution: float) -> tuple[Ints, Floats, Floats]:
    """Merge the columns that are alike, found by a 64-bit hash, and keep the most probable."""
    key = np.zeros(weight.size, np.uint64)
    for row in (*h, *np.rint(v / resolution)):
        key = (key + row.astype(np.uint64)) * np.uint64(GAMMA)
    _, first, group = np.unique(key, return_index=True, return_inverse=True)
    total = np.bincount(group, weight).astype(np.float64)
    mean_v = np.array([np.bincount(group, weight * row) / total for row in v])
    likeliest = np.sort(total)[-MOST_HISTORIES:]
    kept = total >= likeliest[0]
    return h[:, first[kept]], mean_v[:, kept], total[kept]
