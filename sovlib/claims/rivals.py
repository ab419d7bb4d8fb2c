"""What measured points can tell apart: a formula, the same at a wrong ``a``, and a mere curve."""

from collections.abc import Callable
from typing import Any

import numpy as np

from .._support import Floats

__all__ = ["misfit", "resolution"]

FACTORS = np.arange(50, 201) / 100
CLEARLY = 2  # a curve fits clearly worse if its misfit is over this many times the formula's


def misfit(curve: Floats, measured: Floats) -> float:
    """The root-mean-square distance from a curve, over the points that could be measured."""
    known = ~np.isnan(measured)
    return float(np.sqrt(np.sum((curve - measured)[known] ** 2) / max(known.sum(), 1)))


def resolution(
    formula: Callable[..., Any], a: Any, measured: Floats, invented: dict[str, Floats]
) -> str:
    """Say how wrong ``a`` must be to fit clearly worse, and how each named curve does."""
    own = misfit(formula(a), measured)
    scaled = (formula(np.clip(factor * np.array(a), 1e-6, 1)) for factor in FACTORS)
    passing = FACTORS[[misfit(curve, measured) <= CLEARLY * own for curve in scaled]]
    low, high = passing.min(), passing.max()
    if low == FACTORS[0] or high == FACTORS[-1]:
        return "These points cannot tell the sensitivity from half or double its value."
    others = []
    for name, curve in invented.items():
        other = misfit(curve, measured)
        others.append(f"{name} fits {_how_well(other, own)} ({other:.3f})")
    return (
        f"The formula has an rms of {own:.3f}, and fits clearly worse only if the sensitivity is "
        f"scaled by under {low} or over {high}. Of curves with no physics in them, "
        f"{' and '.join(others)}."
    )


def _how_well(other: float, own: float) -> str:
    if other < own:
        return "better"
    if other > CLEARLY * own:
        return "clearly worse"
    return "about as well"
