"""Fig. 7's rows of road, sketch, caption and exercise."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from .. import show, theory
from .._support import Floats, Ints, page
from ..experiments import Released
from ..experiments import release_pairs as release_pairs  # where older notebooks look for it
from ..notebook import exercise
from ..show.tables import Columns
from . import _publishing
from ._publishing import Folder

MOST_ROWS = 16  # a longer history shows only some of its steps


class History(NamedTuple):
    """The wait ``tau``, and at each step the sites and intentions of a follower and its leader."""

    a: float
    stood_at: int
    tau: int
    sites: Ints
    intentions: Floats


Histories = Sequence[History]


def _steps_and_stride(histories: Histories) -> tuple[int, int]:
    """All panels go on until a few steps after the longest wait."""
    steps = max(history.tau for history in histories) + 4
    return steps, int(np.ceil(steps / MOST_ROWS))


def height(histories: Histories) -> float:
    """The inches that a figure of these histories needs."""
    steps, stride = _steps_and_stride(histories)
    return 0.9 + 0.45 * (steps // stride)


def draw_rows(axes: Sequence[Axes], histories: Histories) -> None:
    """Draw each history in a panel of its own, with a row of road for each step."""
    steps, stride = _steps_and_stride(histories)
    for ax, (_, _, tau, sites, intentions) in zip(axes, histories, strict=True):
        last_site = sites[:steps].max()
        shown = range(tau % stride, steps, stride)
        for row, t in enumerate(shown):
            show.road(ax, row, last_site + 1, sites[t], [f"{v:.2f}" for v in intentions[t]])
            ax.text(-0.7, -row, f"τ = {t}" if t == tau else f"t = {t}", ha="right", va="center")
        level = -(tau // stride)
        ax.annotate("", (0.5, level), (2.5, level), arrowprops={"arrowstyle": "<->"})
        ax.set(xlim=(-1.8, last_site + 0.7), ylim=(0.5 - len(shown), 0.5))


def publish(fig: Figure, histories: Histories, out: Folder) -> None:
    """Show Fig. 7 with its caption, and save it with its numbers in the folder ``out``."""
    caption = (
        "Two typical histories of leaving a jam; time runs downward. In this figure black marks "
        "the follower, and grey its leader. The number on a vehicle is its intention. The arrow "
        "marks the time τ at which the gap has opened to two sites. The histories are constructed, "
        "and no ring was run: a vehicle hops whenever its intentions so far add up to another "
        "whole number. The mean final headways are those of Eqs. 26 and 29."
    )
    description = (
        "Rows of road, one for each step, first from headway 1 and then from headway 0. The "
        "leader's intention rises first. The follower's stays at 0 until the gap is two sites."
    )
    steps, _ = _steps_and_stride(histories)
    numbers: list[Columns] = [
        {
            "stood_at": stood_at,
            "t": np.arange(steps),
            "follower_site": sites[:steps, 0],
            "leader_site": sites[:steps, 1],
            "follower_intention": intentions[:steps, 0],
            "leader_intention": intentions[:steps, 1],
            "mean": theory.free_headway_from(a, stood_at),
        }
        for a, stood_at, _, sites, intentions in histories
    ]
    sensitivities = list(dict.fromkeys(history.a for history in histories))
    changed = _publishing.changed(7, {"a": sensitivities if sensitivities[1:] else histories[0].a})
    width = page.in_force.width
    if width and width < 0.8 * fig.get_figwidth():
        _stack(fig, width)
    _publishing.publish(
        7, fig, numbers, out, caption=caption, description=description, changed=changed
    )


def _stack(fig: Figure, width: float) -> None:
    """Put the panels one above another, since side by side their cars would not hold a number."""
    rows = fig.add_gridspec(len(fig.axes), 1)
    for row, ax in enumerate(fig.axes):
        ax.set_subplotspec(rows[row])
    fig.set_size_inches(width, 0.7 * len(fig.axes) * fig.get_figheight())


def two_clocks() -> None:
    """Show the two intentions, for a = 0.2 and a wait of two steps."""
    t, tau = np.arange(11), 2
    leader = theory.relaxation(0.2, t, 0, free=True)
    follower = theory.relaxation(0.2, (t - tau).clip(0), 0, free=True)
    sketch, ax = show.figure(size=(4.4, 3.9))
    ax.plot(t, leader, t, follower, ls="-", color=show.GREY, lw=3.5)
    later = t > tau
    ax.vlines(t[later], follower[later], leader[later], color="black", lw=1.2, zorder=3)
    ax.annotate("", (0, 0.85), (tau, 0.85), arrowprops={"arrowstyle": "<->"})
    ax.axvline(tau, ls=":", color="0.4", lw=0.8)
    ax.text(tau / 2, 0.89, "wait", ha="center")
    ax.text(5, 0.75, "leader", ha="right")
    ax.text(6, 0.5, "follower")
    ax.annotate("0.288", (3, 0.3), (4.6, 0.2), arrowprops={"arrowstyle": "->", "lw": 0.7})
    ax.set(xlabel="steps since the leader started", ylabel="intention", xticks=t, ylim=(-0.03, 1))
    above = ax.secondary_xaxis("top", xlabel="steps since the follower started")
    above.set_xticks(t[tau:], t[tau:] - tau)
    show.picture(
        sketch,
        "Two rising curves of intention. The follower's is the leader's, two steps later. A bar "
        "joins them at each step after the wait, and the bars get shorter.",
        "The two intentions, for a = 0.2 and a wait of 2. Each black bar is one step's mean gain.",
    )


def headway_table(released: Mapping[tuple[int, float], Released]) -> None:
    """Show the mean final headways of `release_pairs`, beside Eqs. 26 and 29."""
    a = [x for stood_at, x in released if stood_at == 1]
    columns: dict[str, Any] = {"a": a}
    for stood_at, equation in (1, "Eq. 26"), (0, "Eq. 29"):
        columns[f"from headway {stood_at}"] = [released[stood_at, x].headways.mean() for x in a]
        columns[equation] = theory.free_headway_from(a, stood_at)
    show.table(columns, digits=3)


def check_mean_wait(answer: Callable[..., Any]) -> None:
    """Say whether a reader's mean wait is right."""
    cases = {(a, h): theory.free_headway_from(a, h) - h for a in (0.5, 0.2) for h in (1, 0)}
    slips = {
        "Those are the chances alone, which add up to 1. Multiply each by its wait.": (
            lambda a, stood_at: 1
        ),
        "That is the mean final headway. Average the wait itself, not the gain.": (
            lambda a, stood_at: theory.free_headway_from(a, stood_at)
        ),
        "That is the other case. Use wait_from_1 if stood_at is 1, and wait_from_0 if it is 0.": (
            lambda a, stood_at: theory.free_headway_from(a, 1 - stood_at) - (1 - stood_at)
        ),
    }
    exercise.check(answer, cases, slips=slips)
