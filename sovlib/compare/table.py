"""Finds the series in a table: its blocks of headings and points, then each block's columns."""

import math
import warnings
from collections import defaultdict

import numpy as np

from .header import NO_NUMBER, bare, is_heading, without_units
from .layout import Column, Pair, choose_pairs
from .series import Series
from .split import NUMBER, Line, split

Block = tuple[list[Line], list[Line]]  # headings, and the points under them


def read_table(text: str) -> list[Series]:
    """Every series that has points. Its name may be empty. ValueError names a line at fault."""
    lines, margin = split(text)
    found: list[Series] = []
    points = []
    for headings, rows in _blocks(lines):
        if _has_point_groups(rows):
            groups = _point_groups(rows)
            rows = [row for group in groups.values() for row in group]
            columns = {name: _columns(group, margin) for name, group in groups.items()}
            pairs = [Pair(name, x, y) for name, (x, y) in columns.items()]
        else:
            pairs = _pairs(headings, rows, margin) if rows else []
        found += filter(None, map(_series, pairs))
        points += rows
    _require_one_decimal_mark(points)
    if lines and lines[0].cells == ["0", "1"]:
        doubt = "pandas also heads two columns so: if it is no point, delete it"
        warnings.warn(f"line {lines[0].number} was read as the point (0, 1). {doubt}", stacklevel=4)
    return found


def _blocks(lines: list[Line]) -> list[Block]:
    """A new block begins with words after an empty line, or with a header that starts with x."""
    blocks: list[Block] = [([], [])]
    for line, below in zip(lines, [*lines[1:], None], strict=False):
        headings, rows = blocks[-1]
        if not is_heading(line, below, at_top=line is lines[0]):
            rows.append(line)
            continue
        if line.cells[0] == "#" and len(line.cells) > 1:  # gnuplot's mark, and a space
            del line.cells[0]
        if not rows:
            headings.append(line)
        elif line.cells[0].startswith("#") and len(line.cells) == 1:
            continue  # a remark
        elif line.number > rows[-1].number + 1 or bare(line.cells[0]) == "x":
            blocks.append(([line], []))
        else:
            rows.append(line)  # words among the points, which will be refused
    return blocks


def _has_point_groups(rows: list[Line]) -> bool:
    """WebPlotDigitizer then saves x, y, a whole number and the group's name; or -1 and no name."""
    grouped = [row.cells[2:] for row in rows if row.cells[2:] != ["-1"]]
    return bool(grouped) and all(
        len(rest) > 1
        and rest[0].isdigit()
        and rest[1]
        and not (NUMBER.fullmatch(rest[1]) or NO_NUMBER.fullmatch(rest[1]))
        for rest in grouped
    )


def _point_groups(rows: list[Line]) -> dict[str, list[Line]]:
    groups = defaultdict(list)
    for row in rows:
        groups[" ".join(row.cells[3:])].append(row._replace(cells=row.cells[:2]))
    return groups


def _columns(rows: list[Line], margin: int) -> list[Column]:
    width = max(len(row.cells) for row in rows)
    columns = [Column(margin + k + 1, {}) for k in range(width)]
    for number, cells, _ in rows:
        for column, cell in zip(columns, cells, strict=False):
            if NUMBER.fullmatch(cell):
                column.cells[number] = cell
            elif cell not in ("", "NA"):  # R writes NA for an empty cell
                raise ValueError(f"line {number}: {cell[:40]!r} is not a number")
    return columns


def _pairs(headings: list[Line], rows: list[Line], margin: int) -> list[Pair]:
    columns = _columns(rows, margin)
    headings = without_units(headings, len(columns))
    widest = max(rows, key=lambda row: len(row.cells))
    header_fits = bool(headings) and len(headings[-1].cells) >= len(columns)
    no_decimals = not (_first_with(".", rows) or _first_with(",", rows))
    if len(columns) > 2 and no_decimals and "," in widest.text and not header_fits:
        raise ValueError(
            f"line {widest.number}: {widest.text[:40]} is ambiguous: the commas could separate "
            "numbers, or mark decimals. Export with a decimal point, or with ; between columns"
        )
    try:
        return choose_pairs(headings, columns, rows[0])
    except ValueError as error:
        at_fault = headings[-1] if header_fits else widest
        empty = (f". Delete the empty column {each.number}" for each in columns if not each.cells)
        raise ValueError(f"line {at_fault.number}: {error}{next(empty, '')}") from None


def _first_with(mark: str, rows: list[Line]) -> int | None:
    """The first line in which a number has this decimal mark."""
    return next((row.number for row in rows if mark in "".join(row.cells)), None)


def _require_one_decimal_mark(rows: list[Line]) -> None:
    point, comma = _first_with(".", rows), _first_with(",", rows)
    if point and comma:
        raise ValueError(
            f"line {max(point, comma)}: it is ambiguous whether points or commas mark the "
            f"decimals: line {point} has a point, and line {comma} a comma. "
            "Save with no thousands separator"
        )


def _series(pair: Pair) -> Series | None:
    x, y = pair.x.cells, pair.y.cells
    halves = y.keys() - x.keys() if pair.shares_x else y.keys() ^ x.keys()
    if halves:
        line = min(halves)
        cell, missing = (x[line], "y") if line in x else (y[line], "x")
        raise ValueError(f"line {line}: {cell[:40]} is half a point: its {missing} is missing")
    if not y:
        return None
    lines = list(y)
    numbers = [float(cells[line].replace(",", ".")) for line in lines for cells in (x, y)]
    if math.inf in map(abs, numbers):
        raise ValueError(f"line {lines[np.isinf(numbers).argmax() // 2]}: a number is too large")
    columns = pair.x.number, pair.y.number
    source = f"columns {columns[0]} and {columns[1]}, from line {lines[0]}"
    return Series(pair.name, "", np.array(numbers).reshape(-1, 2), lines, source, columns)
