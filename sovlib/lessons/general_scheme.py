"""The pictures of Appendix 4, on the general scheme, in which a vehicle may move several sites."""

from collections.abc import Mapping, Sequence

from .. import show

Fluxes = Mapping[int, Sequence[float]]  # for each top speed, the flux of each ring


def loaded_die() -> None:
    """Sketch the moves that a vehicle may want to make, with the chance of each."""
    die = [0.1, 0.2, 0.3, 0.4]
    fig, ax = show.figure(size=(4.2, 1.9))
    show.cars(ax, 0, 6, [0, 3], 1 - die[0], numbers=False, headways=[2], followed=0)
    ax.text(0, 0.5, "vehicle i", ha="center")
    ax.text(3, 0.5, "vehicle i + 1", ha="center")
    ax.text(-0.6, 1.7, "move m", ha="right")
    ax.text(-0.6, 1.25, "chance w(m)", ha="right")
    for m, chance in enumerate(die):
        ax.text(m, 1.7, str(m), ha="center")
        ax.text(m, 1.25, str(chance), ha="center")
    ax.set(xlim=(-2.3, 5.6), ylim=(-0.85, 2.1))
    show.picture(
        fig,
        "Vehicle i has headway 2. It wants to move 0, 1, 2 or 3 sites with the chances 0.1, 0.2, "
        "0.3 and 0.4. A move of 3 would land on the vehicle ahead.",
        "Each move of vehicle i is written above the site to which it would lead. The number "
        "under the car is its headway, and colour shows the chance of wanting to move at all.",
    )


def diagrams(rings: Sequence[tuple[int, int]], even: Fluxes, jammed: Fluxes) -> None:
    """Show the flux from an even start and from a jam, in a panel for each top speed.

    Each of the ``rings`` is a length and a number of vehicles.
    """
    densities = [vehicles / length for length, vehicles in rings]
    size = (4.6, 0.8 + 1.7 * len(even))
    fig, axes = show.figure(len(even), size=size, sharex=True, sharey=True, squeeze=False)
    numbers: dict[str, Sequence[float]] = {"ρ": densities}
    for m, ax in zip(even, axes.flat, strict=True):
        densest = 1 / (2 * m + 1)
        ax.plot([0, densest], [0, m * densest], color=show.GREY, lw=3.5, label="free flow")
        ax.plot(densities, even[m], "o", ms=7, mfc="none", label="even start")
        ax.plot(densities, jammed[m], "o", ms=3, label="jam start")
        ax.set(ylabel="flux Q", title=f"top speed {m}")
        numbers[f"even, {m}"] = even[m]
        numbers[f"jam, {m}"] = jammed[m]
    lowest = axes[-1, 0]
    lowest.set_xlabel("density ρ")
    handles, labels = lowest.get_legend_handles_labels()
    fig.legend(handles, labels, loc="outside upper center", ncols=3, fontsize=10)
    show.picture(
        fig,
        "Flux against density for each top speed. Even starts follow the line of free flow to its "
        "end, and then drop. Near that end, jam starts carry less. A higher top speed has a "
        "steeper line, which ends sooner.",
        "The thick grey line is calculated. Each mark is one short run, accurate to about 0.01.",
    )
    show.table(numbers, 3, folded="The numbers")
