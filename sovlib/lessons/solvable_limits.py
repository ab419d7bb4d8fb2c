"""The pictures of Appendix 2, on the model at a = 0 and at a = 1."""

from collections.abc import Callable, Mapping, Sequence
from itertools import cycle
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from .. import show, theory
from .._support import Floats
from ..model import simulate
from ..sweep import Diagram

AsepFlux = Callable[[float, Any], Any]  # of the intention p, and one density or many

DENSITIES = np.linspace(0.06, 0.99, 94)  # where the exact curves are drawn


def small_ring() -> None:
    """Sketch four vehicles on a ring of ten sites, at a = 1 and at three times."""
    run = simulate(10, a=1, steps=2, start=[0, 2, 5, 7], intention=[1, 0, 1, 0], record=True)
    fig, ax = show.figure(size=(4.6, 1.9))
    for t, sites in enumerate(run.positions):
        show.cars(ax, 1.4 * t, 10, sites, run.intentions[t], headways=run.headways[t])
        ax.text(-0.8, -1.4 * t, f"t = {t}", ha="right", va="center")
    ax.set(xlim=(-1.9, 9.6), ylim=(-3.7, 0.5))
    show.picture(
        fig,
        "Four vehicles on a ring of ten sites, at three times. Their headways are 1 and 2 by "
        "turns. At each step, the two with headway 2 hop.",
        "The number under a car is its headway, and the one on it is its intention, which here "
        "is 1 if it has just hopped.",
    )


def three_cases(
    at_zero: Mapping[float, Diagram],
    at_one: Mapping[int, Diagram],
    smooth_at_one: Diagram,
    asep_flux: AsepFlux,
    smooth_flux: Callable[[Floats], Floats],
) -> None:
    """Show the simulated flux of the three solvable cases on their exact curves.

    ``at_zero`` is keyed by the intention p, and ``at_one`` by the step d. ``smooth_flux`` is the
    exact flux for the OV function of ``smooth_at_one``.
    """
    fig, (top, middle, bottom) = show.figure(3, size=(4.6, 6.9), sharex=True)
    for p, diagram in at_zero.items():
        _dots_on_curve(top, diagram, asep_flux(p, DENSITIES))
        peak = 0.5, asep_flux(p, 0.5)
        top.annotate(f"p = {p}", peak, (0, 5), textcoords="offset points", ha="center")
    for d, diagram in at_one.items():
        _dots_on_curve(middle, diagram, theory.zrp_flux(DENSITIES, d))
        peak = 1 / (1 + d), 1 / (1 + d)
        middle.annotate(f"d = {d}", peak, (-6, 2), textcoords="offset points", ha="right")
    _dots_on_curve(bottom, smooth_at_one, smooth_flux(DENSITIES))
    top.margins(y=0.25)
    middle.margins(y=0.12)
    top.set_title(_sensitivity(*at_zero.values()))
    middle.set_title(f"{_sensitivity(*at_one.values())}, step function")
    bottom.set(title=f"{_sensitivity(smooth_at_one)}, smooth function", xlabel="density ρ")
    show.picture(
        fig,
        "Three plots of flux against density, with simulated dots on exact curves. At a = 0 the "
        "curves are symmetric arches. At a = 1 the step function gives triangles, and the smooth "
        "function a lopsided hump.",
        "Dots are simulated. The thick grey lines are exact.",
    )
    numbers = {
        "ρ": smooth_at_one.density,
        "exact": smooth_flux(smooth_at_one.density),
        "simulated": smooth_at_one.flux,
        "±": smooth_at_one.stderr,
    }
    show.table(numbers, 5, folded="The smooth case in numbers")


def against_the_asep(slow: Mapping[float, Diagram], asep_flux: AsepFlux) -> None:
    """Show diagrams at a small sensitivity, keyed by their first intention, against the ASEP."""
    fig, ax = show.figure(size=(4.6, 3.4))
    numbers: dict[str, Floats] = {}
    for (p, diagram), marker in zip(slow.items(), cycle("o+x")):
        ax.plot(DENSITIES, asep_flux(p, DENSITIES), color=show.GREY, lw=3.5)
        ax.plot(diagram.density, diagram.flux, marker, ms=7, mfc="none", label=f"p = {p}")
        numbers |= {"ρ": diagram.density, f"from p = {p}": diagram.flux}
    ax.set(xlim=(0, 1), xlabel="density ρ", ylabel="flux Q")
    fig.legend(loc="outside upper center", ncols=3, fontsize=10)
    show.picture(
        fig,
        "Flux against density. At a = 0 each first intention has its own arch. At a small "
        "sensitivity, the marks of all three fall on one low curve, which slopes downward.",
        "The thick grey lines are the exact flux at a = 0, for each first intention p. "
        f"The marks are simulated at {_sensitivity(*slow.values())}.",
    )
    show.table(numbers, folded="The numbers")


def undisturbed_rings(traces: Sequence[Floats]) -> None:
    """Show the flux of some rings against time. A trace has a mean for each 100 steps."""
    fig, ax = show.figure(size=(4.6, 2.8))
    for trace in traces:
        ax.plot(100 * np.arange(trace.size), trace, lw=0.7)
    ax.set(xlabel="time t", xlim=(0, 20_000), xticks=range(0, 20_001, 5000))
    ax.set(ylabel="flux Q", ylim=(0, None))
    show.picture(
        fig,
        "Flux against time for several rings. Each holds a flux of 0.14 for thousands of steps. "
        "Then, at a time of its own, it falls to about a third of that.",
        "Each line is a simulated ring, and none of them is disturbed.",
    )


def _dots_on_curve(ax: Axes, diagram: Diagram, exact: Floats) -> None:
    ax.plot(DENSITIES, exact, color=show.GREY, lw=3.5)
    ax.errorbar(diagram.density, diagram.flux, diagram.stderr, fmt="o", ms=3)
    ax.set(xlim=(0, 1), ylabel="flux Q")


def _sensitivity(*diagrams: Diagram) -> str:
    """Words such as "a = 0.01", for the sensitivities at which these diagrams were measured."""
    values = dict.fromkeys(f"{diagram.a:g}" for diagram in diagrams)
    return f"a = {', '.join(values)}"
