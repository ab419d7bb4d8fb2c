"""Finds the series in a WebPlotDigitizer project, a JSON file of version 3 or 4."""

import json
import warnings
from collections import defaultdict
from typing import Any

import numpy as np

from .._support import check
from .series import Series

SHORT = 80  # a name is cut to this length wherever it is repeated


def read_project(text: str) -> list[Series]:
    """The datasets that have an x and a y. Any others are left out, with a warning."""
    found, left_out = [], []
    try:
        project = json.loads(text)
        datasets = project["wpd"]["dataSeries"] if "wpd" in project else project["datasetColl"]
        kinds = {axes.get("name"): axes.get("type") for axes in project.get("axesColl") or []}
        for number, dataset in enumerate(datasets, 1):
            name = str(dataset["name"] or "")
            if fault := _fault(dataset["data"], kinds.get(dataset.get("axesName"))):
                left_out.append(f"dataset {name[:SHORT]!r} {fault}")
            else:
                found += _groups(dataset, name, f"dataset {number}")
    except json.JSONDecodeError as error:
        raise ValueError(f"line {error.lineno}: the JSON is broken: {error.msg}") from None
    except (LookupError, TypeError, AttributeError, RecursionError):
        raise ValueError("this JSON is not a WebPlotDigitizer project with datasets") from None
    if left_out and not found:
        raise ValueError(left_out[0])
    for reason in left_out:
        warnings.warn(f"{reason}. It was left out.", stacklevel=4)
    return found


def _fault(data: list[Any], kind_of_axes: str | None) -> str | None:
    """Why a dataset has no x and y. The "x" and "y" beside each "value" are pixels."""
    values = [point.get("value") for point in data]
    if not values:
        return None
    if not any(values):
        return "has only pixel coordinates: calibrate the axes first"
    if kind_of_axes not in ("XYAxes", None) or all(len(value or []) != 2 for value in values):
        return "is not from a plot with x and y axes"
    return None


def _groups(dataset: dict[str, Any], name: str, source: str) -> list[Series]:
    """A series for each of the dataset's point groups. Most datasets are a single group."""
    groups: dict[Any, dict[int, list[float]]] = defaultdict(dict)
    for number, point in enumerate(dataset["data"], 1):
        value = point.get("value") or []
        if len(value) != 2 or not all(type(x) in (int, float) and abs(x) < 1e300 for x in value):
            place = f"point {number} of {name[:SHORT]!r}"
            raise ValueError(check.complaint(place, "two finite numbers", value))
        groups[point.get("group")][number] = value

    labels = dict(enumerate(dataset.get("groupNames") or []))
    found = []
    for group, values in groups.items():
        points, places = np.array(list(values.values()), np.float64), list(values)
        if group is None or len(groups) == 1:
            found.append(Series(name, "", points, places, source))
        else:
            full_name = f"{name[:SHORT]}: {labels.get(group) or f'group {group}'}"
            found.append(Series(full_name, "", points, places, f"{source}, group {group!r}"))
    return found
