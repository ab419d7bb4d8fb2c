"""The four steps of Fig. 8's exercise, in which a reader derives the critical density."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from .. import theory
from ..notebook import exercise

WAIT_SLIPS = {
    "swapped": "From headway 0 the leader must hop twice, and from headway 1 only once.",
    "last hop": "The wait ends with a hop. Multiply by the leader's intention at step tau.",
    "clock": "Your clock is one step behind. At step 1 the leader's intention is already a.",
    "braking": "The leader is speeding up, so its intention is 1 - (1 - a)**t.",
    "range": "The sum and the product stop at tau - 1. Step tau is the last hop.",
    "r = s": "At the step of its first hop the leader does not miss. Leave r = s out.",
}


def check_chance_at_one(answer: Callable[..., Any]) -> None:
    """Say whether a reader's Eq. 18 is right."""
    cases = {(a,): theory.jam_headway(a) for a in (0.4, 0.5, 0.8)}
    slips = {
        "Start at t = 1. A factor for t = 0 makes the whole product 0.": lambda a: 0,
        "A braking vehicle's intention is (1 − a)**t, not a**t.": (
            lambda a: theory.jam_headway(1 - a)
        ),
        "That is the chance of taking the last site. We want the chance of never taking it.": (
            lambda a: 1 - theory.jam_headway(a)
        ),
    }
    exercise.check(answer, cases, slips=slips)


def check_wait_chance(answer: Callable[..., Any]) -> None:
    """Say whether a reader's Eqs. 24 and 28 are right."""
    tried = [(0.5, 0, 3), (0.5, 1, 2), (0.4, 1, 3), (0.5, 1, 1), (0.5, 0, 1), (0.2, 0, 6)]
    cases = {case: theory.exit_time_distribution(*case)[-1] for case in tried}
    slips = {advice: partial(_wrong_wait, slip=slip) for slip, advice in WAIT_SLIPS.items()}
    exercise.check(answer, cases, slips=slips)


def _wrong_wait(a: float, stood_at: int, tau: int, slip: str) -> float:
    """Eqs. 24 and 28, with one of the usual mistakes in them."""
    t = np.arange(tau) if slip == "clock" else np.arange(1, tau + 1)
    v = (1 - a) ** t if slip == "braking" else 1 - (1 - a) ** t
    before = v if slip == "range" else v[:-1]
    last = 1 if slip == "last hop" else v[-1]
    if stood_at == (0 if slip == "swapped" else 1):
        return float(np.prod(1 - before) * last)
    misses = (before if slip == "r = s" else np.delete(before, s) for s in range(before.size))
    return sum(hop * np.prod(1 - rest) for hop, rest in zip(before, misses, strict=True)) * last


def check_final_headway(answer: Callable[..., Any]) -> None:
    """Say whether a reader's Eqs. 26 and 29 are right."""
    cases = {(a, h): theory.free_headway_from(a, h) for a in (0.4, 0.5, 0.8) for h in (1, 0)}
    slips = {
        "That is the mean gain. Add the gap of 2 at which the wait ends.": (
            lambda a, stood_at: theory.free_headway_from(a, stood_at) - 2
        ),
        "The gain begins when the gap is 2, wherever the vehicle stood.": (
            lambda a, stood_at: theory.free_headway_from(a, stood_at) - 2 + stood_at
        ),
        "After the wait the leader's intention is 1 - (1 - a)**tau.": (
            lambda a, stood_at: 4 + (1 - a) / a - theory.free_headway_from(a, stood_at)
        ),
        "The gain of Eq. 25 has the factor (1 − a) / a.": (
            lambda a, stood_at: 2 + (theory.free_headway_from(a, stood_at) - 2) * a / (1 - a)
        ),
    }
    exercise.check(answer, cases, slips=slips)


def check_critical_density(answer: Callable[..., Any]) -> None:
    """Say whether a reader's Eqs. 22 and 23 are right."""
    cases = {(a,): theory.critical_density(a) for a in (0.5, 0.2, 0.8)}
    slips: exercise.Slips = {
        "That is the mean free headway. Eq. 22 turns it into a density.": theory.free_headway,
        "A vehicle takes up its own site too: add 1 to the headway.": (
            lambda a: 1 / theory.free_headway(a)
        ),
        "The two chances are swapped. Eq. 18 gives the chance of headway 1.": _chances_swapped,
    }
    exercise.check(answer, cases, slips=slips)


def _chances_swapped(a: float) -> float:
    at_one = theory.jam_headway(a)
    from_1, from_0 = theory.free_headway_from(a, 1), theory.free_headway_from(a, 0)
    return 1 / (1 + from_0 * at_one + from_1 * (1 - at_one))
