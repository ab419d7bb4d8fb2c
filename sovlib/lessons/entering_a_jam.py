"""Fig. 5's rows of road, its caption and its exercise."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from .. import show, theory
from .._support import Floats, Ints
from ..notebook import exercise
from ..show.tables import Columns
from . import _publishing
from ._publishing import Folder

JAM = [4, 5, 7, 8]  # the sites of the standing vehicles


class Approach(NamedTuple):
    """At each time ``t``: a vehicle's intention, and the chance that it has not yet hopped."""

    a: float
    t: Ints
    intention: Floats
    not_hopped: Floats


def draw_rows(ax: Axes, approach: Approach) -> None:
    """Draw a row of road for each step, and then the two endings with their chances."""
    steps = zip(approach.t, approach.intention, approach.not_hopped, strict=True)
    for row, (t, intention, not_hopped) in enumerate(steps):
        _draw_row(ax, row, f"t = {t}", 1 if t < 0 else 2, f"{intention:.2f}")
        if t > 0:
            ax.annotate("", (3.2, -row), (2.45, -row), arrowprops={"arrowstyle": "->", "ls": ":"})
            ax.text(8.8, -row, f"has not hopped: {not_hopped:.3f}", va="center")
    ax.text(8.8, 0, "cruising", va="center")
    ax.text(8.8, -1, "too close: starts to brake", va="center")

    rows, final = approach.t.size, theory.jam_headway(approach.a)
    endings = (rows + 0.6, "either", 1, final), (rows + 1.6, "or", 0, 1 - final)
    for place, name, headway, chance in endings:
        _draw_row(ax, place, name, 3 - headway, "0")
        ax.text(8.8, -place, f"stops at headway {headway}: {chance:.3f}", va="center")
    ax.set(xlim=(-2, 13), ylim=(-rows - 2.1, 0.5))


def _draw_row(ax: Axes, row: float, name: str, site: int, label: str) -> None:
    show.road(ax, row, 9, [site, *JAM], [label] + ["0"] * len(JAM))
    ax.text(-0.8, -row, name, ha="right", va="center")


def publish(fig: Figure, approach: Approach, out: Folder) -> None:
    """Show Fig. 5 with its caption, and save it with its numbers in the folder ``out``."""
    a, t, intention, not_hopped = approach
    final = theory.jam_headway(a)
    caption = (
        "A vehicle reaches a standing jam; time runs downward. In this figure black marks that "
        "vehicle, and grey the jam. The number on a vehicle is its intention. A dotted arrow is a "
        "chance to take the last free site. Probabilities are on the right. They are calculated "
        "from Eqs. 13 and 18, so no ring was run."
    )
    description = (
        "Rows of road, one for each step. A vehicle comes within one site of a standing jam, and "
        f"its intention falls. It stops at headway 1 with probability {final:.3f}, and otherwise "
        "at 0."
    )
    numbers: list[Columns] = [
        {"t": t, "intention": intention, "not_hopped": not_hopped},
        {"t": np.inf, "intention": 0, "not_hopped": final},
    ]
    changed = _publishing.changed(5, {"a": a})
    _publishing.publish(
        5, fig, numbers, out, caption=caption, description=description, changed=changed
    )


def check_stopping_headway(answer: Callable[..., Any]) -> None:
    """Say whether a reader's product for a slower arrival is right."""
    t = np.arange(1, 1000)
    cases = {
        (0.3, 0.5): np.prod(1 - 0.5 * 0.7**t),
        (0.3, 1): theory.jam_headway(0.3),
        (0.5, 0.5): 2 * theory.jam_headway(0.5),
        (0.5, 0): 1,
    }
    slips = {
        "Start at t = 1: the intention falls before the first chance to hop.": (
            lambda a, v0: (1 - v0) * np.prod(1 - v0 * (1 - a) ** t)
        ),
        "That is Eq. 18 itself. The intention at step t should be v0 * (1 - a)**t.": (
            lambda a, v0: theory.jam_headway(a)
        ),
        "That is the chance of taking the last site. We want the chance of never taking it.": (
            lambda a, v0: 1 - np.prod(1 - v0 * (1 - a) ** t)
        ),
        "Each step keeps the share 1 - a of the intention, not the share a.": (
            lambda a, v0: np.prod(1 - v0 * a**t)
        ),
    }
    exercise.check(answer, cases, slips=slips)
