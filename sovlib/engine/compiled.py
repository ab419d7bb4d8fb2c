"""Loads the compiled modules on first use, so that ``import sovlib`` does not wait for numba."""

from functools import cache
from importlib import import_module
from types import ModuleType

from .._support.jit import warn_of_numba


def compiled_engine() -> ModuleType | None:
    """The module `numba_backend`, or None if numba does not work."""
    return _load("numba_backend")


def compiled_stream() -> ModuleType | None:
    """The module `numba_stream`, or None if numba does not work."""
    return _load("numba_stream")


@cache
def _load(name: str) -> ModuleType | None:
    try:
        return import_module(f".{name}", __package__)
    except Exception as error:
        warn_of_numba(error)
        return None
