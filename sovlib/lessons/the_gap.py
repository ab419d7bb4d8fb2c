"""The pictures of Appendix 1, on the gap between theory and simulation."""

from collections.abc import Mapping
from itertools import cycle
from typing import Any

import numpy as np

from .. import show, theory
from .._support import Floats
from ..sweep import Diagram

# The two ends of a jam line, under the keys "ρ_c" and "ρ_max".
Calculated = Mapping[str, float]
Fitted = Mapping[str, tuple[float, float]]  # each with its standard error

SYMBOLS = {"ρ_c": r"$\rho_c$", "ρ_max": r"$\rho_\mathrm{max}$"}

# At each step, the sites and the intentions of three vehicles.
STORIES: dict[str, list[tuple[list[int], list[float]]]] = {
    "In the paper: the leader is at rest": [
        ([0, 2, 4], [1, 0, 0]),
        ([1, 2, 4], [0.5, 0, 0]),
        ([1, 2, 4], [0.25, 0, 0]),
    ],
    "In traffic: the leader may still be braking": [
        ([0, 2, 4], [1, 0.5, 0]),
        ([1, 2, 4], [0.5, 0.25, 0]),
        ([1, 3, 4], [0.25, 0.125, 0]),
    ],
}


def two_leaders() -> None:
    """Sketch a follower behind a leader at rest, and behind one that still moves."""
    fig, axes = show.figure(2, size=(3.8, 4.9))
    for ax, (title, story) in zip(axes, STORIES.items(), strict=True):
        for t, (sites, intentions) in enumerate(story):
            headway = sites[1] - sites[0] - 1
            show.cars(ax, 1.3 * t, 6, sites, intentions, headways=[headway], followed=0)
            ax.text(-0.7, -1.3 * t, f"t = {t}", ha="right", va="center")
        ax.text(0, 0.5, "follower", ha="center")
        ax.text(2, 0.5, "leader", ha="center")
        ax.set(xlim=(-1.6, 5.6), ylim=(-3.4, 0.95))
        ax.set_title(title, weight="bold")
    show.picture(
        fig,
        "A follower brakes and closes up to headway 0. Behind a leader at rest, it stays so. "
        "A leader that is still braking hops once more, which leaves the follower at headway 1.",
        "The number on a car is its intention. The number under the follower is its headway.",
    )


def gaps(
    ring: Mapping[float, Fitted],
    traffic: Mapping[float, Mapping[str, Floats]],
    pair: Mapping[float, Calculated],
) -> None:
    """Show how far each end of the jam line lies from the paper's formula, and what closes the gap.

    Each argument is keyed by the sensitivity. ``ring`` has the ends of the fitted line, and
    ``pair`` those of the two-vehicle theory. ``traffic`` has each run's mean headways, under
    "stopped" and "free".
    """
    a = sorted(ring)
    panels = {
        "ρ_c": ("Critical density", "Eq. 22", theory.critical_density(a), "free"),
        "ρ_max": ("Maximum density", "Eq. 20", theory.max_density(a), "stopped"),
    }
    fig, axes = show.figure(2, size=(5, 5.8), sharex=True)
    numbers: dict[str, Any] = {"a": a}
    for ax, (end, (title, equation, paper, phase)) in zip(axes, panels.items(), strict=True):
        fitted, errors = np.transpose([ring[x][end] for x in a])
        measured = np.array([1 / (1 + traffic[x][phase].mean()) for x in a])
        ours = np.array([pair[x][end] for x in a])

        formula = ax.axhline(0, color=show.GREY, lw=3.5, zorder=0, label="the paper's formula")
        crosses = ax.errorbar(a, fitted - paper, errors, fmt="x", ms=6)
        crosses.set_label("end of the fitted jam line")
        (circles,) = ax.plot(a, measured - paper, "o", ms=10, mfc="none")
        circles.set_label("from headways in traffic")
        (line,) = ax.plot(a, ours - paper, label="our two-vehicle theory")
        ax.set(title=title, ylabel=f"{SYMBOLS[end]} − {equation}")

        numbers[f"fitted {end} − paper's"] = fitted - paper
        numbers[f"our {end} − fitted"] = ours - fitted
    axes[-1].set(xlabel="sensitivity a", xlim=(0, 1))
    handles = [formula, crosses, circles, line]
    fig.legend(handles=handles, loc="outside upper center", ncols=2, fontsize=10)
    show.picture(
        fig,
        "For the critical and the maximum density, the distance from the paper's formula against "
        "the sensitivity. The ends of the fitted line dip below the formula, furthest near "
        "a = 0.4 to 0.5. The measured headways and our theory follow that dip.",
        "The two ends of the jam line, minus the paper's formulas (thick grey). Crosses show the "
        "ends of a straight line fitted to our long runs. Circles show Eqs. 22 and 20 when we put "
        "in the headways that we measure in traffic. The thin line shows the same equations with "
        "the headways of our two-vehicle theory, which has no fitted number.",
    )
    show.table(numbers, folded="The numbers")


def cut_offs(
    a: float, trend: Mapping[float, Calculated], at_zero: Calculated, fitted: Fitted
) -> None:
    """Show the two-vehicle theory against its cut-off, beside the line fitted at the same ``a``.

    ``trend`` is keyed by cut-offs, which are falling powers of ten, and ``at_zero`` is its
    extension to a cut-off of zero.
    """
    digits = np.rint(-np.log10(list(trend))).astype(int)
    fig, axes = show.figure(2, size=(5, 4.8), sharex=True)
    numbers: dict[str, Any] = {"cut-off": [f"1e-{n}" for n in digits] + ["0, extended"]}
    for ax, (end, symbol) in zip(axes, SYMBOLS.items(), strict=True):
        ours = [ends[end] for ends in trend.values()]
        value, error = fitted[end]
        ax.plot(1 / digits, ours, label=f"our theory, a = {a}")
        ax.plot([0, 1 / digits[-1]], [at_zero[end], ours[-1]], ":", label="extended")
        ax.errorbar(0, value, error, fmt="x", ms=6, capsize=3, label="fitted line")
        ax.axhline(value, color=show.GREY, lw=0.6, zorder=0)
        ax.set_ylabel(symbol)
        numbers[f"our {end} − fitted"] = np.array([*ours, at_zero[end]]) - value
    axes[-1].set_xticks([0, *1 / digits], ["0", *(f"$10^{{-{n}}}$" for n in digits)])
    axes[-1].set_xlabel("cut-off $10^{-n}$, placed at 1/n")
    axes[0].legend(fontsize=10)
    show.picture(
        fig,
        "Our theory's two densities against the cut-off. Each runs along a nearly straight line, "
        "and moves away from the simulated value as the cut-off goes to zero.",
    )
    show.table(numbers, folded="The numbers")


def another_step(diagrams: Mapping[float, Diagram], pair: Mapping[float, Calculated]) -> None:
    """Show simulated diagrams, which share one ``d``, on their calculated lines.

    Both arguments are keyed by the sensitivity.
    """
    (d,) = {diagram.d for diagram in diagrams.values()}
    assert d is not None  # the two-vehicle theory is for the step function
    fig, ax = show.figure(size=(5, 3.4))
    grey: dict[str, Any] = {"color": show.GREY, "lw": 3.5, "zorder": 1}
    top = theory.highest_flux_density(d)
    ax.plot([0, top], [0, top], label="calculated", **grey)
    for (a, diagram), marker in zip(diagrams.items(), cycle("o+x")):
        critical, maximum = pair[a]["ρ_c"], pair[a]["ρ_max"]
        ax.plot([critical, maximum], [critical, 0], **grey)
        label = f"simulated, a = {diagram.a}"
        ax.plot(diagram.density, diagram.flux, marker, ms=5, mfc="none", mew=0.8, label=label)
    ax.set(xlim=(0, 0.8), xlabel="density ρ", ylabel="flux Q")
    ax.legend(fontsize=10)
    show.picture(
        fig,
        f"Flux against density at d = {d:g}. The simulated dots follow the calculated lines: one "
        "rising line, and a falling one for each a.",
    )
    numbers = {end: [ends[end] for ends in pair.values()] for end in SYMBOLS}
    show.table({"a": list(pair)} | numbers, folded="The calculated ends")
