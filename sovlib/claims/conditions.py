"""What a claim presupposes. Each function gives reasons, each with whether it holds.

They look at parameters alone, so that no outcome can excuse a claim.
"""

import numpy as np
from numpy.typing import ArrayLike

from .. import theory

Reasons = dict[str, ArrayLike]  # for each reason, whether it holds, or at which points
FEW_VEHICLES = 20  # with fewer than this above ρ_c, a jam soon dissolves by chance


def outside_theory(a: ArrayLike, d: float = 2) -> Reasons:
    """Where the paper has no theory of jams."""
    return {
        "the paper's jams are those of the step at d = 2": d != 2,
        "at a = 0 intentions never change": np.less(a, 1e-6),
    }


def no_jam(a: float, d: float, length: int, vehicles: int, start: ArrayLike = "random") -> Reasons:
    """Where the paper predicts no lasting, moving jam on this ring."""
    if theory.why_not(a, d):
        return outside_theory(a, d)
    has_room = vehicles / length <= theory.highest_flux_density(d)
    jam_is_tiny = vehicles - length * theory.critical_density(a) < FEW_VEHICLES
    return {
        "the ring is too empty to jam": has_room and (jam_is_tiny or str(start) == "uniform"),
        "the ring is too full to move": vehicles / length >= theory.max_density(a),
    }
