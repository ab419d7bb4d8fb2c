"""Confidence intervals, as (low, high), that hold for ``points`` measurements at once."""

import math
from collections.abc import Callable
from functools import cache
from statistics import NormalDist
from typing import Any

import numpy as np

from .._support import Floats

SIGMAS = 3
RISK = 2 * NormalDist().cdf(-SIGMAS)  # the chance that an interval misses: 0.27 %


def of_a_mean(mean: Floats, stderr: Floats, runs: Floats, points: int) -> tuple[Floats, Floats]:
    """Student's interval. It is NaN where the error is unknown."""
    reach = stderr * np.array([_student(RISK / points, max(n - 1, 1)) for n in runs.tolist()])
    return mean - reach, mean + reach


def of_a_share(share: Floats, _stderr: Floats, runs: Floats, points: int) -> tuple[Floats, Floats]:
    """Wilson's interval, which keeps a width even when every trial came out the same."""
    z2 = _student(RISK / points, math.inf) ** 2
    middle = (share * runs + z2 / 2) / (runs + z2)
    reach = np.sqrt(z2 * (share * (1 - share) * runs + z2 / 4)) / (runs + z2)
    return middle - reach, middle + reach


def distance(
    paper: Floats, measured: Floats, stderr: Floats, runs: Floats, interval: Callable[..., Any]
) -> tuple[Floats, Floats]:
    """The least and the most that each point can be off. With nothing measured, both are infinite.

    Agreement must hold at every point, but one point can count against a claim. So the least
    comes from the wider intervals that hold for all the points at once.
    """
    low, high = interval(measured, stderr, runs, 1)
    most = np.nan_to_num(np.maximum(high - paper, paper - low), nan=np.inf)
    low, high = interval(measured, stderr, runs, measured.size)
    least = np.nan_to_num(np.maximum(low - paper, paper - high))
    return np.where(np.isnan(measured), np.inf, least), most


@cache
def _student(risk: float, freedom: float) -> float:
    """The t whose two tails together hold ``risk``, found by bisection."""
    low = -NormalDist().inv_cdf(risk / 2)
    if freedom > 2000:
        return low
    from mpmath import betainc

    high = 2 / risk  # beyond the widest case, of one degree of freedom
    for _ in range(24):
        t = math.sqrt(low * high)
        ratio = freedom / (freedom + t * t)
        far = freedom * math.log(ratio) < -200  # the tails are nothing, and mpmath would struggle
        tails = 0 if far else betainc(freedom / 2, 0.5, 0, ratio, regularized=True)
        if tails > risk:
            low = t
        else:
            high = t
    return high
