"""Tells a reader whether the function that they wrote is right."""

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np


def check(
    answer: Callable[..., Any], cases: Mapping[tuple[Any, ...], Any], tolerance: float = 1e-4
) -> None:
    """Call ``answer`` with each tuple of arguments, and print the first result that is wrong.

    An argument that is itself a tuple arrives as an array.
    """
    for arguments, expected in cases.items():
        found = answer(*(np.array(x) if isinstance(x, tuple) else x for x in arguments))
        if found is None:
            print(f"Not answered yet: {answer.__name__} returns nothing.")
            return
        if not _agrees(found, expected, tolerance):
            call = f"{answer.__name__}({', '.join(map(str, arguments))})"
            print(f"Not yet: {call} gives {found}, but should give {np.round(expected, 5)}.")
            if _agrees(found, expected, 10 * tolerance):
                print("That is close. If you cut a sum or a product short, take more terms.")
            return
    print(f"Right, in all {len(cases)} cases.")


def _agrees(found: Any, expected: Any, tolerance: float) -> bool:
    try:
        numbers = np.asarray(found, dtype=float)
    except (TypeError, ValueError):
        return False
    return numbers.shape == np.shape(expected) and np.allclose(numbers, expected, 0, tolerance)
