"""Reads ρ_c and ρ_max off one ring, as Section 3.4 defines them. Nothing here knows the theory."""

from collections.abc import Callable
from concurrent.futures import Executor
from copy import copy
from dataclasses import dataclass, field
from functools import partial

import numpy as np
from numpy.typing import ArrayLike

from ._support import Floats, Ints, check
from ._support.parallel import DaskClient, Stop, run_jobs
from .engine import stream
from .engine.ring import Ring, choose_backend
from .engine.state import LONGEST_RING, STARTS, State, place
from .engine.stream import RESOLUTION, Seed, seed_parts
from .ov import PAPER_OV
from .sweep import bits_of, count_workers, mean_and_error

SHORTEST_STRETCH, LONGEST_STRETCH = 64, 1024  # steps between looks at whether a ring has settled


@dataclass(frozen=True, eq=False)
class Reading:
    """A density that was read off a ring in the paper's own way.

    Attributes
    ----------
    name : {"first_decline", "flux_vanishes"}
        Which of the two readings it is.
    times : ndarray, shape (times,)
        The times T at which the flux was taken, in the order in which they were given.
    density, stderr : ndarray, shape (times,)
        The mean over the sweeps and its standard error, which is NaN for a single sweep.
    samples : ndarray, shape (times, sweeps)
        What each sweep found. The times of one sweep come from the same runs.
    a, length, start, stride, seed, sweeps
        The other settings that made it.
    """

    name: str
    times: Ints
    density: Floats
    stderr: Floats
    samples: Floats = field(repr=False)
    a: float
    length: int
    start: str
    stride: int
    seed: Seed

    @property
    def sweeps(self) -> int:
        """The number of independent sweeps."""
        return self.samples.shape[1]


def measure_first_decline(
    a: float,
    length: int = 1000,
    times: ArrayLike = (1000, 10_000),
    start: str = "random",
    sweeps: int = 16,
    seed: Seed = 0,
    executor: Executor | DaskClient | None = None,
    *,
    stride: int = 1,
    backend: str = "auto",
    workers: int | None = None,
    progress: bool | None = None,
) -> Reading:
    """Measure the critical density as the last one before the flux declines for the first time.

    A sweep works up from an empty ring. For each number of vehicles it starts a fresh ring, with
    d = 2 and every intention at 1, and takes the flux of the single step at time T (Eq. 11).

    Parameters
    ----------
    a : float
        Sensitivity, from 0 to 1.
    length : int
        Sites on the ring.
    times : int or list of ints
        The times T, each 1 or more. Adding times or sweeps leaves the other samples as they were.
    start : {"random", "uniform", "jam"}
        How the vehicles are placed at time 0.
    sweeps : int
        The number of independent sweeps.
    seed : int or tuple of ints
        Fixes every run.
    stride : int
        The sweep tries only the multiples of this number of vehicles. That is quicker on a long
        ring, but it shifts the result a little, because fewer rings are tried.
    executor, backend, workers, progress
        As in `fundamental_diagram`.

    Returns
    -------
    Reading
        Its ``density`` and ``stderr`` have an entry for each time.

    See Also
    --------
    measure_jam_line : The same density, from a line fitted to long runs.
    sovlib.theory.critical_density : The paper's formula for it.

    Examples
    --------
    At a = 1 the flux is exactly the smaller of ρ and 1 - 2ρ (Eq. 12), which peaks at ρ = 1/3.

    >>> import sovlib
    >>> sovlib.measure_first_decline(1, length=90, times=[200], sweeps=2).density.round(3)
    array([0.333])
    """
    ring = _Settings.checked(a, length, times, start, stride, backend)
    return _measure("first_decline", ring, sweeps, seed, executor, workers, progress)


def measure_vanishing_flux(
    a: float,
    length: int = 1000,
    times: ArrayLike = (1000, 10_000),
    start: str = "random",
    sweeps: int = 16,
    seed: Seed = 0,
    executor: Executor | DaskClient | None = None,
    *,
    stride: int = 1,
    backend: str = "auto",
    workers: int | None = None,
    progress: bool | None = None,
) -> Reading:
    """Measure the maximum density as the one from which the flux is always zero.

    A sweep works down from a full ring, until some vehicle hops in the single step at time T
    (Eq. 11). The arguments are those of `measure_first_decline`.

    Returns
    -------
    Reading
        Its ``density`` and ``stderr`` have an entry for each time.

    See Also
    --------
    measure_jam_line : The same density, from a line fitted to long runs.
    sovlib.theory.max_density : The paper's formula for it.

    Examples
    --------
    At a = 1 the flux of jammed traffic is exactly 1 - 2ρ (Eq. 12), which vanishes at ρ = 1/2.

    >>> import sovlib
    >>> sovlib.measure_vanishing_flux(1, length=90, times=[200], sweeps=2).density
    array([0.5])
    """
    ring = _Settings.checked(a, length, times, start, stride, backend)
    return _measure("flux_vanishes", ring, sweeps, seed, executor, workers, progress)


@dataclass(frozen=True, eq=False)
class _Settings:
    """What all the runs of one measurement have in common."""

    a: float
    length: int
    times: Ints
    start: str
    stride: int
    backend: str

    @classmethod
    def checked(
        cls, a: float, length: int, times: ArrayLike, start: str, stride: int, backend: str
    ) -> "_Settings":
        length = check.count("length", length, 1, LONGEST_RING)
        listed = np.atleast_1d(np.array(times, dtype=object))
        if listed.ndim > 1 or listed.size == 0:
            allowed = "a number or a flat list of one or more numbers"
            raise ValueError(check.complaint("times", allowed, times))
        return cls(
            check.number("a", a, 0, 1),
            length,
            np.array([check.count("times", time, 1, 10**15) for time in listed]),
            check.choice("start", start, STARTS),
            check.count("stride", stride, 1, length),
            choose_backend(backend),
        )

    def fresh_ring(self, vehicles: int, key: int) -> Ring:
        """A sweep starts hundreds, so their keys are drawn from its own, which is quick."""
        hop_key, start_key = stream.words(key, 2 * vehicles, 2).tolist()
        sites = place(self.length, vehicles, self.start, start_key)
        state = State(self.length, sites, np.ones(vehicles), 0, hop_key)
        return Ring(state, self.a, PAPER_OV, self.backend)

    def hops(self, vehicles: int, times: Ints, key: int, stop: Stop) -> Ints:
        """How many vehicles of one fresh ring hop in the single step at each of these times."""
        ring = self.fresh_ring(vehicles, key)
        found, now = np.zeros(times.size, dtype=np.int64), 0
        for time in sorted(times.tolist()):
            while now < time and not stop.is_set():
                stretch = min(max(now // 4, SHORTEST_STRETCH), LONGEST_STRETCH)
                hops = np.zeros(min(stretch, time - now))
                ring.run(hops.size, hops, stop.is_set)
                found[times > now] = hops[-1]
                now += hops.size
                if _has_settled(ring, hops[-1]):
                    return found
        return found


def _has_settled(ring: Ring, hops: float) -> bool:
    """Whether every later step must have as many hops as the last, so that it need not be run."""
    if hops == 0:
        return ring.frozen()
    if hops < ring.vehicles:
        return False
    now = ring.state()
    return bool((now.headways >= PAPER_OV.d).all() and (now.intentions > 1 - RESOLUTION).all())


def _sweep_up(ring: _Settings, key: int, stop: Stop) -> Ints:
    """For each time, the last number of vehicles before the flux declines."""
    found = np.full(ring.times.size, ring.length)
    before = np.zeros(ring.times.size, dtype=np.int64)
    seeking = np.arange(ring.times.size)
    for vehicles in range(ring.stride, ring.length + 1, ring.stride):
        hops = ring.hops(vehicles, ring.times[seeking], key, stop)
        declined = hops < before[seeking]
        found[seeking[declined]] = vehicles - ring.stride
        before[seeking] = hops
        seeking = seeking[~declined]
        if seeking.size == 0 or stop.is_set():
            break
    return found


def _sweep_down(ring: _Settings, key: int, stop: Stop) -> Ints:
    """For each time, the number of vehicles from which the flux is zero."""
    found = np.zeros(ring.times.size, dtype=np.int64)
    seeking = np.arange(ring.times.size)
    for vehicles in reversed(range(ring.stride, ring.length, ring.stride)):
        moves = ring.hops(vehicles, ring.times[seeking], key, stop) > 0
        found[seeking[moves]] = min(vehicles + ring.stride, ring.length)
        seeking = seeking[~moves]
        if seeking.size == 0 or stop.is_set():
            break
    return found


_SWEEPS: dict[str, Callable[..., Ints]] = {"first_decline": _sweep_up, "flux_vanishes": _sweep_down}


def _measure(
    name: str,
    ring: _Settings,
    sweeps: int,
    seed: Seed,
    executor: Executor | DaskClient | None,
    workers: int | None,
    progress: bool | None,
) -> Reading:
    sweeps = check.count("sweeps", sweeps, 1, 10**6)
    if progress is not None:
        progress = check.flag("progress", progress)
    workers = count_workers(workers, ring.backend)
    # Each start has its own random numbers, so that their errors are independent.
    label = (*seed_parts(seed), bits_of(ring.a), ring.length, STARTS.index(ring.start))
    jobs = [stream.keys((*label, sweep))[:1] for sweep in range(sweeps)]
    title = f"a = {ring.a:g}, {ring.start}"
    found = run_jobs(partial(_SWEEPS[name], ring), jobs, executor, workers, title, progress)
    samples = np.transpose(found) / ring.length
    density, stderr = mean_and_error(samples)
    return Reading(
        name,
        ring.times,
        density,
        stderr,
        samples,
        a=ring.a,
        length=ring.length,
        start=ring.start,
        stride=ring.stride,
        seed=copy(seed),
    )
