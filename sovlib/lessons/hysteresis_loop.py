"""Fig. 1's sketches, caption and exercise."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from .. import show, theory, trips
from .._support import Floats
from ..model import Run
from ..notebook import exercise
from ..show.drawing import count_visits
from ..show.tables import Columns
from . import _publishing
from ._publishing import Folder, counted

COMMON = 10  # times in 100 trips, for a move that gets an arrow


def lagging_intention() -> None:
    """Show an intention that follows its target, for a = 1/2."""
    falling = theory.relaxation(0.5, np.arange(6), 1, free=False)
    rising = theory.relaxation(0.5, np.arange(1, 6), falling[-1], free=True)
    sketch, ax = show.figure(size=(5, 2.6))
    ax.plot([*falling, *rising], color=show.GREY, lw=3.5, label="intention")
    ax.plot([-1, 0, 0, 5, 5, 10], [1, 1, 0, 0, 1, 1], label="target")
    for time, fraction in enumerate(["1/2", "1/4", "1/8"], 1):
        ax.annotate(fraction, (time, falling[time]), (4, 5), textcoords="offset points")
    ax.text(2.5, 0.9, "too close", ha="center")
    ax.set(xlabel="time t", ylabel="intention v", xticks=range(11))
    ax.legend(loc="lower right", fontsize=10)
    show.picture(
        sketch,
        "The target drops from 1 to 0 for five steps, and then returns to 1. "
        "The intention lags behind it, and halves its distance from it at each step.",
    )


def ov_function(run: Run, loop: Floats) -> tuple[Floats, Floats]:
    """The headways and the values that trace a run's OV function, out to beyond a loop."""
    widest = loop[:, 0].max(initial=0)
    if run.d is None:
        headways = np.arange(widest + 3)
        return headways, np.array([run.ov(int(headway)) for headway in headways], dtype=float)
    right_edge = max(widest, run.d + 1) + 1.3
    return np.array([-0.3, run.d, run.d, right_edge]), np.array([0.0, 0, 1, 1])


def publish(fig: Figure, run: Run, all_trips: Sequence[Floats], loop: Floats, out: Folder) -> None:
    """Show Fig. 1 with its caption, and save it with its numbers in the folder ``out``."""
    caption = "Thin black: the OV function, which is the intention's target. "
    description = "Intention against headway. The target rises from 0 to 1 as the headway grows."
    if all_trips:
        caption += "Thick grey: one trip that we recorded, in the direction of the arrows. "
        if np.array_equal(loop, trips.widest_common(list(all_trips))[0]):
            caption += "Trips differ, and we chose the widest of their common routes. "
        description += " A loop runs round it: down on the way into a jam, and up on the way out."
    else:
        caption += "No vehicle stopped and got going again in this run, so there is no loop. "
    caption += _method(run)
    settings = _publishing.settings_of(run, *_publishing.OF_A_RUN)
    changed = _publishing.changed(1, settings, burn_in=run.steps)
    numbers = _numbers(run, all_trips, loop)
    _publishing.publish(
        1, fig, numbers, out, caption=caption, description=description, changed=changed
    )


def _method(run: Run) -> str:
    return (
        f"We made one run of {counted(run.vehicles, 'vehicle')} on a ring of "
        f"{counted(run.length, 'site')}, from {_publishing.start_in_words(run.start)}, and "
        f"recorded {counted(run.steps, 'step')} after the first {run.burn_in:,}."
    )


def _numbers(run: Run, all_trips: Sequence[Floats], loop: Floats) -> list[Columns]:
    headways, targets = ov_function(run, loop)
    headway, intention, share = count_visits(run)
    numbers: list[Columns] = [
        {"series": "loop", "headway": loop[:, 0], "intention": loop[:, 1]},
        {"series": "OV function", "headway": headways, "intention": targets},
        {"series": "visits", "headway": headway, "intention": intention, "share": share},
    ]
    if all_trips:
        moves, rates = _common_moves(all_trips)
        columns = ["headway", "intention", "to_headway", "to_intention"]
        ends = dict(zip(columns, moves.T, strict=True))
        numbers.append({"series": "moves", **ends, "per_100_trips": rates})
    return numbers


def _common_moves(all_trips: Sequence[Floats], longer_than: float = 0.5) -> tuple[Floats, Floats]:
    """Common long moves, as rows of (headway, intention) twice; and their number in 100 trips."""
    if not all_trips:
        return np.empty((0, 4)), np.empty(0)
    moves = np.concatenate([np.hstack([trip[:-1], trip[1:]]) for trip in all_trips])
    moves = np.rint(moves * 50) / 50
    before, after = np.hsplit(moves, 2)
    is_long = abs(after - before).max(axis=1) > longer_than
    moves, counts = np.unique(moves[is_long], axis=0, return_counts=True)
    rates = 100 * counts / len(all_trips)
    return moves[rates >= 1], rates[rates >= 1]


def all_moves(run: Run, all_trips: Sequence[Floats], loop: Floats) -> None:
    """Show where a run's vehicles spend their time, and the moves that their trips often make."""
    sketch, ax = show.figure(size=(5.2, 4.1))
    show.visits(ax, run)
    ax.plot(*loop.T, color="0.88", lw=9, solid_joinstyle="round", zorder=0)
    for move, rate in zip(*_common_moves(all_trips, longer_than=0.19), strict=True):
        if rate >= COMMON:
            _draw_move(ax, move[:2], move[2:], rate)
    headways, _ = ov_function(run, loop)
    ax.set_xlim(-0.3, headways[-1] - 0.8)
    show.picture(
        sketch,
        "Intention against headway for all trips. Arrows of different thickness show which moves "
        "keep to the loop of Fig. 1, and which cut across it.",
        "The pale band is the loop of Fig. 1. "
        "A circle marks a headway and an intention, and is larger the more time vehicles spend "
        "there. An arrow is a move in one step. Its number, and its thickness, say how often that "
        "move is made in 100 trips, and a trip can repeat a move. We leave out the moves that are "
        f"made fewer than {COMMON} times, and those that only change the intention by less than "
        "0.2. " + _method(run),
    )


def _draw_move(ax: Axes, start: Floats, end: Floats, rate: float) -> None:
    """An arrow. Its rate stands nearer to its head, since another may run the opposite way."""
    arrow = {"arrowstyle": "-|>", "color": "0.3", "lw": 0.5 + rate / 50, "shrinkA": 4, "shrinkB": 4}
    ax.annotate("", tuple(end), tuple(start), arrowprops=arrow)
    x, y = start + 0.6 * (end - start)
    box = {"fc": "white", "lw": 0, "pad": 1}
    ax.text(x, y, f"{rate:.0f}", ha="center", va="center", bbox=box, zorder=4)


def beside_the_ov_model(run: Run, loop: Floats) -> None:
    """Show a trip over the OV model's parallelogram, for the review."""
    sketch, ax = show.figure(size=(5, 3.4))
    a, d = run.a, run.d
    if a > 0 and d is not None:
        stopped, free = theory.ov_jam_headway(a, d), theory.ov_free_headway(a, d)
        corners = [(stopped, 0), (d, 0), (free, 1), (d, 1), (stopped, 0)]
        ax.plot(*np.transpose(corners), color=show.GREY, lw=3.5, label="OV model, calculated")
    ax.plot(*loop.T, "o-", label="SOV model, one trip")
    ax.set(xlabel="headway Δx", ylabel="intention or velocity v", title=f"a = {a:g}, d = {d}")
    ax.locator_params(axis="x", integer=True)
    sketch.legend(loc="outside lower center", fontsize=10)
    show.picture(
        sketch,
        "Intention against headway: the trip of Fig. 1, drawn over the OV model's parallelogram.",
        "The trip of our Fig. 1, with a dot at each step. "
        "The parallelogram is the OV model's loop, with corners from Eqs. 21 and 30. "
        + _method(run),
    )


def check_intentions(answer: Callable[..., Any]) -> None:
    """Say whether a reader's Eq. 7 is right."""
    cases = {
        (0.8, (1, 0, 2)): [0.2, 0.04, 0.808],
        (0.5, (2, 1, 1, 2)): [1, 0.5, 0.25, 0.625],
        (0.3, (1, 1, 1)): theory.relaxation(0.3, [1, 2, 3], 1, free=False),
    }
    slips: exercise.Slips = {
        "A headway of exactly 2 is enough, so its target is 1.": partial(_intentions, least=3),
        "The old intention keeps the weight 1 − a, and the target gets a.": (
            lambda a, headways: _intentions(1 - a, headways)
        ),
        "Start each step from the last intention, not from 1.": (
            partial(_intentions, remembers=False)
        ),
    }
    exercise.check(answer, cases, slips=slips)


def _intentions(a: float, headways: Floats, least: int = 2, remembers: bool = True) -> list[float]:
    history = [1.0]
    for headway in headways:
        before = history[-1] if remembers else 1
        history.append((1 - a) * before + a * (headway >= least))
    return history[1:]
