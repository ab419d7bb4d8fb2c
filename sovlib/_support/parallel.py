"""Runs independent jobs on threads, or on an executor of the caller's."""

import threading
from collections.abc import Callable, Sequence
from concurrent.futures import Executor, ThreadPoolExecutor, wait
from copy import copy
from typing import Any, TypeVar
from weakref import WeakSet

from . import check
from .progress import progress_bar

Result = TypeVar("Result")


class Stop(threading.Event):
    """Tells running jobs to give up. In another process it is a fresh event that never fires."""

    def __reduce__(self) -> tuple[type["Stop"], tuple[()]]:
        return Stop, ()


def run_jobs(
    function: Callable[..., Result],
    jobs: Sequence[tuple[Any, ...]],
    executor: Executor | None,
    workers: int,
    label: str,
    progress: bool | None,
) -> list[Result]:
    """``function(*job, stop)`` for each job, in order. An error or Ctrl-C cancels the rest."""
    if hasattr(executor, "get_executor"):  # a Dask client
        executor = executor.get_executor()  # type: ignore[union-attr]
    if not (executor is None or isinstance(executor, Executor)):
        raise TypeError(check.complaint("executor", "a concurrent.futures.Executor", executor))
    on_dask = type(executor).__name__ == "ClientExecutor"
    pool: Any = executor or ThreadPoolExecutor(workers, thread_name_prefix="sovlib")
    if on_dask:  # an executor of our own, on the same client and with the same options
        pool = copy(pool)
        pool._futures = WeakSet()
    stop, futures, results = Stop(), [], []
    try:
        with progress_bar(len(jobs), label, progress) as bar:
            for job in jobs:
                futures.append(pool.submit(function, *job, stop))
            for number, future in enumerate(futures):
                # Waking for every job would take the GIL from the workers, and an endless wait
                # is deaf to Ctrl-C on Windows.
                while not future.done():
                    wait(futures[number : number + 64], timeout=0.2)
                results.append(future.result())
                bar.update()
        return results
    finally:
        stop.set()
        if on_dask:
            pool.shutdown(wait=False)  # cancels all in one message, not a round trip for each
        else:
            for future in futures:
                future.cancel()
        if executor is None:
            pool.shutdown()
