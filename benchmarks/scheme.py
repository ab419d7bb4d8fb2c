"""What it costs to write the model as a rule of one's own, as the manual's recipe does."""

from functools import partial

import numpy as np
from timing import best, cores, heading, row

import sovlib
from sovlib._support import Floats, Ints

A, STEPS = 0.5, 5000


def rule(w: Floats, headways: Ints, positions: Ints) -> Floats:
    hop = (1 - A) * w[:, 1] + A * (headways >= 2)
    return np.column_stack([1 - hop, hop])


def scheme() -> None:
    heading("vehicles", "ms with `simulate`", "ms with `simulate_scheme`", "ratio")
    with cores(1):
        for vehicles in 400, 4000:
            length = round(vehicles / 0.4)
            compiled = partial(sovlib.simulate, length, vehicles, A, STEPS)
            by_rule = partial(sovlib.simulate_scheme, rule, [0, 1], length, vehicles, STEPS)
            times = best({"compiled": compiled, "by rule": by_rule}, rounds=3)
            milliseconds = (f"{1000 * taken:,.1f}" for taken in times.values())
            row(f"{vehicles:,}", *milliseconds, f"{times['by rule'] / times['compiled']:.0f}")
