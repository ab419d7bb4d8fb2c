"""The pictures of Appendix 5, on the SOV model among other cellular automata."""

from collections.abc import Mapping

import numpy as np
from numpy.typing import NDArray

from .. import show, theory
from .._support import Floats


def leaving_queue() -> None:
    """Sketch a queue of three vehicles that drives off under Rule 184, and under slow start."""
    delays = {"Rule 184": 1, "Slow start": 2}  # the steps from one vehicle's start to the next's
    fig, axes = show.figure(2, size=(4, 5.4))
    for ax, (name, delay) in zip(axes, delays.items(), strict=True):
        for t in range(6):
            hops = np.maximum(t - delay * np.array([2, 1, 0]), 0)  # from the back of the queue
            sites = np.arange(3) + hops
            headways = list(np.diff(sites) - 1) if t == 5 else []
            show.cars(ax, t, 8, sites, hops > 0, numbers=False, headways=headways)
            ax.text(-0.8, -t, f"t = {t}", ha="right", va="center")
        ax.set(xlim=(-1.9, 7.6), ylim=(-5.9, 0.5))
        ax.set_title(name, weight="bold")
    show.picture(
        fig,
        "A queue of three vehicles drives off. Under Rule 184 one starts at every step, and they "
        "leave at headway 1. Under slow start one starts at every other step, and they leave at "
        "headway 2.",
        "These models have no intention. A vermilion car stands, and a blue one has just moved. "
        "The number under a car is its headway.",
    )


def diagrams(densities: Floats, even: Mapping[str, Floats], jammed: Mapping[str, Floats]) -> None:
    """Show the flux from an even start and from a jam, in a panel for each named model."""
    fig, axes = show.figure(len(even), size=(4.6, 7.6), sharex=True, sharey=True, squeeze=False)
    for model, ax in zip(even, axes.flat, strict=True):
        ax.plot(densities, even[model], "o", ms=5, mew=0.6, mfc="none", label="even start")
        ax.plot(densities, jammed[model], "o", ms=2, label="jam start")
        ax.set_ylabel("flux Q")
        ax.text(1, 0.95, model, ha="right", va="top", weight="bold", transform=ax.transAxes)
    lowest = axes[-1, 0]
    lowest.set(xlabel="density ρ", xlim=(0, 1))
    handles, labels = lowest.get_legend_handles_labels()
    fig.legend(handles, labels, loc="outside upper center", ncols=2, fontsize=10)
    show.picture(
        fig,
        "Flux against density for five automata, from an even start and from a jam. For Rule 184, "
        "Burgers and Nagel–Schreckenberg the two starts agree. For slow start and the SOV model, "
        "the even start climbs on past the peak of the jam start.",
    )
    widest = [(even[model] - jammed[model])[densities <= 0.5].max() for model in even]
    show.table({"model": list(even), "largest even − jam": widest}, folded="The numbers")


def metastability_map(sensitivities: Floats, densities: Floats, lasted: NDArray[np.bool_]) -> None:
    """Show how often one braking leaves a lasting jam, with the lines of Eqs. 15 and 22.

    ``lasted`` says whether it did, for each sensitivity, density and trial.
    """
    trials = lasted.shape[-1]
    chance = lasted.mean(axis=-1)
    fig, ax = show.figure(size=(4.8, 4.4))
    cells = ax.pcolormesh(densities, sensitivities, chance, cmap="Purples", vmin=0, vmax=1.4)
    label = f"share of {trials} trials with a lasting jam"
    fig.colorbar(cells, label=label, location="top").ax.set_xlim(0, 1)
    ax.plot(theory.critical_density(show.A_GRID), show.A_GRID, label=r"$\rho_c$, Eq. 22")
    ax.axvline(theory.highest_flux_density(), ls="--", label=r"$\rho_h$, Eq. 15")
    ax.set(xlabel="density ρ", ylabel="sensitivity a", xlim=(0.098, 0.348), ylim=(0.05, 0.95))
    ax.legend(loc="upper left", fontsize=10)
    show.picture(
        fig,
        "A map over density and sensitivity, shaded by how often one braking leaves a lasting jam. "
        "It is blank to the left of the critical density. To the right it darkens, and is darkest "
        "by the densest free flow.",
        "The shades are simulated, and the two lines are calculated.",
    )
    even_odds = [densities[np.argmax(row >= 0.5)] for row in chance]
    show.table({"a": sensitivities, "half jam from ρ": even_odds}, 3, folded="The numbers")
