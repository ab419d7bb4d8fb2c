"""Fig. 2's sketch, caption and exercise."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from .. import show, theory
from .._support import Floats, Ints, page
from ..experiments import jam_speeds as jam_speeds  # where older notebooks look for it
from ..model import Run
from ..notebook import exercise
from . import _publishing
from ._publishing import Folder, counted


def moving_jam() -> None:
    """Show a jam that loses a vehicle and gains one."""
    sketch, ax = show.figure(size=(5, 2.1))
    moments = {
        "now": ([1, 4, 5, 6, 9], [1.0, 0, 0, 0, 1]),
        "two steps later": ([3, 4, 5, 8, 11], [0.2, 0, 0, 0.96, 1]),
    }
    for row, (when, (sites, intentions)) in zip([0, 1.9], moments.items(), strict=True):
        show.cars(ax, row, 12, sites, intentions)
        ax.text(-0.5, 0.9 - row, when, style="italic")
        for site, name in zip(sites, "ABCDE", strict=True):
            ax.text(site, 0.45 - row, name, ha="center")
    ax.set(xlim=(-0.6, 11.6), ylim=(-2.35, 1.25))
    show.picture(
        sketch,
        "Vehicles B, C and D stand in a jam. Two steps later, D has left at its front and A has "
        "joined at its back, so the jam is one site further back.",
        "Vehicles drive to the right. A vehicle's colour and number are its intention, for "
        "a = 0.8.",
    )


def fit_to_pixels(fig: Figure, ax: Axes, run: Run) -> None:
    """Give each site and step whole pixels, since any other ratio would paint false stripes."""
    cells = np.array([run.length, run.steps + 1])
    pixels_per_cell = np.maximum([1000, 600] // cells, 1)
    road = np.minimum(cells * pixels_per_cell, 2000)
    has_heading = _changed(run) and page.in_force.heading
    whole = road + [100, 130 if has_heading else 100]
    corner = np.array([75, 60])
    fig.set_size_inches(whole / fig.dpi)
    if page.in_force.width:  # The figure is about to be resized, and its image smoothed instead.
        fig.set_layout_engine("constrained")
    else:
        ax.set_position((*(corner / whole), *(road / whole)))
    ax.spines[["left", "bottom"]].set_position(("outward", 3))


def _changed(run: Run) -> str:
    return _publishing.changed(2, _publishing.settings_of(run, *_publishing.OF_A_RUN))


def _jams(run: Run) -> str:
    """How a jam looks in this run's picture. Drivers who hardly react stay pale even in one."""
    if (run.intentions < 0.5).any():
        return "A dark band is a jam."
    is_held_up = run.positions[1:] == run.positions[:-1]
    if is_held_up.any():
        return "Vehicles are held up where they are closely packed, although none is dark."
    return "There is no jam."


def publish(fig: Figure, run: Run, out: Folder) -> None:
    """Show Fig. 2 with its caption, and save it with its numbers in the folder ``out``."""
    jams = _jams(run)
    caption = (
        "Each mark is a vehicle, here pale at intention 1 and black at 0. Time runs upward, and "
        f"vehicles drive to the right. {jams} We made one run of "
        f"{counted(run.vehicles, 'vehicle')} on a ring of {counted(run.length, 'site')}, from "
        f"{_publishing.start_in_words(run.start)}, and show steps {run.burn_in:,} to "
        f"{run.burn_in + run.steps:,}."
    )
    description = f"The ring at each of {run.steps + 1} times, with a row for each. {jams}"
    changed = _changed(run)
    if not changed:
        description += " About ten such bands slant backward, and their widths change as they go."
    sites = {f"x{i}": column for i, column in enumerate(run.positions.T)}
    numbers = [{"t": run.burn_in + np.arange(run.steps + 1), **sites}]
    _publishing.publish(
        2, fig, numbers, out, caption=caption, description=description, changed=changed
    )


def speed_table(like: Run, a: Sequence[float], speeds: Floats) -> None:
    """Show the mean of each row of `jam_speeds`, beside the slope of the paper's jam line."""
    slopes = [theory.jam_velocity(x) if _publishing.has_theory(x, like.d) else np.nan for x in a]
    show.table({"a": a, "measured speed": speeds.mean(axis=1), "the paper's": slopes}, digits=3)
    _publishing.name_the_ring(like)


def check_next_sites(answer: Callable[..., Any]) -> None:
    """Say whether a reader's hops are right."""
    cases = {
        (10, (2, 3, 9), (1, 1, 1), (0.5, 0.5, 0.5)): [2, 4, 0],
        (10, (0, 4, 9), (1, 0.2, 1), (0.5, 0.5, 0.5)): [1, 4, 9],
        (5, (1, 3), (0.5, 0.5), (0.4, 0.6)): [2, 3],
    }
    slips = {
        "A vehicle may not hop onto a site that was full at the start of the step.": (
            lambda length, sites, v, draws: (sites + (draws < v)) % length
        ),
        "The road is a ring: after the last site comes site 0.": (
            lambda length, sites, v, draws: _after_hops(2 * length, sites, draws < v)
        ),
        "A vehicle hops if its draw is below its intention, not above it.": (
            lambda length, sites, v, draws: _after_hops(length, sites, draws > v)
        ),
    }
    exercise.check(answer, cases, slips=slips)


def _after_hops(length: int, sites: Ints, wants_to: Any) -> Any:
    is_empty = ~np.isin((sites + 1) % length, sites)
    return (sites + (wants_to & is_empty)) % length
