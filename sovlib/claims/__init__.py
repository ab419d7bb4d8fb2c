"""Turns a comparison of numbers into a verdict, by one rule for every claim.

A notebook gathers `Evidence` on a statement. `rule` judges it, and `wording` says the result.
"""

from .. import _support
from .conditions import FEW_VEHICLES, no_jam, outside_theory
from .evidence import Evidence, claim, share
from .rule import *  # noqa: F403

__all__ = _support.public(globals())

from .rule import grade, point  # noqa: E402 (not public, but an earlier release had them here)
