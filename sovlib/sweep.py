"""The fundamental diagram: flux against density, with errors from independent runs."""

from concurrent.futures import Executor
from dataclasses import dataclass, field
from functools import partial

import numpy as np

from ._support import ArrayLike, Floats, NDArray, check, require_memory, usable_cores
from ._support.parallel import Stop, run_jobs
from .engine.ring import Ring, choose_backend
from .engine.state import BYTES_PER_VEHICLE, LONGEST_RING, STARTS, initial_state
from .engine.stream import Seed, seed_parts
from .ov import OV, PAPER_OV, tabulate


@dataclass(frozen=True, eq=False)
class Diagram:
    """A measured fundamental diagram.

    Attributes
    ----------
    density : ndarray, shape (points,)
        As simulated: the density asked for, rounded to a whole number of vehicles.
    flux, stderr : ndarray, shape (points,)
        The mean over the replicas and its standard error, which is NaN for a single replica.
    samples : ndarray, shape (points, replicas)
        The mean flux of each run.
    frozen : ndarray of bool, shape (points, replicas)
        The runs that ended with no vehicle ever able to move again.
    """

    density: Floats
    flux: Floats
    stderr: Floats
    samples: Floats = field(repr=False)
    frozen: NDArray[np.bool_] = field(repr=False)


def mean_and_error(samples: ArrayLike) -> tuple[Floats, Floats]:
    """The mean of independent samples along the last axis, and its standard error."""
    values = np.atleast_1d(check.numbers("samples", samples, -np.inf, np.inf, kinds="biuf"))
    size = check.count("the number of samples", values.shape[-1], 1)
    offsets = values - values[..., :1]  # so that equal samples have an error of exactly 0
    mean = values[..., 0] + offsets.mean(axis=-1)
    if size == 1:
        return mean, mean * np.nan
    return mean, offsets.std(axis=-1, ddof=1) / np.sqrt(size)


def fundamental_diagram(
    a: float,
    densities: ArrayLike,
    length: int = 1000,
    start: str = "random",
    steps: int = 10_000,
    burn_in: int = 10_000,
    replicas: int = 8,
    seed: Seed = 0,
    executor: Executor | None = None,
    *,
    ov: OV = PAPER_OV,
    intention: float = 1.0,
    backend: str = "auto",
    workers: int | None = None,
    progress: bool | None = None,
) -> Diagram:
    """Measure the steady flux, Q = ρ v with v from Eq. 11, at each density.

    A run's random numbers depend on the seed, ``a``, ``length``, its number of vehicles and its
    replica number. Adding densities or replicas leaves the other runs as they were.

    Parameters
    ----------
    densities : float or list of floats
        From 0 to 1.
    replicas : int
        Independent runs at each density.
    executor : concurrent.futures.Executor or Dask client, optional
        Where to run them; by default on threads. The numbers are the same anywhere.
    workers : int, optional
        Threads to use without an executor. By default, one for each usable core.
    progress : bool, optional
        Show a bar once a second has passed. By default, in a terminal or a notebook.
    a, length, start, steps, burn_in, seed, ov, intention, backend
        As in `simulate`, except that ``start`` is a name and ``intention`` one number.
    """
    a = check.number("a", a, 0, 1)
    length = check.count("length", length, 1, LONGEST_RING)
    wanted = np.atleast_1d(check.numbers("densities", densities, 0, 1))
    if wanted.ndim > 1 or wanted.size == 0:
        raise ValueError(check.complaint("densities", "a flat list of one or more", densities))
    start = check.choice("start", start, STARTS)
    intention = check.number("intention", intention, 0, 1)
    steps, burn_in = check.count("steps", steps, 1), check.count("burn_in", burn_in)
    replicas = check.count("replicas", replicas, 1)
    label = (*seed_parts(seed), int(np.float64(abs(a)).view(np.uint64)), length)
    progress = None if progress is None else check.flag("progress", progress)
    workers = None if workers is None else check.count("workers", workers, 1, 4096)
    counts = np.rint(wanted * length).astype(np.int64)
    runs = counts.size * replicas
    require_memory(3000 * runs, f"a sweep of {runs:,} runs", "use fewer replicas or densities")
    table = tabulate(ov, length - int(counts.min()))
    backend = choose_backend(backend)
    if workers is None:
        workers = usable_cores() if backend == "numba" else 1  # small NumPy calls hold the GIL
    if executor is None:
        require_memory(
            BYTES_PER_VEHICLE * int(counts.max()) * min(workers, runs),
            f"length={length:,} at density {wanted.max()} with workers={workers}",
            "use a shorter ring or fewer workers",
        )

    road = {"length": length, "start": start, "intention": intention}
    drivers = {"a": a, "ov": table, "backend": backend}
    measure = partial(_measure, road, drivers, burn_in, steps)
    jobs = [(n, (*label, n, replica)) for n in counts.tolist() for replica in range(replicas)]
    results = run_jobs(measure, jobs, executor, workers, f"a = {a:g}", progress)
    samples, frozen = np.array(results).T.reshape(2, counts.size, replicas)
    return Diagram(counts / length, *mean_and_error(samples), samples, frozen > 0)


def _measure(
    road: dict, drivers: dict, burn_in: int, steps: int, vehicles: int, seed: Seed, stop: Stop
) -> tuple[float, bool]:
    """One run's mean flux, and whether it froze. Only a running total is kept."""
    ring = Ring(initial_state(vehicles=vehicles, seed=seed, **road), **drivers)
    ring.run(burn_in, stopped=stop.is_set)
    return ring.run(steps, stopped=stop.is_set) / (steps * road["length"]), ring.frozen()
