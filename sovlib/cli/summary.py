"""Decides what the report's first page may say. A finding that the run does not support is None.

Every share here is simulation minus formula, over the formula's value at the same point.
"""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

from .. import theory
from ..claims import APPROXIMATE, CONFIRMED, REJECTED, SIGMAS

Claim = Mapping[str, Any]  # as in claims.json
DECIDED = (CONFIRMED, APPROXIMATE, REJECTED)
ALMOST_PERFECT = 0.01  # a share that would hardly show on the paper's plots


class Spread(NamedTuple):
    """How far some points surely lie below their formula, and above it. Each is 0 if none does."""

    below: float
    above: float


class ShortRun(NamedTuple):
    """After ``time`` steps, the flux vanishes ``within`` this share of Eq. 20, from ``a`` up."""

    time: int
    a: float
    within: float


@dataclass(frozen=True)
class Summary:
    """The findings of one run, from its claims by id."""

    claims: Mapping[str, Claim]

    def _is(self, name: str, *verdicts: str) -> bool:
        return self.claims[name]["verdict"] in verdicts

    def _numbers(self, name: str) -> Mapping[str, float]:
        return self.claims[name]["numbers"] or {}

    @property
    def trusted(self) -> bool:
        """Whether our simulator passed its own checks."""
        return self._is("simulator", CONFIRMED)

    @property
    def overall(self) -> str | None:
        """The worst verdict on the paper's results, unless an undecided one leaves it open."""
        verdicts = {claim["verdict"] for claim in self.claims.values() if claim["role"] == "result"}
        if REJECTED in verdicts:
            return REJECTED
        if not verdicts.issubset(DECIDED):
            return None
        return APPROXIMATE if APPROXIMATE in verdicts else CONFIRMED

    @property
    def with_measured_headways(self) -> float | None:
        """How far Eqs. 20 and 22 then are from the ends of the fitted line, at their worst."""
        if not (self._is("eq20", CONFIRMED) and self._is("eq22", CONFIRMED)):
            return None
        return _furthest([*self.claims["eq20"]["points"], *self.claims["eq22"]["points"]])

    def spread(self, name: str) -> Spread | None:
        """For a claim that was decided, and that could be measured at every point."""
        points = self.claims[name]["points"]
        if not self._is(name, *DECIDED) or any(point["measured"] is None for point in points):
            return None
        shares = [point["relative_error"] or 0 for point in points if _is_surely_off(point)]
        return Spread(below=-min([0, *shares]), above=max([0, *shares]))

    @property
    def critical_within(self) -> float | None:
        """How far the critical density is from Eq. 22, at its worst in either measurement."""
        names = "fig8", "fig8-decline"
        if not all(self.spread(name) and self._is(name, CONFIRMED, APPROXIMATE) for name in names):
            return None
        return _furthest(point for name in names for point in self.claims[name]["points"])

    @property
    def on_either_side(self) -> bool:
        """Whether the critical density was found both below Eq. 22 and above it."""
        spreads = [found for name in ("fig8", "fig8-decline") if (found := self.spread(name))]
        return any(each.below for each in spreads) and any(each.above for each in spreads)

    @property
    def decline_rises(self) -> bool:
        """Whether at every ``a`` the longest run has a higher first decline than the shortest."""
        by_a: dict[float, list[float]] = {}
        for point in self.claims["fig8-decline"]["points"]:  # which are in the order of time
            by_a.setdefault(_place(point)["a"], []).append(point["measured"])
        decided = self.spread("fig8-decline") is not None
        return decided and all(found[-1] > found[0] for found in by_a.values())

    @property
    def decline_times(self) -> list[int]:
        """The times after which we looked for the first decline."""
        return sorted({int(_place(point)["T"]) for point in self.claims["fig8-decline"]["points"]})

    def only_below(self, name: str) -> bool:
        """Whether some of a claim's points lie below their formula, and none above it."""
        found = self.spread(name)
        return bool(found and found.below and not found.above)

    @property
    def explained(self) -> bool:
        """Whether both ends of the fitted line lie a little low, and our own theory says why."""
        low = all(self._is(x, APPROXIMATE) and self.only_below(x) for x in ("fig6", "fig8"))
        return low and self._is("cause", CONFIRMED)

    @property
    def freezing_shortfall(self) -> float | None:
        """How far below Eq. 20 the flux of a long run can vanish."""
        numbers = self._numbers("fig6-readings")
        if not (numbers and self._is("fig6-readings", CONFIRMED)):
            return None
        return -numbers["worst_gap"] / theory.max_density(numbers["worst_a"])

    @property
    def short_run(self) -> ShortRun | None:
        """How well a short run with alert drivers gives Eq. 20, if that is almost perfectly."""
        numbers = self._numbers("fig6-vanishes")
        if "alert_a" not in numbers or not self.spread("fig6-vanishes"):
            return None
        points = self.claims["fig6-vanishes"]["points"]
        within = _furthest(point for point in points if _place(point)["a"] >= numbers["alert_a"])
        if within > ALMOST_PERFECT:
            return None
        return ShortRun(int(numbers["time"]), numbers["alert_a"], within)

    @property
    def fails_with_frozen(self) -> bool:
        """Whether Fig. 3 passes only because the frozen rings are left out."""
        passes = self._is("fig3", CONFIRMED, APPROXIMATE)
        return passes and bool(self._numbers("fig3").get("fails_with_frozen"))

    @property
    def recovering(self) -> dict[float, float]:
        """At each ``a``, the share of braked rings that recover where two states coexist.

        It is empty if none does.
        """
        prefix = "share_recovering at a = "
        shares = {
            float(name.removeprefix(prefix)): share
            for name, share in self._numbers("two-classes").items()
            if name.startswith(prefix)
        }
        return shares if any(shares.values()) else {}


def _is_surely_off(point: Claim) -> bool:
    return point["sigmas"] is None or abs(point["sigmas"]) > SIGMAS


def _furthest(points: Iterable[Claim]) -> float:
    return max(abs(point["relative_error"] or 0) for point in points)


def _place(point: Claim) -> dict[str, float]:
    """The coordinates of a point whose place is such as "a = 0.2, T = 1000"."""
    pairs = (each.split(" = ") for each in point["at"].split(", "))
    return {name: float(value) for name, value in pairs}
