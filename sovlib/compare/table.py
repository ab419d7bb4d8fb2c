"""Finds the series in a table: its blocks of headings and points, then each block's columns."""

import warnings
from collections import defaultdict

import numpy as np

from .header import bare, is_heading, last_two
from .layout import Column, Pair, choose_pairs
from .series import Series
from .split import NO_NUMBER, NUMBER, Line, split

Block = tuple[list[Line], list[Line]]  # headings, and the points under them


def read_table(text: str) -> list[Series]:
    """Every series that has points. Its name may be empty. ValueError names a line at fault."""
    lines, margin = split(text)
    blocks = [(headings, rows) for headings, rows in _blocks(lines) if rows]
    pairs = [pair for headings, rows in blocks for pair in _pairs(headings, rows, margin)]
    points = [row for _, rows in blocks for row in rows]
    if (point := _first_with(".", points)) and (comma := _first_with(",", points)):
        raise ValueError(
            f"line {max(point, comma)}: it is ambiguous whether points or commas mark the "
            f"decimals: line {point} has a point, and line {comma} a comma. "
            "Save with no thousands separator"
        )
    if lines and lines[0].cells == ["0", "1"]:
        doubt = "pandas also heads two columns so: if it is no point, delete it"
        warnings.warn(f"line {lines[0].number} was read as the point (0, 1). {doubt}", stacklevel=4)
    return [_series(x, y) for x, y in pairs if x.cells or y.cells]


def _blocks(lines: list[Line]) -> list[Block]:
    """A new block begins with words after an empty line, or with a header that starts with x."""
    blocks: list[Block] = [([], [])]
    for line, below in zip(lines, [*(line.cells for line in lines[1:]), []], strict=False):
        headings, rows = blocks[-1]
        if not is_heading(line, headings[-1].cells if headings else [], below, line is lines[0]):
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


def _point_groups(rows: list[Line]) -> dict[str, list[Line]]:
    """WebPlotDigitizer may save x, y, a whole number and a group's name; or -1 and no name."""
    groups = defaultdict(list)
    for row in rows:
        number, name, *_ = *row.cells[2:], "", ""
        named = name and not (NUMBER.fullmatch(name) or NO_NUMBER.fullmatch(name))
        if row.cells[2:] != ["-1"] and not (number.isdigit() and named):
            return {}
        groups[" ".join(row.cells[3:])].append(row._replace(cells=row.cells[:2]))
    return groups if any(groups) else {}


def _pairs(headings: list[Line], rows: list[Line], margin: int) -> list[Pair]:
    if groups := _point_groups(rows):
        found = {name: _pairs([], group, margin) for name, group in groups.items()}
        return [(x, y._replace(name=name)) for name, [(x, y)] in found.items()]
    widest = max(rows, key=lambda row: len(row.cells))
    columns = [Column(margin + k + 1, {}) for k in range(len(widest.cells))]
    for number, cells, _ in rows:
        for column, cell in zip(columns, cells, strict=False):
            if cell not in ("", "NA"):  # R writes NA for an empty cell
                column.cells[number] = cell
    above, header = last_two(headings, len(columns))
    no_decimals = not (_first_with(".", rows) or _first_with(",", rows))
    if len(columns) > max(2, len(header.cells)) and no_decimals and "," in widest.text:
        raise ValueError(
            f"line {widest.number}: {widest.text[:40]} is ambiguous: the commas could separate "
            "numbers, or mark decimals. Export with a decimal point, or with ; between columns"
        )
    return choose_pairs(above, header, columns, widest)


def _first_with(mark: str, rows: list[Line]) -> int | None:
    """The first line in which a number has this decimal mark."""
    marked = ((row.number, cell) for row in rows for cell in row.cells if mark in cell)
    return next((line for line, cell in marked if NUMBER.fullmatch(cell)), None)


def _series(x: Column, y: Column) -> Series:
    if line := min(x.cells.keys() ^ y.cells.keys(), default=0):
        cell, missing = (x.cells[line], "y") if line in x.cells else (y.cells[line], "x")
        raise ValueError(f"line {line}: {cell[:40]} is half a point: its {missing} is missing")
    lines = list(y.cells)
    points = np.array([[float(c.cells[line].replace(",", ".")) for c in (x, y)] for line in lines])
    if np.isinf(points).any():
        raise ValueError(f"line {lines[np.isinf(points).argmax() // 2]}: a number is too large")
    source = f"columns {x.number} and {y.number}, from line {lines[0]}"
    name = "" if (bare(x.name), bare(y.name)) == ("x", "y") else y.name
    return Series(name, "", points, lines, source, (x.number, y.number))
