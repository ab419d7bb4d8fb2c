"""Tells a table's headings from its points, and what the names in them mean."""

import re
from itertools import pairwise

from .split import NO_NUMBER, NUMBER, Line

_ACROSS = "(a|(?i:x|t|rho|ρ|density|time|steps?|sensitivity))"
# The name of one of the paper's horizontal axes, as in "x", "# density ρ" or "time (steps)".
AXIS = re.compile(rf"[# ]*{_ACROSS}( {_ACROSS})?( ?[(\[].*)?")
SYMBOLS = {"rho": "ρ", "density": "ρ", "time": "t", "step": "t", "steps": "t", "sensitivity": "a"}
FLUX = {"y", "q", "j", "flux", "flow"}
SERIES = re.compile(r"(?i)(curve|series|theory|sim(ulation)?|fit) ?\d*")
UNIT = re.compile(r"|[(\[].*[)\]]|.*(/|\bper\b).*|[-–%]|k?m|s|h|a\.u\.|(step|site|car|vehicle)s?")
NO_NAME = re.compile(r"X(\.\d+)?|\.\.\.\d+")  # R fills an empty name in so
_ERROR = "(std?|[xy])?err(ors?)?|(std?)?dev(iation)?|std|sd|sem?|sigma|σ|uncertainty"
ERROR = re.compile(rf"(.*[ _.])?({_ERROR})[ _.]?(\d*|bars?|[(\[].*)|err(or)?_.*|(±|\+/?-)\D*", re.I)


def bare(name: str) -> str:
    """A name without its capitals, or gnuplot's #."""
    return name.lower().strip("# ")


def words(name: str) -> tuple[str, ...]:
    """The runs of letters in a name: x and dots in "X1_dots". The "a=" of "a=0.4" is no axis."""
    return tuple(re.findall(r"[^\W\d_]+(?: ?=)?", name.lower()))


def symbols(name: str) -> list[str]:
    """Its words, with one symbol for all the names of an axis. A name with no words has ""."""
    return [SYMBOLS.get(word, word) for word in words(name)] or [""]


def x_columns(names: list[str]) -> list[int]:
    """The places of the names with the best claim to be x. A density is the y of Figs. 6 and 8."""
    first = bare(names[0]) if names else ""
    axes = {k: symbols(name)[0] for k, name in enumerate(names) if AXIS.fullmatch(name)}
    if ("a", "b") in pairwise(map(bare, names)) or first.startswith(
        ("fig", "panel")
    ):  # then "a" is only a letter
        axes = {k: axis for k, axis in axes.items() if names[k] != "a"}
    flux = [k for k, name in enumerate(names) if FLUX.intersection(words(name))]
    density_is_x = flux and 0 in (*flux, *axes)
    loose = [k for k, name in enumerate(names) if {"x", "a", "t", "ρ"}.intersection(symbols(name))]
    claims = (
        [k for k in axes if axes[k] == "x"],
        [k for k in axes if axes[k] != "ρ" or density_is_x],
        [k for k in axes if k == 0 or SERIES.fullmatch(first)],
        [k for k in loose if (0 in flux or SERIES.fullmatch(first)) and k not in flux],
    )
    return next(filter(None, claims), [])


def alternates(names: list[str]) -> bool:
    """As in X,Y,X,Y or p,x,q,x or a1,rho1,a2,rho2; or, by their last words, p_x,p_y,q_x,q_y."""
    if len(names) <= 2 or len(names) % 2:
        return False
    first_x, first_y = ({words(name)[:1] for name in names[k::2]} for k in (0, 1))
    last_x, last_y = ({words(name)[-1:] for name in names[k::2]} for k in (0, 1))
    begin_alike = len(first_x) == 1 and all(first_x) and first_x.isdisjoint(first_y)
    x_recurs = any(len(set(names[k::2])) == 1 and AXIS.fullmatch(names[k]) for k in (0, 1))
    return begin_alike or x_recurs or (len(last_x) == len(last_y) == 1 and last_x != last_y)


def is_heading(line: Line, header: list[str], below: list[str], at_top: bool) -> bool:
    """Whether a line is a title or a header. A few of those are made of numbers."""
    cells, pairs = line.cells, len(below) // 2
    above_xy = pairs > 0 and [bare(cell) for cell in below] == ["x", "y"] * pairs
    if above_xy and (
        not any(cells[1::2]) or ((at_top or pairs > 1) and dataset_names(line, pairs))
    ):
        return True
    if len(cells) == 1 and cells[0].isdigit():  # a count of the points, above their header
        return bool(below) and not _looks_like_a_point(below)
    numbers = {k for k, cell in enumerate(cells) if NUMBER.fullmatch(cell)}
    if not _looks_like_a_point(cells):  # it still is one, if it has a number under the header's x
        return len(numbers) < 2 or numbers.isdisjoint(x_columns(header))
    names = cells if cells[0] else cells[1:]  # pandas heads columns that have no names 0, 1, 2
    by_pandas = at_top and len(cells) > 2 and names == [str(k) for k in range(len(names))]
    under_x = (cell for name, cell in zip(cells, below, strict=False) if AXIS.fullmatch(name))
    return by_pandas or any(map(NUMBER.fullmatch, under_x))


def _looks_like_a_point(cells: list[str]) -> bool:
    """A damaged point counts too, so that it is refused and not taken for a header."""
    filled = [cell for cell in cells if cell]
    if AXIS.fullmatch(filled[0]) or not bare(filled[0]):
        return False
    if len(filled) > 1 and all(NUMBER.fullmatch(x) or NO_NUMBER.fullmatch(x) for x in filled[:2]):
        return True
    numbers = [cell for cell in filled if NUMBER.fullmatch(cell)]
    one_word_among_decimals = len(filled) == len(numbers) + 1 and not all(map(str.isdigit, numbers))
    return one_word_among_decimals or (bool(numbers) and filled[0][0] in "0123456789+-.,")


def last_two(headings: list[Line], width: int) -> tuple[Line, Line]:
    """The line above the header, and the header. A row of units, or a remark, may follow that."""
    *_, before, upper, lower = [Line(0, [], "")] * 3 + headings
    upper_is_header = x_columns(upper.cells) and all(map(words, upper.cells))
    remark = upper_is_header and not any(map(AXIS.fullmatch, lower.cells))
    fits = len(lower.cells) <= len(upper.cells) == width
    if fits and (remark or all(map(UNIT.fullmatch, lower.cells))):
        upper, lower = before, upper
    unquoted = re.split(r",(?! )", lower.text)  # Engauge's names may hold a comma and a space
    cells = unquoted if len(lower.cells) > len(unquoted) == width else lower.cells
    return upper, lower._replace(cells=cells)


def dataset_names(line: Line, pairs: int) -> list[str]:
    """The names in a row that has one for each pair of columns: p,,q, or p,p,q,q. Or else none."""
    over_x, over_y = line.cells[::2], line.cells[1::2]
    by_r = len({*filter(NO_NAME.fullmatch, over_y)}) == pairs and "Y" not in over_x
    if len(over_x) == pairs and (not any(over_y) or by_r or over_y == over_x):
        return over_x
    unquoted = line.text.removesuffix(",").split(",,")  # WebPlotDigitizer's may hold commas
    return unquoted if line.text.endswith(",") and len(unquoted) == pairs else []
