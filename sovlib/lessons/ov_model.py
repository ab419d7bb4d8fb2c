"""The pictures of Appendix 3, on the optimal velocity (OV) model."""

from collections.abc import Mapping
from typing import Any, Protocol

import numpy as np

from .. import show, theory
from .._support import Floats
from ..model import Run
from ..sweep import Diagram

SKETCH_A = 0.8  # the sensitivity in `three_vehicles`


class History(Protocol):
    """A ring of OV cars, whose mean headway is the step ``d``.

    The arrays have a row for every 0.1 of time, and a column for each car.
    """

    a: float
    d: float
    x: Floats
    v: Floats
    headway: Floats


def three_vehicles() -> None:
    """Sketch three OV cars that meet a jam and leave it, and mark their two headways."""
    fig, ax = show.figure(size=(5, 3))
    times = np.linspace(-3, 20, 200)
    for place, (name, style) in enumerate([("front", "-"), ("second", "--"), ("third", ":")]):
        ax.plot(times, _position(times, place), style, label=name)
    arrow = {"arrowstyle": "<->", "shrinkA": 0, "shrinkB": 0}
    for t, name in {8: r"$\Delta x_J$", 18: r"$\Delta x_F$"}.items():
        ax.annotate("", (t, _position(t, 0)), (t, _position(t, 1)), arrowprops=arrow)
        ax.text(t - 1.5, _position(t, 0) + 0.7, name, size=12)
    ax.set(xlabel="time t", ylabel="position x")
    ax.legend(fontsize=10)
    show.picture(
        fig,
        "Position against time for three vehicles. They stop one after another, a short headway "
        "apart, and then leave a long headway apart.",
    )


def _position(t: Any, place: int) -> Any:
    """The front car brakes at t = 0 and starts at t = 10. This one is ``place`` cars behind it."""
    late = t - place * theory.SIGMA / SKETCH_A
    return late - _gone(late) + _gone(late - 10) - place * theory.ov_jam_headway(SKETCH_A)


def _gone(t: Any) -> Any:
    """The distance covered by a car that starts from rest at t = 0."""
    t = np.maximum(t, 0)
    return t - (1 - np.exp(-SKETCH_A * t)) / SKETCH_A


def errors_and_a_collision(
    by_eq_1: Mapping[float, float], by_eqs_8_9: Mapping[float, float], slow: History
) -> None:
    """Show the error of each method, keyed by the time step, and the closest call in ``slow``.

    That is the headway of the car that comes nearest to its leader from time 300 on.
    """
    fig, (upper, lower) = show.figure(2, size=(5, 5.6))
    time_steps = list(by_eq_1)
    upper.loglog(time_steps, list(by_eq_1.values()), "o-", label="Eq. 1")
    upper.loglog(list(by_eqs_8_9), list(by_eqs_8_9.values()), "x--", label="Eqs. 8 and 9")
    upper.set(xlabel="time step Δt", ylabel="largest error in a headway", title="convergence")
    upper.set_xticks(time_steps, time_steps)
    upper.set_xticks([], minor=True)
    upper.legend(fontsize=10)

    late = slow.headway[3000:]
    closest_call = late[:, late.min(axis=0).argmin()]
    lower.plot(np.arange(closest_call.size) / 10, closest_call)
    lower.axhspan(-1, 0, color="0.85", label="collision")
    lower.set(xlabel="time t", ylabel="headway Δx", xlim=(0, 120), ylim=(-1, 6.5))
    lower.set_title(f"one vehicle, at a = {slow.a:g}")
    lower.legend(loc="upper right", fontsize=10)
    show.picture(
        fig,
        "Above, the errors of both methods fall with the time step, and ours is far the smaller. "
        "Below, one vehicle's headway swings between a long one and a negative one.",
    )


def two_loops(ov: History, sov: Run) -> None:
    """Show the tracks of both models round the step function. The OV cars' begin at time 200."""
    fig, (upper, lower) = show.figure(2, size=(5, 5.4))
    upper.plot(ov.headway[2000:, ::10], ov.v[2000:, ::10], lw=0.5)
    upper.set(xlabel="headway Δx", ylabel="velocity v", title=f"OV model, a = {ov.a:g}")
    lower.plot(sov.headways[:, ::10], sov.intentions[:, ::10], lw=0.3)
    show.visits(lower, sov)
    lower.set_title(f"SOV model, a = {sov.a:g}")
    for ax, d in (upper, ov.d), (lower, sov.d):
        ax.plot([-0.3, d, d, 4.3], [0, 0, 1, 1], ":")
        ax.set(xlim=(-0.3, 4.3), ylim=(-0.12, 1.12))
    show.picture(
        fig,
        "Tracks round the step. The OV model's make a parallelogram with a few curves inside it. "
        "The SOV model's make a web of straight lines between whole headways.",
        "Lines follow every tenth vehicle as it goes round the dotted step function. "
        "Circles show where SOV vehicles spend their time.",
    )


def two_roads(ov: History, sov: Run) -> None:
    """Show both models in space and time, over the steps that ``sov`` recorded."""
    fig, (upper, lower) = show.figure(2, size=(5, 6.4))
    fig.set_dpi(100)  # fine stripes make a large file
    length = ov.x.shape[1] * ov.d
    times = np.indices(ov.x.shape)[0] / 10
    places = ov.x % length
    for moves in True, False:
        these = (ov.v > 0.5) == moves
        colour = show.INTENTION(float(moves))
        upper.plot(places[these], times[these], ".", ms=1.3, mew=0, color=colour)
    upper.set(xlabel="position x", ylabel="time t", title="OV model")
    upper.set(xlim=(0, length), ylim=(sov.burn_in, sov.burn_in + sov.steps))

    show.space_time(lower, sov, first_step=sov.burn_in, colour=True)
    lower.images[0].set_interpolation("antialiased")
    lower.set_title("SOV model")
    show.picture(
        fig,
        "Both roads in space and time, with jams as bands that slant backward. "
        "The OV model's bands have straight edges, and the SOV model's have ragged ones.",
        "Blue is intention 1, and red is 0. An OV car has no intention, so it is red below half "
        "speed.",
    )


def two_diagrams(sov: Diagram, ov_fluxes: Mapping[float, Floats]) -> None:
    """Show the SOV model's diagram beside the OV model's, in a panel for each of two car lengths.

    ``ov_fluxes`` is keyed by the car length, and is at the sensitivity and densities of ``sov``.
    """
    assert sov.a is not None and sov.d is not None  # it was measured, under the step function
    fig, axes = show.figure(2, size=(5, 6), sharex=True)
    for ax, (car_length, ov_flux) in zip(axes, ov_fluxes.items(), strict=True):
        top = 1 / (sov.d + car_length)
        ax.plot([0, top], [0, top], ":", label="OV, even start")
        ax.plot(sov.density, ov_flux, "s-", ms=3.5, mfc="white", label="OV, from a jam")
        show.diagram_lines(ax, sov.a, sov.d)
        ax.plot(sov.density, sov.flux, "o", ms=3, label="SOV, from a jam")
        ax.set(title=f"a = {sov.a:g}, OV cars of length {car_length}", ylim=(0, 0.52))
        ax.label_outer()
    axes[-1].legend(fontsize=10)
    show.picture(
        fig,
        "Flux against density for both models, with OV cars of length 0 above and of length 1 "
        "below. Each model has a rising line that overshoots the start of a falling one.",
        "Both models have the same step function. The thick grey lines are the paper's SOV theory.",
    )
