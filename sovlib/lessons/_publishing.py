"""What the eight figures share: the words for their settings, and how they are shown and saved."""

import os
from collections.abc import Iterable, Sequence
from typing import Any

import matplotlib.pyplot as plt
import numpy as np
from matplotlib.figure import Figure

from .. import show, theory
from .._support import files, page
from ..engine.stream import Seed, seed_parts
from ..model import Run
from ..notebook import parameters
from ..show import resizing
from ..show.output import show_caption
from ..show.tables import Columns

Folder = str | os.PathLike[str]

# The usual value of each setting that some lessons have no parameter for.
UNLISTED = {"d": 2, "start": "random", "intention": 1, "replicas": 8, "brake": None}
OF_A_RUN = "a", "d", "length", "vehicles", "start", "intention", "burn_in", "steps", "brake", "seed"
STARTS = {"random": "a random start", "uniform": "an evenly spaced start", "jam": "one jam"}


def changed(number: int, settings: dict[str, Any], **usual: Any) -> str:
    """Those of a result's settings that differ from the committed figure's, in words."""
    committed = UNLISTED | parameters.committed(f"0{number}") | usual
    differing = parameters.differing(settings, committed)
    if "d" in differing and differing["d"] is None:
        del differing["d"]
        differing["ov"] = "another function than step_ov"
    return parameters.in_words(differing)


def settings_of(result: object, *names: str) -> dict[str, Any]:
    """Some of a result's attributes, by name."""
    return {name: getattr(result, name) for name in names}


def either(values: Iterable[Any]) -> Any:
    """The value that these share or, if they differ, words such as "1000 or 1200"."""
    distinct: list[Any] = []
    for value in values:
        if not any(np.array_equal(value, seen) for seen in distinct):
            distinct.append(value)
    return distinct[0] if len(distinct) == 1 else " or ".join(map(str, distinct))


def settings_of_all(results: Sequence[object], *names: str) -> dict[str, Any]:
    """`settings_of`, in a form that is true of each of the results that one figure shows."""
    return {name: either(getattr(result, name) for result in results) for name in names}


def substream(seed: Seed, *labels: int) -> Seed:
    """A seed for other random numbers, which follow from this one."""
    return (*seed_parts(seed), *labels)


def without_label(seed: Seed | None, label: int) -> Seed | None:
    """The seed that a lesson's ``(seed, label)`` was made from. Any other is left as it is."""
    if isinstance(seed, tuple) and seed[1:] == (label,):
        return seed[0]
    return seed


def has_theory(a: float | None, d: float | None) -> bool:
    """Whether the paper has a jam line for a result with these settings."""
    return a is not None and d is not None and not theory.why_not(a, d)


def start_in_words(start: object) -> str:
    """A start as it reads after the word "from"."""
    return STARTS[start] if isinstance(start, str) else "given sites"


def counted(number: int | None, noun: str) -> str:
    """Such as "1 run" or "10,000 steps"."""
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def name_the_ring(*runs: Run) -> None:
    """Say which ring a table is about, because a reader may have changed a parameter since."""
    rings = (
        f"{counted(run.vehicles, 'vehicle')} on a ring of {counted(run.length, 'site')}"
        + ("" if run.d is None else f", with d = {run.d}")
        for run in runs
    )
    show_caption(f"These numbers are for {either(rings)}.")


def publish(
    number: int,
    fig: Figure,
    numbers: Sequence[Columns],
    out: Folder,
    *,
    caption: str,
    description: str,
    changed: str,
) -> None:
    """Show and save one of the paper's figures. pyplot lets go of it, or it would show twice."""
    plt.close(fig)
    if page.in_force.width:
        resizing.set_width(fig, page.in_force.width)
    name = files.FIGURES[files.LESSONS[number]]
    show.publish(fig, name, numbers, out, caption, changed, description)
