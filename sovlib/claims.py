"""Turns a comparison of numbers into a verdict, by one rule for every claim."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from . import _validate as check

VERDICTS = ("confirmed", "approximate", "not reproduced")
ORIGINS = ("paper", "cited", "ours")
SIGMAS, EXACT, PLOTTED, ROUGH = 5, 1e-9, 0.005, 0.1

RULE = (
    "A claim is tested at one or more points, and takes the verdict of its worst. Its scale is "
    "the largest value that it predicts, unless it states another. A point is not reproduced if "
    f"it is off by more than {ROUGH:.0%} of the scale. Otherwise it is confirmed if it is off by "
    f"at most {SIGMAS} standard errors plus a tolerance, and approximate if by more. The tolerance "
    f"is {EXACT:g} of the scale for a result that should be exact, and {PLOTTED:.1%}, about the "
    "width of a printed line, for any other."
)


@dataclass(frozen=True)
class Point:
    """One comparison. ``uncertainty`` is a standard error."""

    at: str
    paper: float
    measured: float
    uncertainty: float
    verdict: str


@dataclass(frozen=True)
class Claim:
    """A statement and its verdict. The four values at the top are those of its worst point."""

    id: str
    source: str
    statement: str
    origin: str
    at: str
    paper: float
    measured: float
    uncertainty: float
    verdict: str
    scale: float
    tolerance: float
    points: list[Point]


def claim(
    id: str,
    source: str,
    statement: str,
    paper: ArrayLike,
    measured: ArrayLike,
    stderr: ArrayLike = 0,
    *,
    at: dict[str, ArrayLike] | None = None,
    exact: bool = False,
    scale: float | None = None,
    origin: str = "paper",
) -> Claim:
    """Judge a statement by `RULE`.

    Parameters
    ----------
    id, source, statement : str
        A short stable name, the equation, figure or section, and the claim in words.
    paper, measured, stderr : arrays that broadcast together
        An error of NaN, as from a single run, counts as 0.
    at : dict, optional
        The coordinates of the points, such as ``{"a": [0.2, 0.4]}``.
    exact : bool
        Whether the two should agree to rounding, apart from statistical error.
    scale : float, optional
        Needed where every predicted value is 0.
    origin : {"paper", "cited", "ours"}
        Whose claim it is: the paper's, that of work it leans on, or this project's.
    """
    check.choice("origin", origin, ORIGINS)
    at = at or {}
    columns = check.together(
        paper=check.numbers("paper", paper, -math.inf, math.inf),
        measured=check.numbers("measured", measured, -math.inf, math.inf),
        stderr=check.numbers("stderr", np.nan_to_num(stderr), 0, math.inf),
        **{f"at[{name!r}]": values for name, values in at.items()},
    )
    check.count("the number of measured points", columns[0].size, 1)
    scale = check.positive("scale", abs(columns[0]).max() if scale is None else scale)
    tolerance = scale * (EXACT if check.flag("exact", exact) else PLOTTED)
    points = []
    for expected, found, error, *where in zip(*(c.ravel().tolist() for c in columns), strict=True):
        off = abs(found - expected)
        grade = 2 if off > ROUGH * scale else 1 if off > SIGMAS * error + tolerance else 0
        label = ", ".join(
            f"{name} = {value:.4g}" if isinstance(value, float) else f"{name} = {value}"
            for name, value in zip(at, where, strict=True)
        )
        points.append(Point(label, expected, found, error, VERDICTS[grade]))

    def badness(point: Point) -> tuple[float, ...]:  # rounded, so that no last bit picks the point
        off = abs(point.measured - point.paper)
        return VERDICTS.index(point.verdict), round(off / scale, 9), round(point.paper / scale, 9)

    worst = vars(max(points, key=badness))
    return Claim(
        id, source, statement, origin, **worst, scale=scale, tolerance=tolerance, points=points
    )
