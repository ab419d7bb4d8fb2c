"""Eqs. 12 to 16: the lines of the fundamental diagram. A line is NaN beyond its ends."""

import math
from typing import overload

import numpy as np
from numpy.typing import ArrayLike

from .._support import Floats, check
from .headways import critical_density, max_density


@overload
def zrp_flux(density: float, d: float = 2) -> float: ...
@overload
def zrp_flux(density: ArrayLike, d: float = 2) -> Floats: ...
def zrp_flux(density: ArrayLike, d: float = 2) -> float | Floats:
    """Eq. 12: the exact flux at a = 1. With d = 1 it is that of Rule 184."""
    rho = check.numbers("density", density, 0, 1)
    return np.maximum(np.minimum(rho, 1 - _sites(d) * rho), 0)


@overload
def relaxation(a: float, t: float, intention: float, free: bool) -> float: ...
@overload
def relaxation(a: ArrayLike, t: ArrayLike, intention: ArrayLike, free: bool) -> Floats: ...
def relaxation(a: ArrayLike, t: ArrayLike, intention: ArrayLike, free: bool) -> float | Floats:
    """Eq. 13: an intention after t steps at headways of at least d (``free``), or below d."""
    rate, time, v = check.together(
        a=check.numbers("a", a, 0, 1),
        t=check.numbers("t", t, 0, math.inf),
        intention=check.numbers("intention", intention, 0, 1),
    )
    left = (1 - rate) ** time
    if check.flag("free", free):
        return 1 - (1 - v) * left
    return v * left


def highest_flux_density(d: float = 2) -> float:
    """Eq. 15: ρ_h, the densest ring on which every headway can be d."""
    return 1 / (1 + _sites(d))


@overload
def free_flux(density: float, d: float = 2) -> float: ...
@overload
def free_flux(density: ArrayLike, d: float = 2) -> Floats: ...
def free_flux(density: ArrayLike, d: float = 2) -> float | Floats:
    """Eq. 14: the free line Q = ρ, up to ρ_h.

    Parameters
    ----------
    density : float or array
        From 0 to 1.
    d : float
        The step of Eq. 10: the least headway at which a driver wants to move.

    Returns
    -------
    float or ndarray
        The flux, with the shape of ``density``. It is NaN above ρ_h = 1 / (1 + d), where there is
        no room for every vehicle to flow freely.

    See Also
    --------
    highest_flux_density : ρ_h, where this line ends.
    jam_flux : The other branch of the fundamental diagram.

    Examples
    --------
    >>> from sovlib import theory
    >>> print(theory.free_flux([0.1, 0.3, 0.4]))
    [0.1 0.3 nan]
    """
    rho = check.numbers("density", density, 0, 1)
    return np.where(rho <= highest_flux_density(d), rho, np.nan)[()]


@overload
def jam_velocity(a: float, d: float = 2) -> float: ...
@overload
def jam_velocity(a: ArrayLike, d: float = 2) -> Floats: ...
def jam_velocity(a: ArrayLike, d: float = 2) -> float | Floats:
    """The slope of Eq. 16, in sites per step. It is negative: jams travel backward."""
    critical = critical_density(a, d)
    return -critical / (max_density(a, d) - critical)


@overload
def jam_flux(a: float, density: float, d: float = 2) -> float: ...
@overload
def jam_flux(a: ArrayLike, density: ArrayLike, d: float = 2) -> Floats: ...
def jam_flux(a: ArrayLike, density: ArrayLike, d: float = 2) -> float | Floats:
    """Eq. 16: the jam line, from ρ_c on. Beyond ρ_max nothing moves, and the flux is 0.

    Parameters
    ----------
    a : float or array
        Sensitivity, from 1e-6 to 1.
    density : float or array
        From 0 to 1. It is broadcast against ``a``.
    d : float
        The step of Eq. 10. It must be 2, since the paper derives the formula for no other.

    Returns
    -------
    float or ndarray
        The flux, with the shape of ``a`` and ``density`` together. It is NaN below ρ_c.

    See Also
    --------
    critical_density, max_density : The two ends of this line.
    sovlib.fundamental_diagram : The flux, measured on a ring.

    Examples
    --------
    The first density is too low for a lasting jam, and the last is too high for any movement.

    >>> from sovlib import theory
    >>> print(theory.jam_flux(0.5, [0.1, 0.5, 0.9]).round(4))
    [   nan 0.1426 0.    ]
    """
    rho = check.numbers("density", density, 0, 1)
    critical = critical_density(a, d)
    maximum = max_density(a, d)
    check.together(a=critical, density=rho)
    line = critical * np.maximum(maximum - rho, 0) / (maximum - critical)
    return np.where(rho >= critical, line, np.nan)[()]


def _sites(d: float) -> int:
    """The least headway at which a vehicle moves: whole, and 1 or more by the exclusion rule."""
    return max(math.ceil(check.number("d", d, 0)), 1)
