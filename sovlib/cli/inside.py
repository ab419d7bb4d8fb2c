"""What a command's kernel does between notebooks. The kernel ends with the command."""

import gc
import os
import pickle
import warnings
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
    fresh, kept = sovlib.measure_jam_lines, {}

    def measure_jam_lines(*arguments: Any, **options: Any) -> Any:
        if options:  # they may hold a function or a pool, which cannot be told apart by value
            return fresh(*arguments, **options)
        if (key := pickle.dumps(arguments)) not in kept:
            kept[key] = fresh(*arguments)
        return kept[key]

    sovlib.measure_jam_lines = measure_jam_lines


def begin(folder: str) -> None:
    """Forget the last notebook's variables and warnings, and move to the next one's folder."""
    from IPython.core.interactiveshell import InteractiveShell

    os.chdir(folder)
    with warnings.catch_warnings():  # touching the filters lets a warning be shown again
        pass
    InteractiveShell.instance().reset()
