"""What each speed-up gains over the plain code that it stands in for."""

from collections.abc import Callable
from contextlib import AbstractContextManager
from functools import partial
from typing import Any
from unittest.mock import patch

import numpy as np
from timing import best, cores, heading, row

import sovlib
from sovlib.engine import numba_backend, state, stream

Work = Callable[[], object]


def compare(name: str, work: Work, switch_off: AbstractContextManager[Any], rounds: int) -> None:
    """Print a row for ``work`` as it is, and as it is inside ``switch_off``."""

    def plain() -> None:
        with switch_off:
            work()

    times = best({"without": plain, "with": work}, rounds)
    milliseconds = (f"{1000 * taken:,.0f}" for taken in times.values())
    row(name, *milliseconds, f"{times['without'] / times['with']:.2f}")


def jammed_run(vehicles: int, ov: Any) -> Work:
    """A run of 10⁸ vehicle-steps at density 0.4."""
    length = round(vehicles / 0.4)
    return partial(sovlib.simulate, length, vehicles, 0.3, 10**8 // vehicles, ov, start="uniform")


def draw_in_pieces(size: int) -> None:
    """Draw 2 × 10⁷ numbers from one stream, ``size`` at a time."""
    numbers = sovlib.Stream()
    for _ in range(20_000_000 // size):
        numbers.random(size)


def speedups() -> None:
    unpacked = patch.object(state, "_first_appearances", partial(np.unique, return_index=True))
    uncompiled = patch.object(stream, "compiled_stream", lambda: None)
    unpaired = patch.object(numba_backend, "BYTE_VALUES", 0)
    narrow = patch.object(numba_backend, "position_type", lambda vehicles: np.int32)

    heading("speed-up: work", "ms without", "ms with", "ratio")
    with cores(1):
        start = partial(sovlib.simulate, 10**7, 4_000_000, steps=0)
        compare("packed sort: a random start of 4,000,000 vehicles", start, unpacked, rounds=2)
        for size in 20_000, 10_000_000:
            name = f"compiled `Stream.random`: 2 × 10⁷ draws, {size:,} at a time"
            compare(name, partial(draw_in_pieces, size), uncompiled, rounds=3)
        for vehicles in 400, 40_000:
            name = f"paired look-up: 10⁸ vehicle-steps of {vehicles:,} vehicles, smooth"
            compare(name, jammed_run(vehicles, sovlib.tanh_ov()), unpaired, rounds=5)
        if numba_backend.AVX2_IS_WIDEST:
            for vehicles in 400, 40_000:
                name = f"64-bit positions: 10⁸ vehicle-steps of {vehicles:,} vehicles, step"
                compare(name, jammed_run(vehicles, sovlib.step_ov()), narrow, rounds=5)
