"""Optimal velocity (OV) functions: the intention that a driver aims for at each headway."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

import numpy as np

from ._support import ArrayLike, Floats, check, require_memory

OV = Callable[[Any], Any]
SHORT = 100  # headways: enough to see 1 << h overflow


@dataclass(frozen=True)
class StepOV:
    """Eq. 10."""

    d: float

    def __call__(self, headway: ArrayLike) -> Floats:
        return (np.asarray(headway) >= self.d).astype(np.float64)


@dataclass(frozen=True)
class TanhOV:
    """A smooth rise from 0 to 1, steepest at ``centre``."""

    centre: float
    width: float

    def __call__(self, headway: ArrayLike) -> Floats:
        offset = np.tanh(self.centre / self.width)
        return (np.tanh((np.asarray(headway) - self.centre) / self.width) + offset) / (1 + offset)


@dataclass(frozen=True, eq=False)
class TableOV:
    """``values[h]`` at headway h; the last value holds for every longer headway."""

    values: Floats

    def __call__(self, headway: ArrayLike) -> Floats:
        return self.values.take(np.asarray(headway), mode="clip")


CheckedOV = StepOV | TableOV


def step_ov(d: float = 2) -> StepOV:
    """The step function of Eq. 10: 0 at headways below ``d``, and 1 from ``d`` on."""
    return StepOV(check.number("d", d, 0))


def tanh_ov(centre: float = 1.5, width: float = 1.0) -> TanhOV:
    """A smooth OV function that is 0 at headway 0 and tends to 1.

    V(h) = [tanh((h - centre) / width) + tanh(centre / width)] / [1 + tanh(centre / width)]
    """
    return TanhOV(check.number("centre", centre, 0), check.positive("width", width))


PAPER_OV = step_ov(2)


def tabulate(ov: OV, longest: int) -> CheckedOV:
    """Evaluate and check ``ov`` once for the headways 0 to ``longest``.

    Both backends read the result, so they see the same numbers, and it can be pickled
    even when ``ov`` is a lambda.
    """
    if isinstance(ov, CheckedOV):
        return ov
    if not callable(ov):
        raise TypeError(check.complaint("ov", "a function of headway, such as step_ov(2)", ov))
    require_memory(
        56 * longest,
        f"a table of ov for headways up to {longest:,}",
        "use a shorter ring, or step_ov, which needs no table",
    )
    values = _evaluate(ov, longest + 1)
    bad = np.flatnonzero(~((values >= 0) & (values <= 1)))
    if bad.size:
        raise ValueError(f"ov must stay within [0, 1], got {values[bad[0]]} at headway {bad[0]}")
    last_change = int(np.flatnonzero(values != values[-1]).max(initial=-1))
    values = values[: last_change + 2].copy()
    if values[-1] == 1 and not values[:-1].any():
        return StepOV(values.size - 1)
    return TableOV(values)


@np.errstate(all="ignore")
def _evaluate(ov: OV, size: int) -> Floats:
    """What ``ov`` gives on Python's own integers, from one call on an array where that is the same.

    NumPy's integers wrap round and its floats do not, so an overflow makes the two differ. NumPy
    also adds booleans otherwise, and floats cannot be shifted, so some headways are tried singly.
    """
    values = _at_once(ov, np.arange(size))
    tried = {*range(min(size, SHORT)), *np.linspace(0, size - 1, SHORT, dtype=int).tolist()}
    if values is None or any(_differs(ov, h, values[h]) for h in tried):
        return np.fromiter((_singly(ov, h) for h in range(size)), np.float64, size)
    if (on_floats := _at_once(ov, np.arange(size, dtype=np.float64))) is not None:
        for h in np.flatnonzero(~np.isclose(values, on_floats, 1e-13, 0, equal_nan=True)):
            values[h] = _singly(ov, int(h))
    return values


def _at_once(ov: OV, headways: np.ndarray) -> Floats | None:
    with suppress(Exception):  # a real fault shows again in `_singly`, with its headway
        values = np.asarray(ov(headways))
        if values.shape == headways.shape and values.dtype.kind in "biuf":
            return values.astype(np.float64)
    return None


def _differs(ov: OV, headway: int, value: float) -> bool:
    """A function that was written for arrays alone gives no second opinion."""
    try:
        own = _singly(ov, headway)
    except (ValueError, TypeError):
        return False
    return 0 <= own <= 1 and not abs(own - value) < 1e-6


def _singly(ov: OV, headway: int) -> float:
    try:
        value = np.asarray(ov(headway))
    except Exception as error:
        raise ValueError(f"ov failed at headway {headway}: {error!r}") from error
    if value.shape or value.dtype.kind not in "biuf":
        raise TypeError(check.complaint(f"ov({headway})", "one number from 0 to 1", value.tolist()))
    return float(value)
