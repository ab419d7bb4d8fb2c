"""Turns a comparison of numbers into a verdict, by one rule for every claim.

A notebook gathers `Evidence` on a statement. `rule` judges it, and `wording` says the result.
"""

from .conditions import *  # noqa: F403
from .evidence import Evidence, claim, share  # noqa: F401
from .rule import *  # noqa: F403 (the verdicts, the margins, RULE, Claim and Point)
