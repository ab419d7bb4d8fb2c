"""Turns a comparison of numbers into a verdict, by one rule for every claim.

A notebook gathers `Evidence` on a statement. `rule` judges it, and `wording` says the result.
"""

from .conditions import FEW_VEHICLES, no_jam, outside_theory
from .evidence import Evidence, claim, share
from .intervals import SIGMAS
from .rule import (
    APPROXIMATE,
    CONFIRMED,
    EXACT,
    INCONCLUSIVE,
    NOT_APPLICABLE,
    NOT_TESTED,
    ORIGINS,
    PLOTTED,
    REJECTED,
    ROLES,
    ROUGH,
    RULE,
    STRICT,
    VERDICTS,
    WORDS,
    Claim,
    Point,
)

# These two are not public, but an earlier release had them here.
from .rule import grade as grade
from .rule import point as point

__all__ = [
    "APPROXIMATE",
    "CONFIRMED",
    "EXACT",
    "FEW_VEHICLES",
    "INCONCLUSIVE",
    "NOT_APPLICABLE",
    "NOT_TESTED",
    "ORIGINS",
    "PLOTTED",
    "REJECTED",
    "ROLES",
    "ROUGH",
    "RULE",
    "SIGMAS",
    "STRICT",
    "VERDICTS",
    "WORDS",
    "Claim",
    "Evidence",
    "Point",
    "claim",
    "no_jam",
    "outside_theory",
    "share",
]
