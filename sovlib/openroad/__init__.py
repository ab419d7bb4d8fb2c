"""Ours, not the paper's: its two headways, recomputed without its simplifying assumptions.

The experiments are the paper's, stopping at a wall and starting from rest, but with several
vehicles that all obey Eqs. 3 and 7, with the step at d = 2. No ring is simulated and nothing is
fitted. In both modules vehicle 0 is the front one.
"""

from .histories import entering, leaving
from .platoon import platoon_headways

__all__ = ["entering", "leaving", "platoon_headways"]
