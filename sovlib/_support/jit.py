"""Compiles a kernel with numba. A cache that fails, or a numba that does, costs only time."""

import hashlib
import inspect
import os
import threading
import warnings
from collections.abc import Callable
from contextlib import suppress
from numbers import Number
from pathlib import Path
from types import FunctionType
from typing import Any

from . import files

_first_failure = threading.Lock()  # taken once, and never released
WINDOWS_RUNTIME = (
    "On Windows, numba needs msvcp140.dll. If that is missing, install the Microsoft Visual C++ "
    "Redistributable, and start Python again."
)


def warn_of_numba(error: Exception) -> None:
    """Say that numba does not work, once in a process."""
    if _first_failure.acquire(blocking=False):
        message = f"numba does not load, so sovlib will be slow: {error!r}"
        if os.name == "nt" and _may_lack_a_dll(error):
            message += f". {WINDOWS_RUNTIME}"
        warnings.warn(message, stacklevel=2)


def _may_lack_a_dll(error: Exception) -> bool:
    """A missing DLL is an ImportError in numba's own modules, and an OSError in llvmlite."""
    return isinstance(error, ImportError | OSError) and not isinstance(error, ModuleNotFoundError)


def compiled(function: Callable[..., Any], signature: Any) -> Callable[..., Any]:
    """The `machine_code` of ``function``; or the function itself, if numba does not work."""
    try:
        return machine_code(function, signature)
    except Exception as error:
        warn_of_numba(error)
        return function


def machine_code(
    function: Callable[..., Any], signature: Any, variant: str | None = None
) -> Callable[..., Any]:
    """``function`` compiled, to run without the GIL. Calling it never touches the cache.

    If a function is compiled for several signatures, name each as a ``variant``, which has cache
    files of its own. numba would otherwise number them in one index, and two processes that
    compile different signatures at once could both take the same number.
    """
    from numba import config, njit

    if config.DISABLE_JIT:
        raise RuntimeError("NUMBA_DISABLE_JIT is set")
    if variant is not None:
        function = _renamed(function, f"{function.__name__}_{variant}")
    with suppress(Exception):
        return _through_cache(function, signature)
    return njit(signature, nogil=True)(function)


def _renamed(function: Callable[..., Any], name: str) -> Callable[..., Any]:
    """A copy of ``function`` under another name, which numba then gives to its cache files."""
    copy = FunctionType(
        function.__code__, function.__globals__, name, function.__defaults__, function.__closure__
    )
    copy.__qualname__ = name
    return copy


def _through_cache(function: Callable[..., Any], signature: Any) -> Callable[..., Any]:
    """Load ``function`` from numba's cache if that is sound, and otherwise compile and store it.

    numba would run a damaged file, and sees no edit outside the function's own file. So its files
    count only if they match the seal, a stored digest of them and of the function's `_sources`.
    """
    from numba import config, njit

    source = Path(inspect.getfile(function))
    if os.name == "nt":  # there, numba's own test of a forbidden folder takes hours (numba#8755)
        files.probe(Path(config.CACHE_DIR or source.with_name("__pycache__")))
    folder = Path(njit(cache=True)(function).stats.cache_path)
    name = f"{source.stem}.{function.__name__}"
    seal = folder / f"{name}.sha256"
    sources = _sources(function)

    def cache_files() -> list[Path]:
        return sorted(folder.glob(f"{name}-*.nb[ic]"))

    def digest() -> bytes:
        return hashlib.sha256(sources + _contents(cache_files())).digest()

    if not seal.exists() or seal.read_bytes() != digest():
        for path in cache_files():
            path.unlink(missing_ok=True)
    kernel = njit(signature, nogil=True, cache=True)(function)
    if kernel.stats.cache_misses:
        files.write(seal, digest())
    return kernel


def _sources(function: Callable[..., Any]) -> bytes:
    """What can change a function's machine code: its module's numbers, and its folder's files."""
    numbers = [value for value in function.__globals__.values() if isinstance(value, Number)]
    folder = Path(inspect.getfile(function)).parent
    neighbours = sorted(folder.glob("[!.]*.py"))
    return repr(numbers).encode() + _contents(neighbours)


def _contents(paths: list[Path]) -> bytes:
    return b"".join(path.read_bytes() for path in paths)
