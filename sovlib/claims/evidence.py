"""Gathers the points at which a statement is tested, and judges them."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from .._support import ArrayLike, check
from ..sweep import mean_and_error
from . import intervals, rule

Named = Mapping[str, ArrayLike] | None


@dataclass
class Evidence:
    """A statement, and the points that have been measured for it so far.

    Parameters
    ----------
    id, source, statement : str
        A short stable name; the section, equation or figure; and the claim in words.
    method, note : str
        Our choices in testing it, and what else to know beside its verdict.
    origin : {"paper", "cited", "ours"}
        Whose claim it is: the paper's, that of work it leans on, or this project's.
    exact : bool
        Whether the values should agree to rounding, which no sampled value can be shown to do.
    scale, margins : optional
        The margins are fractions of the scale, by default the largest predicted value.
    role : {"", "result", "description"}
        For a main assertion: one of the paper's results, or something that it describes.
    """

    id: str
    source: str
    statement: str
    method: str = ""
    note: str = ""
    origin: str = "paper"
    exact: bool = False
    scale: float | None = None
    margins: tuple[float, float] | None = None
    interval: Callable[..., Any] = intervals.of_a_mean
    role: str = ""
    _rows: list[tuple[Any, ...]] = field(default_factory=list, init=False)
    _reasons: list[str] = field(default_factory=list, init=False)
    _control: "Evidence | None" = field(default=None, init=False)
    _of_trials: bool = field(default=False, init=False)

    def applies(self, unless: Mapping[str, Any]) -> bool:
        """False if one of these reasons holds, at one point. It will stand beside the verdict."""
        holding = [reason for reason, holds in unless.items() if holds]
        self._reasons += holding[:1]
        return not holding

    def add(
        self,
        paper: ArrayLike,
        measured: ArrayLike,
        stderr: ArrayLike = 0,
        *,
        runs: ArrayLike = math.inf,
        at: Named = None,
        unless: Named = None,
        trials: bool = False,
    ) -> None:
        """Add a point, or arrays of them, with coordinates such as ``at={"a": 0.2}``.

        ``stderr`` was estimated from ``runs`` runs; NaN, as from a single run, decides nothing.
        A ``measured`` NaN says that what was predicted did not form, so that point has failed.
        ``unless`` gives reasons, each with the points that it leaves out. For ``trials``, see
        `add_trials`.
        """
        if self._rows and trials != self._of_trials:
            kind = "trials" if trials else "measured values"
            raise ValueError(f"claim {self.id!r} has other points, so it cannot take {kind} too")
        self._of_trials, at, unless = trials, at or {}, unless or {}
        places = {f"at[{name!r}]": values for name, values in at.items()}
        arrays = check.together(
            paper=paper, measured=measured, stderr=stderr, runs=runs, **places, **unless
        )
        check.count("the number of measured points", arrays[0].size, 1)
        for row in zip(*(array.ravel().tolist() for array in arrays), strict=True):
            numbers, place, excuses = row[:4], row[4 : 4 + len(at)], row[4 + len(at) :]
            if self.applies(dict(zip(unless, excuses, strict=True))):
                self._rows.append((", ".join(map(_coordinate, at, place)), *numbers))

    def add_runs(self, paper: ArrayLike, samples: ArrayLike, **where: Any) -> None:
        """Add the mean of independent runs, which lie along the last axis."""
        samples = np.atleast_1d(samples)
        mean, stderr = mean_and_error(np.where(np.isnan(samples), 0, samples))
        measured = np.where(np.isnan(samples).any(axis=-1), np.nan, mean)
        self.add(paper, measured, stderr, runs=np.shape(samples)[-1], **where)

    def add_trials(self, outcomes: ArrayLike, **where: Any) -> None:
        """Add the share of independent trials, along the last axis, in which the claim held."""
        trials = check.numbers("outcomes", outcomes, 0, 1, kinds="biuf")
        runs = max(trials.shape[-1], 1)
        held = trials.sum(axis=-1) / runs
        stderr = np.sqrt(held * (1 - held) / runs)
        self.add(1, held, stderr, runs=trials.shape[-1], trials=True, **where)

    def control(self, statement: str, **others: Any) -> "Evidence":
        """Returns evidence to fill in for a false rival. ``others`` replace our own options."""
        own: Any = {"statement": statement, "method": "", "note": "", "role": "", "scale": None}
        self._control = replace(self, **own | others)
        return self._control

    def judge(self, scale: float | None = None) -> rule.Claim:
        """The verdict on all the points, by `RULE`. A control is given its claim's ``scale``."""
        about = {x: getattr(self, x) for x in ("id", "source", "statement", "method", "note")}
        about["origin"] = check.choice("origin", self.origin, rule.ORIGINS)
        about["role"] = check.choice("role", self.role, rule.ROLES)
        about["reason"] = "; ".join(dict.fromkeys(self._reasons))
        about["headline"] = bool(self.role or self._control)
        if not self._rows:
            verdict = rule.NOT_APPLICABLE if self._reasons else rule.NOT_TESTED
            nothing = rule.Point("", None, None, None, verdict)
            return rule.Claim(**about, **vars(nothing), scale=1, tolerance=0, points=[])

        places, *columns = zip(*self._rows, strict=True)
        paper = check.numbers("paper", columns[0], -math.inf, math.inf)
        formed = [x for x in columns[1] if not (isinstance(x, float) and math.isnan(x))]
        check.numbers("measured", formed, -math.inf, math.inf)
        measured, stderr, runs = np.array(columns[1:], dtype=float)
        check.numbers("stderr", np.nan_to_num(stderr), 0, math.inf)
        scale = (scale or abs(paper).max()) if self.scale is None else self.scale
        scale = check.positive("scale", scale)
        usual = rule.EXACT if check.flag("exact", self.exact) else rule.PLOTTED, rule.ROUGH
        interval = self.interval
        if self._of_trials:
            usual, interval = rule.WORDS, intervals.of_a_share
        fine, rough = (scale * check.positive("margins", x) for x in self.margins or usual)

        least, most = intervals.distance(paper, measured, stderr, runs, interval)
        grades = [rule.grade(*off, fine, rough) for off in zip(least, most, strict=True)]
        points = list(
            map(rule.point, places, *np.array([paper, measured, stderr]).tolist(), grades)
        )
        verdict = rule.grade(least.max(), most.max(), fine, rough)
        badness = np.round([paper / scale, abs(measured - paper) / scale], 9)  # no last bit decides
        worst = np.lexsort([*badness, np.equal(grades, verdict)])[-1]
        about |= vars(points[worst]) | {"verdict": verdict}
        if interval is intervals.of_a_share:
            about["trials"] = int(runs[worst])
        if self._control:
            about["control"] = self._control.judge(scale)
        return rule.Claim(**about, scale=scale, tolerance=fine, rough_margin=rough, points=points)


def claim(
    id: str,
    source: str,
    statement: str,
    paper: ArrayLike,
    measured: ArrayLike,
    stderr: ArrayLike = 0,
    *,
    at: Named = None,
    exact: bool = False,
    scale: float | None = None,
    origin: str = "paper",
    runs: ArrayLike = math.inf,
    margins: tuple[float, float] | None = None,
    unless: Named = None,
    control: Mapping[str, Any] | None = None,
    interval: Callable[..., Any] = intervals.of_a_mean,
) -> rule.Claim:
    """Judge a statement in one call. The arguments are those of `Evidence` and its ``add``.

    ``control`` names something false as "on", and gives the arguments that it replaces.
    """
    evidence = Evidence(id, source, statement, "", "", origin, exact, scale, margins, interval)
    points: dict[str, Any] = {"paper": paper, "measured": measured, "stderr": stderr}
    points |= {"runs": runs, "at": at, "unless": unless}
    evidence.add(**points)
    if control:
        options = {name: x for name, x in control.items() if name not in (*points, "on")}
        rival = evidence.control(control["on"], **options)
        if evidence._rows:
            rival.add(**{name: control.get(name, x) for name, x in points.items()})
    found = evidence.judge()
    if any(point.measured is None for point in found.points + (found.control or found).points):
        raise ValueError(check.complaint("measured", "a number at every point", measured))
    return found


def share(
    id: str,
    source: str,
    statement: str,
    outcomes: ArrayLike,
    *,
    control: Mapping[str, Any] | None = None,
    at: Named = None,
    unless: Named = None,
    **options: Any,
) -> rule.Claim:
    """As `claim`, for trials. ``control`` has a name as "on", and its own "outcomes"."""
    for counted in "measured", "stderr", "runs":  # accepted, but the outcomes decide them
        options.pop(counted, None)
    evidence = Evidence(id, source, statement, **options)
    evidence.add_trials(outcomes, at=at, unless=unless)
    if control:
        evidence.control(control["on"]).add_trials(control["outcomes"])
    return evidence.judge()


def _coordinate(name: str, value: Any) -> str:
    return f"{name} = {value:.4g}" if isinstance(value, float) else f"{name} = {value}"
