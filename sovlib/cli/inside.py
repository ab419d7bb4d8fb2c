"""What a command's kernel does between notebooks. The kernel ends with the command."""

import gc
import os
import warnings
from functools import cache
from typing import Any

import sovlib


def prepare() -> None:
    """Load the libraries, and let Figs. 6 and 8 share their identical runs.

    The shared results exist only in this process, so no later command can meet a stale one.
    """
    gc.disable()  # importing makes many objects and next to no garbage
    try:
        from .. import show  # noqa: F401
    finally:
        gc.freeze()
        gc.enable()
    fresh = sovlib.measure_jam_lines
    remembered = cache(fresh)

    def measure_jam_lines(a: Any, *others: Any, **options: Any) -> Any:
        plain = isinstance(a, list) and all(isinstance(x, int | float) for x in (*a, *others))
        return (
            remembered(tuple(a), *others) if plain and not options else fresh(a, *others, **options)
        )

    sovlib.measure_jam_lines = measure_jam_lines


def begin(folder: str) -> None:
    """Forget the last notebook's variables and warnings, and move to the next one's folder."""
    from IPython.core.interactiveshell import InteractiveShell

    os.chdir(folder)
    with warnings.catch_warnings():  # touching the filters lets a warning be shown again
        pass
    InteractiveShell.instance().reset()
