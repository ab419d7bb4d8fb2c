"""The random stream. It is frozen: a change here would change every seed's result.

The generator is SplitMix64, whose n-th word is a function of a key and n alone. Any part of
the stream can therefore be computed in any order, vectorised, or skipped.
"""

import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from .._support import Floats, check, require_memory
from .compiled import compiled_stream

Seed = int | Sequence[int]
Words = NDArray[np.uint64]

GAMMA = 0x9E3779B97F4A7C15
MIX_1 = 0xBF58476D1CE4E5B9
MIX_2 = 0x94D049BB133111EB

# Draws are the odd multiples of RESOLUTION between 0 and 1. An intention of RESOLUTION or less
# never hops, and one above 1 - RESOLUTION always does.
RESOLUTION = 2.0**-32

WORTH_COMPILING = 10**6  # a `Stream` that draws no more than this does not wait for numba to load


def seed_parts(seed: Seed) -> tuple[int, ...]:
    """A checked seed, as a tuple: the seed proper, then any labels of a substream."""
    if isinstance(seed, list | tuple) and len(seed) > 0:
        return tuple(check.count("seed", part, 0, math.inf) for part in seed)
    return (check.count("seed", seed, 0, math.inf),)


def keys(seed: Seed) -> tuple[int, int]:
    """Two independent keys: one for the hops, one for a random start."""
    entropy, *labels = seed_parts(seed)
    sequence = np.random.SeedSequence(entropy, spawn_key=labels)
    hop_key, start_key = sequence.generate_state(2, np.uint64)
    return int(hop_key), int(start_key)


def words(key: int, first: int, count: int) -> Words:
    """SplitMix64's outputs number ``first`` to ``first + count - 1`` from the state ``key``."""
    z = np.arange(1, count + 1, dtype=np.uint64) * np.uint64(GAMMA)
    z += np.uint64((key + first * GAMMA) % 2**64)
    z = (z ^ (z >> 30)) * np.uint64(MIX_1)
    z = (z ^ (z >> 27)) * np.uint64(MIX_2)
    z ^= z >> 31
    return z


def uniform(key: int, first: int, count: int) -> Floats:
    """Draws number ``first`` onward. Each word gives two: its low half, then its high half."""
    first_word, skipped = divmod(first, 2)
    drawn = words(key, first_word, (skipped + count + 1) // 2)
    halves = drawn.astype("<u8", copy=False).view("<u4")  # little-endian, so the low half is first
    return (halves[skipped : skipped + count] | 1) * RESOLUTION


class Stream:
    """Uniform random numbers that no NumPy version can change, for experiments of your own.

    ``simulate`` with the same seed uses the same numbers, one for each vehicle at each step.

    Parameters
    ----------
    seed : int or tuple of ints, optional
        Whole numbers of at least 0. The streams of ``(seed, 1)``, ``(seed, 2)``, ... are
        independent of each other and of the stream of ``seed``.

    Notes
    -----
    Once a stream has been asked for more than a million numbers, it loads numba, if that works,
    to draw them faster. The numbers are the same either way.

    Examples
    --------
    >>> import sovlib
    >>> stream = sovlib.Stream(seed=1)
    >>> stream.random(3).round(3).tolist()
    [0.504, 0.324, 0.398]

    Each call goes on where the last one stopped, so it does not matter how the draws are divided.

    >>> stream.random(2).round(3).tolist()
    [0.68, 0.828]
    >>> sovlib.Stream(seed=1).random(5).round(3).tolist()
    [0.504, 0.324, 0.398, 0.68, 0.828]
    """

    def __init__(self, seed: Seed = 0) -> None:
        self._key, _ = keys(seed)
        self._drawn = 0

    def random(self, *shape: int) -> Floats:
        """Draw the next numbers of the stream.

        Parameters
        ----------
        *shape : int
            The length of each axis of the result. With none, the result holds a single number.

        Returns
        -------
        ndarray
            Independent uniform numbers, strictly between 0 and 1.

        Examples
        --------
        >>> import sovlib
        >>> sovlib.Stream().random(2, 3).shape
        (2, 3)
        """
        shape = tuple(check.count("shape", size) for size in shape)
        size = math.prod(shape)
        require_memory(16 * size, f"shape {shape}", "draw fewer numbers at a time")
        first = self._drawn
        self._drawn += size
        compiled = compiled_stream() if self._drawn > WORTH_COMPILING else None
        if compiled is None:
            return uniform(self._key, first, size).reshape(shape)
        return compiled.uniform(self._key, first, size).reshape(shape)
