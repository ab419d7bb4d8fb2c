"""The compiled backend: the NumPy backend's arithmetic, arranged for LLVM to vectorise.

Two changes of variable, both exact, leave a single short loop over the vehicles:

* ``y[i] = x[i] - i``, so that a headway is ``y[i + 1] - y[i]``. Going up in i, a vehicle reads
  its leader before the leader moves, so the parallel update happens in place. ``y`` has 32 or
  64 bits (see `position_type`) and may wrap round, which leaves differences alone.
* ``w = v * 2**32``, so that an intention is compared with a raw 32-bit draw.

Indices are unsigned, or numba would test each for a negative value. numba also widens every sum
to 64 bits, so the kernel casts headways and hops back to the type of ``y``.
"""

import math
import threading
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from numba import complex128, float64, from_dtype, int32, int64, njit, types, uint32, uint64
from numpy.typing import DTypeLike, NDArray

from .._support import Floats, Ints
from .._support.jit import machine_code
from ..ov import CheckedOV, StepOV
from .numba_draws import BLOCK, draw_words, locate
from .numpy_backend import NEGLIGIBLE, NEVER, ROUNDING_PERIOD
from .processor import avx2_is_widest, use_widest_vectors
from .state import LONGEST_RING, State
from .stream import RESOLUTION

AVX2_IS_WIDEST = avx2_is_widest()
MOST_VEHICLES_IN_CACHE = 250_000  # at 16 bytes each, they fit in a core's share of the L3 cache
CACHE_LINE = 64  # bytes
BYTE_VALUES = 256  # a table with no more rows than this is read for two vehicles at once
NO_STEP = -1  # the `Rule.d` of an OV function that is given as a table

PositionType = type[np.int32] | type[np.int64]


def position_type(vehicles: int) -> PositionType:
    """The integers in which a ring's positions advance fastest. The hops are the same in both.

    AVX2 has no mask registers, so it spends time on shuffling between the 32-bit lanes of
    positions and the 64-bit lanes of intentions. Positions of 64 bits save that time, which pays
    until the ring outgrows the cache and memory sets the pace.
    """
    if AVX2_IS_WIDEST and vehicles <= MOST_VEHICLES_IN_CACHE:
        return np.int64
    return np.int32


class Rule(NamedTuple):
    """Eq. 7 as the kernel applies it: ``w = keep * w + gain``, with a gain for each headway.

    Attributes
    ----------
    keep : float
        1 - a.
    d : int
        The headway at which a step function rises, or `NO_STEP` for a table.
    gains : ndarray
        a V(h) at each headway h, scaled like ``w``. A step function has only its upper value.
    pairs : ndarray
        The gains of two vehicles at a time, from `_paired`. It is empty unless a table is short.
    """

    keep: np.float64
    d: np.int32
    gains: Floats
    pairs: NDArray[np.complex128]


def _rule(a: float, ov: CheckedOV) -> Rule:
    keep = np.float64(1 - a)
    no_pairs = np.empty(0, np.complex128)
    if isinstance(ov, StepOV):
        d = min(math.ceil(ov.d), LONGEST_RING)
        return Rule(keep, np.int32(d), np.array([a / RESOLUTION]), no_pairs)
    gains = a * ov.values / RESOLUTION
    pairs = _paired(gains) if gains.size <= BYTE_VALUES else no_pairs
    return Rule(keep, np.int32(NO_STEP), gains, pairs)


def _paired(gains: Floats) -> NDArray[np.complex128]:
    """A table whose entry ``first + 256 * second`` holds ``gains[first]`` and ``gains[second]``.

    The entries are complex only because that lets numba move two floats as one value.
    """
    pairs = np.zeros((gains.size, BYTE_VALUES), np.complex128)
    pairs.real[:, : gains.size] = gains
    pairs.imag = gains[:, np.newaxis]
    return pairs.ravel()


@njit(inline="always")
def _headway(y: Any, i: Any) -> Any:
    return y.dtype.type(y[i + uint64(1)] - y[i])


@njit(inline="always")
def _move(y: Any, w: Any, i: Any, keep: float, gain: float, draw: Any) -> Any:
    """Apply Eqs. 7 and 3 to vehicle i, and return 1 if it hops or 0 if it stays."""
    place = y[i]
    headway = _headway(y, i)
    intention = keep * w[i] + gain
    w[i] = intention
    hop = y.dtype.type((draw < intention) & (headway != 0))  # a branch would not vectorise
    y[i] = place + hop
    return hop


@njit(inline="always")
def _table_row(y: Any, i: Any, last_row: Any) -> Any:
    """The row of a table that holds vehicle i's gain. The last row serves every longer headway."""
    return min(uint32(_headway(y, i)), last_row)


def _advance(
    y: Any, w: Any, room: int, rule: Any, time: int, counter: Any, used: Any, hops: Any, least: int
) -> int:
    """The kernel behind `NumbaBackend.advance`, on a ring with ``room`` empty sites.

    It makes a block of draws at a time from ``counter``, and ``used`` counts those that are spent.
    A step moves the vehicles in batches, each of which ends with the block or with the ring.

    Reading a table does not vectorise, so a batch's gains are first gathered in a loop of their
    own. A short table is read for two vehicles at once, as their rows fit in a byte each and two
    neighbouring bytes make one index into ``pairs``. An odd vehicle out is paired with whichever
    valid row an earlier batch left beside it.
    """
    use_widest_vectors()
    keep, d, gains, pairs = rule
    full_gain = gains[-1]
    last_row = uint32(gains.size - 1)
    vehicles = uint64(w.size)

    # Views are made here, because one inside the loop would count references at every step.
    words = np.empty(BLOCK // 2, np.uint64)
    draws = words.view(np.uint32)
    rows = np.zeros(BLOCK, np.uint8)
    two_rows = rows.view(np.uint16)
    found = np.empty(BLOCK)
    two_found = found.view(np.complex128)

    counter = draw_words(words, counter)
    for step in range(hops.size):
        y[vehicles] = y[0] + room  # the last vehicle's leader is vehicle 0, one lap on
        total = y.dtype.type(0)
        done = uint64(0)
        while done < vehicles:
            if used == BLOCK:
                counter = draw_words(words, counter)
                used = uint64(0)
            size = min(uint64(BLOCK) - used, vehicles - done)
            if d > NO_STEP:
                for j in range(size):
                    gain = full_gain if _headway(y, done + j) >= d else 0.0
                    hop = _move(y, w, done + j, keep, gain, draws[used + j])
                    total = y.dtype.type(total + hop)
            else:
                if pairs.size:
                    for j in range(size):
                        rows[j] = _table_row(y, done + j, last_row)
                    for j in range((size + uint64(1)) >> uint64(1)):
                        two_found[j] = pairs[two_rows[j]]
                else:
                    for j in range(size):
                        found[j] = gains[_table_row(y, done + j, last_row)]
                for j in range(size):
                    hop = _move(y, w, done + j, keep, found[j], draws[used + j])
                    total = y.dtype.type(total + hop)
            done += size
            used += size
        hops[step] = total

        if (time + step) % ROUNDING_PERIOD == 0:
            for i in range(vehicles):
                w[i] = w[i] if w[i] >= NEGLIGIBLE / RESOLUTION else 0.0
        if step + 1 >= least and (total == 0 or total == w.size):
            return step + 1
    return hops.size


def _signature(positions: PositionType) -> Any:
    """The types of `_advance`, for one type of positions."""
    y = from_dtype(np.dtype(positions))[::1]
    rule = types.NamedTuple([float64, int32, float64[::1], complex128[::1]], Rule)
    return int64(y, float64[::1], int32, rule, int64, uint64, uint64, int64[::1], int64)


_kernels: dict[PositionType, Callable[..., int]] = {}
_compiling = threading.Lock()  # so that the threads of a sweep do not each compile a kernel


def _kernel(positions: PositionType) -> Callable[..., int]:
    """`_advance` for one type of positions, compiled when it is first asked for."""
    with _compiling:
        if positions not in _kernels:
            signature = _signature(positions)
            _kernels[positions] = machine_code(_advance, signature, variant=positions.__name__)
        return _kernels[positions]


# Compiling the usual kernel here makes the import fail if numba does not work, so that the NumPy
# backend takes over. The other kernel is compiled only if a ring needs it.
_kernel(position_type(vehicles=1))


def _aligned(size: int, dtype: DTypeLike) -> NDArray[Any]:
    """An empty array that starts on a cache line, so that no vector store straddles two."""
    item_bytes = np.dtype(dtype).itemsize
    spare = np.empty(size + CACHE_LINE // item_bytes, dtype)
    bytes_to_next_line = -spare.ctypes.data % CACHE_LINE
    first = bytes_to_next_line // item_bytes
    return spare[first : first + size]


class NumbaBackend:
    """Advances one ring with the compiled kernel, which releases the GIL."""

    chunk = 2**26  # vehicle-steps between two looks at Ctrl-C

    def __init__(self, state: State, a: float, ov: CheckedOV) -> None:
        self.length = state.length
        self.time = state.time
        self.key = state.key
        self.vehicles = state.positions.size
        self.first_site = int(state.positions[0])
        self.rule = _rule(a, ov)

        positions = position_type(self.vehicles)
        self.kernel = _kernel(positions)
        self.y = _aligned(self.vehicles + 1, positions)
        self.y[0] = 0
        self.y[1:] = np.cumsum(state.headways)
        self.w = _aligned(self.vehicles, np.float64)
        np.divide(state.intentions, RESOLUTION, out=self.w)

    def advance(self, hops: Ints, least: int = NEVER) -> int:
        """As `NumpyBackend.advance`."""
        room = self.length - self.vehicles
        counter, half = locate(self.key, self.time * self.vehicles)
        before = int(self.y[0])
        steps = self.kernel(self.y, self.w, room, self.rule, self.time, counter, half, hops, least)
        travelled = (int(self.y[0]) - before) % 2**32  # y may have wrapped round
        self.first_site = (self.first_site + travelled) % self.length
        self.time += steps
        return steps

    def state(self) -> State:
        """The ring as it stands."""
        sites = np.arange(self.first_site, self.first_site + self.vehicles)
        sites += self.y[:-1] - self.y[0]
        np.subtract(sites, self.length, out=sites, where=sites >= self.length)
        return State(self.length, sites, self.w * RESOLUTION, self.time, self.key)
