"""Eqs. 19 and 27: two of the series in closed form, with Jacobi's theta functions.

They are a check on the series, which are quicker. Both are 0/0 at a = 1, and take their limit.
"""

from typing import overload

import numpy as np
from numpy.typing import ArrayLike

from .._support import Floats, check
from .headways import sensitivity


@overload
def jam_headway_theta(a: float) -> float: ...
@overload
def jam_headway_theta(a: ArrayLike) -> Floats: ...
@np.errstate(all="ignore")  # mpmath 1.3 leaves floating-point flags set, which NumPy would report
def jam_headway_theta(a: ArrayLike) -> float | Floats:
    """Eq. 19, which equals Eq. 18."""
    return np.vectorize(_eq_19, otypes=[float])(_domain(a))[()]


@overload
def free_headway_theta(a: float) -> float: ...
@overload
def free_headway_theta(a: ArrayLike) -> Floats: ...
@np.errstate(all="ignore")
def free_headway_theta(a: ArrayLike) -> float | Floats:
    """Eq. 27, which equals Eq. 26: the mean free headway of a vehicle that stood at headway 1."""
    return np.vectorize(_eq_27, otypes=[float])(_domain(a))[()]


def _domain(a: ArrayLike) -> Floats:
    why = " (below that the theta functions need thousands of digits, so use the series instead)"
    return check.numbers("a", sensitivity(a), 0.001, 1, why)


def _eq_19(a: float) -> float:
    from mpmath import jtheta, mpf, workdps

    if a == 1:
        return 1.0
    # θ4 is about exp(-π² / 4a), as a sum of terms near ±1: some 1.07 / a digits cancel.
    with workdps(30 + int(1.1 / a)):
        q = 1 - mpf(float(a))
        thetas = jtheta(4, 0, q) ** 4 * jtheta(2, 0, q) * jtheta(3, 0, q)
        return float((thetas / (2 * q**0.25)) ** (mpf(1) / 6))


def _eq_27(a: float) -> float:
    from mpmath import jtheta, mpf, sqrt, workdps

    if a == 1:
        return 2.0
    with workdps(30):
        q = 1 - mpf(float(a))
        return float(1 + jtheta(2, 0, sqrt(q)) / (2 * q ** (1 / 8)))
