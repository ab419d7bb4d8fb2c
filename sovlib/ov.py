"""Optimal velocity (OV) functions: the intention that a driver aims for at each headway."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ._support import Floats, check, require_memory

OV = Callable[[Any], Any]
SHORT = 100  # headways: enough to see 1 << h overflow
REAL_KINDS = "biuf"  # NumPy's codes for booleans, signed and unsigned integers, and floats
BYTES_PER_HEADWAY = 56  # a table and its temporaries


@dataclass(frozen=True)
class StepOV:
    """The step function of Eq. 10, which is 0 at headways below ``d`` and 1 from ``d`` on."""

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
        rise = np.tanh((np.asarray(headway) - self.centre) / self.width)
        return (rise + offset) / (1 + offset)


@dataclass(frozen=True, eq=False)
class TableOV:
    """``values[h]`` at headway h; the last value holds for every longer headway."""

    values: Floats

    def __call__(self, headway: ArrayLike) -> Floats:
        return self.values.take(np.asarray(headway), mode="clip")


CheckedOV = StepOV | TableOV


def step_ov(d: float = 2) -> StepOV:
    """Make the paper's OV function, the step of Eq. 10.

    Parameters
    ----------
    d : float, optional
        The shortest headway at which a driver wants to move. It must be at least 0.

    Returns
    -------
    StepOV
        A function of one headway or an array of them, which is 0 below ``d`` and 1 from ``d`` on.
        Pass it as the ``ov`` of `simulate` or `fundamental_diagram`.

    See Also
    --------
    tanh_ov : A smooth OV function.

    Examples
    --------
    >>> import sovlib
    >>> V = sovlib.step_ov(3)
    >>> V([0, 1, 2, 3, 4]).tolist()
    [0.0, 0.0, 0.0, 1.0, 1.0]

    Vehicles that all have three empty sites ahead then hop at every step.

    >>> run = sovlib.simulate(length=100, vehicles=25, steps=3, ov=V, start="uniform")
    >>> run.flux.tolist()
    [0.25, 0.25, 0.25]
    """
    return StepOV(check.number("d", d, 0))


def tanh_ov(centre: float = 1.5, width: float = 1.0) -> TanhOV:
    """Make a smooth OV function that is 0 at headway 0 and tends to 1.

    V(h) = [tanh((h - centre) / width) + tanh(centre / width)] / [1 + tanh(centre / width)]

    Parameters
    ----------
    centre : float, optional
        The headway at which the function is steepest. It must be at least 0.
    width : float, optional
        The scale of the rise, in sites. It must be above 0, and a small width gives nearly a step.

    Returns
    -------
    TanhOV
        A function of one headway or an array of them, with values from 0 to 1. Pass it as the
        ``ov`` of `simulate` or `fundamental_diagram`.

    See Also
    --------
    step_ov : The paper's OV function.

    Examples
    --------
    >>> import sovlib
    >>> V = sovlib.tanh_ov(centre=1.5, width=1.0)
    >>> V([1, 2, 3, 4]).round(2).tolist()
    [0.23, 0.72, 0.95, 0.99]
    """
    return TanhOV(check.number("centre", centre, 0), check.positive("width", width))


PAPER_OV = step_ov(2)


def step_of(ov: OV | None) -> float | None:
    """The ``d`` of a `step_ov`, as an int if it is whole; or None for any other function."""
    if not isinstance(ov, StepOV):
        return None
    return int(ov.d) if ov.d == int(ov.d) else ov.d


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
        BYTES_PER_HEADWAY * longest,
        f"a table of ov for headways up to {longest:,}",
        "use a shorter ring, or step_ov, which needs no table",
    )
    values = _evaluate(ov, longest + 1)
    bad = np.flatnonzero(~((values >= 0) & (values <= 1)))  # written so that NaN is bad too
    if bad.size:
        raise ValueError(f"ov must stay within [0, 1], got {values[bad[0]]} at headway {bad[0]}")
    values = _without_constant_tail(values)
    is_step = values[-1] == 1 and not values[:-1].any()
    if is_step:
        return StepOV(values.size - 1)
    return TableOV(values)


def _without_constant_tail(values: Floats) -> Floats:
    """A copy of ``values`` that ends where they settle on their last value."""
    unsettled = np.flatnonzero(values != values[-1])
    settled_from = unsettled[-1] + 1 if unsettled.size else 0
    return values[: settled_from + 1].copy()


@np.errstate(all="ignore")
def _evaluate(ov: OV, size: int) -> Floats:
    """What ``ov`` gives on Python's own integers, from one call on an array where that is the same.

    NumPy's integers wrap round and its floats do not, so an overflow makes the two differ. NumPy
    also adds booleans otherwise, and floats cannot be shifted, so some headways are tried singly.
    """
    values = _at_once(ov, np.arange(size))
    if values is None or any(_differs(ov, h, values[h]) for h in _sample_headways(size)):
        return np.fromiter((_singly(ov, h) for h in range(size)), np.float64, size)
    on_floats = _at_once(ov, np.arange(size, dtype=np.float64))
    if on_floats is not None:
        agree = np.isclose(values, on_floats, rtol=1e-13, atol=0, equal_nan=True)
        for h in np.flatnonzero(~agree):
            values[h] = _singly(ov, int(h))
    return values


def _sample_headways(size: int) -> list[int]:
    """All the short headways below ``size``, and as many again that are spread evenly up to it."""
    short = range(min(size, SHORT))
    spread = np.linspace(0, size - 1, SHORT, dtype=int).tolist()
    return sorted({*short, *spread})


def _at_once(ov: OV, headways: np.ndarray) -> Floats | None:
    """What one call on an array gives, or None if that is not a number for each headway."""
    with suppress(Exception):  # a real fault shows again in `_singly`, with its headway
        values = np.asarray(ov(headways))
        if values.shape == headways.shape and values.dtype.kind in REAL_KINDS:
            return values.astype(np.float64)
    return None


def _differs(ov: OV, headway: int, value: float) -> bool:
    """Whether ``ov`` on this headway alone gives a valid intention other than ``value``.

    A function that was written for arrays alone gives no second opinion.
    """
    try:
        own = _singly(ov, headway)
    except (ValueError, TypeError):
        return False
    agrees = abs(own - value) < 1e-6
    return 0 <= own <= 1 and not agrees


def _singly(ov: OV, headway: int) -> float:
    """What ``ov`` gives on one Python integer, or an error that names the headway."""
    try:
        value = np.asarray(ov(headway))
    except Exception as error:
        raise ValueError(f"ov failed at headway {headway}: {error!r}") from error
    if value.shape or value.dtype.kind not in REAL_KINDS:
        raise TypeError(check.complaint(f"ov({headway})", "one number from 0 to 1", value.tolist()))
    return float(value)
