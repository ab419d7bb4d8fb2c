"""Argument checks. Every error names the argument, its value and what is allowed."""

import math
import reprlib
from collections.abc import Collection
from numbers import Integral, Real
from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]


def complaint(name: str, allowed: str, value: object) -> str:
    """The sentence that refuses ``value``, cut short if the value is long."""
    shown = value.item() if isinstance(value, np.generic) else value
    return f"{name} must be {allowed}, got {reprlib.repr(shown)}"


def _scalar(name: str, allowed: str, value: Any) -> Any:
    if isinstance(value, np.ndarray) and value.ndim == 0:
        value = value.item()
    if isinstance(value, bool) or not isinstance(value, Real):
        raise TypeError(complaint(name, allowed, value))
    return value


def _span(low: float, high: float) -> str:
    if low == -math.inf and high == math.inf:
        return "of finite size"
    if high == math.inf:
        return f"of at least {low}, and finite"
    return f"from {low} to {high}"


def number(name: str, value: Any, low: float = -math.inf, high: float = math.inf) -> float:
    """One finite real number in [low, high]."""
    allowed = f"a number {_span(low, high)}"
    value = _scalar(name, allowed, value)
    if not (low <= value <= high and abs(value) < math.inf):
        raise ValueError(complaint(name, allowed, value))
    return float(value)


def positive(name: str, value: Any) -> float:
    """One finite number above zero."""
    if number(name, value) <= 0:
        raise ValueError(complaint(name, "a number above 0", value))
    return float(value)


def count(name: str, value: Any, low: int = 0, high: float = 10**15) -> int:
    """One whole number in [low, high]; ``1e4`` is whole."""
    allowed = f"a whole number {_span(low, high)}"
    value = _scalar(name, allowed, value)
    whole = isinstance(value, Integral) or float(value).is_integer()
    if not (whole and low <= int(value) <= high):
        raise ValueError(complaint(name, allowed, value))
    return int(value)


def numbers(
    name: str, value: Any, low: float, high: float, why: str = "", kinds: str = "iuf"
) -> Floats:
    """A new float array, of any shape, with every entry finite and in [low, high].

    ``why`` is added to the complaint, and ``kinds`` lists the kinds of dtype that are accepted.
    """
    allowed = f"a number or numbers {_span(low, high)}{why}"
    try:
        array = np.asarray(value)
    except ValueError:
        raise TypeError(complaint(name, allowed, value)) from None
    if array.dtype.kind not in kinds:
        raise TypeError(complaint(name, allowed, value))
    array = array.astype(np.float64)
    good = np.isfinite(array) & (array >= low) & (array <= high)
    if not good.all():
        raise ValueError(complaint(name, allowed, array[~good][0]))
    return array


def indices(name: str, value: Any, size: int, what: str) -> Ints:
    """A flat array of whole numbers from 0 to ``size - 1``."""
    array = numbers(name, value, 0, size - 1, f" ({what})")
    if array.ndim > 1:
        raise ValueError(f"{name} must be a flat list of {what}, got shape {array.shape}")
    whole = array.astype(np.int64)
    if (whole != array).any():
        raise ValueError(complaint(name, f"whole numbers ({what})", array[whole != array][0]))
    return whole.reshape(-1)


def intentions(value: Any, vehicles: int) -> Floats:
    """A probability for each vehicle, from one for all or one for each."""
    array = numbers("intention", value, 0, 1)
    if array.shape not in ((), (vehicles,)):
        raise ValueError(
            f"intention must be one number, or one for each of the {vehicles} vehicles, "
            f"got shape {array.shape}"
        )
    return np.full(vehicles, array)


def together(**values: Any) -> list[NDArray[Any]]:
    """Arrays broadcast against each other."""
    try:
        return list(np.broadcast_arrays(*values.values()))
    except ValueError:
        shapes = ", ".join(f"{name} {np.shape(value)}" for name, value in values.items())
        raise ValueError(
            f"the arguments must have shapes that match or broadcast, got {shapes}"
        ) from None


def choice(name: str, value: Any, options: Collection[str]) -> str:
    """One of a few words."""
    allowed = "one of " + ", ".join(map(repr, options))
    if not isinstance(value, str):
        raise TypeError(complaint(name, allowed, value))
    if value not in options:
        raise ValueError(complaint(name, allowed, value))
    return value


def flag(name: str, value: Any) -> bool:
    """True or False; the string "False" is neither."""
    if not isinstance(value, bool | np.bool_):
        raise TypeError(complaint(name, "True or False", value))
    return bool(value)
