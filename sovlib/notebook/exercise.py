"""Tells a reader whether the function that they wrote is right, and helps if it is not."""

from collections.abc import Callable, Mapping
from contextlib import suppress
from typing import Any

import numpy as np

__all__ = ["check"]


def check(
    answer: Callable[..., Any],
    cases: Mapping[tuple[Any, ...], Any],
    tolerance: float = 1e-4,
    slips: Mapping[str, Callable[..., Any]] | None = None,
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
        tried = {advice: _call(slip, arguments) for advice, slip in (slips or {}).items()}
        made = (advice for advice in tried if _agrees(found, tried[advice], tolerance))
        print(next(made, None) or _general_help(found, expected, tolerance))
        return
    print(f"Right, in all {len(cases)} cases.")


def _call(function: Callable[..., Any], arguments: tuple[Any, ...]) -> Any:
    return function(*(np.array(x) if isinstance(x, tuple) else x for x in arguments))


def _general_help(found: Any, expected: Any, tolerance: float) -> str:
    if _agrees(found, expected, 10 * tolerance):
        return "That is close. If you rounded, or cut a sum or a product short, keep more of it."
    if _agrees(found, expected, 1e300):
        return "Work this case on paper, and print each step of your function beside it."
    wanted = f"{np.size(expected)} numbers" if np.ndim(expected) else "one number"
    return f"The function should return {wanted}."


def _agrees(found: Any, expected: Any, tolerance: float) -> bool:
    with suppress(TypeError, ValueError):
        numbers = np.asarray(found, dtype=float)
        return numbers.shape == np.shape(expected) and np.allclose(numbers, expected, 0, tolerance)
    return False


def _plain(value: Any) -> str:
    """Numbers to five digits, without NumPy's names for their types."""
    if isinstance(value, list | tuple) or np.ndim(value):
        return f"[{', '.join(map(_plain, value[:12]))}{', ...' * (len(value) > 12)}]"
    return f"{value:.5g}" if isinstance(value, float | np.floating | np.ndarray) else str(value)
