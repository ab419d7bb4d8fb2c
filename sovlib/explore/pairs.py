"""Many pairs of cars leave a jam, and their mean final headway settles on Eq. 26 or 29."""

from typing import Any

import numpy as np

from .. import show, theory
from .._support.check import Ints
from ..engine.stream import Stream
from .frame import Explorer, theory_note
from .settings import control, controls

STOPS = (1, 3, 10, 30, 100, 300, 1000, 3000, 10_000)


def many_pairs(a: float = 0.5, stood_at: int = 1, pairs: int = 10) -> Explorer:
    """What is a mean headway? Each follower starts at rest, ``stood_at`` sites from its leader."""
    how_many = {"pairs": control("pairs", pairs, STOPS)}
    return Explorer(_draw, how_many | controls(a=a, stood_at=stood_at), 2)


def final_headways(a: float, stood_at: int, pairs: int) -> Ints:
    """By random hops, on the paper's proviso: a follower that has started is never held again."""
    headway, started, stream = np.full(pairs, stood_at), np.zeros(pairs, dtype=bool), Stream(0)
    leader, follower = 0.0, np.zeros(pairs)
    for _ in range(5 + round(10 / a)):  # until both are at full speed
        leader, follower = (1 - a) * leader + a, (1 - a) * follower + a * started  # Eq. 7
        headway += stream.random(pairs) < leader
        headway -= stream.random(pairs) < follower
        started |= headway >= 2
    return headway


def _draw(axes: Any, pairs: int, a: float, stood_at: float) -> str:
    counts, running = axes
    counts.set(xlabel="final headway", ylabel="pairs")
    running.set(xscale="log", xlabel="pairs so far", ylabel="their mean final headway")
    if theory.why_not(a):
        return f"No car gets going, so there is nothing to plot. {theory_note(a, 2)}"
    # All are always sent, so that a step of the slider keeps the pairs that it has shown.
    every = final_headways(a, int(stood_at), max(pairs, STOPS[-1]))
    number, formula = np.arange(1, every.size + 1), theory.free_headway_from(a, int(stood_at))
    means, equation = every.cumsum() / number, f"Eq. {26 if stood_at else 29}"
    values, times = np.unique(every[:pairs], return_counts=True)
    counts.bar(values, times, color="0.2")
    counts.set(xlim=(every.min() - 1, every.max() + 1), ylim=(0, 1.1 * times.max()))
    counts.locator_params(integer=True)
    running.axhline(formula, color=show.GREY, lw=3.5, label=equation)
    running.plot(number[:pairs], means[:pairs], "o-", markevery=[-1], label="simulated")
    reach = 1.2 * abs(means - formula).max() + 0.05
    running.set(xlim=(0.8, 1.3 * every.size), ylim=(formula - reach, formula + reach))
    running.xaxis.set_major_formatter("{x:,.0f}")
    running.legend(loc="upper right", fontsize=10)
    sent = "One pair has" if pairs == 1 else f"{pairs:,} pairs have"
    passing = ", so it can even pass its leader" if values[0] < 0 else ""
    return (
        f"{sent} left a jam from headway {stood_at:.0f}, with a mean final headway of "
        f"{means[pairs - 1]:.3f}. {equation} gives {formula:.3f}. Every hop is random. As the "
        f"paper assumes, a follower that has started is never held up again{passing}."
    )
