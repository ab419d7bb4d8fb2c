"""Eqs. 17 to 29: the mean headways in a jam and in free flow, for the step at d = 2."""

import math
from typing import overload

import numpy as np
from numpy.typing import ArrayLike

from .._support import Floats, check, require_memory

D = 2
SMALLEST_A = 1e-6


def sensitivity(a: ArrayLike, d: float = D) -> Floats:
    """``a`` as an array, or the reason why Eqs. 16 to 29 do not apply."""
    if check.number("d", d) != D:
        raise ValueError(f"d must be 2, got {d}: the paper derived Eqs. 18 to 29 only for d = 2")
    values = check.numbers("a", a, 0, 1)
    if (values == 0).any():
        raise ValueError(
            "a must be above 0, got 0: at that sensitivity intentions never change, "
            "so no jam line forms"
        )
    return check.numbers("a", values, SMALLEST_A, 1, " (below that the series need too many terms)")


def why_not(a: ArrayLike, d: float = D) -> str:
    """Why Eqs. 16 to 29 do not apply to these values, or "" if they do."""
    try:
        sensitivity(a, d)
    except ValueError as error:
        return str(error)
    return ""


@overload
def jam_headway(a: float, d: float = D) -> float: ...
@overload
def jam_headway(a: ArrayLike, d: float = D) -> Floats: ...
def jam_headway(a: ArrayLike, d: float = D) -> float | Floats:
    """Eq. 18: ⟨Δx_J⟩, the mean headway in a jam.

    It equals the chance that a braking vehicle never takes its last free site. Below a = 0.0023
    the true value is too small for a float, and 0 is returned.

    Parameters
    ----------
    a : float or array
        Sensitivity, from 1e-6 to 1.
    d : float
        The step of Eq. 10. It must be 2, since the paper derives the formula for no other.

    Returns
    -------
    float or ndarray
        The headway in sites, from 0 to 1, with the shape of ``a``.

    See Also
    --------
    max_density : The density that this headway gives.
    sovlib.phase_headways : The same headway, measured on a ring.

    Examples
    --------
    Drivers who react faster stop sooner, and so leave more room.

    >>> from sovlib import theory
    >>> print(theory.jam_headway([0.2, 0.5, 1]).round(4))
    [0.0034 0.2888 1.    ]
    """
    return np.vectorize(_never_hops, otypes=[float])(sensitivity(a, d))[()]


@overload
def max_density(a: float, d: float = D) -> float: ...
@overload
def max_density(a: ArrayLike, d: float = D) -> Floats: ...
def max_density(a: ArrayLike, d: float = D) -> float | Floats:
    """Eq. 20: ρ_max, where the jam line reaches zero flux.

    Parameters
    ----------
    a : float or array
        Sensitivity, from 1e-6 to 1.
    d : float
        The step of Eq. 10. It must be 2, since the paper derives the formula for no other.

    Returns
    -------
    float or ndarray
        The density, from 1/2 to 1, with the shape of ``a``.

    See Also
    --------
    jam_headway : The headway of which this is 1 / (1 + headway).
    sovlib.measure_jam_line : The same density, measured on a ring.

    Examples
    --------
    >>> from sovlib import theory
    >>> print(f"{theory.max_density(0.5):.4f}")
    0.7759
    >>> print(theory.max_density([0.2, 0.8, 1]).round(4))
    [0.9966 0.5681 0.5   ]
    """
    return 1 / (1 + jam_headway(a, d))


def exit_time_distribution(a: ArrayLike, headway: int, steps: int) -> Floats:
    """Eqs. 24 and 28: P(τ) for τ = 1 to ``steps``, along a new last axis.

    τ is when a leader, starting from rest ``headway`` (1 or 0) sites ahead, has opened the
    gap to d: the time of its first or its second hop.
    """
    a = sensitivity(a)
    headway = check.count("headway", headway, 0, 1)
    steps = check.count("steps", steps, 1)
    require_memory(8 * a.size * steps, f"steps={steps:,}", "use fewer steps")
    chances = np.empty((*a.shape, steps))
    no_hop = np.ones_like(a)  # the chance that the leader has not yet hopped
    one_hop = np.zeros_like(a)  # and that it has hopped just once
    for t in range(1, steps + 1):
        miss = (1 - a) ** t  # 1 - v, by Eq. 13
        one_hop_short = no_hop if headway == 1 else one_hop
        chances[..., t - 1] = (1 - miss) * one_hop_short
        one_hop = one_hop * miss + no_hop * (1 - miss)
        no_hop = no_hop * miss
    return chances


@overload
def distance_gained(a: float, tau: float) -> float: ...
@overload
def distance_gained(a: ArrayLike, tau: ArrayLike) -> Floats: ...
def distance_gained(a: ArrayLike, tau: ArrayLike) -> float | Floats:
    """Eq. 25: how much further a leader pulls away, having started ``tau`` steps earlier."""
    rate, lead = check.together(a=sensitivity(a), tau=check.numbers("tau", tau, 0, math.inf))
    return (1 - rate) / rate * (1 - (1 - rate) ** lead)


@overload
def free_headway_from(a: float, headway: int) -> float: ...
@overload
def free_headway_from(a: ArrayLike, headway: int) -> Floats: ...
def free_headway_from(a: ArrayLike, headway: int) -> float | Floats:
    """Eqs. 26 and 29: the mean free headway of a vehicle that stood at ``headway`` 1 or 0."""
    a = sensitivity(a)
    steps = 10 + int(math.sqrt(100 / a.min(initial=1)))  # P(τ) falls as exp(-a τ² / 2)
    gained = distance_gained(a[..., None], np.arange(1, steps + 1))
    return D + (gained * exit_time_distribution(a, headway, steps)).sum(axis=-1)


@overload
def free_headway(a: float, d: float = D) -> float: ...
@overload
def free_headway(a: ArrayLike, d: float = D) -> Floats: ...
def free_headway(a: ArrayLike, d: float = D) -> float | Floats:
    """Eq. 23: ⟨Δx_F⟩, the mean headway of vehicles that have left a jam.

    Parameters
    ----------
    a : float or array
        Sensitivity, from 1e-6 to 1.
    d : float
        The step of Eq. 10. It must be 2, since the paper derives the formula for no other.

    Returns
    -------
    float or ndarray
        The headway in sites, which is at least 2, with the shape of ``a``.

    See Also
    --------
    critical_density : The density that this headway gives.
    sovlib.phase_headways : The same headway, measured on a ring.

    Examples
    --------
    Drivers who react slowly fall further behind as they leave a jam.

    >>> from sovlib import theory
    >>> print(theory.free_headway([0.2, 0.5, 1]).round(4))
    [4.4381 2.7832 2.    ]
    """
    stood_at_one = jam_headway(a, d)
    return free_headway_from(a, 1) * stood_at_one + free_headway_from(a, 0) * (1 - stood_at_one)


@overload
def critical_density(a: float, d: float = D) -> float: ...
@overload
def critical_density(a: ArrayLike, d: float = D) -> Floats: ...
def critical_density(a: ArrayLike, d: float = D) -> float | Floats:
    """Eq. 22: ρ_c, where the jam line leaves the free line.

    Parameters
    ----------
    a : float or array
        Sensitivity, from 1e-6 to 1.
    d : float
        The step of Eq. 10. It must be 2, since the paper derives the formula for no other.

    Returns
    -------
    float or ndarray
        The density, which is at most 1/3, with the shape of ``a``.

    See Also
    --------
    free_headway : The headway of which this is 1 / (1 + headway).
    sovlib.measure_jam_line : The same density, measured on a ring.

    Examples
    --------
    >>> from sovlib import theory
    >>> print(f"{theory.critical_density(0.5):.4f}")
    0.2643
    >>> print(theory.critical_density([0.2, 0.8, 1]).round(4))
    [0.1839 0.3109 0.3333]
    """
    return 1 / (1 + free_headway(a, d))


@overload
def mean_headway(a: float, velocity: float) -> float: ...
@overload
def mean_headway(a: ArrayLike, velocity: ArrayLike) -> Floats: ...
def mean_headway(a: ArrayLike, velocity: ArrayLike) -> float | Floats:
    """Eq. 17: the mean headway on a ring where the fraction ``velocity`` of vehicles is free."""
    v = check.numbers("velocity", velocity, 0, 1)
    check.together(a=sensitivity(a), velocity=v)
    return jam_headway(a) * (1 - v) + free_headway(a) * v


def _never_hops(a: float) -> float:
    if a == 1:
        return 1.0
    # Later factors round to 1; where the cap cuts in, the product has already underflowed.
    t = np.arange(1, min(int(45 / a), 25_000) + 1)
    return math.exp(np.log(-np.expm1(t * math.log1p(-a))).sum())
