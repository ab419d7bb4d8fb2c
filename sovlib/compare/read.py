"""Opens what a plot digitiser has saved, also after a spreadsheet, pandas or R saved it again."""

import json
import os
from dataclasses import replace
from pathlib import Path

from .._support import Floats, check
from .messages import Warn, one_line, warn_user
from .series import Series
from .table import read_table
from .webplotdigitizer import read_project

MOST_BYTES = 5_000_000
MOST_REASONS = 3  # in the message about a file that gives no points
NOT_TEXT = "it is not text. Export the points as CSV, or the project as JSON"
# How new and old spreadsheets, PDFs, PNGs and JPEGs begin.
SIGNATURES = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0", b"%PDF", b"\x89PNG", b"\xff\xd8\xff")


def read_points(path: str | os.PathLike[str]) -> dict[str, Floats]:
    r"""Read the points that a plot digitiser has saved.

    It reads the CSV or JSON of WebPlotDigitizer, Engauge and PlotDigitizer, also after a
    spreadsheet, pandas or R has saved it again. docs/compare.md says how the columns are chosen.

    Parameters
    ----------
    path : str or path-like
        The file, which may have up to 5 MB, 50,000 lines and 200 columns.

    Returns
    -------
    dict of str to ndarray
        For each series, in the file's order, an array of shape (points, 2) that holds x and y.
        A series with no name takes the file's.

    Raises
    ------
    ValueError
        If the file is broken, ambiguous, empty or too large. The message names the file, the
        cause, and the line if one is at fault.
    OSError
        If the file cannot be opened.

    Warns
    -----
    UserWarning
        For each column that is passed over, such as row numbers, words or error bars, and
        wherever the reading rests on a guess, such as the encoding or which column is x.

    Examples
    --------
    >>> import tempfile
    >>> from pathlib import Path
    >>> from sovlib import read_points
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = Path(folder, "fig3.csv")
    ...     _ = path.write_text("x,dots,line\n0.1,0.1,0.1\n0.4,0.17,\n")
    ...     series = read_points(path)
    >>> list(series)
    ['dots', 'line']
    >>> series["dots"].tolist()
    [[0.1, 0.1], [0.4, 0.17]]
    """
    return {series.name: series.points for series in read_series(path)}


def read_series(path: str | os.PathLike[str]) -> list[Series]:
    """As `read_points`, but remembering where each point came from."""
    if not isinstance(path, str | os.PathLike):
        raise TypeError(check.complaint("path", "the name of a file", path))
    file = Path(path)
    notes: list[str] = []
    try:
        found = _read(file, notes.append)
    except ValueError as error:
        raise ValueError(f"{file.name}: {error}") from None
    if not found:  # the notes may say why
        raise ValueError("; ".join([f"{file.name}: it holds no points", *notes[:MOST_REASONS]]))
    for note in dict.fromkeys(notes):  # several tables in one file may give the same note
        warn_user(f"{file.name}: {note}.")
    return _with_distinct_names(found, file)


def _read(file: Path, warn: Warn) -> list[Series]:
    with file.open("rb") as stream:
        data = stream.read(MOST_BYTES + 1)
    text = _decode(data, warn).replace("\r\n", "\n").replace("\r", "\n")
    if file.suffix.lower() == ".json" or text.lstrip().startswith("{"):
        return read_project(text, warn)
    return read_table(text, warn)


def _with_distinct_names(found: list[Series], file: Path) -> list[Series]:
    """A series with no name takes the file's, and one whose name is taken adds its number."""
    named: dict[str, Series] = {}
    for number, series in enumerate(found, 1):
        name = one_line(series.name) or one_line(file.stem)
        while name in named:
            name += f" ({number})"
        named[name] = replace(series, name=name, file=file.name)
    return list(named.values())


def is_text(data: bytes) -> bool:
    """Whether a file that begins so can be text."""
    has_zeros = json.detect_encoding(data) == "utf-8" and b"\0" in data.rstrip(b"\0")
    return not (has_zeros or data.startswith(SIGNATURES))


def _decode(data: bytes, warn: Warn) -> str:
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
    warn("it is not UTF-8, so its names were read as Windows-1252")
    return data.decode("cp1252", errors="replace")
