"""Tells a table's headings from its points, and finds the names of the columns in them."""

import re

from .split import NUMBER, Line

_ACROSS = "(a|(?i:x|t|rho|ρ|density|time|steps?|sensitivity))"
SYNONYMS = [{"rho", "ρ", "density"}, {"t", "time", "step", "steps"}, {"a", "sensitivity"}]
# The name of one of the paper's horizontal axes, as in "x", "# density ρ" or "time (steps)".
AXIS = re.compile(rf"[# ]*{_ACROSS}( {_ACROSS})?( ?[(\[].*)?")
UNIT = re.compile(r"|[(\[].*[)\]]|.*(/|\bper\b).*|[-–%]|k?m|s|h|a\.u\.|(step|site|car|vehicle)s?")
NO_NAME = re.compile(r"|X(\.\d+)?|\.\.\.\d+")  # R fills an empty name in so
# What stands where a number should: NaN, a spreadsheet's error, or a decimal with a slip in it.
NO_NUMBER = re.compile(
    r"[+-]?(nan|n/?a|inf(inity)?|null|undefined|#n/a|#\S+[!?]|\d*[.,]\d\S*)", re.IGNORECASE
)


def bare(name: str) -> str:
    """A name without its capitals, or gnuplot's #."""
    return name.lower().strip("# ")


def words(name: str) -> tuple[str, ...]:
    """The runs of letters in a name: x and dots in "X1_dots"."""
    return tuple(re.findall(r"[^\W\d_]+", name.lower()))


def is_heading(line: Line, below: Line | None, at_top: bool) -> bool:
    """Whether a line is a title or a header. A few of those are made of numbers."""
    cells = line.cells
    if not _looks_like_a_point(cells):
        return True
    if below is None:
        return False
    if at_top and len(cells) > 2 and _numbered_by_pandas(cells):
        return True
    if len(cells) == 1 and cells[0].isdigit():  # a count of the points, above their header
        return not _looks_like_a_point(below.cells)
    pairs = len(below.cells) // 2
    above_xy = [bare(cell) for cell in below.cells] == ["x", "y"] * pairs
    return above_xy and (not any(cells[1::2]) or at_top and bool(dataset_names(line, pairs)))


def _looks_like_a_point(cells: list[str]) -> bool:
    """A damaged point counts too, so that it is refused and not taken for a header."""
    filled = [cell for cell in cells if cell]
    numbered_header = filled[1:3] == ["X", "Y"]  # WebPlotDigitizer's, saved again by pandas or R
    if AXIS.fullmatch(filled[0]) or not bare(filled[0]) or numbered_header:
        return False
    if len(filled) > 1 and all(NUMBER.fullmatch(x) or NO_NUMBER.fullmatch(x) for x in filled[:2]):
        return True
    numbers = [cell for cell in filled if NUMBER.fullmatch(cell)]
    one_word_among_decimals = len(filled) == len(numbers) + 1 and not all(map(str.isdigit, numbers))
    return one_word_among_decimals or (bool(numbers) and filled[0][0] in "0123456789+-.,")


def _numbered_by_pandas(cells: list[str]) -> bool:
    """pandas heads columns that have no names 0, 1, 2, after an empty cell for its index."""
    names = cells if cells[0] else cells[1:]
    return names == [str(k) for k in range(len(names))]


def without_units(headings: list[Line], width: int) -> list[Line]:
    """The headings down to the header. A row of units, or a remark, may follow that."""
    if len(headings) < 2:
        return headings
    upper, lower = headings[-2].cells, headings[-1].cells
    if not len(lower) <= len(upper) == width:
        return headings
    upper_is_header = AXIS.fullmatch(upper[0]) and all(map(words, upper))
    if all(map(UNIT.fullmatch, lower)) or (upper_is_header and not AXIS.fullmatch(lower[0])):
        return headings[:-1]
    return headings


def dataset_names(line: Line, pairs: int) -> list[str]:
    """The names in a row that has one for each pair of columns: p,,q, or p,p,q,q. Or else none."""
    over_x, over_y = line.cells[::2], line.cells[1::2]
    if len(over_x) == pairs and (all(map(NO_NAME.fullmatch, over_y)) or over_y == over_x):
        return over_x
    unquoted = line.text.removesuffix(",").split(",,")  # WebPlotDigitizer's may hold commas
    return unquoted if line.text.endswith(",") and len(unquoted) == pairs else []


def column_names(header: Line, width: int) -> list[str]:
    """The header's cells. Engauge does not quote a name that holds a comma and a space."""
    unquoted = re.split(r",(?! )", header.text)
    return unquoted if len(header.cells) > len(unquoted) == width else header.cells
