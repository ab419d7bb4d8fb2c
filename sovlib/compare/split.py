"""Cuts a table's text into cells, at the separator that its lines of numbers show."""

import csv
import re
from typing import NamedTuple

MOST_LINES, MOST_COLUMNS = 50_000, 200
NUMBER = re.compile(r"[+-]?(?:\d+(?:[.,]\d*)?|[.,]\d+)(?:[eE][+-]?\d+)?", re.ASCII)
# What stands where a number should: NaN, a spreadsheet's error, or a decimal with a slip in it.
NO_NUMBER = re.compile(r"(?i)[+-]?(nan|n/?a|inf(inity)?|null|undefined|#n/a|#\S+[!?]|\d*[.,]\d\S*)")
COMMAS_BOTH_WAYS = re.compile(r"[+-]?\d+(,\d+)?([eE][+-]?\d+)?, +[+-]?\d+(,\d+)?([eE][+-]?\d+)?")
FILLER = re.compile(r'(?m)^"?sep=."?[ \t]*$|Unnamed: [\d.]+(_level_\d+)?')  # Excel's, and pandas'


class Line(NamedTuple):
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
        _settle_spaces(lines)
    indents = (next(k for k, cell in enumerate(line.cells) if cell) for line in lines)
    margin = min(indents, default=0)
    for line in lines:
        del line.cells[:margin]
    return lines, margin


def _separator(texts: list[str]) -> str:
    """A comma may be a decimal mark, so it counts only when nothing else parts the numbers."""
    numeric = "\n".join(text for text in texts if re.fullmatch(r"""[-+.,;|"'\s\deE]*""", text))
    sample = numeric if re.search(r"\d", numeric) else "\n".join(texts)
    sample = re.sub(r'"[^"\n]*"|\bNA\b', "0", sample)
    for mark in ";|\t":
        if re.search(rf"\d *{re.escape(mark)}+( *'?[-+.,\d]|[^\W\d])", sample):
            return mark
    return " " if re.search(r"\d +[-+.\d]", sample) else ","


def _line(number: int, text: str, separator: str) -> Line:
    if separator == " ":
        text = text.replace("\t", " ").rstrip()
    try:
        cells = next(csv.reader([text], delimiter=separator, skipinitialspace=True))
    except csv.Error as error:
        raise ValueError(f"line {number}: {error}") from None
    if separator == "," and COMMAS_BOTH_WAYS.fullmatch(text.strip()):  # as in 0,3, 0,2
        cells = text.split(", ")
    cells = [cell.strip().removeprefix("'").strip() for cell in cells]  # Excel marks text with '
    while cells and not cells[-1]:
        cells.pop()
    if len(cells) > MOST_COLUMNS:
        raise ValueError(f"line {number}: more than {MOST_COLUMNS} columns, which is the limit")
    return Line(number, cells, text.strip())


def _settle_spaces(lines: list[Line]) -> None:
    """Spaces show neither which cell of a short row is empty, nor where a name ends."""
    rows = [line for line in lines if all(map(NUMBER.fullmatch, line.cells))]
    width = max((len(line.cells) for line in lines if NUMBER.fullmatch(line.cells[0])), default=0)
    widest_row = max((len(line.cells) for line in rows), default=0)
    advice = "export with commas or tabs, since spaces leave it ambiguous"
    for number, cells, _ in rows:
        if 1 < len(cells) < widest_row:
            raise ValueError(
                f"line {number}: {len(cells)} numbers where others have {widest_row}: "
                f"{advice} which are missing"
            )
    for number, cells, _ in lines:
        if "x" in cells[:2]:
            start = cells.index("x") + 1
            if width <= 2 and cells[start:]:  # a single curve, so all the words are its name
                cells[start:] = [" ".join(cells[start:])]
            elif len(cells[start:]) >= width > 2:
                raise ValueError(f"line {number}: more words than columns: {advice} which is whose")
