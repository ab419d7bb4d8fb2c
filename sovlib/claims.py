"""Turns a comparison of numbers into a verdict, by one rule for every claim."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from . import _validate as check
from . import intervals
from .intervals import SIGMAS

VERDICTS = ("confirmed", "approximate", "not reproduced", "inconclusive", "not applicable")
CONFIRMED, APPROXIMATE, REJECTED, INCONCLUSIVE, NOT_APPLICABLE = VERDICTS
ORIGINS = ("paper", "cited", "ours")
EXACT, PLOTTED, ROUGH = 1e-9, 0.005, 0.1
WORDS = (0.1, 0.25)  # the margins of a claim made in words, such as "always" or "at once"

RULE = (
    "A claim is tested at one or more points, against a fine and a rough margin. It is confirmed "
    "if the whole confidence interval of every point lies within the fine margin, and not "
    "reproduced if that of some point lies wholly outside the rough one. It is approximate if all "
    "lie within the rough margin and one lies wholly outside the fine one. Otherwise it is "
    "inconclusive, so noise earns no verdict. If the parameters remove what it presupposes, it is "
    f"not applicable. For a curve the margins are {PLOTTED:.1%} (a printed line's width) and "
    f"{ROUGH:.0%} of its largest value; for an identity the fine one is {EXACT:g}; for a claim in "
    f"words they are {WORDS[0]:.0%} and {WORDS[1]:.0%}. An interval reaches {SIGMAS} standard "
    "errors each way, and further where runs are few or where one point of many counts against "
    "a claim."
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
    runs: ArrayLike = math.inf,
    margins: tuple[float, float] | None = None,
    unless: Mapping[str, ArrayLike] | None = None,
    control: Mapping[str, Any] | None = None,
    interval: Callable[..., Any] = intervals.of_a_mean,
) -> Claim:
    """Judge a statement by `RULE`.

    Parameters
    ----------
    id, source, statement : str
        A short stable name, the equation, figure or section, and the claim in words.
    paper, measured, stderr, runs : arrays that broadcast together
        ``stderr`` was estimated from ``runs`` runs. NaN, as from a single run, decides nothing.
    at : dict, optional
        The coordinates of the points, such as ``{"a": [0.2, 0.4]}``.
    exact : bool
        Whether the two should agree to rounding, which no sampled value can be shown to do.
    scale, margins : optional
        The margins are fractions of the scale, by default the largest predicted value.
    origin : {"paper", "cited", "ours"}
        Whose claim it is: the paper's, that of work it leans on, or this project's.
    unless : dict, optional
        Reasons, each with the points at which it takes away what the claim presupposes.
    control : dict, optional
        A false model or formula: its name as "on", and the values above that it replaces.
    """
    given = dict(locals())
    check.choice("origin", origin, ORIGINS)
    at, unless = at or {}, unless or {}
    named = {f"at[{name!r}]": values for name, values in at.items()}
    arrays = check.together(
        paper=paper, measured=measured, stderr=stderr, runs=runs, **named, **unless
    )
    check.count("the number of measured points", arrays[0].size, 1)
    columns, left_out = arrays[: 4 + len(at)], arrays[4 + len(at) :]
    applies, reasons = np.ones(arrays[0].shape, bool), []
    for reason, where in zip(unless, left_out, strict=True):
        reasons += [reason] * bool((applies & where).any())
        applies &= ~where
    untested = Claim(
        id, source, statement, origin, "", None, None, None, NOT_APPLICABLE, 1, 0, [],
        reason="; ".join(reasons), headline=bool(control),
    )  # fmt: skip
    if not applies.any():
        return untested

    expected, found, error, count, *places = (column[applies] for column in columns)
    expected = check.numbers("paper", expected, -math.inf, math.inf)
    found = check.numbers("measured", found, -math.inf, math.inf)
    check.numbers("stderr", np.nan_to_num(error), 0, math.inf)
    scale = check.positive("scale", abs(expected).max() if scale is None else scale)
    margins = margins or (EXACT if check.flag("exact", exact) else PLOTTED, ROUGH)
    fine, rough = (scale * check.positive("margins", margin) for margin in margins)

    # Agreement must hold at every point, but one point can count against a claim. So the least
    # that a point is off comes from intervals that hold for all points at once.
    low, high = interval(found, error, count, 1)
    most = np.maximum(high - expected, expected - low)
    low, high = interval(found, error, count, found.size)
    least = np.maximum(low - expected, expected - high)
    tests = [most <= fine, (least > fine) & (most <= rough), least > rough]
    grades = np.select(tests, VERDICTS[:3], INCONCLUSIVE)
    tests = [tests[0].all(), tests[1].any() and (most <= rough).all(), tests[2].any()]
    verdict = str(np.select(tests, VERDICTS[:3], INCONCLUSIVE))

    rows = zip(*(x.tolist() for x in (expected, found, error, grades, *places)), strict=True)
    points = [_point(dict(zip(at, row[4:], strict=True)), *row[:4]) for row in rows]
    badness = np.round([expected / scale, abs(found - expected) / scale], 9)  # no last bit decides
    worst = points[np.lexsort([*badness, grades == verdict])[-1]]
    result = replace(
        untested, **vars(worst), scale=scale, tolerance=fine, rough_margin=rough, points=points
    )
    if control:
        changes = {"statement": control["on"], "control": None, "scale": scale, **control}
        del changes["on"]
        result = replace(result, control=claim(**given | changes))
    return result


def share(
    id: str, source: str, statement: str, outcomes: ArrayLike, *,
    control: Mapping[str, Any] | None = None, **options: Any,
) -> Claim:  # fmt: skip
    """Judge a claim that something always happens, from independent trials along the last axis.

    A control gives its name as "on", and its own "outcomes". Other options are those of `claim`.
    """

    def counted(outcomes: ArrayLike) -> dict[str, Any]:
        trials = check.numbers("outcomes", outcomes, 0, 1, kinds="biuf")
        runs = trials.shape[-1]
        mean = trials.sum(axis=-1) / max(runs, 1)
        return {"measured": mean, "stderr": np.sqrt(mean * (1 - mean) / max(runs, 1)), "runs": runs}

    if control:
        control = {"on": control["on"], "at": None, "unless": None, **counted(control["outcomes"])}
    options |= counted(outcomes) | {"margins": WORDS, "interval": intervals.of_a_share}
    return claim(id, source, statement, 1, control=control, **options)


def outside_theory(a: ArrayLike, d: float = 2) -> dict[str, Any]:
    """For ``unless``: where the paper has no theory of jams."""
    return {
        "the paper's jams are those of the step at d = 2": d != 2,
        "at a = 0 intentions never change": np.less(a, 1e-6),
    }


def _point(
    place: dict[str, Any], paper: float, measured: float, error: float, verdict: str
) -> Point:
    at = ", ".join(
        f"{name} = {value:.4g}" if isinstance(value, float) else f"{name} = {value}"
        for name, value in place.items()
    )
    off = measured - paper
    relative = off / abs(paper) if abs(paper) > 1e-12 else None
    sigmas = off / error if error > 1e-12 else None
    return Point(
        at, paper, measured, error if math.isfinite(error) else None, verdict, relative, sigmas
    )
