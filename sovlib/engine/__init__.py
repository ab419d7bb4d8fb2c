"""What runs under ``simulate``: the random stream, the starts and the two backends."""

from functools import cache
from importlib import import_module
from typing import Any

from .._support.jit import warn_of_numba


@cache
def compiled_engine() -> Any:
    """The module `numba_backend`, imported on first use; None if numba does not work."""
    try:
        return import_module(".numba_backend", __name__)
    except Exception as error:
        warn_of_numba(error)
        return None
