"""The notebooks' parameters: their committed values, and the values that each one allows."""

import math
from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

import numpy as np

from .._support import check
from ..engine.state import LONGEST_RING, STARTS
from ..engine.stream import seed_parts

_CROSSES = [round(0.1 + 0.05 * i, 2) for i in range(17)]
_RING = {"a": 0.8, "d": 2, "length": 1000, "vehicles": 400}
_FIT = {"a": _CROSSES, "length": 1000, "burn_in": 10_000, "steps": 20_000, "car_length": 0}
_FOUR = [0.2, 0.4, 0.6, 0.8]

# The values in each parameters cell, apart from effort, seed and out. A reader edits those cells,
# so a notebook needs this copy to know which values are lists, and which have been changed.
COMMITTED: dict[str, dict[str, Any]] = {
    "00": _RING | {"steps": 1000},
    "01": _RING | {"steps": 2000},
    "02": _RING | {"start": "random", "burn_in": 200, "steps": 500, "speed_a": _FOUR},
    "03": {"a": _FOUR, "d": 2, "length": 1000, "intention": 1, "burn_in": 5000, "steps": 4000},
    "04": {"a": [0.2, 0.8], "d": 2, "length": 1000, "vehicles": 334, "metastable_vehicles": 333,
           "brake_time": 1500, "steps": 4000},
    "05": {"a": 0.5, "check_a": _CROSSES[2::2], "trials": 25_000},
    "06": _FIT,
    "07": {"a": 0.5, "check_a": _FOUR, "trials": 25_000},
    "08": _FIT,
    "A1": {"a": _CROSSES[::2], "worst_a": 0.4, "lengths": [100, 300, 1000, 10_000],
           "most_vehicles": 3},
    "A2": {"length": 1200, "hop_chances": [0.25, 0.5, 0.75], "centre": 1.5, "small_a": 0.01},
    "A3": {"a": 0.8, "check_a": [0.3, 0.6, 1, 2], "time_steps": [0.4, 0.2, 0.1, 0.05, 0.025]},
    "A4": {"a": 0.5, "top_speeds": [1, 2, 3], "length": 420, "steps": 900},
    "A5": {"length": 240, "steps": 1200, "top_speed": 3, "dawdle": 0.25, "capacity": 2, "a": 0.5},
    "A6": {"a": 0.5, "hop_chance": 0.75, "length": 100, "steps": 1500},
}  # fmt: skip


def _number(low: float, high: float = math.inf) -> Callable[[str, Any], Any]:
    """Checks a number without converting it, so that titles and CSV files show 2 and not 2.0."""

    def rule(name: str, value: Any) -> Any:
        check.number(name, value, low, high)
        return value

    return rule


def _count(low: int, high: float = 10**15) -> Callable[[str, Any], int]:
    return partial(check.count, low=low, high=high)


def _seed(name: str, value: Any) -> Any:
    parts = seed_parts(value)
    return parts if isinstance(value, list | tuple) else parts[0]


def _start(name: str, value: Any) -> Any:
    return check.choice(name, value, STARTS) if np.ndim(value) == 0 else value  # or a list of sites


# A rule such as "05 a" is for one notebook, where it replaces the rule for "a".
RULES: dict[str, Callable[[str, Any], Any]] = {
    **dict.fromkeys(["a", "speed_a", "small_a"], _number(0, 1)),
    **dict.fromkeys(["intention", "hop_chance", "hop_chances", "dawdle"], _number(0, 1)),
    **dict.fromkeys(["05 a", "06 a", "07 a", "08 a", "A3 a"], _number(1e-6, 1)),
    **dict.fromkeys(["A1 a", "worst_a"], _number(0.01, 1)),
    **dict.fromkeys(["d", "car_length"], _number(0, LONGEST_RING)),
    **dict.fromkeys(["vehicles", "burn_in"], _count(0)),
    **dict.fromkeys(["steps", "trials", "brake_time", "metastable_vehicles"], _count(1)),
    **dict.fromkeys(["top_speed", "top_speeds", "capacity"], _count(1, 1000)),
    **dict.fromkeys(["length", "lengths"], _count(1, LONGEST_RING)),
    "A2 length": _count(6, LONGEST_RING),  # enough for a vehicle at the lowest density
    "A4 length": _count(3, LONGEST_RING),
    "A5 length": _count(21, LONGEST_RING),
    "02 steps": _count(0),
    "check_a": _number(0.001, 1),
    "A3 check_a": _number(0.001, 1000),
    "time_steps": _number(1e-4, 10),
    "centre": _number(0, 10),
    "most_vehicles": _count(2, 12),
    "start": _start,
    "effort": check.positive,
    "seed": _seed,
}


def checked(notebook: str, values: Mapping[str, Any]) -> dict[str, Any]:
    """A notebook's parameters, ready to use; or an error that names the one at fault."""
    committed, good = COMMITTED.get(notebook, {}), {}
    for name in filter(values.__contains__, [*committed, "effort", "seed"]):
        rule, value = RULES.get(f"{notebook} {name}", RULES[name]), values[name]
        if not isinstance(committed.get(name), list):
            good[name] = rule(name, value)
        elif items := np.ravel(np.array(value, dtype=object)).tolist():
            good[name] = [rule(name, item) for item in items]
        else:
            raise ValueError(check.complaint(name, "one number or more", value))
    for name in "vehicles", "metastable_vehicles":
        if good.get(name, 0) > good.get("length", 0):
            allowed = f"at most length ({good['length']})"
            raise ValueError(check.complaint(name, allowed, good[name]))
    if "brake_time" in good and good["brake_time"] >= good["steps"]:
        allowed = f"below steps ({good['steps']})"
        raise ValueError(check.complaint("brake_time", allowed, good["brake_time"]))
    return good


def settle(notebook: str, variables: dict[str, Any]) -> str:
    """Check a notebook's parameters in place, turning one number into a list where one is due.

    Returns those that differ from the committed values, as in "d = 3, length = 200".
    """
    variables |= checked(notebook, variables)
    changed = ", ".join(
        f"{name} = {variables[name]}"
        for name, value in COMMITTED[notebook].items()
        if not np.array_equal(variables.get(name, value), value)
    )
    if changed:
        print(f"Changed: {changed}. The prose describes the committed values.")
    return changed


def runs(usual: int, effort: float) -> int:
    """The number of runs at this effort: at least one."""
    return max(round(usual * effort), 1)
