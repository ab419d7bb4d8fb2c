"""The rule that turns measured points into a verdict, and the records that it fills in."""

import math
from dataclasses import dataclass

from .intervals import SIGMAS

CONFIRMED = "confirmed"
APPROXIMATE = "approximate"
REJECTED = "not reproduced"
INCONCLUSIVE = "inconclusive"
NOT_APPLICABLE = "not applicable"
NOT_TESTED = "not tested"  # no point was measured, and none was left out
VERDICTS = (CONFIRMED, APPROXIMATE, REJECTED, INCONCLUSIVE, NOT_APPLICABLE, NOT_TESTED)

ROLES = ("", "result", "description")
ORIGINS = ("paper", "cited", "ours")

# Margins, as fractions of a claim's scale
EXACT = 1e-9
PLOTTED = 0.005
ROUGH = 0.1
WORDS = (0.1, 0.25)  # both margins of a claim made in words, such as "always" or "at once"
STRICT = (EXACT, PLOTTED)  # both margins of an identity that is a main assertion

RULE = (
    "We test a claim at one or more points. Each point is off by some share of the claim's scale, "
    "which for a curve is its largest value, and we hold that share against a fine and a rough "
    "margin. The claim is confirmed if every point is surely within the fine margin. It is "
    "approximate if every point is surely within the rough margin, but one is surely outside the "
    "fine one. It is not reproduced if a point is surely outside the rough margin, or if what it "
    "predicts does not form. Otherwise it is inconclusive, so that noise earns no verdict. "
    f"By “surely” we mean by {SIGMAS} standard errors, or by more where runs are few or points are "
    "many. A claim of the paper is not applicable only if the parameters remove what it "
    f"presupposes. For a curve the fine margin is {PLOTTED:.1%}, about the width of a printed "
    f"line, and the rough one is {ROUGH:.0%}. For a claim in words they are {WORDS[0]:.0%} and "
    f"{WORDS[1]:.0%}, while an identity is confirmed only if it holds to within rounding error."
)


@dataclass(frozen=True)
class Point:
    """One comparison. A number that is unknown, or has no meaning, is None.

    ``uncertainty`` is a standard error. ``relative_error`` and ``sigmas`` are measured minus
    paper, over the paper's value and over that error.
    """

    at: str
    paper: float | None
    measured: float | None
    uncertainty: float | None
    verdict: str
    relative_error: float | None = None
    sigmas: float | None = None


@dataclass(frozen=True)
class Claim:
    """A statement and its verdict, with the values of the worst `Point` that decides it.

    ``tolerance`` and ``rough_margin`` are the two margins. ``reason`` says why points were left
    out. A ``headline`` has a ``control``, the same test of something false, if it was tested.
    ``method`` gives our choices in testing the statement, and ``note`` what else to know.
    Where the values are shares of ``trials``, that is their number at the worst point.
    ``numbers`` holds, by name, any further results that the report quotes.
    """

    id: str
    source: str
    statement: str
    origin: str
    at: str
    paper: float | None
    measured: float | None
    uncertainty: float | None
    verdict: str
    scale: float
    tolerance: float
    points: list[Point]
    relative_error: float | None = None
    sigmas: float | None = None
    rough_margin: float = 0
    reason: str = ""
    headline: bool = False
    control: "Claim | None" = None
    method: str = ""
    note: str = ""
    trials: int = 0
    role: str = ""
    numbers: dict[str, float] | None = None


def grade(least: float, most: float, fine: float, rough: float) -> str:
    """The verdict on a value that is known to be off by between ``least`` and ``most``."""
    if most <= fine:
        return CONFIRMED
    if least > rough:
        return REJECTED
    if least > fine and most <= rough:
        return APPROXIMATE
    return INCONCLUSIVE


def point(at: str, paper: float, measured: float, stderr: float, verdict: str) -> Point:
    """A `Point`, with None for each number that has no meaning."""
    if math.isnan(measured):
        return Point(at, paper, None, None, verdict)
    off = measured - paper
    relative = off / abs(paper) if abs(paper) > 1e-12 else None
    sigmas = off / stderr if stderr > 1e-12 else None
    known = stderr if math.isfinite(stderr) else None
    return Point(at, paper, measured, known, verdict, relative, sigmas)
