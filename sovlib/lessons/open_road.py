"""The pictures of Appendix 6, on a road with an entrance and an exit."""

from typing import Protocol

from .. import show, theory
from .._support import Floats


class Roads(Protocol):
    """Open roads at one sensitivity. The arrays have a row for each β and a column for each α."""

    a: float
    alpha: Floats
    beta: Floats
    current: Floats


def entrance_and_exit() -> None:
    """Sketch the open road."""
    fig, ax = show.figure(size=(4.8, 0.8))
    show.cars(ax, 0, 8, [0, 3, 4, 7], [1, 0.25, 0.75, 1])
    arrow = {"arrowstyle": "-|>", "color": "black"}
    ax.annotate("", (-0.5, 0), (-2, 0), arrowprops=arrow)
    ax.annotate("", (9, 0), (7.5, 0), arrowprops=arrow)
    ax.text(-1.3, 0.2, "entry α", ha="center")
    ax.text(8.3, 0.2, "exit β", ha="center")
    ax.set(xlim=(-2.1, 9.1), ylim=(-0.7, 0.7))
    show.picture(
        fig,
        "A straight road with four vehicles. They enter on the left with probability α, and leave "
        "on the right with probability β.",
        "The number on a car is its intention.",
    )


def currents(roads: Roads) -> None:
    """Show the current as a map over α and β, and three of its rows against Eq. 22."""
    fig, (plane, cut) = show.figure(2, size=(4.6, 6), height_ratios=[1.1, 1])
    cells = plane.pcolormesh(roads.alpha, roads.beta, roads.current, cmap="Greens", vmin=0)
    fig.colorbar(cells, label=f"current at a = {roads.a:g}", location="top")
    plane.set(xlabel="entry α", ylabel="exit β")

    for beta, style in {1.0: "o-", 0.5: "s--", 0.2: "^:"}.items():
        row = roads.beta == beta
        cut.plot(roads.alpha[row], roads.current[row], style, mfc="white", label=f"β = {beta}")
    critical = theory.critical_density(max(roads.a, 1e-6))  # Eq. 22 needs a > 0
    cut.axhline(critical, color=show.GREY, lw=3.5, zorder=0, label=r"$\rho_c$, Eq. 22")
    cut.set(xlabel="entry α", ylabel="current", xlim=(0.05, 1.05), ylim=(0, 0.36))
    cut.legend(loc="lower right", ncols=2, fontsize=10)
    show.picture(
        fig,
        "Above, the current for each chance of entry and of exit: it is high only where both are. "
        "Below, the current against the chance of entry, for three exits. It rises and then levels "
        "off, for the widest exit just above the critical density.",
        "The lower plot shows three rows of the map. Only the thick grey line is not simulated.",
    )
    numbers = {f"α = {alpha}": roads.current[roads.alpha == alpha] for alpha in (0.2, 1)}
    show.table({"β": roads.beta[:, 0]} | numbers, 3, folded="The numbers")
