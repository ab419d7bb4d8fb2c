"""What the notebooks draw, print and save with. Nothing here depends on matplotlib's backend."""

from .. import _support
from . import _quiet  # it must come before matplotlib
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
from .output import Verdicts, gallery, picture, png, publish, table, verdicts

__all__ = _support.public(globals())
