"""Runs independent jobs on threads, or on an executor of the caller's."""

import threading
from collections.abc import Callable, Sequence
from concurrent.futures import Executor, Future, ThreadPoolExecutor, wait
from functools import cache
from typing import Any, Protocol, TypeVar
from uuid import uuid4

from . import check
from .progress import progress_bar

Result = TypeVar("Result")

JOBS_AWAITED = 64  # at a time, since waking for every job would take the GIL from the workers
LONGEST_WAIT = 0.2  # seconds, since an endless wait is deaf to Ctrl-C on Windows


class DaskClient(Protocol):
    """What we need of a `distributed.Client`, stated here so that Dask need not be installed."""

    def get_executor(self) -> Executor: ...


class Stop(threading.Event):
    """Tells one sweep's jobs to give up. In another process it is a new event that never fires.

    Dask names a job after its arguments, and cancels every job of that name. ``sweep`` differs
    each time, so that no two sweeps have a job in common.
    """

    def __init__(self, sweep: str) -> None:
        super().__init__()
        self.sweep = sweep

    def __reduce__(self) -> tuple[type, tuple[str]]:
        return Stop, (self.sweep,)


def run_jobs(
    function: Callable[..., Result],
    jobs: Sequence[tuple[Any, ...]],
    executor: Executor | DaskClient | None,
    workers: int,
    label: str,
    progress: bool | None,
) -> list[Result]:
    """``function(*job, stop)`` for each job, in order. An error or Ctrl-C cancels the rest."""
    if executor is None and (workers == 1 or not _has_threads()):
        return _one_by_one(function, jobs, label, progress)
    if executor is None:
        with ThreadPoolExecutor(workers, thread_name_prefix="sovlib") as threads:
            return run_jobs(function, jobs, threads, workers, label, progress)
    is_dask_client = False
    if hasattr(executor, "get_executor"):
        is_dask_client = True
        executor = executor.get_executor()
    if not isinstance(executor, Executor):
        raise TypeError(check.complaint("executor", "a concurrent.futures.Executor", executor))

    stop = Stop(uuid4().hex)
    futures: list[Future[Result]] = []
    results = []
    try:
        with progress_bar(len(jobs), label, progress) as bar:
            for job in jobs:
                futures.append(executor.submit(function, *job, stop))
            for number, future in enumerate(futures):
                while not future.done():
                    wait(futures[number : number + JOBS_AWAITED], timeout=LONGEST_WAIT)
                results.append(future.result())  # raises the job's error, if it had one
                bar.update()
        return results
    finally:
        stop.set()
        if is_dask_client:  # the executor holds only our jobs, and cancels them in one message
            executor.shutdown(wait=False)
        else:
            for future in reversed(futures):  # last first, or a freed worker would begin the next
                future.cancel()


def _one_by_one(
    function: Callable[..., Result],
    jobs: Sequence[tuple[Any, ...]],
    label: str,
    progress: bool | None,
) -> list[Result]:
    """Run the jobs in this thread, where Ctrl-C reaches them directly."""
    never = Stop("")
    results = []
    with progress_bar(len(jobs), label, progress) as bar:
        for job in jobs:
            results.append(function(*job, never))
            bar.update()
    return results


@cache
def _has_threads() -> bool:
    """A Python that runs in a browser cannot start one."""
    try:
        threading.Thread().start()
    except RuntimeError:
        return False
    return True
