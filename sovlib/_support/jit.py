"""Compiles a kernel with numba, keeping the result on disk where that is possible."""

from typing import Any


def compiled(function: Any, *signature: str) -> Any:
    """``function`` in machine code that releases the GIL; or as it is, if numba does not load."""
    try:
        from numba import njit
    except ImportError:
        return function
    try:
        return njit(*signature, nogil=True, cache=True)(function)
    except (RuntimeError, OSError):  # nowhere to write the cache: compile in every process
        return njit(*signature, nogil=True)(function)
