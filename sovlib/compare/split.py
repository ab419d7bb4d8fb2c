"""Cuts a table's text into cells, at the separator that its lines of numbers show."""

import csv
import re
from typing import NamedTuple

MOST_LINES = 50_000
MOST_COLUMNS = 200
NUMBER = re.compile(r"[+-]?(?:\d+(?:[.,]\d*)?|[.,]\d+)(?:[eE][+-]?\d+)?", re.ASCII)
# What stands where a number should: NaN, a spreadsheet's error, or a decimal with a slip in it.
NO_NUMBER = re.compile(r"(?i)[+-]?(nan|n/?a|inf(inity)?|null|undefined|#n/a|#\S+[!?]|\d*[.,]\d\S*)")
# Two numbers with decimal commas, parted by a comma and a space, as in "0,3, 0,2".
COMMAS_BOTH_WAYS = re.compile(r"[+-]?\d+(,\d+)?([eE][+-]?\d+)?, +[+-]?\d+(,\d+)?([eE][+-]?\d+)?")
# Excel's first line "sep=;", and what pandas writes for an empty name.
FILLER = re.compile(r'(?m)^"?sep=."?[ \t]*$|Unnamed: [\d.]+(_level_\d+)?')
ONLY_NUMBERS = re.compile(r"""[-+.,;|"'\s\deE]*""")
USE_COMMAS = "Export the file with commas or tabs"


class Line(NamedTuple):
    """A line's place in the file, counted from 1, with its cells and its whole text."""

    number: int
    cells: list[str]  # trimmed, and with no empty ones at the right
    text: str


def split(text: str) -> tuple[list[Line], int]:
    """The lines that hold anything, and how many empty columns were cut from their left."""
    if text.removesuffix("\n").count("\n") >= MOST_LINES:
        raise ValueError(f"it has more than {MOST_LINES:,} lines, which is the limit")
    text = FILLER.sub("", text).replace("\N{MINUS SIGN}", "-").replace("\xa0", " ")
    texts = text.split("\n")
    separator = _separator(texts)
    lines = [_line(number, each, separator) for number, each in enumerate(texts, 1)]
    lines = [line for line in lines if line.cells]
    if separator == " ":
        _require_full_rows(lines)
        _join_spaced_names(lines)
    indents = (next(k for k, cell in enumerate(line.cells) if cell) for line in lines)
    margin = min(indents, default=0)
    for line in lines:
        del line.cells[:margin]
    return lines, margin


def _separator(texts: list[str]) -> str:
    """A comma may be a decimal mark, so it counts only when nothing else parts the numbers."""
    numeric = "\n".join(text for text in texts if ONLY_NUMBERS.fullmatch(text))
    sample = numeric if re.search(r"\d", numeric) else "\n".join(texts)
    sample = re.sub(r'"[^"\n]*"|\bNA\b', "0", sample)  # quoted cells may hold any mark
    for mark in ";|\t":
        if re.search(rf"\d *{re.escape(mark)}+( *'?[-+.,\d]|[^\W\d])", sample):  # 1;2 or 1;note
            return mark
    return " " if re.search(r"\d +[-+.\d]", sample) else ","


def _line(number: int, text: str, separator: str) -> Line:
    if separator == " ":
        text = text.replace("\t", " ").rstrip()
    try:
        cells = next(csv.reader([text], delimiter=separator, skipinitialspace=True))
    except csv.Error as error:
        raise ValueError(f"line {number}: it cannot be cut into cells ({error})") from None
    if separator == "," and COMMAS_BOTH_WAYS.fullmatch(text.strip()):  # as in 0,3, 0,2
        cells = text.split(", ")
    cells = [cell.strip().removeprefix("'").strip() for cell in cells]  # Excel marks text with '
    while cells and not cells[-1]:
        cells.pop()
    if len(cells) > MOST_COLUMNS:
        raise ValueError(
            f"line {number}: it has more than {MOST_COLUMNS} columns, which is the limit"
        )
    return Line(number, cells, text.strip())


def _require_full_rows(lines: list[Line]) -> None:
    """Spaces do not show which cell of a short row is empty, so such a row is refused."""
    rows = [line for line in lines if all(map(NUMBER.fullmatch, line.cells))]
    widest = max((len(row.cells) for row in rows), default=0)
    for row in rows:
        if 1 < len(row.cells) < widest:
            raise ValueError(
                f"line {row.number}: it has {len(row.cells)} numbers where others have {widest}, "
                f"and spaces leave it ambiguous which are missing. {USE_COMMAS}"
            )


def _join_spaced_names(lines: list[Line]) -> None:
    """Spaces do not show where a name ends, unless there is one curve, as in "x grey line"."""
    width = max((len(line.cells) for line in lines if NUMBER.fullmatch(line.cells[0])), default=0)
    for line in lines:
        if "x" not in line.cells[:2]:  # gnuplot's # may stand before it
            continue
        start = line.cells.index("x") + 1
        words = line.cells[start:]
        if width <= 2 and words:
            line.cells[start:] = [" ".join(words)]
        elif width > 2 and len(words) >= width:
            raise ValueError(
                f"line {line.number}: it has more words than columns, and spaces leave it "
                f"ambiguous where each name ends. {USE_COMMAS}"
            )
