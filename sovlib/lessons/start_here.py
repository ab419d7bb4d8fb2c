"""The start notebook's sketch."""

from .. import show, theory


def annotated_diagram() -> None:
    """Show the fundamental diagram, with its parts named."""
    sketch, ax = show.figure(size=(4.4, 3.4))
    show.diagram_lines(ax, 0.4, marks=True)
    notes = {
        "free line": ((0.17, 0.17), (0.02, 0.25)),
        "metastable": ((0.3, 0.3), (0.45, 0.31)),
        "jam line": ((0.55, theory.jam_flux(0.4, 0.55)), (0.65, 0.19)),
    }
    for text, (point, place) in notes.items():
        ax.annotate(text, point, place, arrowprops={"arrowstyle": "->", "lw": 0.7})
    ax.set(ylim=(0, 0.36))
    show.picture(
        sketch,
        "Flux against density. The free line rises from the origin to density one third. The jam "
        "line branches off it at the critical density, and falls to zero at the maximum density.",
        "The paper's fundamental diagram, for a = 0.4.",
    )
