"""Works out what the report's first page says, from the claims and the rows of readings.csv.

Every share here is simulation minus formula, over the formula's value at the same point.
"""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from ..claims import APPROXIMATE, CONFIRMED, REJECTED, SIGMAS
from ..engine.state import STARTS

Claim = Mapping[str, Any]  # as in claims.json
Row = Mapping[str, Any]  # as in readings.csv


@dataclass(frozen=True)
class Table:
    """Some rows of readings.csv. A sentence gives their range, and names their settings."""

    rows: Sequence[Row]

    def where(self, **allowed: Sequence[Any]) -> "Table":
        """The rows that have one of the allowed values in each named column."""
        return Table([row for row in self.rows if all(row[x] in allowed[x] for x in allowed)])

    def values(self, column: str) -> list[Any]:
        """The different values in a column, in order."""
        return sorted({row[column] for row in self.rows})

    @property
    def shares(self) -> list[float]:
        """One for each row that has a density, which a line that did not form has not."""
        found = (row for row in self.rows if row["density"] is not None)
        return [row["density"] / row["formula"] - 1 for row in found]

    @property
    def spread(self) -> float:
        """The most by which two of the rows differ at one sensitivity."""
        at_each = (self.where(a=[a]).shares for a in self.values("a"))
        return max((max(shares) - min(shares) for shares in at_each if shares), default=0)


@dataclass(frozen=True)
class Summary:
    """The findings of one run, from its claims by id. One that it does not support is empty."""

    claims: Mapping[str, Claim]
    readings: Sequence[Row]

    def table(self, reading: str) -> Table:
        """One way of measuring, on the usual ring, which is the shorter one."""
        rows = Table(self.readings).where(reading=[reading])
        return rows.where(length=rows.values("length")[:1])

    @property
    def longer_rings(self) -> Table:
        """The rows that `table` leaves out."""
        usual = [
            row for name in ("first_decline", "flux_vanishes") for row in self.table(name).rows
        ]
        return Table([row for row in self.readings if row["T"] and row not in usual])

    def by_start(self, name: str) -> list[Claim]:
        """One test's claims, in the order of `STARTS`. The figure's own start has the plain id."""
        return [self.claims.get(f"{name}-{start}", self.claims[name]) for start in STARTS]

    def confirms(self, *names: str) -> bool:
        return all(self.claims[name]["verdict"] == CONFIRMED for name in names)

    @property
    def overall(self) -> str | None:
        """The worst verdict on the paper's results, or None if that is still open."""
        tested = (x for x in self.claims.values() if x["role"] == "result" and x["points"])
        verdicts = {claim["verdict"] for claim in tested}
        if verdicts == {CONFIRMED}:
            return CONFIRMED
        return next((each for each in (REJECTED, APPROXIMATE) if each in verdicts), None)

    @property
    def with_measured_headways(self) -> list[Claim]:
        """The points at which Eqs. 20 and 22 then give the ends of the fitted line."""
        if not self.confirms("eq20", "eq22"):
            return []
        return [*self.claims["eq20"]["points"], *self.claims["eq22"]["points"]]

    @property
    def headway_errors(self) -> list[Claim]:
        """The points at which Eq. 18 is surely off in traffic: by most sites, and by most share."""
        off = [x for x in self.claims["eq18-ring"]["points"] if abs(x["sigmas"] or 0) > SIGMAS]
        off = [point for point in off if point["relative_error"] is not None]
        if not off:
            return []
        in_sites = max(off, key=lambda point: abs(point["measured"] - point["paper"]))
        in_share = max(off, key=lambda point: abs(point["relative_error"]))
        return [in_sites] if in_share is in_sites else [in_sites, in_share]

    @property
    def recovering(self) -> dict[float, float]:
        """At each ``a``, the share of braked rings that recover where two states coexist."""
        prefix = "share_recovering at a = "
        shares = {
            float(name.removeprefix(prefix)): share
            for name, share in (self.claims["two-classes"]["numbers"] or {}).items()
            if name.startswith(prefix)
        }
        return shares if any(shares.values()) else {}

    @staticmethod
    def sensitivities(points: Iterable[Claim]) -> list[float]:
        """Those of some points whose places are such as "a = 0.2", in order."""
        return sorted({float(point["at"].removeprefix("a = ")) for point in points})
