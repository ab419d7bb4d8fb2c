"""The live explorers that end the figure notebooks. All but the live road are an `Explorer`."""

from ..show import _quiet as _quiet  # it must come before matplotlib
from .cluster import cluster, many_pairs
from .frame import Explorer
from .live import live_road
from .ring_road import ring_road
from .views import diagram, dissolving_jam, jam_line, phase_loop, space_time

__all__ = [
    "Explorer",
    "cluster",
    "diagram",
    "dissolving_jam",
    "jam_line",
    "live_road",
    "many_pairs",
    "phase_loop",
    "ring_road",
    "space_time",
]
