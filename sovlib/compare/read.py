"""Opens what a plot digitiser has saved, also after a spreadsheet, pandas or R saved it again."""

import codecs
import os
import unicodedata
import warnings
from dataclasses import replace
from pathlib import Path

from .._support import check
from .._support.check import Floats
from .project import read_project
from .series import Series
from .table import read_table

MOST_BYTES = 5_000_000
MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",  # before UTF-16's mark, which it begins with
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8-sig",
}
NOT_TEXT = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0", b"%PDF", b"\x89PNG", b"\xff\xd8\xff")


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
