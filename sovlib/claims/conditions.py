"""What a claim presupposes. Each function gives reasons, each with whether it holds.

They look at parameters alone, so that no outcome can excuse a claim.
"""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike


def outside_theory(a: ArrayLike, d: float = 2) -> dict[str, Any]:
    """Where the paper has no theory of jams."""
    return {
        "the paper's jams are those of the step at d = 2": d != 2,
        "at a = 0 intentions never change": np.less(a, 1e-6),
    }
