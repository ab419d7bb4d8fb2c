"""A ring road that plays, with a button that brakes one car."""

from collections.abc import Sequence

import ipywidgets as widgets
import numpy as np
from matplotlib.axes import Axes
from numpy.typing import NDArray
from traitlets import Bunch

from .. import show, theory
from ..model import Run, simulate
from ..ov import step_ov
from .controls import choices, sliders
from .frame import Explorer, theory_note

LENGTH = 120
WINDOW = 300  # steps of flux kept on screen


class RingRoad(Explorer):
    """An `Explorer` with a running simulation, which starts afresh when a slider moves."""

    run: Run
    flux: NDArray[np.float64]  # at each of the latest steps

    def __init__(self, a: float, density: float, d: float, start: str) -> None:
        self._settings: dict[str, float | str] | None = None  # those with which the run began
        self.play = widgets.Play(max=10**9, interval=150, show_repeat=False)
        self.brake = widgets.Button(description="Brake one car")
        self.restart = widgets.Button(description="Restart")
        self.play.observe(self._tick, "value")
        self.brake.on_click(lambda _: self.advance(1, brake=True))
        self.restart.on_click(self._restart)
        controls = {**sliders(a=a, density=density, d=d), "start": choices("start", start)}
        buttons = [self.play, self.brake, self.restart]
        super().__init__(self._draw, controls, panels=2, buttons=buttons, keep_axes=True)
        self.widget._view_count = 0  # asks the browser to keep count
        self.widget.observe(self._rest_if_unseen, "_view_count")

    def advance(self, steps: int, brake: bool = False) -> None:
        """Take some steps and redraw. With ``brake``, the car nearest the top brakes first."""
        sites = self.run.state.positions
        braking_car = sites.argmin() if brake and sites.size else None
        self.run = self.run.resume(steps, brake=braking_car)
        self.flux = np.concatenate([self.flux, self.run.flux])[-WINDOW:]
        self.redraw()

    def _tick(self, change: Bunch) -> None:
        if change.new > change.old:  # the stop button winds the counter back instead
            self.advance(2)  # with 3, an even spacing of three sites would seem to stand still

    def _rest_if_unseen(self, change: Bunch) -> None:
        """The timer belongs to the widget, and would go on after its output has been cleared."""
        if not change.new:
            self.play.playing = False
            self.play._playing = False  # This is its name in ipywidgets 7.

    def _restart(self, _button: object) -> None:
        self._settings = None
        self.redraw()

    def _draw(self, axes: Sequence[Axes], a: float, density: float, d: float, start: str) -> str:
        settings: dict[str, float | str] = {"a": a, "density": density, "d": d, "start": start}
        if settings != self._settings:
            self._settings = settings
            self.run = simulate(LENGTH, round(density * LENGTH), a, 1, step_ov(d), start)
            self.flux = self.run.flux

        ring, trace = axes
        cars = self.run.state.positions.size
        _draw_ring(ring, self.run)
        _draw_flux(trace, self.flux, self.run.state.time)
        if not theory.why_not(a, d) and cars / LENGTH >= theory.critical_density(a):
            jammed = theory.jam_flux(a, cars / LENGTH)
            trace.axhline(jammed, color=show.GREY, lw=3.5, zorder=1, label="jam line, Eq. 16")
        moving = f"On the ring, {round(self.flux[-1] * LENGTH)} of {cars} cars have just moved."
        return f"{moving} The plot under it shows the flux so far. {theory_note(a, d)}"


def _draw_flux(ax: Axes, flux: NDArray[np.float64], now: int) -> None:
    times = np.arange(now - flux.size, now) + 1
    ax.plot(times, flux, "o-", ms=3, markevery=[-1])
    ax.set(xlim=(times[0] - 5, times[0] + WINDOW + 5), ylim=(0, 0.52))
    ax.set(xlabel="time t", ylabel="flux Q")


def _draw_ring(ax: Axes, run: Run) -> None:
    angle = 2 * np.pi * run.state.positions / LENGTH
    around = np.linspace(0, 2 * np.pi, LENGTH)
    ax.plot(np.sin(around), np.cos(around), color="0.93", lw=12, zorder=0)
    ax.scatter(np.sin(angle), np.cos(angle), 16, show.INTENTION(run.state.intentions))
    key = f"t = {run.state.time}\n\nblue: intention 1\nred: intention 0"
    ax.text(0, 0, key, ha="center", va="center")
    ax.set(xlim=(-1.1, 1.1), ylim=(-1.1, 1.1), aspect=1, title="driving clockwise")
    ax.set_axis_off()


def ring_road(
    a: float = 0.5, density: float = 0.325, d: float = 2, start: str = "uniform"
) -> RingRoad:
    """Does free flow survive one car braking?"""
    return RingRoad(a=a, density=density, d=d, start=start)
