"""Opens what a plot digitiser has saved, also after a spreadsheet, pandas or R saved it again."""

import json
import os
import unicodedata
import warnings
from dataclasses import replace
from pathlib import Path

from .._support import Floats, check
from .project import read_project
from .series import Series
from .table import read_table

MOST_BYTES = 5_000_000
NOT_TEXT = "it is not text: export the points as CSV, or the project as JSON"
SIGNATURES = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0", b"%PDF", b"\x89PNG", b"\xff\xd8\xff")


def read_points(path: str | os.PathLike[str]) -> dict[str, Floats]:
    """Read the CSV or JSON export of WebPlotDigitizer, Engauge, PlotDigitizer, pandas or R.

    Returns an array of shape (points, 2) for each series, in the file's order. A series with no
    name takes the file's. A broken or ambiguous file raises ValueError with the line and the
    cause, as does one of over 5 MB, 50,000 lines or 200 columns.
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
        is_json = file.suffix.lower() == ".json" or text.lstrip().startswith("{")
        found = read_project(text) if is_json else read_table(text)
        if not found:
            raise ValueError("it holds no points")
    except ValueError as error:
        raise ValueError(f"{file.name}: {error}") from None

    named: dict[str, Series] = {}
    for number, series in enumerate(found, 1):
        name = _plain(series.name) or _plain(file.stem)
        while name in named:
            name += f" ({number})"
        named[name] = replace(series, name=name, file=file.name)
    return list(named.values())


def _plain(name: str) -> str:
    """One line of text, with nothing in it that a terminal would obey."""
    kept = (" " if unicodedata.category(c) in ("Cc", "Cf", "Cs") else c for c in name)
    return " ".join("".join(kept).split())


def is_text(data: bytes) -> bool:
    """Whether a file that begins so can be text."""
    has_zeros = json.detect_encoding(data) == "utf-8" and b"\0" in data.rstrip(b"\0")
    return not (has_zeros or data.startswith(SIGNATURES))


def _decode(data: bytes, name: str) -> str:
    if len(data) > MOST_BYTES:
        raise ValueError(f"it is larger than {MOST_BYTES // 10**6} MB, which is the limit")
    if not is_text(data):
        raise ValueError(NOT_TEXT)
    encoding = json.detect_encoding(data)  # UTF-8, -16 or -32, with or without its mark
    try:
        return data.decode(encoding).lstrip("\ufeff").rstrip("\x1a\0")
    except UnicodeDecodeError as error:
        if encoding != "utf-8":
            line = data[: error.start].count(b"\n") + 1
            raise ValueError(f"line {line}: the {encoding} text is damaged or cut off") from None
    warnings.warn(f"{name} is not UTF-8, so its names were read as Windows-1252", stacklevel=4)
    return data.decode("cp1252", errors="replace")
