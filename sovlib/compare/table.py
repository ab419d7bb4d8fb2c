"""Finds the series in a table: its blocks of headings and points, then each block's columns."""

from collections import defaultdict
from typing import NamedTuple

import numpy as np

from .column import Column, to_float
from .header import is_heading, last_two
from .layout import Pair, choose_pairs
from .messages import Warn, warn_user
from .names import bare
from .series import Series
from .split import NO_NUMBER, NUMBER, Line, split

EMPTY_CELLS = ("", "NA")  # R writes NA for an empty cell


class Block(NamedTuple):
    """Some headings, and the rows of points under them."""

    headings: list[Line]
    rows: list[Line]


def read_table(text: str, warn: Warn = warn_user) -> list[Series]:
    """Every series that has points. Its name may be empty. ValueError names a line at fault."""
    lines, margin = split(text)
    blocks = [block for block in _blocks(lines) if block.rows]
    pairs = [pair for block in blocks for pair in _pairs(block, margin, warn)]
    _require_one_decimal_mark([row for block in blocks for row in block.rows])
    if lines and lines[0].cells == ["0", "1"]:
        warn(
            f"line {lines[0].number} was read as the point (0, 1), but pandas also writes such "
            "a line above two columns that have no names. If it is not a point, delete it"
        )
    found = []
    for x, y in pairs:
        if x.cells or y.cells:
            found.append(_series(x, y))
        else:
            warn(y.passed_over("it holds no points"))
    return found


def _blocks(lines: list[Line]) -> list[Block]:
    """A new block begins with words after an empty line, or with a header that starts with x."""
    blocks = [Block([], [])]
    for k, line in enumerate(lines):
        headings, rows = blocks[-1]
        header = headings[-1].cells if headings else []
        below = lines[k + 1].cells if k + 1 < len(lines) else []
        if not is_heading(line, header, below, at_top=k == 0):
            rows.append(line)
            continue
        if line.cells[0] == "#" and len(line.cells) > 1:  # gnuplot's mark, and a space
            del line.cells[0]
        if not rows:
            headings.append(line)
        elif line.cells[0].startswith("#") and len(line.cells) == 1:
            continue  # a remark
        elif line.number > rows[-1].number + 1 or bare(line.cells[0]) == "x":
            blocks.append(Block([line], []))
        else:
            rows.append(line)  # words among the points, which will be refused
    return blocks


def _pairs(block: Block, margin: int, warn: Warn) -> list[Pair]:
    """The x and y of each series in a block. ``margin`` empty columns stood at its left."""
    if groups := _point_groups(block.rows):
        return _pairs_of_groups(block, groups, margin, warn)
    widest = max(block.rows, key=lambda row: len(row.cells))
    columns = _columns(block.rows, len(widest.cells), margin)
    above, header = last_two(block.headings, len(columns))
    has_unnamed_columns = len(columns) > max(2, len(header.cells))
    if has_unnamed_columns and "," in widest.text and not _has_decimals(block.rows):
        raise ValueError(
            f"line {widest.number}: {widest.text[:40]} is ambiguous, because the commas could "
            "separate numbers or mark decimals. Export with a decimal point, or with semicolons "
            "between the columns"
        )
    return choose_pairs(above, header, columns, widest, warn)


def _columns(rows: list[Line], width: int, margin: int) -> list[Column]:
    columns = [Column(margin + k + 1, {}) for k in range(width)]
    for row in rows:
        for column, cell in zip(columns, row.cells, strict=False):
            if cell not in EMPTY_CELLS:
                column.cells[row.number] = cell
    return columns


def _point_groups(rows: list[Line]) -> dict[str, list[Line]]:
    """The rows of each of WebPlotDigitizer's point groups, or {} if these rows are not such."""
    groups = defaultdict(list)
    for row in rows:
        if not _ends_with_a_group(row.cells):
            return {}
        groups[" ".join(row.cells[3:])].append(row)
    return groups if any(groups) else {}


def _ends_with_a_group(cells: list[str]) -> bool:
    """Whether x and y are followed by a whole number and a name, as in 0.2, 0.987, 0, mean."""
    if cells[2:] == ["-1"]:  # a point that is in no group
        return True
    if len(cells) < 4:
        return False
    number, name = cells[2:4]
    if NUMBER.fullmatch(name) or NO_NUMBER.fullmatch(name):
        return False
    return number.isdigit() and name != ""


def _pairs_of_groups(
    block: Block, groups: dict[str, list[Line]], margin: int, warn: Warn
) -> list[Pair]:
    """A series for each group, from the first two columns and named by the fourth."""
    pairs = []
    for name, rows in groups.items():
        points = [row._replace(cells=row.cells[:2]) for row in rows]
        [(x, y)] = _pairs(Block([], points), margin, warn)
        pairs.append((x, y._replace(name=name)))
    _warn_of_group_columns(block, groups, margin, warn)
    return pairs


def _warn_of_group_columns(
    block: Block, groups: dict[str, list[Line]], margin: int, warn: Warn
) -> None:
    """Warn of the numbers that are lost when rows are read as point groups."""
    width = max(len(row.cells) for row in block.rows)
    _, header = last_two(block.headings, width)
    columns = _columns(block.rows, width, margin)
    for k, name in enumerate(header.cells[:width]):
        columns[k] = columns[k]._replace(name=name)

    in_order = all(_numbered_in_order(rows) for name, rows in groups.items() if name)
    if columns[2].name or not in_order:
        warn(columns[2].passed_over("it seems only to number the points of a point group"))
    for column in columns[4:]:
        if column.name or any(NUMBER.fullmatch(cell) for cell in column.cells.values()):
            warn(column.passed_over("it was taken for a part of the point groups' names"))


def _numbered_in_order(rows: list[Line]) -> bool:
    """Whether a group's points are numbered 0, 1, 2, so that their order says just as much."""
    return all(row.cells[2] == str(k) for k, row in enumerate(rows))


def _first_with(mark: str, rows: list[Line]) -> int | None:
    """The first line in which a number has this decimal mark."""
    for row in rows:
        if any(mark in cell and NUMBER.fullmatch(cell) for cell in row.cells):
            return row.number
    return None


def _has_decimals(rows: list[Line]) -> bool:
    return _first_with(".", rows) is not None or _first_with(",", rows) is not None


def _require_one_decimal_mark(rows: list[Line]) -> None:
    point, comma = _first_with(".", rows), _first_with(",", rows)
    if point and comma:
        raise ValueError(
            f"line {max(point, comma)}: it is ambiguous whether points or commas mark the "
            f"decimals, because line {point} has a point and line {comma} has a comma. "
            "Save the file with no thousands separator"
        )


def _require_whole_points(x: Column, y: Column) -> None:
    halves = x.cells.keys() ^ y.cells.keys()
    if not halves:
        return
    line = min(halves)
    if line in x.cells:
        cell, missing = x.cells[line], "y"
    else:
        cell, missing = y.cells[line], "x"
    raise ValueError(f"line {line}: {cell[:40]} is half a point, because its {missing} is missing")


def _series(x: Column, y: Column) -> Series:
    _require_whole_points(x, y)
    lines = list(y.cells)
    points = np.array([[to_float(x.cells[line]), to_float(y.cells[line])] for line in lines])
    too_large = np.isinf(points).any(axis=1)
    if too_large.any():
        raise ValueError(f"line {lines[too_large.argmax()]}: a number is too large")
    source = f"columns {x.number} and {y.number}, from line {lines[0]}"
    name = "" if (bare(x.name), bare(y.name)) == ("x", "y") else y.name
    return Series(name, "", points, lines, source, (x.number, y.number))
