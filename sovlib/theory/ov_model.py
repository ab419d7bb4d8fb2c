"""Eqs. 21 and 30: the deterministic OV model's two headways, drawn thin in Figs. 6 and 8.

A headway in Eq. 1 runs from nose to nose, so a density is 1 / headway. ``car_length=1`` reads
it as clear space instead, as the SOV model does.
"""

import math
from typing import overload

import numpy as np
from numpy.typing import ArrayLike

from .._support import Floats, check


def _solve_sigma() -> float:
    """The positive root of σ = 2 (1 - exp(-σ)). Each iteration more than halves the error."""
    sigma = 2.0
    for _ in range(60):
        sigma = -2 * math.expm1(-sigma)
    return sigma


SIGMA = _solve_sigma()


@overload
def ov_jam_headway(a: float, d: float = 2, v_max: float = 1) -> float: ...
@overload
def ov_jam_headway(a: ArrayLike, d: float = 2, v_max: float = 1) -> Floats: ...
def ov_jam_headway(a: ArrayLike, d: float = 2, v_max: float = 1) -> float | Floats:
    """Eq. 21: the headway in a jam. A negative value means that vehicles collide."""
    return check.number("d", d, 0) - _half_width(a, v_max)


@overload
def ov_free_headway(a: float, d: float = 2, v_max: float = 1) -> float: ...
@overload
def ov_free_headway(a: ArrayLike, d: float = 2, v_max: float = 1) -> Floats: ...
def ov_free_headway(a: ArrayLike, d: float = 2, v_max: float = 1) -> float | Floats:
    """Eq. 30: the headway in free flow."""
    return check.number("d", d, 0) + _half_width(a, v_max)


@overload
def ov_max_density(a: float, d: float = 2, car_length: float = 0) -> float: ...
@overload
def ov_max_density(a: ArrayLike, d: float = 2, car_length: float = 0) -> Floats: ...
def ov_max_density(a: ArrayLike, d: float = 2, car_length: float = 0) -> float | Floats:
    """The density in a jam, from Eq. 21; NaN where vehicles collide."""
    headway = ov_jam_headway(a, d)
    return 1 / (np.where(headway > 0, headway, np.nan) + check.number("car_length", car_length, 0))


@overload
def ov_critical_density(a: float, d: float = 2, car_length: float = 0) -> float: ...
@overload
def ov_critical_density(a: ArrayLike, d: float = 2, car_length: float = 0) -> Floats: ...
def ov_critical_density(a: ArrayLike, d: float = 2, car_length: float = 0) -> float | Floats:
    """The density in free flow, from Eq. 30."""
    return 1 / (ov_free_headway(a, d) + check.number("car_length", car_length, 0))


def _half_width(a: ArrayLike, v_max: float) -> Floats:
    a = check.numbers("a", a, 0, math.inf)  # a rate here, so it may exceed 1
    if (a == 0).any():
        raise ValueError("a must be above 0, got 0: Eqs. 21 and 30 divide by the sensitivity")
    return check.positive("v_max", v_max) * SIGMA / (2 * a)
