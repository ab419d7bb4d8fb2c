"""How far each way of measuring puts the two densities from their formulas.

Every share is simulation minus formula, over the formula. They are worked out from the reviews'
rows, so that they do not depend on the code that sums them up.
"""

import notebook_runs
import numpy as np
from helpers import TOP

from sovlib import theory

IN_C = np.genfromtxt(
    TOP / "tests/reference/readings.csv", delimiter=",", names=True, dtype=None, encoding="utf-8"
)
JAMMED = ["random", "jam"]  # an even start first declines at ρ_h, which is no reading of ρ_c


def in_c(*key):
    """The separate program's row for a reading, a sensitivity, a start and a time."""
    (row,) = (row for row in IN_C if (row["reading"], row["a"], row["start"], row["T"]) == key)
    return row


def share(row):
    is_critical = row["reading"] in ("fitted_critical", "first_decline")
    formula = theory.critical_density if is_critical else theory.max_density
    return row["density"] / formula(row["a"]) - 1


def shares(reading, **allowed):
    """Today's, on 1000 sites, in the rows that have an allowed value in each named column."""
    allowed |= {"reading": [reading], "length": [1000]}
    rows = (row for row in notebook_runs.readings() if all(row[x] in allowed[x] for x in allowed))
    return np.array([share(row) for row in rows])


def ends(reading, **allowed):
    found = shares(reading, **allowed)
    return [found.min(), found.max()]


def grid():
    """The settings that a sentence must name: the ends of the range of a, and the ring."""
    a = [row["a"] for row in notebook_runs.readings()]
    return [min(a), max(a), min(row["length"] for row in notebook_runs.readings())]


def headway_errors():
    """Measured over Eq. 18, less 1, at each sensitivity."""
    points = notebook_runs.claims()["eq18-ring"]["points"]
    return {float(x["at"].removeprefix("a = ")): x["measured"] / x["paper"] - 1 for x in points}
