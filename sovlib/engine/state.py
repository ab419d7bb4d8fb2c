"""The state of a ring road, and the ways to start one."""

from dataclasses import dataclass

import numpy as np

from .._support import ArrayLike, Floats, Ints, check, require_memory
from . import stream

STARTS = ("random", "uniform", "jam")
LONGEST_RING = 2**31 - 1  # the compiled backend counts sites in 32 bits
BYTES_PER_VEHICLE = 100  # state and temporaries, on the hungrier backend


@dataclass(frozen=True, eq=False)
class State:
    """Everything that decides a ring's future.

    Attributes
    ----------
    length : int
    positions : ndarray, shape (vehicles,)
        Sites from 0 to ``length - 1``. Vehicle i follows vehicle i + 1, and the last follows 0.
    intentions : ndarray, shape (vehicles,)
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
    vehicles = check.count("vehicles", 400 if vehicles is None else vehicles, 0, length)
    require_memory(BYTES_PER_VEHICLE * vehicles, f"vehicles={vehicles:,}", "use fewer vehicles")
    if start == "uniform":
        return np.arange(vehicles) * length // max(vehicles, 1)
    if start == "jam":
        return np.arange(vehicles)
    if 2 * vehicles <= length:
        return _random_sites(length, vehicles, key)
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
        _, first = np.unique(drawn, return_index=True)
        if first.size >= wanted:
            return np.sort(drawn[np.sort(first)[:wanted]]).astype(np.int64)
        draws *= 2
