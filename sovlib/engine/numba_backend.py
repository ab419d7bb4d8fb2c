"""The compiled backend: the NumPy backend's arithmetic, arranged for LLVM to vectorise.

Two changes of variable, both exact, leave a single short loop over the vehicles:

* ``y[i] = x[i] - i``, so that a headway is ``y[i + 1] - y[i]``. Going up in i, a vehicle reads
  its leader before the leader moves, so the parallel update happens in place. ``y`` wraps at
  32 bits, which leaves differences alone.
* ``w = v * 2**32``, so that an intention is compared with a raw 32-bit draw.

Indices are unsigned, or numba would test each for a negative value.
"""

import math
from contextlib import suppress
from typing import Any

import numpy as np
from numba import int32, njit, uint32, uint64, void
from numba.extending import intrinsic

from .._support import Ints
from .._support.jit import machine_code
from ..ov import CheckedOV, StepOV
from .numpy_backend import NEGLIGIBLE, ROUNDING_PERIOD
from .state import LONGEST_RING, State
from .stream import GAMMA, MIX_1, MIX_2, RESOLUTION

BLOCK = 2048  # draws made at a time: few enough to stay in the L1 cache


@intrinsic
def _use_widest_vectors(_context: Any) -> Any:
    """Let the calling function use all of AVX-512, where LLVM would keep Intel chips to half.

    llvmlite's own ``add`` knows only LLVM's fixed attributes. Should its attributes stop being a
    set, the hint is dropped, and the results are the same.
    """

    def generate(context: Any, builder: Any, *_: Any) -> Any:
        with suppress(TypeError, AttributeError):
            set.add(builder.function.attributes, '"prefer-vector-width"="512"')
        return context.get_dummy_value()

    return void(), generate


@njit(inline="always")
def _draw(words: Any, counter: Any) -> Any:
    """Fill ``words`` from SplitMix64, with both halves of each made odd."""
    for j in range(words.size):
        counter += uint64(GAMMA)
        z = (counter ^ (counter >> uint64(30))) * uint64(MIX_1)
        z = (z ^ (z >> uint64(27))) * uint64(MIX_2)
        words[j] = (z ^ (z >> uint64(31))) | uint64(0x1_0000_0001)
    return counter


@njit(inline="always")
def _headway(y: Any, i: Any) -> Any:
    return int32(y[i + uint64(1)] - y[i])


@njit(inline="always")
def _move(y: Any, w: Any, i: Any, keep: float, gain: float, draw: Any) -> Any:
    """Eqs. 7 and 3 for vehicle i, where keep is 1 - a and gain is a V(headway)."""
    place, headway = y[i], _headway(y, i)
    w[i] = intention = keep * w[i] + gain
    hop = int32((draw < intention) & (headway != 0))
    y[i] = place + hop
    return hop


def _advance(
    y: Any, w: Any, room: int, rule: Any, time: int, at: Any, hops: Any, least: int
) -> int:
    """`NumpyBackend.advance`. With d >= 0 the OV function is a step; otherwise a table."""
    _use_widest_vectors()
    (keep, d, gains), (counter, used) = rule, at
    vehicles, full_gain, top = uint64(w.size), gains[-1], uint32(gains.size - 1)
    words = np.empty(BLOCK // 2, np.uint64)
    draws = words.view(np.uint32)
    gain = np.empty(BLOCK)
    counter = _draw(words, counter)
    for step in range(hops.size):
        y[vehicles] = y[0] + room  # the last vehicle's leader is vehicle 0, one lap on
        total, done = int32(0), uint64(0)
        while done < vehicles:
            if used == BLOCK:
                counter, used = _draw(words, counter), uint64(0)
            size = min(uint64(BLOCK) - used, vehicles - done)
            if d >= 0:
                for j in range(size):
                    step_gain = full_gain if _headway(y, done + j) >= d else 0.0
                    total = int32(total + _move(y, w, done + j, keep, step_gain, draws[used + j]))
            else:
                for j in range(size):  # this does not vectorise, so it has a loop of its own
                    gain[j] = gains[min(uint32(_headway(y, done + j)), top)]
                for j in range(size):
                    total = int32(total + _move(y, w, done + j, keep, gain[j], draws[used + j]))
            done += size
            used += size
        hops[step] = total
        if (time + step) % ROUNDING_PERIOD == 0:
            for i in range(vehicles):
                w[i] = w[i] if w[i] >= NEGLIGIBLE / RESOLUTION else 0.0
        if step + 1 >= least and (total == 0 or total == w.size):
            return step + 1
    return hops.size


_RULE, _AT = "Tuple((f8, i4, f8[::1]))", "UniTuple(u8, 2)"
_SIGNATURE = f"i8(i4[::1], f8[::1], i4, {_RULE}, i8, {_AT}, i8[::1], i8)"
_kernel = machine_code(_advance, _SIGNATURE)


def _aligned(size: int, dtype: Any) -> Any:
    """An empty array that starts on a cache line, so that no vector store straddles two."""
    item = np.dtype(dtype).itemsize
    spare = np.empty(size + 64 // item, dtype)
    skip = -spare.ctypes.data % 64 // item
    return spare[skip : skip + size]


class NumbaBackend:
    """Advances one ring with the compiled kernel, which releases the GIL."""

    chunk = 2**26  # vehicle-steps between two looks at Ctrl-C

    def __init__(self, state: State, a: float, ov: CheckedOV) -> None:
        self.length, self.time, self.key = state.length, state.time, state.key
        self.first_site = int(state.positions[0])
        self.y = _aligned(state.positions.size + 1, np.int32)
        self.y[0], self.y[1:] = 0, np.cumsum(state.headways)
        self.w = _aligned(state.positions.size, np.float64)
        np.divide(state.intentions, RESOLUTION, out=self.w)
        if isinstance(ov, StepOV):
            d, gains = min(math.ceil(ov.d), LONGEST_RING), np.array([a / RESOLUTION])
        else:
            d, gains = -1, a * ov.values / RESOLUTION
        self.rule = np.float64(1 - a), np.int32(d), gains

    def advance(self, hops: Ints, least: int = 2**62) -> int:
        """As `NumpyBackend.advance`."""
        room, before = self.length - self.w.size, int(self.y[0])
        word, half = divmod(self.time * self.w.size, 2)  # where the next draw is in the stream
        at = np.uint64((self.key + word * GAMMA) % 2**64), np.uint64(half)
        steps = _kernel(self.y, self.w, room, self.rule, self.time, at, hops, least)
        self.first_site = (self.first_site + (int(self.y[0]) - before) % 2**32) % self.length
        self.time += steps
        return steps

    def state(self) -> State:
        """The ring as it stands."""
        sites = np.arange(self.first_site, self.first_site + self.w.size)
        sites += self.y[:-1] - self.y[0]
        np.subtract(sites, self.length, out=sites, where=sites >= self.length)
        return State(self.length, sites, self.w * RESOLUTION, self.time, self.key)
