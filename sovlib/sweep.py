"""The fundamental diagram: flux against density, with errors from independent runs."""

from concurrent.futures import Executor
from copy import copy
from dataclasses import dataclass, field
from functools import partial

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._support import Floats, check, require_memory, usable_cores
from ._support.parallel import DaskClient, Stop, run_jobs
from .engine.ring import Ring, choose_backend
from .engine.state import BYTES_PER_VEHICLE, LONGEST_RING, STARTS, initial_state
from .engine.stream import Seed, seed_parts
from .ov import OV, PAPER_OV, CheckedOV, step_of, tabulate

BYTES_PER_RUN = 3000  # what a sweep holds for each run, while it waits and after it ends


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
    a, length, start, steps, burn_in, seed, ov, intention, replicas, d
        The settings that made it. Unless ``ov`` is a step, it is kept as a table of its values,
        so that a diagram can always be pickled. All but ``replicas`` are None in a diagram that
        was put together by hand, or pickled before release 1.5.
    """

    density: Floats
    flux: Floats
    stderr: Floats
    samples: Floats = field(repr=False)
    frozen: NDArray[np.bool_] = field(repr=False)
    a: float | None = field(default=None, repr=False)
    length: int | None = field(default=None, repr=False)
    start: str | None = field(default=None, repr=False)
    steps: int | None = field(default=None, repr=False)
    burn_in: int | None = field(default=None, repr=False)
    seed: Seed | None = field(default=None, repr=False)
    ov: OV | None = field(default=None, repr=False)
    intention: float | None = field(default=None, repr=False)

    @property
    def replicas(self) -> int:
        """The number of runs at each density."""
        return self.samples.shape[1]

    @property
    def d(self) -> float | None:
        """The headway at which ``ov`` steps from 0 to 1, or None if it is no `step_ov`."""
        return step_of(self.ov)


@dataclass(frozen=True, eq=False)
class _Settings:
    """What all the runs of one sweep have in common."""

    length: int
    start: str
    intention: float
    a: float
    ov: CheckedOV
    backend: str
    burn_in: int
    steps: int


def mean_and_error(samples: ArrayLike) -> tuple[Floats, Floats]:
    """The mean of independent samples along the last axis, and its standard error.

    Parameters
    ----------
    samples : array of shape (..., n)
        One or more finite numbers along the last axis. True and False count as 1 and 0.

    Returns
    -------
    mean : float or ndarray, shape (...)
    stderr : float or ndarray, shape (...)
        The samples' standard deviation, with n - 1 degrees of freedom, divided by √n. It is NaN
        for a single sample.

    Examples
    --------
    >>> import sovlib
    >>> mean, stderr = sovlib.mean_and_error([1, 2, 3, 4])
    >>> print(f"{mean:.2f} +/- {stderr:.2f}")
    2.50 +/- 0.65

    Each row of a table has its own mean and error.

    >>> print(*sovlib.mean_and_error([[1, 3], [5, 5]]))
    [2. 5.] [1. 0.]
    """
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
    executor: Executor | DaskClient | None = None,
    *,
    ov: OV = PAPER_OV,
    intention: float = 1.0,
    backend: str = "auto",
    workers: int | None = None,
    progress: bool | None = None,
) -> Diagram:
    """Measure the steady flux, Q = ρ v with v from Eq. 11, at each density.

    A run's random numbers depend on the seed, ``a``, ``length``, its number of vehicles and its
    replica number. Adding densities or replicas leaves the other runs as they were, and two
    densities that round to the same number of vehicles repeat the same runs.

    Parameters
    ----------
    a : float
        Sensitivity, from 0 to 1.
    densities : float or list of floats
        From 0 to 1.
    length : int
        Sites on the ring.
    start : {"random", "uniform", "jam"}
        How the vehicles are placed at time 0.
    steps, burn_in : int
        Each run's flux is averaged over ``steps``, after ``burn_in`` steps that are discarded.
    replicas : int
        Independent runs at each density.
    seed : int or tuple of ints
        Fixes every run.
    executor : concurrent.futures.Executor or Dask client, optional
        Where to run them; by default on threads. The numbers are the same anywhere.
    ov, intention, backend
        As in `simulate`, except that ``intention`` is one number for all the vehicles.
    workers : int, optional
        Threads to use without an executor. By default, one for each usable core.
    progress : bool, optional
        Show a bar once a second has passed. By default, in a terminal or a notebook.

    Returns
    -------
    Diagram
        Its ``density``, ``flux`` and ``stderr`` have an entry for each density, and its
        ``samples`` hold the mean flux of every run.

    See Also
    --------
    fit_jam_line : Fit a line to the falling branch of the result.
    sovlib.theory.jam_flux : The paper's prediction for that branch.

    Examples
    --------
    At the first density traffic flows freely, so the flux equals the density. At the second it
    is jammed.

    >>> import sovlib
    >>> diagram = sovlib.fundamental_diagram(0.8, [0.1, 0.4], length=200, steps=500, burn_in=500)
    >>> print(diagram.flux.round(3))
    [0.1   0.198]
    >>> diagram.samples.shape
    (2, 8)
    """
    a = check.number("a", a, 0, 1)
    length = check.count("length", length, 1, LONGEST_RING)
    wanted = np.atleast_1d(check.numbers("densities", densities, 0, 1))
    if wanted.ndim > 1 or wanted.size == 0:
        allowed = "a number or a flat list of one or more numbers"
        raise ValueError(check.complaint("densities", allowed, densities))
    start = check.choice("start", start, STARTS)
    intention = check.number("intention", intention, 0, 1)
    steps = check.count("steps", steps, 1)
    burn_in = check.count("burn_in", burn_in)
    replicas = check.count("replicas", replicas, 1)
    sweep_seed = (*seed_parts(seed), bits_of(a), length)
    if progress is not None:
        progress = check.flag("progress", progress)

    counts = np.rint(wanted * length).astype(np.int64)
    runs = counts.size * replicas
    require_memory(
        BYTES_PER_RUN * runs, f"a sweep of {runs:,} runs", "use fewer replicas or densities"
    )
    table = tabulate(ov, length - int(counts.min()))
    backend = choose_backend(backend)
    workers = count_workers(workers, backend)
    if executor is None:
        require_memory(
            BYTES_PER_VEHICLE * int(counts.max()) * min(workers, runs),
            f"length={length:,} at density {wanted.max()} with workers={workers}",
            "use a shorter ring or fewer workers",
        )

    settings = _Settings(length, start, intention, a, table, backend, burn_in, steps)
    jobs = [
        (vehicles, (*sweep_seed, vehicles, replica))
        for vehicles in counts.tolist()
        for replica in range(replicas)
    ]
    results = run_jobs(partial(_measure, settings), jobs, executor, workers, f"a = {a:g}", progress)
    samples = np.reshape([flux for flux, _ in results], (counts.size, replicas))
    frozen = np.reshape([froze for _, froze in results], samples.shape)
    flux, stderr = mean_and_error(samples)
    return Diagram(
        counts / length,
        flux,
        stderr,
        samples,
        frozen,
        a=a,
        length=length,
        start=start,
        steps=steps,
        burn_in=burn_in,
        seed=copy(seed),
        ov=table,
        intention=intention,
    )


def count_workers(workers: int | None, backend: str) -> int:
    """The number of threads that was asked for, checked, or else the best one."""
    if workers is not None:
        return check.count("workers", workers, 1, 4096)
    return usable_cores() if backend == "numba" else 1  # small NumPy calls hold the GIL


def bits_of(a: float) -> int:
    """The 64 bits of ``a`` as a whole number, which a seed can hold. -0.0 counts as 0.0."""
    return int(np.float64(abs(a)).view(np.uint64))


def _measure(settings: _Settings, vehicles: int, seed: Seed, stop: Stop) -> tuple[float, bool]:
    """One run's mean flux, and whether it froze. Only a running total is kept."""
    state = initial_state(settings.length, vehicles, settings.start, settings.intention, seed)
    ring = Ring(state, settings.a, settings.ov, settings.backend)
    del state  # the ring has its own copy, and a long one needs the memory
    ring.run(settings.burn_in, stopped=stop.is_set)
    hops = ring.run(settings.steps, stopped=stop.is_set)
    return hops / (settings.steps * settings.length), ring.frozen()
