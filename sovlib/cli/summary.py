"""Decides what the report's first page may say. A finding that the run does not support is None."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

from ..claims import APPROXIMATE, CONFIRMED, REJECTED

Claim = Mapping[str, Any]  # as in claims.json
DECIDED = (CONFIRMED, APPROXIMATE, REJECTED)
ALMOST_PERFECT = 0.01  # in density: a gap that would hardly show on the paper's plots


class Gap(NamedTuple):
    """Simulation minus formula at a claim's worst point: in density, and over the formula."""

    size: float
    share: float


class ShortRun(NamedTuple):
    """After ``time`` steps, both densities are ``within`` this of the formulas, from ``a`` up."""

    time: int
    a: float
    within: float


@dataclass(frozen=True)
class Summary:
    """The findings of one run, from its claims by id."""

    claims: Mapping[str, Claim]

    def _is(self, name: str, *verdicts: str) -> bool:
        return self.claims[name]["verdict"] in verdicts

    def _number(self, name: str, key: str) -> float | None:
        return (self.claims[name]["numbers"] or {}).get(key)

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
        """How far off Eqs. 20 and 22 then are, as a share of the highest density of each."""
        if not (self._is("eq20", CONFIRMED) and self._is("eq22", CONFIRMED)):
            return None
        return max(self.off_by("eq20"), self.off_by("eq22"))

    def off_by(self, name: str) -> float:
        """The distance of a claim's worst point from its prediction, as a share of its scale."""
        claim = self.claims[name]
        return abs(claim["measured"] - claim["paper"]) / claim["scale"]

    def gap(self, name: str) -> Gap | None:
        """The worst gap of a claim that was decided, and that could be measured at every point."""
        claim = self.claims[name]
        if not self._is(name, *DECIDED):
            return None
        if any(point["measured"] is None for point in claim["points"]):
            return None
        return Gap(claim["measured"] - claim["paper"], claim["relative_error"] or 0)

    @property
    def a_little_low(self) -> bool:
        """Whether both ends of the fitted line lie somewhat below the paper's."""
        for name in "fig6", "fig8":
            gap = self.gap(name)
            if not (self._is(name, APPROXIMATE) and gap and gap.size < 0):
                return False
        return True

    @property
    def explained(self) -> bool:
        """Whether our own theory accounts for that."""
        return self.a_little_low and self._is("cause", CONFIRMED)

    @property
    def short_run(self) -> ShortRun | None:
        """How well a short run with alert drivers agrees, if that is almost perfectly."""
        gaps = []
        for name in "fig6-vanishes", "fig8-decline":
            gap = self._number(name, "alert_gap")
            if gap is None or gap > ALMOST_PERFECT or not self._is(name, CONFIRMED, APPROXIMATE):
                return None
            gaps.append(gap)
        numbers = self.claims["fig6-vanishes"]["numbers"]
        return ShortRun(int(numbers["time"]), numbers["alert_a"], max(gaps))

    @property
    def short_run_shortfall(self) -> float | None:
        """How far the maximum density of a short run falls short at its worst, if that shows."""
        gap = self._number("fig6-vanishes", "worst_gap")
        return -gap if gap is not None and gap < -ALMOST_PERFECT else None

    @property
    def freezing_shortfall(self) -> float | None:
        """How far below Eq. 20 the flux of a long run can vanish."""
        gap = self._number("fig6-readings", "worst_gap")
        return -gap if gap is not None and self._is("fig6-readings", CONFIRMED) else None

    @property
    def fails_with_frozen(self) -> bool:
        """Whether Fig. 3 passes only because the frozen rings are left out."""
        passes = self._is("fig3", CONFIRMED, APPROXIMATE)
        return passes and bool(self._number("fig3", "fails_with_frozen"))

    @property
    def share_recovering(self) -> float | None:
        """The greatest share of braked rings that recover where two states coexist."""
        return self._number("two-classes", "share_recovering")
