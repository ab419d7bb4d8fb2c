"""The state of a ring road, and the ways to start one."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from .._support import Floats, Ints, check, require_memory
from . import stream

STARTS = ("random", "uniform", "jam")
LONGEST_RING = 2**31 - 1  # the compiled backend may count sites in 32 bits
BYTES_PER_VEHICLE = 100  # state and temporaries, on the hungrier backend
DEFAULT_VEHICLES = 400
INDEX_BITS = 33  # what is left of a 64-bit word beside a site


@dataclass(frozen=True, eq=False)
class State:
    """Everything that decides a ring's future.

    Attributes
    ----------
    length : int
        Sites on the ring.
    positions : ndarray, shape (vehicles,)
        Sites from 0 to ``length - 1``. Vehicle i follows vehicle i + 1, and the last follows 0.
    intentions : ndarray, shape (vehicles,)
        Each vehicle's probability of hopping, from 0 to 1.
    time : int
        Steps since the start, burn-in included.
    key : int
        The key of the random stream.
    """

    length: int
    positions: Ints
    intentions: Floats
    time: int
    key: int

    @property
    def headways(self) -> Ints:
        """The empty sites in front of each vehicle."""
        return headways_of(self.positions, self.length)


def headways_of(positions: Ints, length: int) -> Ints:
    """Δx_i = x_{i+1} - x_i - 1 on a ring, along the last axis."""
    ahead = np.concatenate([positions[..., 1:], positions[..., :1]], axis=-1)
    gaps = ahead - positions - 1
    return np.add(gaps, length, out=gaps, where=gaps < 0)


def place(length: int, vehicles: int | None, start: ArrayLike, key: int) -> Ints:
    """Checked starting sites, in the order given; a named start comes out ascending."""
    if not isinstance(start, str):
        return _given_sites(length, vehicles, start)
    if start not in STARTS:
        raise ValueError(check.complaint("start", f"one of {STARTS} or a list of sites", start))
    if vehicles is None:
        vehicles = DEFAULT_VEHICLES
    vehicles = check.count("vehicles", vehicles, 0, length)
    require_memory(BYTES_PER_VEHICLE * vehicles, f"vehicles={vehicles:,}", "use fewer vehicles")
    if start == "uniform":
        return np.arange(vehicles) * length // max(vehicles, 1)
    if start == "jam":
        return np.arange(vehicles)
    if 2 * vehicles <= length:
        return _random_sites(length, vehicles, key)
    # On a crowded ring it is quicker to draw the empty sites.
    occupied = np.ones(length, dtype=bool)
    occupied[_random_sites(length, length - vehicles, key)] = False
    return np.flatnonzero(occupied)


def initial_state(
    length: int, vehicles: int | None, start: ArrayLike, intention: ArrayLike, seed: stream.Seed
) -> State:
    """Check the arguments that describe time 0, and number the vehicles by ascending site."""
    length = check.count("length", length, 1, LONGEST_RING)
    hop_key, start_key = stream.keys(seed)
    sites = place(length, vehicles, start, start_key)
    intentions = check.intentions(intention, sites.size)
    order = np.argsort(sites, kind="stable")
    return State(length, sites[order], intentions[order], 0, hop_key)


def _given_sites(length: int, vehicles: int | None, start: ArrayLike) -> Ints:
    sites = check.indices("start", start, length, "sites of the ring")
    if np.ndim(start) == 0:
        raise TypeError(check.complaint("start", f"one of {STARTS} or a list of sites", start))
    if vehicles is not None and check.count("vehicles", vehicles) != sites.size:
        allowed = f"left out, or the number of sites in start ({sites.size})"
        raise ValueError(check.complaint("vehicles", allowed, vehicles))
    ascending = np.sort(sites)
    twice = ascending[1:][np.diff(ascending) == 0]
    if twice.size:
        raise ValueError(f"start must list each site at most once, got site {twice[0]} twice")
    return sites


def _random_sites(length: int, wanted: int, key: int) -> Ints:
    """The first ``wanted`` distinct values of the stream's words modulo ``length``, sorted."""
    draws = 3 * wanted // 2 + 8  # nearly always enough, as at most half the ring is wanted
    while True:
        drawn = stream.words(key, 0, draws) % np.uint64(length)
        sites, first_draws = _first_appearances(drawn)
        if sites.size > wanted:
            first_unwanted = np.partition(first_draws, wanted)[wanted]
            return sites[first_draws < first_unwanted].astype(np.int64)
        if sites.size == wanted:
            return sites.astype(np.int64)
        draws *= 2


def _first_appearances(drawn: stream.Words) -> tuple[stream.Words, stream.Words]:
    """The distinct sites in ``drawn``, ascending, and the index at which each first appears.

    ``np.unique(drawn, return_index=True)`` gives the same, but it sorts indices, which is several
    times slower than sorting values. So each site is packed into one word, above its index.
    """
    packed = (drawn << INDEX_BITS) | np.arange(drawn.size, dtype=np.uint64)
    packed.sort()
    sites = packed >> INDEX_BITS
    is_first = np.concatenate([[True], sites[1:] != sites[:-1]])
    indices = packed[is_first] & np.uint64(2**INDEX_BITS - 1)
    return sites[is_first], indices
