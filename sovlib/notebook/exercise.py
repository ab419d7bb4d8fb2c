"""Tells a reader whether the function that they wrote is right."""

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike


def check(
    answer: Callable[..., Any], cases: Mapping[tuple[Any, ...], ArrayLike], tolerance: float = 1e-4
) -> None:
    """Call ``answer`` with each tuple of arguments, and print the first result that is wrong."""
    for arguments, expected in cases.items():
        found = answer(*arguments)
        if found is None:
            print(f"Not answered yet: {answer.__name__} returns nothing.")
            return
        if not _agrees(found, expected, tolerance):
            call = f"{answer.__name__}({', '.join(map(str, arguments))})"
            print(f"Not yet: {call} gives {found}, but should give {np.round(expected, 5)}.")
            return
    print(f"Right, in all {len(cases)} cases.")


def _agrees(found: Any, expected: ArrayLike, tolerance: float) -> bool:
    try:
        numbers = np.asarray(found, dtype=float)
    except (TypeError, ValueError):
        return False
    return numbers.shape == np.shape(expected) and np.allclose(numbers, expected, 0, tolerance)
