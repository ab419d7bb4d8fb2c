"""Tells a reader whether the function that they wrote is right, and helps if it is not."""

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from .._support import Floats

__all__ = ["check"]

Slips = Mapping[str, Callable[..., Any]]

MOST_SHOWN = 12  # items of a list


def check(
    answer: Callable[..., Any],
    cases: Mapping[Any, Any],
    tolerance: float = 1e-4,
    slips: Slips | None = None,
) -> None:
    """Call ``answer`` with each tuple of arguments, and print the first result that is wrong.

    An argument that is itself a tuple arrives as an array. ``slips`` gives, for each sentence of
    help, a function that makes that mistake. It is printed if the answer is that function's.
    """
    for arguments, expected in cases.items():
        found = _call(answer, arguments)
        if found is None:
            print(f"Not answered yet: {answer.__name__} returns nothing.")
            return
        if _agrees(found, expected, tolerance):
            continue
        call = f"{answer.__name__}({', '.join(map(_plain, arguments))})"
        print(f"Not yet: {call} gives {_plain(found)}, but should give {_plain(expected)}.")
        for advice, slip in (slips or {}).items():
            if _agrees(found, _call(slip, arguments), tolerance):
                print(advice)
                return
        print(_general_help(found, expected, tolerance))
        return
    print(f"Right, in all {len(cases)} cases.")


def _call(function: Callable[..., Any], arguments: tuple[Any, ...]) -> Any:
    return function(*(np.array(x) if isinstance(x, tuple) else x for x in arguments))


def _general_help(found: Any, expected: Any, tolerance: float) -> str:
    numbers = _numbers_like(found, expected)
    if numbers is None:
        wanted = f"{np.size(expected)} numbers" if np.ndim(expected) else "one number"
        return f"The function should return {wanted}."
    subject = "One of those numbers" if numbers.ndim else "That"
    if np.isnan(numbers).any():
        return f"{subject} is NaN, or “not a number”. Look for 0 / 0, or for a missing value."
    if np.isinf(numbers).any():
        return f"{subject} is infinite. Look for a division by zero."
    if _agrees(found, expected, 10 * tolerance):
        return "That is close. If you rounded, or cut a sum or a product short, keep more of it."
    return "Work this case on paper, and print each step of your function beside it."


def _numbers_like(found: Any, expected: Any) -> Floats | None:
    """An answer as an array of numbers, or None if it is not one of the expected shape."""
    try:
        numbers = np.asarray(found, dtype=float)
    except (TypeError, ValueError, OverflowError):
        return None
    return numbers if numbers.shape == np.shape(expected) else None


def _agrees(found: Any, expected: Any, tolerance: float) -> bool:
    numbers = _numbers_like(found, expected)
    return numbers is not None and np.allclose(numbers, expected, rtol=0, atol=tolerance)


def _plain(value: Any) -> str:
    """Numbers to five digits, without NumPy's names for their types."""
    if isinstance(value, list | tuple) or np.ndim(value):
        items = [_plain(item) for item in value[:MOST_SHOWN]]
        if len(value) > MOST_SHOWN:
            items.append("...")
        return f"[{', '.join(items)}]"
    if isinstance(value, float | np.floating | np.ndarray):
        return f"{value:.5g}"
    return str(value)
