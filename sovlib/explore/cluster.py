"""A follower and its leader at the edge of a jam: one pair a step at a time, or many at once."""

from typing import Any

import numpy as np

from .. import show, theory
from ..engine.stream import Stream
from ..model import Run, simulate
from .frame import Explorer, Stops, control, controls, theory_note

STOPS = (1, 3, 10, 30, 100, 300, 1000, 3000, 10_000)  # numbers of pairs
CASES = {"entering": None, "leaving from headway 1": 1, "leaving from headway 0": 0}


def cluster(case: str = "entering", a: float = 0.3, history: int = 1) -> Explorer:
    """What are the odds at each step? The history slider draws other random numbers."""
    cases = {"case": control("case", case, CASES)}
    return Explorer(_draw, cases | controls(a=a, t=3, history=history), 2)


def _pair(a: float, stood_at: int | None, steps: int, seed: int) -> Run:
    """A follower and its leader. On three sites the leader never has room, and so stays parked."""
    length, leader, intention = (3, 2, 1) if stood_at is None else (100, stood_at + 1, 0)
    start, intentions = [0, leader], [intention, 0]
    return simulate(length, 2, a, steps, start=start, intention=intentions, seed=seed, record=True)


def _draw_road(ax: Any, run: Run, t: int) -> None:
    """The road at time t, and at the three steps before it."""
    times = range(max(t - 3, 0), t + 1)
    sites = run.positions - run.positions[times[0], 0]
    length = max(sites[t, 1] + 1, 7)
    for row, time in enumerate(times):
        v, headway = run.intentions[time], [run.headways[time, 0]]
        cells = min(length, run.length)  # a parked leader has no road ahead of it
        show.cars(ax, 1.3 * row, cells, sites[time], v, headways=headway, followed=0)
        ax.text(-0.7, -1.3 * row, f"t = {time}", ha="right", va="center")
    ax.set(xlim=(-0.6, length - 0.4), ylim=(-4.8, 0.5))
    ax.set_title("on a car: its intention; under it: its headway")


def _draw(axes: Any, case: str, a: float, t: float, history: float) -> str:
    road, odds = axes
    stood_at, t, last = CASES[case], int(t), max(12, int(t))
    run, steps = _pair(a, stood_at, last, int(history)), np.arange(1, last + 1)
    _draw_road(road, run, t)
    v, headway = run.intentions[:, 0], run.headways[t, 0]
    odds.plot(np.arange(last + 1), v, "o-", label="intention of the outlined car", clip_on=False)
    odds.set(xlabel="time t", ylabel="probability", xlim=(0, last + 0.6), ylim=(0, 1.2))
    odds.set_yticks([0, 0.5, 1])
    note = f"At t = {t} the outlined car has intention {v[t]:.3f} and headway {headway}."
    if stood_at is not None and (falls := steps[np.diff(v) < 0]).size:
        note += f" In this history it catches up, and its intention falls at t = {falls[0]}."
    if theory.why_not(a):
        return f"{note} {theory_note(a, 2)}"
    if stood_at is None:
        bars, never = np.cumprod(1 - theory.relaxation(a, steps, 1, False)), theory.jam_headway(a)
        odds.axhline(never, ls=":")
        odds.set_title("bars: the last site is still free (dotted: Eq. 18)")
        ending = f"Over all histories, the chance of never taking the last site is {never:.3g}."
    else:
        bars = theory.exit_time_distribution(a, stood_at, last)
        odds.set_title(f"bars: the gap first opens to 2 (Eq. {24 if stood_at else 28})")
        ending = f"Over all histories, the chance of a gap of 2 by then is {bars[:t].sum():.4f}."
    odds.bar(steps, bars, color=["0.45" if step == t else show.GREY for step in steps])
    return f"{note} {ending}"


def many_pairs(a: float = 0.5, stood_at: int = 1, pairs: int = 10) -> Explorer:
    """What is a mean headway? Each follower starts at rest, ``stood_at`` sites from its leader."""
    how_many = Stops(options=STOPS, description="pairs", continuous_update=False)
    how_many.value = pairs
    return Explorer(_draw_many, {"pairs": how_many} | controls(a=a, stood_at=stood_at))


def _draw_many(ax: Any, pairs: int, a: float, stood_at: float) -> str:
    if theory.why_not(a):
        return f"No car gets going, so there is nothing to plot. {theory_note(a, 2)}"
    sent, stream = max(pairs, STOPS[-1]), Stream(0)  # so that a step keeps the pairs shown so far
    headway, started = np.full(sent, stood_at), np.zeros(sent, dtype=bool)
    leader, follower = np.zeros((2, sent))  # their intentions
    for _ in range(5 + round(10 / a)):  # until both are at full speed
        leader, follower = (1 - a) * leader + a, (1 - a) * follower + a * started  # Eq. 7
        headway += stream.random(sent) < leader
        headway -= stream.random(sent) < follower
        started |= headway >= 2
    number, formula = np.arange(1, pairs + 1), theory.free_headway_from(a, int(stood_at))
    means, equation = headway[:pairs].cumsum() / number, f"Eq. {26 if stood_at else 29}"
    ax.axhline(formula, color=show.GREY, lw=3.5, label=equation)
    ax.plot(number[:100], headway[:pairs][:100], ".", color="0.5", label="each of the first 100")
    ax.plot(number, means, "o-", markevery=[-1], label="mean so far")
    ax.set(xscale="log", xlim=(0.8, 1.3 * sent), xlabel="pairs", ylabel="final headway")
    ax.set_ylim(headway[:100].min() - 0.5, 1.4 * headway[:100].max())
    ax.xaxis.set_major_formatter("{x:,.0f}")
    return (
        f"Pairs sent out of a jam: {pairs:,}. From headway {stood_at:.0f}, their mean final "
        f"headway is {means[-1]:.3f}, and {equation} gives {formula:.3f}. Every hop is random. "
        "As the paper assumes, a follower that has started is never held up again"
        f"{', so it can even pass its leader' * bool(headway[:pairs].min() < 0)}."
    )
