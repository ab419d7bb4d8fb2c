"""A ring road that plays, with a button that brakes one car."""

from typing import Any

import ipywidgets as widgets
import numpy as np

from .. import show, theory
from .._support.check import Floats
from ..model import Run, simulate
from ..ov import step_ov
from .frame import Explorer, controls, theory_note

LENGTH = 120
WINDOW = 300  # steps of flux kept on screen


class RingRoad(Explorer):
    """An `Explorer` with a running simulation, which starts afresh when a slider moves."""

    run: Run
    flux: Floats

    def __init__(self, **values: Any) -> None:
        self._settings: tuple[Any, ...] | None = None
        self.play = widgets.Play(max=10**9, interval=150, show_repeat=False)
        self.brake = widgets.Button(description="Brake one car")
        self.restart = widgets.Button(description="Restart")
        self.play.observe(self._tick, "value")
        self.brake.on_click(lambda _: self.advance(1, brake=True))
        self.restart.on_click(self._restart)
        super().__init__(self._draw, controls(**values), 2, [self.play, self.brake, self.restart])
        self.widget._view_count = 0  # asks the browser to keep count
        self.widget.observe(self._rest_if_unseen, "_view_count")

    def advance(self, steps: int, brake: bool = False) -> None:
        """Take some steps and redraw. With ``brake``, the car nearest the top brakes first."""
        sites = self.run.state.positions
        self.run = self.run.resume(steps, brake=sites.argmin() if brake and sites.size else None)
        self.flux = np.concatenate([self.flux, self.run.flux])[-WINDOW:]
        self.redraw()

    def _tick(self, change: Any) -> None:
        if change.new > change.old:  # the stop button winds the counter back instead
            self.advance(2)  # with 3, an even spacing of three sites would seem to stand still

    def _rest_if_unseen(self, change: Any) -> None:
        """The timer belongs to the widget, and would go on after its output has been cleared."""
        if not change.new:
            self.play.playing = self.play._playing = False  # in ipywidgets 8, and 7

    def _restart(self, _button: object) -> None:
        self._settings = None
        self.redraw()

    def _draw(self, axes: Any, a: float, density: float, d: int, start: str) -> str:
        if self._settings != (a, density, d, start):
            self._settings = a, density, d, start
            self.run = simulate(LENGTH, round(density * LENGTH), a, 1, step_ov(d), start)
            self.flux = self.run.flux
        ring, trace = axes
        now = self.run.state
        angle, circle = 2 * np.pi * now.positions / LENGTH, np.linspace(0, 2 * np.pi, 100)
        ring.plot(np.sin(circle), np.cos(circle), color="0.9", lw=12, zorder=0)
        shade = np.outer(now.intentions, np.ones(3))
        ring.scatter(np.sin(angle), np.cos(angle), 28, c=shade, edgecolors="black", lw=0.7)
        ring.text(
            0,
            0,
            f"t = {now.time}\n\nwhite: intention 1\nblack: intention 0",
            ha="center",
            va="center",
        )
        ring.set(xlim=(-1.1, 1.1), ylim=(-1.1, 1.1), aspect=1, title="driving clockwise")
        ring.set_axis_off()

        first = now.time - self.flux.size + 1
        trace.plot(np.arange(first, now.time + 1), self.flux, "o-", ms=3, markevery=[-1])
        trace.set(xlim=(first - 5, first + WINDOW + 5), ylim=(0, 0.52))
        trace.set(xlabel="time t", ylabel="flux Q")
        if not theory.why_not(a, d):
            jammed = theory.jam_flux(a, now.positions.size / LENGTH)
            if not np.isnan(jammed):
                trace.axhline(jammed, color=show.GREY, lw=3.5, zorder=1, label="jam line, Eq. 16")
                trace.legend(loc="upper right")
        moving = round(self.flux[-1] * LENGTH)
        return f"{moving} of {now.positions.size} cars are moving. {theory_note(a, d)}"


def ring_road(
    a: float = 0.5, density: float = 0.325, d: int = 2, start: str = "uniform"
) -> RingRoad:
    """Does free flow survive one car braking?"""
    return RingRoad(a=a, density=density, d=d, start=start)
