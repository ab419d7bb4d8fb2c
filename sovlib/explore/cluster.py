"""A follower and its leader at the edge of a jam: one pair a step at a time, or many at once."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from numpy.typing import NDArray

from .. import show, theory
from ..engine.stream import Stream
from ..model import Run, simulate
from .controls import Stops, choices, sliders
from .frame import Explorer, theory_note
from .nudges import nudges

STOPS = (1, 3, 10, 30, 100, 300, 1000, 3000, 10_000)  # numbers of pairs
SHOWN_PAIRS = 100  # this many pairs are also plotted one by one
# For each case, the headway at which the follower stood. One that enters a jam has not yet stood.
CASES = {"entering": None, "leaving from headway 1": 1, "leaving from headway 0": 0}


def cluster(case: str = "entering", a: float = 0.3, history: int = 1) -> Explorer:
    """What are the odds at each step? The history slider draws other random numbers."""
    controls = {"case": choices("case", case, CASES), **sliders(a=a, t=3, history=history)}
    buttons = nudges(controls["a"], 0.01)
    return Explorer(_draw_cluster, controls, panels=2, buttons=buttons, keep_axes=True)


def _pair(a: float, stood_at: int | None, steps: int, seed: int) -> Run:
    """The history of a follower, which is vehicle 0, and its leader."""
    if stood_at is None:
        # On a ring of three sites the leader never has room, and so it stays parked.
        length = 3
        start = [0, 2]
        intentions = [1, 0]
    else:
        length = 100
        start = [0, stood_at + 1]
        intentions = [0, 0]
    return simulate(length, 2, a, steps, start=start, intention=intentions, seed=seed, record=True)


def _draw_cluster(axes: Sequence[Axes], case: str, a: float, t: float, history: float) -> str:
    road, odds = axes
    stood_at = CASES[case]
    now = int(t)
    last = max(12, now)
    run = _pair(a, stood_at, last, seed=int(history))
    intentions = run.intentions[:, 0]
    _draw_road(road, run, now)
    _draw_intentions(odds, intentions)

    sentences = [
        f"At t = {now} the outlined car has intention {intentions[now]:.3f} "
        f"and headway {run.headways[now, 0]}."
    ]
    if theory.why_not(a):
        sentences.append(theory_note(a, 2))
    elif stood_at is None:
        sentences.append(_draw_entering_odds(odds, a, now, last))
    else:
        sentences.append(_draw_leaving_odds(odds, a, stood_at, now, last))
    return " ".join(sentences)


def _draw_road(ax: Axes, run: Run, t: int) -> None:
    """The road at time t, and at the three steps before it."""
    times = range(max(t - 3, 0), t + 1)
    sites = run.positions - run.positions[times[0], 0]
    length = max(sites[t, 1] + 1, 7)
    cells = min(length, run.length)  # A parked leader has no road ahead of it.
    for row, time in enumerate(times):
        intentions = run.intentions[time]
        headway = run.headways[time, 0]
        show.cars(ax, 1.3 * row, cells, sites[time], intentions, headways=[headway], followed=0)
        ax.text(-0.7, -1.3 * row, f"t = {time}", ha="right", va="center")
    ax.set(xlim=(-0.6, length - 0.4), ylim=(-4.8, 0.5))
    ax.set_title("on a car: its intention; under it: its headway")


def _draw_intentions(ax: Axes, intentions: NDArray[np.float64]) -> None:
    times = np.arange(intentions.size)
    ax.plot(times, intentions, "o-", label="intention of the outlined car", clip_on=False)
    ax.set(xlabel="time t", ylabel="probability", xlim=(0, times[-1] + 0.6), ylim=(0, 1.2))
    ax.set_yticks([0, 0.5, 1])


def _draw_entering_odds(ax: Axes, a: float, now: int, last: int) -> str:
    """Draw the chance that the follower has not yet taken the last site, and describe it."""
    hop_chances = theory.relaxation(a, np.arange(1, last + 1), intention=1, free=False)
    never = theory.jam_headway(a)
    ax.axhline(never, ls=":")
    ax.set_title("bars: the last site is still free (dotted: Eq. 18)")
    _draw_bars(ax, np.cumprod(1 - hop_chances), now)
    return f"Over all histories, the chance of never taking the last site is {never:.3g}."


def _draw_leaving_odds(ax: Axes, a: float, stood_at: int, now: int, last: int) -> str:
    """Draw the chance that the gap first opens to 2 at each step, and describe it."""
    chances = theory.exit_time_distribution(a, stood_at, last)
    equation = "Eq. 24" if stood_at == 1 else "Eq. 28"
    ax.set_title(f"bars: the gap first opens to 2 ({equation})")
    _draw_bars(ax, chances, now)
    opened = chances[:now].sum()
    return f"Over all histories, the chance that the gap has opened by t = {now} is {opened:.4f}."


def _draw_bars(ax: Axes, heights: NDArray[np.floating], now: int) -> None:
    """A bar for each step from the first, with the present one darker."""
    steps = np.arange(1, heights.size + 1)
    ax.bar(steps, heights, color=["0.45" if step == now else show.GREY for step in steps])


def many_pairs(a: float = 0.5, stood_at: int = 1, pairs: int = 10) -> Explorer:
    """What is a mean headway? Each follower starts at rest, ``stood_at`` sites from its leader."""
    controls = {"pairs": Stops("pairs", pairs, STOPS), **sliders(a=a, stood_at=stood_at)}
    return Explorer(_draw_many, controls, keep_axes=True)


def _final_headways(a: float, stood_at: float, pairs: int) -> NDArray[np.float64]:
    """Send pairs out of a jam, and return their headways once both cars are at full speed."""
    stream = Stream(0)
    headways = np.full(pairs, stood_at)
    started = np.zeros(pairs, dtype=bool)
    leader_intention = 0.0
    follower_intentions = np.zeros(pairs)
    for _ in range(5 + round(10 / a)):
        # By Eq. 7 each intention relaxes to its aim, which for a follower is 0 until it starts.
        follower_aims = np.where(started, 1.0, 0.0)
        leader_intention = (1 - a) * leader_intention + a
        follower_intentions = (1 - a) * follower_intentions + a * follower_aims
        headways += stream.random(pairs) < leader_intention
        headways -= stream.random(pairs) < follower_intentions
        started |= headways >= 2
    return headways


def _draw_many(ax: Axes, pairs: int, a: float, stood_at: float) -> str:
    if theory.why_not(a):
        ax.clear()  # Not even the last drawing's labels and scales apply.
        return f"No car gets going, so there is nothing to plot. {theory_note(a, 2)}"
    # The same number is sent at every stop, so that moving the slider keeps the pairs shown so far.
    sent = max(pairs, STOPS[-1])
    all_headways = _final_headways(a, stood_at, sent)
    headways = all_headways[:pairs]
    counts = np.arange(1, pairs + 1)
    means = headways.cumsum() / counts
    formula = theory.free_headway_from(a, int(stood_at))
    equation = "Eq. 26" if stood_at == 1 else "Eq. 29"

    ax.axhline(formula, color=show.GREY, lw=3.5, label=equation)
    label = f"each of the first {SHOWN_PAIRS}"
    ax.plot(counts[:SHOWN_PAIRS], headways[:SHOWN_PAIRS], ".", color="0.5", label=label)
    ax.plot(counts, means, "o-", markevery=[-1], label="mean so far")
    ax.set(xscale="log", xlim=(0.8, 1.3 * sent), xlabel="pairs", ylabel="final headway")
    first = all_headways[:SHOWN_PAIRS]
    ax.set_ylim(first.min() - 0.5, 1.4 * first.max())
    ax.xaxis.set_major_formatter("{x:,.0f}")

    assumption = "As the paper assumes, a follower that has started is never held up again"
    if headways.min() < 0:
        assumption += ", so it can even pass its leader, which the full model forbids"
    count = "one pair" if pairs == 1 else f"{pairs:,} pairs"
    return (
        f"We sent {count} out of a jam from headway {stood_at:.0f}, with random hops. The mean "
        f"final headway is {means[-1]:.3f}, and {equation} gives {formula:.3f}. {assumption}."
    )
