"""Ours, not the paper's: its two headways, recomputed without its simplifying assumptions.

We repeat the paper's two experiments, stopping and starting, with vehicles that all obey Eqs. 3
and 7. No ring is simulated and nothing is fitted. `pair` is the theory. `histories` sums over a few
vehicles, and `platoon` samples many. Those two take d = 2, and put vehicle 0 in front.
"""

from .histories import entering, leaving
from .pair import behind_a_parked_leader, pair_headways, pair_rounds
from .platoon import platoon_headways

__all__ = [
    "behind_a_parked_leader",
    "entering",
    "leaving",
    "pair_headways",
    "pair_rounds",
    "platoon_headways",
]
