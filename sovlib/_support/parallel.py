"""Runs independent jobs on threads, or on an executor of the caller's."""

import threading
from collections.abc import Callable, Sequence
from concurrent.futures import Executor, ThreadPoolExecutor, wait
from typing import Any
from uuid import uuid4

from . import check
from .progress import progress_bar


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
    function: Callable[..., Any],
    jobs: Sequence[tuple[Any, ...]],
    executor: Any,
    workers: int,
    label: str,
    progress: bool | None,
) -> list[Any]:
    """``function(*job, stop)`` for each job, in order. An error or Ctrl-C cancels the rest."""
    if executor is None:
        with ThreadPoolExecutor(workers, thread_name_prefix="sovlib") as threads:
            return run_jobs(function, jobs, threads, workers, label, progress)
    if dask_client := hasattr(executor, "get_executor"):
        executor = executor.get_executor()
    if not isinstance(executor, Executor):
        raise TypeError(check.complaint("executor", "a concurrent.futures.Executor", executor))
    stop, futures = Stop(uuid4().hex), []
    try:
        with progress_bar(len(jobs), label, progress) as bar:
            for job in jobs:
                futures.append(executor.submit(function, *job, stop))
            for number, future in enumerate(futures):
                # Waking for every job would take the GIL from the workers, and an endless wait
                # is deaf to Ctrl-C on Windows.
                while not future.done():
                    wait(futures[number : number + 64], timeout=0.2)
                future.result()  # raises the job's error, if it had one
                bar.update()
        return [future.result() for future in futures]
    finally:
        stop.set()
        if dask_client:  # the executor holds only our jobs, and cancels them in one message
            executor.shutdown(wait=False)
        else:
            for future in reversed(futures):  # last first, or a freed worker would begin the next
                future.cancel()
