"""Eqs. 12 to 16: the lines of the fundamental diagram. A line is NaN beyond its ends."""

import math

import numpy as np

from .._support import ArrayLike, Floats, check
from .headways import critical_density, max_density


def zrp_flux(density: ArrayLike, d: float = 2) -> Floats:
    """Eq. 12: the exact flux at a = 1. With d = 1 it is that of Rule 184."""
    rho = check.numbers("density", density, 0, 1)
    return np.maximum(np.minimum(rho, 1 - _sites(d) * rho), 0)


def relaxation(a: ArrayLike, t: ArrayLike, intention: ArrayLike, free: bool) -> Floats:
    """Eq. 13: an intention after t steps at headways of at least d (``free``), or below d."""
    rate, time, v = check.together(
        a=check.numbers("a", a, 0, 1),
        t=check.numbers("t", t, 0, math.inf),
        intention=check.numbers("intention", intention, 0, 1),
    )
    left = (1 - rate) ** time
    return 1 - (1 - v) * left if check.flag("free", free) else v * left


def highest_flux_density(d: float = 2) -> float:
    """Eq. 15: ρ_h, the densest ring on which every headway can be d."""
    return 1 / (1 + _sites(d))


def free_flux(density: ArrayLike, d: float = 2) -> Floats:
    """Eq. 14: the free line Q = ρ, up to ρ_h."""
    rho = check.numbers("density", density, 0, 1)
    return np.where(rho <= highest_flux_density(d), rho, np.nan)[()]


def jam_velocity(a: ArrayLike, d: float = 2) -> Floats:
    """The slope of Eq. 16, in sites per step. It is negative: jams travel backward."""
    critical = critical_density(a, d)
    return -critical / (max_density(a, d) - critical)


def jam_flux(a: ArrayLike, density: ArrayLike, d: float = 2) -> Floats:
    """Eq. 16: the jam line, from ρ_c on. Beyond ρ_max nothing moves, and the flux is 0."""
    rho = check.numbers("density", density, 0, 1)
    critical, maximum = critical_density(a, d), max_density(a, d)
    check.together(a=critical, density=rho)
    line = critical * np.maximum(maximum - rho, 0) / (maximum - critical)
    return np.where(rho >= critical, line, np.nan)[()]


def _sites(d: float) -> int:
    """The least headway at which a vehicle moves: whole, and 1 or more by the exclusion rule."""
    return max(math.ceil(check.number("d", d, 0)), 1)
