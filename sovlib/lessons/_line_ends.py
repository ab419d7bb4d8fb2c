"""What Figs. 6 and 8 share, since they show the two ends of the same jam lines."""

from collections.abc import Callable
from typing import Any, NamedTuple

from matplotlib.figure import Figure

from .. import show
from .._support import Floats
from ..jamline import JamLines
from ..show.tables import Columns
from . import _publishing
from ._publishing import Folder, counted

# The other settings of `measure_jam_line`, as the committed figures have them.
FIT = {"points": 7, "window": (0.25, 0.85)}


class OVCurve(NamedTuple):
    """One of the OV model's densities at each ``a``, for cars of this length, and its legend."""

    a: Floats
    density: Floats
    car_length: float
    label: str


def publish(
    number: int,
    fig: Figure,
    lines: JamLines,
    ov: OVCurve,
    out: Folder,
    *,
    end: str,
    sov: Callable[[Floats], Any],
    opening: str,
    description: str,
    closing: str = "",
) -> None:
    """Show and save the ``end`` "max" or "critical", whose formula in the paper is ``sov``."""
    density, stderr = lines[f"{end}_density"], lines[f"{end}_stderr"]
    residual = density - sov(lines.a)
    crosses = {"a": lines.a, "density": density, "stderr": stderr, "residual": residual}
    grid = show.A_GRID
    numbers: list[Columns] = [
        {"series": "simulation", **crosses},
        {"series": "theory", "a": grid, "density": sov(grid)},
        {"series": "OV model", "a": ov.a, "density": ov.density},
    ]
    caption = (
        f"{opening} Thick: the paper's theory, for the step at d = 2. Crosses: simulation. "
        f"{method(lines)} Any bars are standard errors. The strip shows simulation minus theory. "
        f"Thin: the deterministic OV model, with cars of length {ov.car_length:g}.{closing}"
    )
    settings = {"a": lines.a, **lines.settings, "car_length": ov.car_length}
    changed = _publishing.changed(number, settings, **FIT)
    if not changed:
        description += " The crosses follow the curve."
    _publishing.publish(
        number, fig, numbers, out, caption=caption, description=description, changed=changed
    )
    show.table(crosses, folded="The numbers")


def method(lines: JamLines) -> str:
    """Two sentences on how the crosses were measured."""
    settings = lines.settings
    return (
        f"Each comes from a line through at most {settings['points']} densities on a ring of "
        f"{counted(settings['length'], 'site')}. At each density we made "
        f"{counted(settings['replicas'], 'run')} from "
        f"{_publishing.start_in_words(settings['start'])}, and averaged "
        f"{counted(settings['steps'], 'step')} after the first {settings['burn_in']:,}."
    )
