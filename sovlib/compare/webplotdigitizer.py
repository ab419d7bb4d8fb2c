"""Finds the series in a WebPlotDigitizer project, a JSON file of version 3 or 4."""

import json
from collections import defaultdict
from collections.abc import Iterator
from typing import Any

import numpy as np

from .._support import check
from .messages import Warn, quoted, warn_user
from .series import Series

SHORT = 80  # a name is cut to this length wherever it is repeated
LARGEST = 1e300
NO_XY = "is not from a plot with x and y axes"
PIXELS = "has only pixel coordinates, so the axes must be calibrated first"


def read_project(text: str, warn: Warn = warn_user) -> list[Series]:
    """The datasets that have an x and a y. Any others are left out, with a warning."""
    try:
        found, left_out = _datasets(json.loads(text))
    except json.JSONDecodeError as error:
        raise ValueError(f"line {error.lineno}: the JSON is broken ({error.msg})") from None
    except (LookupError, TypeError, AttributeError, RecursionError):
        raise ValueError("this JSON is not a WebPlotDigitizer project with datasets") from None
    if left_out and not found:
        raise ValueError(left_out[0])
    for reason in left_out:
        warn(f"{reason}. It was left out")
    return found


def _datasets(project: dict[str, Any]) -> tuple[list[Series], list[str]]:
    """The series of a project, and a sentence about each dataset that can give none."""
    is_version_3 = "wpd" in project
    datasets = project["wpd"]["dataSeries"] if is_version_3 else project["datasetColl"]
    kinds = {axes.get("name"): axes.get("type") for axes in project.get("axesColl") or []}
    found: list[Series] = []
    left_out = []
    for number, dataset in enumerate(datasets, 1):
        name = str(dataset["name"] or "")
        if fault := _fault(dataset, kinds.get(dataset.get("axesName"))):
            left_out.append(f"dataset {quoted(name[:SHORT])} {fault}")
        else:
            found += _groups(dataset, name, f"dataset {number}")
    return found, left_out


def _fault(dataset: dict[str, Any], kind_of_axes: str | None) -> str | None:
    """Why a dataset's points have no x and y, or None if they have, or if there are none."""
    # A point's coordinates are its "value". The "x" and "y" beside that are pixels.
    values = [point.get("value") or [] for point in dataset["data"]]
    if not values:
        return None
    if kind_of_axes in ("XYAxes", None) and any(len(value) == 2 for value in values):
        return None
    return NO_XY if any(values) else PIXELS


def _is_a_point(value: list[Any]) -> bool:
    """Whether this is two finite numbers. JSON's true and false do not count as numbers."""
    return len(value) == 2 and all(type(x) in (int, float) and abs(x) < LARGEST for x in value)


def _groups(dataset: dict[str, Any], name: str, source: str) -> Iterator[Series]:
    """A series for each of the dataset's point groups. Most datasets are a single group."""
    groups: dict[Any, dict[int, list[float]]] = defaultdict(dict)
    for number, point in enumerate(dataset["data"], 1):
        value = point.get("value") or []
        if not _is_a_point(value):
            place = f"point {number} of {quoted(name[:SHORT])}"
            raise ValueError(check.complaint(place, "two finite numbers", value))
        groups[point.get("group")][number] = value

    labels = dict(enumerate(dataset.get("groupNames") or []))
    for group, values in groups.items():
        points = np.array(list(values.values()), np.float64)
        places = list(values)
        if group is None or len(groups) == 1:
            yield Series(name, "", points, places, source)
        else:
            label = labels.get(group) or f"group {group}"
            yield Series(
                f"{name[:SHORT]}: {label}", "", points, places, f"{source}, group {group!r}"
            )
