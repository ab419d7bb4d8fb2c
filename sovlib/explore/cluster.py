"""One vehicle entering or leaving a cluster, a step at a time, with the probabilities shown."""

from typing import Any

import numpy as np

from .. import show, theory
from ..model import Run, simulate
from .frame import Explorer, chooser, controls, slider, theory_note

STEPS = 12
CASES = {"entering": None, "leaving from headway 1": 1, "leaving from headway 0": 0}


def cluster(case: str = "entering", a: float = 0.3, history: int = 1) -> Explorer:
    """What are the odds at each step? The history slider draws other random numbers."""
    steppers = {"t": slider("t", 3, 0, STEPS, 1), "history": slider("history", history, 1, 20, 1)}
    return Explorer(_draw, {"case": chooser("case", case, CASES)} | controls(a=a) | steppers, 2)


def _pair(a: float, stood_at: int | None, seed: int) -> Run:
    """A follower and its leader. On three sites the leader never has room, and so stays parked."""
    length, leader, intention = (3, 2, 1) if stood_at is None else (100, stood_at + 1, 0)
    start, intentions = [0, leader], [intention, 0]
    return simulate(length, 2, a, STEPS, start=start, intention=intentions, seed=seed, record=True)


def _draw_road(ax: Any, run: Run, t: int) -> None:
    """The road at time t, and at the four steps before it."""
    times = range(max(t - 4, 0), t + 1)
    sites = run.positions - run.positions[times[0], 0]
    length = max(sites[t, 1] + 1, 8)
    for row, time in enumerate(times):
        labels = [f"{v:.2f}".lstrip("0")[:3] for v in run.intentions[time]]
        show.road(ax, row, length, sites[time], labels)
        ax.text(-0.7, -row, f"t = {time}", ha="right", va="center")
    ax.set(xlim=(-1, length - 0.4), ylim=(-4.5, 0.5), title="one history, with intentions")


def _draw(axes: Any, case: str, a: float, t: int, history: int) -> str:
    road, odds = axes
    stood_at, steps = CASES[case], np.arange(1, STEPS + 1)
    run = _pair(a, stood_at, history)
    _draw_road(road, run, t)
    v, headway = run.intentions[:, 0], run.headways[t, 0]
    odds.plot(steps, v[1:], "o-", mfc="white", label="its intention")
    odds.set(xlabel="time t", ylabel="probability", xlim=(0.4, STEPS + 0.6), ylim=(0, 1.02))
    odds.legend(loc="upper right" if stood_at is None else "lower right")
    note = f"At t = {t} the black vehicle has intention {v[t]:.3f} and headway {headway}."
    if stood_at is not None and (falls := steps[np.diff(v) < 0]).size:
        note += f" In this history it catches up, and its intention falls at t = {falls[0]}."
    if theory.why_not(a):
        return f"{note} {theory_note(a, 2)}"
    if stood_at is None:
        bars = np.cumprod(1 - theory.relaxation(a, steps, 1, free=False))
        odds.axhline(theory.jam_headway(a), ls=":")
        odds.set_title("the last site is still free (dotted: Eq. 18)")
        ending = f"The chance of never taking the last site is {theory.jam_headway(a):.3g}."
    else:
        bars = theory.exit_time_distribution(a, stood_at, STEPS)
        odds.set_title(f"the gap first opens to 2 (Eq. {24 if stood_at else 28})")
        ending = f"By now the gap has opened to 2 with probability {bars[:t].sum():.4f}."
    odds.bar(steps, bars, color=["0.35" if step == t else show.GREY for step in steps])
    return f"{note} {ending}"
