"""Cuts a table's text into cells, at the separator that its lines of numbers show."""

import csv
import re

Line = tuple[int, list[str]]  # a line's number, and its cells

NUMBER = re.compile(r"[+-]?(\d+([.,]\d*)?|[.,]\d+)([eE][+-]?\d{1,2})?", re.ASCII)
COMMAS_BOTH_WAYS = re.compile(r"[+-]?\d+(,\d+)?, +[+-]?\d+(,\d+)?")  # as in 0,3, 0,2
MOST_COLUMNS = 200


def split(text: str) -> list[Line]:
    """Cells are trimmed, and so are the empty ones at the right and in a margin at the left."""
    lines = text.replace("\N{MINUS SIGN}", "-").replace("\xa0", " ").split("\n")
    separator, rows = _separator(lines), []
    for number, line in enumerate(lines, 1):
        if re.fullmatch(r'"?sep=."?\s*', line):  # Excel's hint
            continue
        if separator == " ":
            line = line.replace("\t", " ").rstrip()
        try:
            cells = next(csv.reader([line], delimiter=separator, skipinitialspace=True))
        except csv.Error as error:
            raise ValueError(f"line {number}: {error}") from None
        if separator == "," and COMMAS_BOTH_WAYS.fullmatch(line.strip()):
            cells = line.split(", ")
        cells = [cell.strip().removeprefix("'").strip() for cell in cells]
        while cells and not cells[-1]:
            cells.pop()
        if len(cells) > MOST_COLUMNS:
            raise ValueError(f"line {number}: more than {MOST_COLUMNS} columns, which is the limit")
        rows.append((number, cells))
    if separator == " ":
        _no_hidden_gaps(rows)
        _rejoin_names(rows)
    indents = (next(i for i, cell in enumerate(cells) if cell) for _, cells in rows if cells)
    margin = min(indents, default=0)
    return [(number, cells[margin:]) for number, cells in rows]


def _separator(lines: list[str]) -> str:
    """A comma may be a decimal mark, so it counts only when nothing else parts the numbers."""
    numeric = [line for line in lines if re.fullmatch(r"""[-+.,;|"'\s\deE]*""", line)]
    sample = "\n".join(numeric if re.search(r"\d", "".join(numeric)) else lines)
    sample = re.sub(r'"[^"\n]*"', "0", sample)
    for mark in ";|\t":
        if re.search(rf"\d *{re.escape(mark)}+ *'?[-+.,\d]", sample):
            return mark
    return " " if re.search(r"\d +[-+.\d]", sample) else ","


def _rejoin_names(rows: list[Line]) -> None:
    """Above a single curve, all the words after "x" are its name."""
    if all(len(cells) <= 2 for _, cells in rows if cells and NUMBER.fullmatch(cells[0])):
        for _, cells in rows:
            after = cells.index("x") + 1 if "x" in cells[:2] else len(cells)
            cells[after:] = filter(None, [" ".join(cells[after:])])


def _no_hidden_gaps(rows: list[Line]) -> None:
    """Spaces cannot show which cell of a short row is the empty one."""
    data = [
        (number, cells) for number, cells in rows if cells and all(map(NUMBER.fullmatch, cells))
    ]
    widest = max((len(cells) for _, cells in data), default=0)
    for number, cells in data:
        if 1 < len(cells) < widest:
            raise ValueError(
                f"line {number}: {len(cells)} numbers where others have {widest}. With spaces "
                "between them it is ambiguous which are missing: export with commas or tabs"
            )
