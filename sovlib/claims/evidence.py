"""Gathers the points at which a statement is tested, and judges them."""

import math
from collections.abc import Callable, Mapping
from dataclasses import asdict, dataclass, field, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .._support import Floats, check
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
    numbers : dict, optional
        Further results by name, which are saved beside the verdict and do not affect it.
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
    numbers: Mapping[str, float] | None = None
    # For each point: its place, the prediction, the measurement, its error and its number of runs
    _rows: list[tuple[Any, ...]] = field(default_factory=list, init=False)
    _reasons: list[str] = field(default_factory=list, init=False)
    _control: "Evidence | None" = field(default=None, init=False)
    _of_trials: bool = field(default=False, init=False)

    def applies(self, unless: Mapping[str, Any]) -> bool:
        """False if one of these reasons holds, at one point. It will stand beside the verdict."""
        for reason, holds in unless.items():
            if holds:
                self._reasons.append(reason)
                return False
        return True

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
        self._of_trials = trials
        at, unless = at or {}, unless or {}
        places = {f"at[{name!r}]": values for name, values in at.items()}
        arrays = check.together(
            paper=paper, measured=measured, stderr=stderr, runs=runs, **places, **unless
        )
        check.count("the number of measured points", arrays[0].size, 1)
        columns = [array.ravel().tolist() for array in arrays]
        for predicted, found, error, count, *rest in zip(*columns, strict=True):
            coordinates, excuses = rest[: len(at)], rest[len(at) :]
            if self.applies(dict(zip(unless, excuses, strict=True))):
                place = ", ".join(map(_coordinate, at, coordinates))
                self._rows.append((place, predicted, found, error, count))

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
        blank = replace(self, method="", note="", role="", scale=None, numbers=None)
        self._control = replace(blank, statement=statement, **others)
        return self._control

    def judge(self, scale: float | None = None) -> rule.Claim:
        """The verdict on all the points, by `RULE`. A control is given its claim's ``scale``."""
        about = self._about()
        if not self._rows:
            verdict = rule.NOT_APPLICABLE if self._reasons else rule.NOT_TESTED
            nothing = rule.Point("", None, None, None, verdict)
            return rule.Claim(**about, **asdict(nothing), scale=1, tolerance=0, points=[])

        places, paper, measured, stderr, runs = self._columns()
        if self.scale is not None:
            scale = self.scale
        elif not scale:
            scale = abs(paper).max()
        scale = check.positive("scale", scale)
        fine, rough = (scale * margin for margin in self._margins())
        interval = intervals.of_a_share if self._of_trials else self.interval

        least, most = intervals.distance(paper, measured, stderr, runs, interval)
        verdict = rule.grade(least.max(), most.max(), fine, rough)
        points = []
        for i, place in enumerate(places):
            grade = rule.grade(least[i], most[i], fine, rough)
            values = float(paper[i]), float(measured[i]), float(stderr[i])
            points.append(rule.point(place, *values, grade))
        decides = [point.verdict == verdict for point in points]
        worst = _worst(decides, abs(measured - paper) / scale, paper / scale)
        return rule.Claim(
            **about,
            **asdict(replace(points[worst], verdict=verdict)),
            scale=scale,
            tolerance=fine,
            rough_margin=rough,
            points=points,
            trials=int(runs[worst]) if interval is intervals.of_a_share else 0,
            control=self._control.judge(scale) if self._control else None,
        )

    def _about(self) -> dict[str, Any]:
        """Those fields of the `Claim` that no measured point affects."""
        numbers = {
            name: check.number(f"numbers[{name!r}]", value)
            for name, value in (self.numbers or {}).items()
        }
        return {
            "id": self.id,
            "source": self.source,
            "statement": self.statement,
            "method": self.method,
            "note": self.note,
            "origin": check.choice("origin", self.origin, rule.ORIGINS),
            "role": check.choice("role", self.role, rule.ROLES),
            "reason": "; ".join(dict.fromkeys(self._reasons)),
            "headline": bool(self.role or self._control),
            "numbers": numbers or None,
        }

    def _columns(self) -> tuple[tuple[str, ...], Floats, Floats, Floats, Floats]:
        """The points' places, predictions, measurements, errors and numbers of runs, checked."""
        places, paper, measured, stderr, runs = zip(*self._rows, strict=True)
        predicted = check.numbers("paper", paper, -math.inf, math.inf)
        formed = [x for x in measured if not (isinstance(x, float) and math.isnan(x))]
        check.numbers("measured", formed, -math.inf, math.inf)
        errors = np.array(stderr, dtype=float)
        check.numbers("stderr", np.nan_to_num(errors), 0, math.inf)
        return places, predicted, np.array(measured, float), errors, np.array(runs, float)

    def _margins(self) -> list[float]:
        """The fine and the rough margin, as fractions of the scale."""
        exact = check.flag("exact", self.exact)
        if self.margins:
            return [check.positive("margins", margin) for margin in self.margins]
        if self._of_trials:
            return list(rule.WORDS)
        return [rule.EXACT if exact else rule.PLOTTED, rule.ROUGH]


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
    evidence = Evidence(
        id, source, statement, origin=origin, exact=exact, scale=scale, margins=margins
    )
    evidence.interval = interval
    points: dict[str, Any] = {
        "paper": paper,
        "measured": measured,
        "stderr": stderr,
        "runs": runs,
        "at": at,
        "unless": unless,
    }
    evidence.add(**points)
    if control:
        options = {name: x for name, x in control.items() if name not in (*points, "on")}
        rival = evidence.control(control["on"], **options)
        if evidence._rows:
            rival.add(**{name: control.get(name, x) for name, x in points.items()})
    found = evidence.judge()
    of_control = found.control.points if found.control else []
    if any(point.measured is None for point in found.points + of_control):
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


def _worst(decides: list[bool], off: Floats, predicted: Floats) -> int:
    """The place of the point that is furthest off, among those that decide the verdict.

    A tie goes to the largest prediction. Values are rounded, so that no last bit settles one.
    """
    return int(np.lexsort([predicted.round(9), off.round(9), np.array(decides)])[-1])
