"""What the notebooks draw, print and save with. Nothing here depends on matplotlib's backend."""

from . import _quiet as _quiet  # it must come before matplotlib
from .drawing import (
    A_GRID,
    GREY,
    INTENTION,
    against_a,
    cars,
    diagram_lines,
    figure,
    loop,
    panels_with_strips,
    road,
    space_time,
    visits,
)
from .judging import Verdicts, verdicts
from .output import gallery, picture, png, publish, table

__all__ = [
    "A_GRID",
    "GREY",
    "INTENTION",
    "Verdicts",
    "against_a",
    "cars",
    "diagram_lines",
    "figure",
    "gallery",
    "loop",
    "panels_with_strips",
    "picture",
    "png",
    "publish",
    "road",
    "space_time",
    "table",
    "verdicts",
    "visits",
]
