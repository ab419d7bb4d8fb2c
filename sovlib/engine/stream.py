"""The random stream. It is frozen: a change here would change every seed's result.

The generator is SplitMix64, whose n-th word is a function of a key and n alone. Any part of
the stream can therefore be computed in any order, vectorised, or skipped.
"""

import math
from collections.abc import Sequence

import numpy as np

from .._support import Floats, NDArray, check, require_memory

Seed = int | Sequence[int]

GAMMA = 0x9E3779B97F4A7C15
MIX_1 = 0xBF58476D1CE4E5B9
MIX_2 = 0x94D049BB133111EB

# Draws are the odd multiples of RESOLUTION between 0 and 1. An intention of RESOLUTION or less
# never hops, and one above 1 - RESOLUTION always does.
RESOLUTION = 2.0**-32


def seed_parts(seed: Seed) -> tuple[int, ...]:
    """A checked seed, as a tuple: the seed proper, then any labels of a substream."""
    parts = seed if isinstance(seed, list | tuple) and seed else [seed]
    return tuple(check.count("seed", part, 0, math.inf) for part in parts)


def keys(seed: Seed) -> tuple[int, int]:
    """Two independent keys: one for the hops, one for a random start."""
    entropy, *labels = seed_parts(seed)
    hops, start = np.random.SeedSequence(entropy, spawn_key=labels).generate_state(2, np.uint64)
    return int(hops), int(start)


def words(key: int, first: int, count: int) -> NDArray[np.uint64]:
    """SplitMix64's outputs number ``first`` to ``first + count - 1`` from the state ``key``."""
    z = np.arange(1, count + 1, dtype=np.uint64) * np.uint64(GAMMA)
    z += np.uint64((key + first * GAMMA) % 2**64)
    z = (z ^ (z >> 30)) * np.uint64(MIX_1)
    z = (z ^ (z >> 27)) * np.uint64(MIX_2)
    z ^= z >> 31
    return z


def uniform(key: int, first: int, count: int) -> Floats:
    """Draws number ``first`` onward. Each word gives two: its low half, then its high half."""
    odd = first % 2
    halves = words(key, first // 2, (odd + count + 1) // 2).astype("<u8", copy=False).view("<u4")
    return (halves[odd : odd + count] | 1) * RESOLUTION


class Stream:
    """Uniform random numbers that no NumPy version can change, for experiments of your own.

    ``simulate`` with the same seed uses the same numbers, one for each vehicle at each step.

    Parameters
    ----------
    seed : int or tuple of ints
        ``(seed, 1)``, ``(seed, 2)``, ... are independent of each other and of ``seed``.
    """

    def __init__(self, seed: Seed = 0) -> None:
        self._key, _ = keys(seed)
        self._drawn = 0

    def random(self, *shape: int) -> Floats:
        """The next draws, strictly between 0 and 1, as an array of the given shape."""
        shape = tuple(check.count("shape", size) for size in shape)
        size = math.prod(shape)
        require_memory(16 * size, f"shape {shape}", "draw fewer numbers at a time")
        first, self._drawn = self._drawn, self._drawn + size
        return uniform(self._key, first, size).reshape(shape)
