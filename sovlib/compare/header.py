"""Tells a table's headings from its points, and finds the header among those headings."""

import re

from .names import bare, is_axis, words, x_columns
from .split import NO_NUMBER, NUMBER, Line

# A cell in a row of units, as in "[-]", "veh/site" or "steps". It may be empty.
UNIT = re.compile(r"|[(\[].*[)\]]|.*(/|\bper\b).*|[-–%]|k?m|s|h|a\.u\.|(step|site|car|vehicle)s?")
NO_NAME = re.compile(r"X(\.\d+)?|\.\.\.\d+")  # what R writes for an empty name: X, X.1 or ...2
DECIMAL = re.compile(r"\d[.,．]\d")  # somewhere in a cell, in the digits of any script
NO_LINE = Line(0, [], "")


def is_heading(line: Line, header: list[str], below: list[str], at_top: bool) -> bool:
    """Whether a line is a title or a header, given the last heading and the line below."""
    cells = line.cells
    if _names_the_datasets(line, below, at_top) or _names_bare_pairs(cells, header, below):
        return True
    if len(cells) == 1 and cells[0].isdigit():  # a count of the points, if their header follows
        return bool(below) and not _looks_like_a_point(below)
    if not _looks_like_a_point(cells):
        return not _is_a_point_under(header, cells)
    if at_top and _is_numbered_by_pandas(cells):
        return True
    return _has_an_axis_above_a_number(cells, below)


def _names_the_datasets(line: Line, below: list[str], at_top: bool) -> bool:
    """Whether this is the row above X,Y,X,Y, whose names may be numbers, as in 0.2,,0.4,."""
    pairs = len(below) // 2
    if pairs == 0 or [bare(cell) for cell in below] != ["x", "y"] * pairs:
        return False
    if not any(line.cells[1::2]):
        return True
    # Above a single X,Y, a line such as 0.2,0.2 may be the last point of the table before.
    return (at_top or pairs > 1) and bool(dataset_names(line, pairs))


def _names_bare_pairs(cells: list[str], header: list[str], below: list[str]) -> bool:
    """Whether a line such as 0.2,,0.4, names the pairs below it. A title may stand above it."""
    names, gaps = cells[::2], cells[1::2]
    if len(header) > 1 or len(names) < 2 or any(gaps) or not all(names):
        return False
    return len(below) == 2 * len(names) and all(map(NUMBER.fullmatch, below))


def _looks_like_a_point(cells: list[str]) -> bool:
    """A damaged point counts too, so that it is refused and not taken for a header."""
    filled = [cell for cell in cells if cell]
    if is_axis(filled[0]) or not bare(filled[0]):  # as in x,0.2,0.4 or gnuplot's "# 0.2 0.4"
        return False
    if len(filled) > 1 and all(map(_stands_for_a_number, filled[:2])):  # as in NaN,NaN
        return True
    numbers = [cell for cell in filled if NUMBER.fullmatch(cell)]
    has_decimals = not all(number.isdigit() for number in numbers)
    if has_decimals and len(filled) == len(numbers) + 1:  # as in oops,0.4
        return True
    return bool(numbers) and filled[0][0] in "0123456789+-.,"  # as in 12%,4


def _stands_for_a_number(cell: str) -> bool:
    return bool(NUMBER.fullmatch(cell) or NO_NUMBER.fullmatch(cell))


def _is_a_point_under(header: list[str], cells: list[str]) -> bool:
    """Whether words have a point beside them, as a,0,1 has under the header panel,t,Q."""
    numbers = {k for k, cell in enumerate(cells) if NUMBER.fullmatch(cell)}
    xs = [k for k in x_columns(header) if k < len(cells)]
    if len(numbers) >= 2 and not numbers.isdisjoint(xs):
        return True
    # A damaged x counts too, as in "about 0.1,0.25,faint", so that it is refused and not lost.
    return bool(numbers) and any(DECIMAL.search(cells[k]) for k in xs if k not in numbers)


def _is_numbered_by_pandas(cells: list[str]) -> bool:
    """pandas heads columns that have no names 0,1,2, after an empty cell for its index."""
    names = cells if cells[0] else cells[1:]
    return len(cells) > 2 and names == [str(k) for k in range(len(names))]


def _has_an_axis_above_a_number(cells: list[str], below: list[str]) -> bool:
    """Whether a line of numbers is a header all the same, as 0.2,0.4,x is."""
    stacked = zip(cells, below, strict=False)
    return any(is_axis(name) and NUMBER.fullmatch(cell) for name, cell in stacked)


def last_two(headings: list[Line], width: int) -> tuple[Line, Line]:
    """The line above the header, and the header, of a table with ``width`` columns."""
    lines = [NO_LINE, NO_LINE, NO_LINE, *headings]
    if _only_explains(lines[-1].cells, lines[-2].cells, width):
        lines.pop()
    # A spreadsheet pads a title, as in "Mine,,,", which must not replace the names in p,,q,.
    if len(lines[-2].cells) == 1 and width > 2 and dataset_names(lines[-1], (width + 1) // 2):
        return NO_LINE, lines[-1]
    return lines[-2], _with_whole_names(lines[-1], width)


def _only_explains(lower: list[str], upper: list[str], width: int) -> bool:
    """Whether the lower line is a row of units, or a remark, under the real header."""
    if len(upper) != width or len(lower) > width:
        return False
    if all(UNIT.fullmatch(cell) for cell in lower):  # as in [-],veh/site
        return True
    # Any words will do under a header that names its x, as in time,flux above seconds,cars.
    upper_is_header = bool(x_columns(upper)) and all(words(cell) for cell in upper)
    return upper_is_header and not any(is_axis(cell) for cell in lower)


def _with_whole_names(header: Line, width: int) -> Line:
    """Engauge does not quote a name that holds a comma and a space, as in x,dots, a=0.4,q."""
    names = re.split(r",(?! )", header.text)
    if len(header.cells) > width and len(names) == width:
        return header._replace(cells=names)
    return header


def dataset_names(line: Line, pairs: int) -> list[str]:
    """The names in a row that has one for each pair of columns, or [] for any other row."""
    over_x, over_y = line.cells[::2], line.cells[1::2]
    if len(over_x) == pairs:
        if not any(over_y) or over_y == over_x:  # as in p,,q, or p,p,q,q
            return over_x
        fillers = {name for name in over_y if NO_NAME.fullmatch(name)}
        if len(fillers) == pairs and "Y" not in over_x:  # as in R's p,X,q,X.1, but not Y,X
            return over_x
    # WebPlotDigitizer does not quote a name that holds a comma, as in "dots, a=0.4,,line,".
    names = line.text.removesuffix(",").split(",,")
    if line.text.endswith(",") and len(names) == pairs:
        return names
    return []
