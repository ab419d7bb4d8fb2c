"""What the sampled and the summed experiments share."""

import numpy as np

from .._support import Floats, Ints, check

D = 2
SETTLED = 1e-5  # how near 0 or 1 an intention must be for an experiment to end


def sensitivity(a: float) -> float:
    """A checked ``a``. An experiment lasts some 1 / a steps for each vehicle, hence the floor."""
    return check.number("a", a, 0.01, 1)


def finished(headway: Ints, v: Floats, released: bool) -> np.ndarray:
    """For each column: are all its vehicles up to speed, if released, or else at rest?"""
    if released:
        return np.all((v > 1 - SETTLED) & (headway >= D), axis=0)
    return np.all((headway == 0) | ((v < SETTLED) & (headway < D)), axis=0)
