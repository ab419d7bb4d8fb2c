"""The live explorers that end the figure notebooks. Each function returns an `Explorer`."""

from .cluster import cluster
from .frame import Explorer
from .ring_road import ring_road
from .views import diagram, dissolving_jam, jam_line, phase_loop, space_time

__all__ = [
    "Explorer",
    "cluster",
    "diagram",
    "dissolving_jam",
    "jam_line",
    "phase_loop",
    "ring_road",
    "space_time",
]
