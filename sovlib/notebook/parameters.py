"""The notebooks' parameters: their committed values, and the values that each one allows."""

from collections.abc import Callable, Collection, Mapping
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from .._support import check
from ..engine.state import LONGEST_RING, STARTS
from ..engine.stream import seed_parts
from .export import prepare_for_pdf
from .memory import warn_if_memory_is_low

__all__ = ["runs", "settle"]

Rule = Callable[[str, Any], Any]


def _number(low: float, high: float = 1) -> Rule:
    return partial(check.number, low=low, high=high)


def _count(low: int, high: float = 10**15) -> Rule:
    return partial(check.count, low=low, high=high)


def _effort(name: str, value: Any) -> float:
    """At the greatest effort, the report would take about a week."""
    return check.number(name, check.positive(name, value), 0, 10_000)


def _seed(name: str, value: Any) -> Any:
    parts = seed_parts(value)
    return parts if isinstance(value, list | tuple) else parts[0]


def _start(name: str, value: Any) -> Any:
    return check.choice(name, value, STARTS) if np.ndim(value) == 0 else value  # or a list of sites


_CROSSES = [round(0.1 + 0.05 * i, 2) for i in range(17)]
_FOUR = [0.2, 0.4, 0.6, 0.8]

# Each parameter but `out`: its name, the notebooks that have it, its committed value and its rule.
# A reader edits the parameters cells, so only this copy can tell which values have been changed.
TABLE: list[tuple[str, str, Any, Rule]] = [
    ("a", "00 01 02", 0.8, _number(0)),
    ("a", "03", _FOUR, _number(0)),
    ("a", "04", [0.2, 0.8], _number(0)),
    ("a", "05 07", 0.5, _number(1e-6)),
    ("a", "06 08", _CROSSES, _number(1e-6)),
    ("a", "A1", _CROSSES[::2], _number(0.01)),
    ("a", "A3", 0.8, _number(1e-6)),
    ("a", "A4 A5 A6", 0.5, _number(0)),
    ("d", "00 01 02 03 04", 2, _number(0, LONGEST_RING)),
    ("length", "00 01 02 03 04 06 08", 1000, _count(1, LONGEST_RING)),
    ("length", "A2", 1200, _count(6, LONGEST_RING)),  # enough for a vehicle at the lowest density
    ("length", "A4", 420, _count(3, LONGEST_RING)),
    ("length", "A5", 240, _count(21, LONGEST_RING)),
    ("length", "A6", 100, _count(1, LONGEST_RING)),
    ("lengths", "A1", [100, 300, 1000, 10_000], _count(1, LONGEST_RING)),
    ("vehicles", "00 01 02", 400, _count(0)),
    ("vehicles", "04", 334, _count(0)),
    ("metastable_vehicles", "04", 333, _count(1)),
    ("most_vehicles", "A1", 3, _count(2, 12)),
    ("start", "02", "random", _start),
    ("start", "06 08", "random", partial(check.choice, options=STARTS)),
    ("intention", "03", 1, _number(0)),
    ("burn_in", "02", 200, _count(0)),
    ("burn_in", "03", 5000, _count(0)),
    ("burn_in", "06 08", 10_000, _count(0)),
    ("brake_time", "04", 1500, _count(1)),
    ("steps", "00", 1000, _count(1)),
    ("steps", "01", 2000, _count(1)),
    ("steps", "02", 500, _count(0)),
    ("steps", "03 04", 4000, _count(1)),
    ("steps", "06 08", 20_000, _count(1)),
    ("steps", "A4", 900, _count(1)),
    ("steps", "A5", 1200, _count(1)),
    ("steps", "A6", 1500, _count(1)),
    ("speed_a", "02", _FOUR, _number(0)),
    ("check_a", "05", _CROSSES[2::2], _number(0.001)),
    ("check_a", "07", _FOUR, _number(0.001)),
    ("check_a", "A3", [0.3, 0.6, 1, 2], _number(0.001, 1000)),
    ("worst_a", "A1", 0.4, _number(0.01)),
    ("small_a", "A2", 0.01, _number(0)),
    ("trials", "05 07", 25_000, _count(1, 10**9)),
    ("car_length", "06 08", 0, _number(0, LONGEST_RING)),
    ("hop_chances", "A2", [0.25, 0.5, 0.75], _number(0)),
    ("hop_chance", "A6", 0.75, _number(0)),
    ("centre", "A2", 1.5, _number(0, 10)),
    ("time_steps", "A3", [0.4, 0.2, 0.1, 0.05, 0.025], _number(1e-4, 10)),
    ("top_speeds", "A4", [1, 2, 3], _count(1, 1000)),
    ("top_speed", "A5", 3, _count(1, 1000)),
    ("dawdle", "A5", 0.25, _number(0)),
    ("capacity", "A5", 2, _count(1, 1000)),
    ("effort", "02 03 04 05 06 07 08 A1 A2 A5 A6", 1, _effort),
    ("seed", "00 01 02 03 04 05 06 07 08 A1 A2 A3 A4 A5 A6", 0, _seed),
]

# The lines for parameters that a notebook gains after it has been released. In a reader's older
# copy such a name may mean something else, so it counts only if the notebook lists it as `added`.
ADDED: list[tuple[str, str, Any, Rule]] = [
    ("times", "06 08", [1000, 10_000], _count(1, 10**12)),
]


class Parameter(NamedTuple):
    usual: Any
    rule: Rule


def _of(notebook: str) -> dict[str, Parameter]:
    """A notebook's lines of `TABLE` and `ADDED`, by name."""
    return {
        name: Parameter(usual, rule)
        for name, notebooks, usual, rule in TABLE + ADDED
        if notebook in notebooks.split()
    }


def _apply(rule: Rule, name: str, value: Any) -> Any:
    """A number stays as it was typed, so that titles and CSV files show 2 and not 2.0."""
    good = rule(name, value)
    return value if isinstance(good, float) else good


def _apply_to_each(rule: Rule, name: str, value: Any) -> list[Any]:
    """For a parameter that is a list. A single number counts as a list of one."""
    items = np.ravel(np.array(value, dtype=object)).tolist()
    if not items:
        raise ValueError(check.complaint(name, "one number or more", value))
    return [_apply(rule, name, item) for item in items]


def committed(notebook: str) -> dict[str, Any]:
    """The values of a notebook's parameters cell, as it is in the repository."""
    return {name: parameter.usual for name, parameter in _of(notebook).items()}


def among(notebook: str, variables: Mapping[str, Any], added: Collection[str]) -> dict[str, Any]:
    """The parameters among the variables of one copy of a notebook, which may be an old one."""
    lacks = {name for name, notebooks, _, _ in ADDED if notebook in notebooks.split()} - set(added)
    if notebook in ("06", "08") and "show" in variables and "lessons" not in variables:
        lacks.add("start")  # These two gained it in release 1.5, along with `lessons`.
    names = [name for name in _of(notebook) if name not in lacks]
    return {name: variables[name] for name in names if name in variables}


def checked(notebook: str, values: Mapping[str, Any]) -> dict[str, Any]:
    """A notebook's parameters, ready to use; or an error that names the one at fault."""
    good = {}
    for name, (usual, rule) in _of(notebook).items():
        if name in values:
            apply = _apply_to_each if isinstance(usual, list) else _apply
            good[name] = apply(rule, name, values[name])

    length, steps = good.get("length", 0), good.get("steps", 0)
    for name in "vehicles", "metastable_vehicles":
        if name in good and good[name] > length:
            raise ValueError(check.complaint(name, f"at most length ({length})", good[name]))
    if "brake_time" in good and good["brake_time"] >= steps:
        raise ValueError(
            check.complaint("brake_time", f"below steps ({steps})", good["brake_time"])
        )
    return good


def changes(notebook: str, variables: Mapping[str, Any]) -> dict[str, Any]:
    """The parameters among ``variables`` that differ from the committed values."""
    return differing(variables, committed(notebook))


def differing(values: Mapping[str, Any], usual: Mapping[str, Any]) -> dict[str, Any]:
    """Those of the values that have a usual one, and are not equal to it."""
    return {
        name: value
        for name, value in values.items()
        if name in usual and not np.array_equal(value, usual[name])
    }


def in_words(values: Mapping[str, Any]) -> str:
    """Named values as text, such as "d = 3, a = [0.2, 1]"."""
    return ", ".join(f"{name} = {_as_text(value)}" for name, value in values.items())


def _as_text(value: Any) -> str:
    """A value in words that are the same for 2 and 2.0, and for a list and an array."""
    if isinstance(value, list | np.ndarray) and np.ndim(value):
        return f"[{', '.join(map(_as_text, value))}]"
    if isinstance(value, float):
        return str(value).removesuffix(".0")
    return str(value)


def settle(notebook: str, variables: dict[str, Any], added: Collection[str] = ()) -> str:
    """Check a notebook's parameters in place, turning one number into a list where one is due.

    Parameters
    ----------
    notebook : str
        The first two characters of the notebook's name, such as "03" or "A1".
    variables : dict
        The notebook's ``globals()``.
    added : list of str
        The parameters that this notebook has and its earlier releases lack.

    Returns
    -------
    str
        The parameters that differ from the committed values, as in "d = 3, length = 200".
    """
    known = {key for _, notebooks, _, _ in TABLE for key in notebooks.split()}
    check.choice("notebook", notebook, sorted(known))
    values = checked(notebook, among(notebook, variables, added))
    variables.update(values)
    prepare_for_pdf()
    warn_if_memory_is_low()
    changed = in_words(changes(notebook, values))
    if changed:
        print(f"Changed: {changed}. The prose describes the usual values.")
    return changed


def runs(usual: int, effort: float) -> int:
    """The number of runs at this effort: at least one."""
    return max(round(usual * effort), 1)
