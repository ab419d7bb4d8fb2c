"""What a notebook keeps out of sight: its sketches, its captions, and its exercises' cases.

There is a module for each notebook, under the notebook's name. No function here reads a
notebook's variables, so whatever it shows is true of the arguments that it was given.
"""

from ..show import _quiet as _quiet  # it must come before matplotlib
from . import (
    critical_density,
    entering_a_jam,
    fundamental_diagram,
    general_scheme,
    hysteresis_loop,
    leaving_a_jam,
    max_density,
    metastable_decay,
    open_road,
    ov_model,
    solvable_limits,
    space_time,
    start_here,
    the_gap,
    why_this_model,
)

__all__ = [
    "critical_density",
    "entering_a_jam",
    "fundamental_diagram",
    "general_scheme",
    "hysteresis_loop",
    "leaving_a_jam",
    "max_density",
    "metastable_decay",
    "open_road",
    "ov_model",
    "solvable_limits",
    "space_time",
    "start_here",
    "the_gap",
    "why_this_model",
]
