"""Turns a comparison of numbers into a verdict, by one rule for every claim.

A notebook gathers `Evidence` on a statement. `rule` judges it, and `wording` says the result.
"""

from . import conditions, rule
from .conditions import *  # noqa: F403
from .evidence import Evidence, claim, share
from .rule import *  # noqa: F403
from .rule import grade, point  # noqa: F401 (not public, but released under these names)

__all__ = ["Evidence", "claim", "share"]
__all__ += conditions.__all__
__all__ += rule.__all__
