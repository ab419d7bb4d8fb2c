"""The compiled twin of `stream.uniform`, which a `Stream` uses once it has drawn many numbers."""

from typing import Any

import numpy as np

from .._support import Floats
from .._support.jit import machine_code
from .numba_draws import BLOCK, draw_words, locate
from .stream import RESOLUTION


def _fill(draws: Any, counter: Any) -> None:
    """Fill ``draws``, starting with the low half of the word after ``counter``."""
    words = np.empty(BLOCK // 2, np.uint64)
    halves = words.view(np.uint32)
    for first in range(0, draws.size, BLOCK):
        counter = draw_words(words, counter)
        block = draws[first : first + BLOCK]
        for j in range(block.size):
            block[j] = halves[j] * RESOLUTION


_kernel = machine_code(_fill, "void(float64[::1], uint64)")


def uniform(key: int, first: int, count: int) -> Floats:
    """The same numbers as `stream.uniform`."""
    counter, half = locate(key, first)
    skipped = int(half)
    draws = np.empty(skipped + count)
    _kernel(draws, counter)
    return draws[skipped:]
