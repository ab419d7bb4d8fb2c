"""Fig. 3's sketches, caption and exercise."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.text import Annotation

from .. import show, theory
from .._support import Floats, page
from ..jamline import NoJamLine, fit_jam_line
from ..notebook import exercise
from ..show import drawing
from ..show.tables import Columns
from ..sweep import Diagram
from . import _publishing
from ._publishing import Folder, counted, either, has_theory, start_in_words, without_label

Pairs = Sequence[tuple[Diagram, Diagram]]  # for each panel, the diagrams from its two starts


def two_rings() -> None:
    """Show a free ring and a jammed one."""
    sketch, ax = show.figure(size=(4.8, 1.9))
    show.cars(ax, 0, 18, [0, 3, 6, 9, 12, 15], 1, headways="222222")
    show.cars(ax, 2, 20, [0, 1, 2, 4, 5, 9, 13, 16], [0] * 4 + [1] * 4, headways="00103323")
    ax.text(-0.5, 0.5, "free")
    ax.text(-0.5, -1.5, "jammed")
    ax.set(xlim=(-0.6, 19.6), ylim=(-3, 0.9))
    show.picture(
        sketch,
        "A free ring of 18 sites has six moving vehicles, all at headway 2. A jammed ring of 20 "
        "sites has four standing vehicles, at headways 0, 0, 1 and 0, and four moving, at 3, 3, 2 "
        "and 3.",
        "The right end of each road joins its left. On each vehicle is its intention: 1 hops, and "
        "0 stands. Under it is its headway.",
    )


def predicted(diagram: Diagram) -> Floats:
    """The paper's flux at each of a diagram's densities, or NaN where it has none.

    An even start keeps to the free line as far as that goes, and any other to the lower line.
    """
    a, d, density = diagram.a, diagram.d, diagram.density
    lower = np.full(density.shape, np.nan)
    if a is None or d is None:
        return lower
    if has_theory(a, d):
        lower = np.fmin(density, theory.jam_flux(a, density))
    free = theory.free_flux(density, d)
    stays_free = diagram.start == "uniform" and diagram.intention == 1
    return np.where(stays_free & ~np.isnan(free), free, lower)


def add_panels(fig: Figure, count: int) -> list[tuple[Axes, Axes]]:
    """Fill an empty figure with panels, each above a strip. All the strips have the same scale."""
    add = _add_stacked_panels if page.stacks(3) else drawing.add_panels
    panels = add(fig, count)
    for _, strip in panels[1:]:
        strip.sharey(panels[0][1])
    return panels


def _add_stacked_panels(fig: Figure, count: int) -> list[tuple[Axes, Axes]]:
    """One above another. Up to four share the height of a page."""
    fig.set_size_inches(4.2, count * np.clip(8 / count, 2, 2.7))
    axes = fig.subplots(2 * count, height_ratios=[2.2, 1] * count)
    return list(zip(axes[::2], axes[1::2], strict=True))


def mark_frozen(panel: Axes, strip: Axes, pair: Sequence[Diagram]) -> None:
    """Cross out the points at which a ring froze, unless the paper has it stand still there too."""
    density, flux, paper = np.hstack([_frozen_early(diagram) for diagram in pair])
    cross: dict[str, Any] = {"color": "black", "ms": 6, "mew": 0.6}
    panel.plot(density, flux, "x", label="a ring froze", **cross)
    strip.plot(density, flux - paper, "x", **cross)


def _frozen_early(diagram: Diagram) -> Floats:
    """Rows of the density, the flux and the paper's flux at those points."""
    paper = predicted(diagram)
    early = diagram.frozen.any(axis=1) & (paper != 0)
    return np.array([diagram.density, diagram.flux, paper])[:, early]


def draw_residuals(strip: Axes, pair: Sequence[Diagram], marks: Sequence[dict[str, Any]]) -> None:
    """Draw simulation minus theory under a panel, with the marks that the panel uses."""
    strip.axhline(0, color=show.GREY, lw=3.5)
    for diagram, mark in zip(pair, marks, strict=True):
        residual = diagram.flux - predicted(diagram)
        strip.errorbar(diagram.density, residual, diagram.stderr, fmt="o", **mark)
    if not has_theory(pair[0].a, pair[0].d):
        remark = "the paper has no jam line here"
        strip.text(0.99, 0.8, remark, ha="right", transform=strip.transAxes)
    strip.set(xlim=(0, 1), xlabel="density ρ", ylabel="Q − theory")


def add_legend(panels: Sequence[tuple[Axes, Axes]]) -> None:
    """Put the legend in the first of the panels that have the most of the paper's lines."""
    fullest = max((panel for panel, _ in panels), key=lambda panel: len(panel.texts))
    fullest.legend()


def publish(fig: Figure, pairs: Pairs, out: Folder) -> None:
    """Show Fig. 3 with its caption, and save it with its numbers in the folder ``out``."""
    circles, dots = zip(*pairs, strict=True)
    caption = (
        "Flux against density. Grey: the paper's theory, with the ends of its lines named. "
        f"Dots: simulation from {either(start_in_words(each.start) for each in dots)}. "
        f"Circles: from {either(start_in_words(each.start) for each in circles)}. "
        f"Each point is the mean {either(map(_method, circles + dots))}. "
        "Any bars are standard errors. "
        "A cross marks a point at which a ring froze, or stopped for good, unless the theory "
        "predicts that too. The strips show simulation minus theory, all on the same scale."
    )
    description = (
        "Flux against density, with a panel for each sensitivity. A free line rises from the "
        "origin, and a jam line falls from part of the way up it."
    )
    changed = _changed(pairs)
    if not changed:
        description += " The points follow both."
    if page.in_force.width:
        _name_densities_below_zero(fig)
    if page.stacks(3):
        for ax in fig.axes[:-1]:
            ax.set_xlabel("")
            ax.tick_params(labelbottom=False)
    _publishing.publish(
        3,
        fig,
        [_numbers(diagram) for pair in pairs for diagram in pair],
        out,
        caption=caption,
        description=description,
        changed=changed,
    )


def _name_densities_below_zero(fig: Figure) -> None:
    """A narrow panel has no room for the names of the three densities between its lines."""
    level, bottom = (-0.09, -0.12) if page.stacks(3) else (-0.06, -0.08)  # Stacked ones are lower.
    for ax in fig.axes:
        names = [text for text in ax.texts if isinstance(text, Annotation)]
        for name in names:
            name.xy = name.xy[0], level
        if names:
            ax.set_ylim(bottom=bottom)
        if names and page.stacks(3):  # or a negative flux would get a tick
            ax.set_yticks([tick for tick in ax.get_yticks() if 0 <= tick <= ax.get_ylim()[1]])


def _method(diagram: Diagram) -> str:
    return (
        f"of {counted(diagram.replicas, 'run')} on a ring of {counted(diagram.length, 'site')}, "
        f"over {counted(diagram.steps, 'step')} after the first {diagram.burn_in:,}"
    )


def _changed(pairs: Pairs) -> str:
    circles, dots = zip(*pairs, strict=True)
    names = "d", "length", "intention", "burn_in", "steps", "replicas"
    settings = {"a": either([each.a for each in diagrams] for diagrams in (circles, dots))}
    settings |= _publishing.settings_of_all(circles + dots, *names)
    settings["start"] = either([each.start for each in pair] for pair in pairs)
    seeds = (without_label(each.seed, label) for pair in pairs for label, each in enumerate(pair))
    settings["seed"] = either(seeds)
    return _publishing.changed(3, settings, start=["uniform", "random"])


def _numbers(diagram: Diagram) -> Columns:
    names = "a", "start", "density", "flux", "stderr"
    return _publishing.settings_of(diagram, *names) | {"theory": predicted(diagram)}


def fitted_ends(pairs: Pairs) -> None:
    """Show, folded, the ends of a line fitted to the dots of each panel."""
    critical, maximum = np.transpose([_ends(dots) for _, dots in pairs])
    a = np.array([dots.a for _, dots in pairs])
    ends = {"a": a, "ρ_c": critical, "ρ_max": maximum}
    show.table(ends, 3, folded="The ends of a line fitted to the dots")


def _ends(diagram: Diagram) -> tuple[float, float]:
    try:
        line = fit_jam_line(diagram)
    except NoJamLine:
        return np.nan, np.nan
    return line.critical_density, line.max_density


def corner() -> None:
    """Show the corner where the two lines meet, for a = 0.2."""
    a, density = 0.2, 0.28
    sketch, ax = show.figure(size=(4.4, 3.4))
    show.diagram_lines(ax, a)
    rho_c, lower = theory.critical_density(a), theory.jam_flux(a, density)
    arrow = {"arrowstyle": "-|>", "color": "black", "shrinkA": 3, "shrinkB": 3}
    ax.annotate("critical point", (rho_c, rho_c), (0.02, 0.26), arrowprops=arrow)
    ax.annotate("", (density, lower), (density, density), arrowprops=arrow)
    ax.text(density + 0.01, (density + lower) / 2, "phase\ntransition", va="center")
    ax.text(density - 0.01, density + 0.01, "A", ha="center")
    ax.text(density, lower - 0.025, "B", ha="center")
    ax.text(0.095, 0.06, "free phase")
    ax.text(0.36, 0.1, "jam phase")
    ax.set(xlim=(0, 0.5), ylim=(0, 0.35), title=f"a = {a}")
    show.picture(
        sketch,
        "The free line forks at the critical point: one branch goes on rising, and the jam line "
        "falls. An arrow leads from A on the upper branch to B on the jam line, at the same "
        "density.",
    )


def check_share_standing(answer: Callable[..., Any]) -> None:
    """Say whether a reader's use of Eq. 17 is right."""
    cases = {(1 / 3, 1 / 4, 11 / 4): 3 / 10, (2 / 5, 1 / 4, 11 / 4): 1 / 2, (1 / 2, 0, 4): 3 / 4}
    slips = {
        "That is the share that moves. The rest stand.": (
            lambda density, jam, free: (1 / density - 1 - jam) / (free - jam)
        ),
        "The mean headway is 1 / density − 1, as a vehicle's own site does not count.": (
            lambda density, jam, free: (free - 1 / density) / (free - jam)
        ),
        "Divide by the difference of the two headways, not by the free one alone.": (
            lambda density, jam, free: (free + 1 - 1 / density) / free
        ),
    }
    exercise.check(answer, cases, slips=slips)
