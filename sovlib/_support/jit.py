"""Compiles a kernel with numba. A cache that fails, or a numba that does, costs only time."""

import hashlib
import inspect
import os
import threading
import warnings
from contextlib import suppress
from numbers import Number
from pathlib import Path
from typing import Any

from . import files

_first_failure = threading.Lock()  # taken once, and never released


def warn_of_numba(error: Exception) -> None:
    """Say that numba does not work, once in a process."""
    if _first_failure.acquire(blocking=False):
        warnings.warn(f"numba does not load, so sovlib will be slow: {error!r}", stacklevel=2)


def compiled(function: Any, signature: str) -> Any:
    """The `machine_code` of ``function``; or the function itself, if numba does not work."""
    try:
        return machine_code(function, signature)
    except Exception as error:
        warn_of_numba(error)
        return function


def machine_code(function: Any, signature: str) -> Any:
    """``function`` compiled, to run without the GIL. Calling it never touches the cache."""
    from numba import config, njit

    if config.DISABLE_JIT:
        raise RuntimeError("NUMBA_DISABLE_JIT is set")
    with suppress(Exception):
        return _through_cache(function, signature)
    return njit(signature, nogil=True)(function)


def _through_cache(function: Any, signature: str) -> Any:
    """numba would run a damaged file, and sees no edit outside the function's own file.

    So its files count only if they match a stored digest. That also covers the sources in the
    function's folder, and the numbers that its module has imported from anywhere.
    """
    from numba import config, njit

    source = Path(inspect.getfile(function))
    if os.name == "nt":  # there, numba's own test of a forbidden folder takes hours (numba#8755)
        files.probe(Path(config.CACHE_DIR or source.with_name("__pycache__")))
    folder = Path(njit(cache=True)(function).stats.cache_path)
    name = f"{source.stem}.{function.__name__}"
    seal, stored = folder / f"{name}.sha256", f"{name}-*.nb[ic]"
    numbers = [value for value in function.__globals__.values() if isinstance(value, Number)]
    neighbours = map(Path.read_bytes, sorted(source.parent.glob("[!.]*.py")))
    sources = b"".join([repr(numbers).encode(), *neighbours])

    def digest() -> bytes:
        cached = map(Path.read_bytes, sorted(folder.glob(stored)))
        return hashlib.sha256(b"".join([sources, *cached])).digest()

    if not seal.exists() or seal.read_bytes() != digest():
        for path in folder.glob(stored):
            path.unlink(missing_ok=True)
    kernel = njit(signature, nogil=True, cache=True)(function)
    if kernel.stats.cache_misses:
        files.write(seal, digest())
    return kernel
