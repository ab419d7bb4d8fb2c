"""Opens what a plot digitiser has saved, also after a spreadsheet has saved it again."""

import codecs
import json
import os
import unicodedata
import warnings
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from .._support import check
from .._support.check import Floats
from .table import Rows, read_table

MOST_BYTES, MOST_LINES = 5_000_000, 50_000
MARKS = {codecs.BOM_UTF32_LE: "utf-32", codecs.BOM_UTF32_BE: "utf-32", codecs.BOM_UTF8: "utf-8-sig"}
MARKS |= {codecs.BOM_UTF16_LE: "utf-16", codecs.BOM_UTF16_BE: "utf-16"}
NOT_TEXT = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0", b"%PDF", b"\x89PNG", b"\xff\xd8\xff")


@dataclass(frozen=True, eq=False)
class Series:
    """Points of shape (points, 2), and where in its file each one stands."""

    name: str
    file: str
    points: Floats
    places: list[str]


def read_points(path: str | os.PathLike[str]) -> dict[str, Floats]:
    """Read the CSV or JSON export of WebPlotDigitizer, Engauge or PlotDigitizer.

    Returns an array of shape (points, 2) for each series, in the file's order. A series with no
    name takes the file's. A broken or ambiguous file raises ValueError with the line and the
    cause, as does one of over 5 MB or 50,000 lines.
    """
    return {series.name: series.points for series in read_series(path)}


def read_series(path: str | os.PathLike[str]) -> list[Series]:
    """As `read_points`, but remembering where each point came from."""
    if not isinstance(path, str | os.PathLike):
        raise TypeError(check.complaint("path", "the name of a file", path))
    file = Path(path)
    with file.open("rb") as stream:
        data = stream.read(MOST_BYTES + 1)
    try:
        text = _decode(data, file.name).replace("\r\n", "\n").replace("\r", "\n")
        if file.suffix.lower() == ".json" or text.lstrip().startswith("{"):
            found = _read_project(text)
        elif text.count("\n") > MOST_LINES:
            raise ValueError(f"it has more than {MOST_LINES:,} lines, which is the limit")
        else:
            found = read_table(text)
        if not any(rows for _, rows in found):
            raise ValueError("it holds no points")
    except ValueError as error:
        raise ValueError(f"{file.name}: {error}") from None

    series: dict[str, Series] = {}
    for name, rows in filter(lambda each: each[1], found):
        name = unique = _plain(name) or _plain(file.stem)
        if name in series:
            unique = f"{name} ({len(series) + 1})"
        while unique in series:
            unique += "'"
        points = np.array([row[1:] for row in rows], dtype=np.float64)
        series[unique] = Series(unique, file.name, points, [row[0] for row in rows])
    return list(series.values())


def _plain(name: str) -> str:
    """One line of text, with nothing in it that a terminal would obey."""
    kept = (" " if unicodedata.category(c) in ("Cc", "Cf", "Cs") else c for c in name)
    return " ".join("".join(kept).split())


def _decode(data: bytes, name: str) -> str:
    if len(data) > MOST_BYTES:
        raise ValueError(f"it is larger than {MOST_BYTES // 10**6} MB, which is the limit")
    encoding = next((codec for mark, codec in MARKS.items() if data.startswith(mark)), "utf-8")
    if encoding == "utf-8" and b"\0" in data[:2]:  # UTF-16 that has lost its mark
        encoding = "utf-16-le" if data[0] else "utf-16-be"
    if data.startswith(NOT_TEXT) or (encoding == "utf-8" and b"\0" in data.rstrip(b"\0")):
        raise ValueError("it is not text: export the points as CSV, or the project as JSON")
    try:
        return data.decode(encoding).lstrip("\ufeff").rstrip("\x1a\0")
    except UnicodeDecodeError as error:
        if encoding != "utf-8":
            line = data[: error.start].count(b"\n") + 1
            raise ValueError(f"line {line}: the {encoding} text is damaged or cut off") from None
    warnings.warn(
        f"{name} is not UTF-8, and was read as Windows-1252. Only names can be affected.",
        stacklevel=4,
    )
    return data.decode("cp1252", errors="replace")


def _read_project(text: str) -> list[tuple[str, Rows]]:
    """A WebPlotDigitizer project, of version 3 or 4. The x and y beside "value" are pixels."""
    try:
        project = json.loads(text)
        sets = project["wpd"]["dataSeries"] if "wpd" in project else project["datasetColl"]
        return [(str(each["name"] or ""), _values(each["name"], each["data"])) for each in sets]
    except json.JSONDecodeError as error:
        raise ValueError(f"line {error.lineno}: the JSON is broken: {error.msg}") from None
    except (LookupError, TypeError, AttributeError, RecursionError):
        raise ValueError("this JSON is not a WebPlotDigitizer project with datasets") from None


def _values(name: Any, data: list[Any]) -> Rows:
    rows = []
    for number, point in enumerate(data, 1):
        place, value = f"point {number} of {name!r}", point.get("value")
        if value is None:
            raise ValueError(f"{place} has only pixel coordinates: calibrate the axes first")
        if len(value) != 2 or not all(type(x) in (int, float) and abs(x) < 1e300 for x in value):
            raise ValueError(check.complaint(place, "two finite numbers", value))
        rows.append((place, value[0], value[1]))
    return rows
