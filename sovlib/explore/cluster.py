"""One vehicle entering or leaving a cluster, a step at a time, with the probabilities shown."""

from typing import Any

import numpy as np

from .. import show, theory
from ..engine.stream import Stream
from .frame import Explorer, chooser, controls, slider, theory_note

STEPS = 12
CASES = {"entering": None, "leaving from headway 1": 1, "leaving from headway 0": 0}


def cluster(case: str = "entering", a: float = 0.3, history: int = 1) -> Explorer:
    """What are the odds at each step? The history slider draws other random numbers."""
    steppers = {"t": slider("t", 3, 0, STEPS, 1), "history": slider("history", history, 1, 20, 1)}
    return Explorer(_draw, {"case": chooser("case", case, CASES)} | controls(a=a) | steppers, 2)


def _history(a: float, stood_at: int | None, seed: int) -> list[tuple[Any, Any]]:
    """Sites and intentions of a follower and its leader. An entering vehicle's leader is parked."""
    entering = stood_at is None
    x, v = np.array([0, 2 if stood_at is None else stood_at + 1]), np.array([float(entering), 0])
    states = [(x, v)]
    for chance in Stream(seed).random(STEPS, 2):
        headway = np.array([x[1] - x[0] - 1, 0 if entering else np.inf])
        v = (1 - a) * v + a * (headway >= 2)
        x = x + ((chance < v) & (headway > 0))
        states.append((x, v))
    return states


def _draw(axes: Any, case: str, a: float, t: int, history: int) -> str:
    strip, odds = axes
    stood_at = CASES[case]
    states = _history(a, stood_at, history)
    first = max(t - 4, 0)
    left = states[first][0][0]
    length = max(states[t][0][1] - left + 1, 8)
    for row, (x, v) in enumerate(states[first : t + 1]):
        show.road(strip, row, length, x - left, [f"{p:.2f}".lstrip("0")[:3] for p in v])
        strip.text(-0.7, -row, f"t = {first + row}", ha="right", va="center")
    strip.set(xlim=(-1, length - 0.4), ylim=(-4.5, 0.5), title="one history, with intentions")

    steps = np.arange(1, STEPS + 1)
    odds.set(xlabel="time t", ylabel="probability", xlim=(0.4, STEPS + 0.6), ylim=(0, 1.02))
    whole = np.array([v[0] for _, v in states[1:]])
    odds.plot(steps, whole, "o-", mfc="white", label="its intention")
    odds.legend(loc="upper right" if stood_at is None else "lower right")
    x, v = states[t]
    note = f"At t = {t} the black vehicle has intention {v[0]:.3f} and headway {x[1] - x[0] - 1}."
    if stood_at is not None and (falls := steps[1:][np.diff(whole) < 0]).size:
        note += f" In this history it catches up, and its intention falls at t = {falls[0]}."
    if theory.why_not(a):
        return f"{note} {theory_note(a, 2)}"
    if stood_at is None:
        bars = np.cumprod(1 - theory.relaxation(a, steps, 1, free=False))
        odds.axhline(theory.jam_headway(a), ls=":")
        odds.set_title("the last site is still free (dotted: Eq. 18)")
        ending = f"The chance of never taking the last site is {theory.jam_headway(a):.4f}."
    else:
        bars = theory.exit_time_distribution(a, stood_at, STEPS)
        odds.set_title(f"the gap first opens to 2 (Eq. {24 if stood_at else 28})")
        ending = f"By now the gap has opened to 2 with probability {bars[:t].sum():.4f}."
    odds.bar(steps, bars, color=["0.35" if step == t else show.GREY for step in steps])
    return f"{note} {ending}"
