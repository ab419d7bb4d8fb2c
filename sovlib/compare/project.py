"""Finds the series in a WebPlotDigitizer project, a JSON file of version 3 or 4."""

import json
import warnings
from collections import defaultdict
from collections.abc import Iterator
from typing import Any

import numpy as np

from .._support import check
from .series import Series

SHORT = 80  # a name is cut to this length wherever it is repeated
NO_XY = "is not from a plot with x and y axes"
PIXELS = "has only pixel coordinates: calibrate the axes first"  # the "x" and "y" beside "value"


def read_project(text: str) -> list[Series]:
    """The datasets that have an x and a y. Any others are left out, with a warning."""
    found: list[Series] = []
    left_out = []
    try:
        project = json.loads(text)
        datasets = project["wpd"]["dataSeries"] if "wpd" in project else project["datasetColl"]
        kinds = {axes.get("name"): axes.get("type") for axes in project.get("axesColl") or []}
        for number, dataset in enumerate(datasets, 1):
            name = str(dataset["name"] or "")
            values = [point.get("value") or [] for point in dataset["data"]]
            has_xy = kinds.get(dataset.get("axesName")) in ("XYAxes", None)
            if not values or (has_xy and 2 in map(len, values)):
                found += _groups(dataset, name, f"dataset {number}")
            else:
                left_out.append(f"dataset {name[:SHORT]!r} {NO_XY if any(values) else PIXELS}")
    except json.JSONDecodeError as error:
        raise ValueError(f"line {error.lineno}: the JSON is broken: {error.msg}") from None
    except (LookupError, TypeError, AttributeError, RecursionError):
        raise ValueError("this JSON is not a WebPlotDigitizer project with datasets") from None
    if left_out and not found:
        raise ValueError(left_out[0])
    for reason in left_out:
        warnings.warn(f"{reason}. It was left out.", stacklevel=4)
    return found


def _groups(dataset: dict[str, Any], name: str, source: str) -> Iterator[Series]:
    """A series for each of the dataset's point groups. Most datasets are a single group."""
    groups: dict[Any, dict[int, list[float]]] = defaultdict(dict)
    for number, point in enumerate(dataset["data"], 1):
        value = point.get("value") or []
        if len(value) != 2 or not all(type(x) in (int, float) and abs(x) < 1e300 for x in value):
            place = f"point {number} of {name[:SHORT]!r}"
            raise ValueError(check.complaint(place, "two finite numbers", value))
        groups[point.get("group")][number] = value

    labels = dict(enumerate(dataset.get("groupNames") or []))
    for group, values in groups.items():
        points, places = np.array(list(values.values()), np.float64), list(values)
        if group is None or len(groups) == 1:
            yield Series(name, "", points, places, source)
        else:
            full_name = f"{name[:SHORT]}: {labels.get(group) or f'group {group}'}"
            yield Series(full_name, "", points, places, f"{source}, group {group!r}")
