"""SplitMix64 as the compiled kernels use it. They inline it, so importing it compiles nothing."""

from typing import Any

import numpy as np
from numba import njit, uint64

from .stream import GAMMA, MIX_1, MIX_2

BLOCK = 2048  # draws made at a time: few enough to stay in the L1 cache
LOWEST_BITS = 0x1_0000_0001  # the lowest bit of each half of a word


@njit(inline="always")
def draw_words(words: Any, counter: Any) -> Any:
    """Fill ``words`` from SplitMix64, with both halves of each made odd. Return the new counter."""
    for j in range(words.size):
        counter += uint64(GAMMA)
        z = (counter ^ (counter >> uint64(30))) * uint64(MIX_1)
        z = (z ^ (z >> uint64(27))) * uint64(MIX_2)
        words[j] = (z ^ (z >> uint64(31))) | uint64(LOWEST_BITS)
    return counter


def locate(key: int, draw: int) -> tuple[np.uint64, np.uint64]:
    """The generator's counter just before a draw's word, and which half of that word it is."""
    word, half = divmod(draw, 2)
    counter = (key + word * GAMMA) % 2**64
    return np.uint64(counter), np.uint64(half)
