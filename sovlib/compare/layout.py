"""Decides which columns of a table are the x and y of a series, by the rules of docs/compare.md."""

import re

from .ambiguity import other_reading
from .column import Column, names_of
from .errorbars import error_columns
from .header import dataset_names
from .messages import Warn, quoted
from .names import AXIS, alternates, bare, is_axis, pair_names, x_columns
from .split import NUMBER, Line

# A name that may have been meant as x, as in "density", "xval" or "alpha".
RIVAL = re.compile(rf"{AXIS.pattern}|(?i:[xa][ _.-]?(val|axis|data|coord).*|alpha)")
ROW_NUMBERS = "it seems only to number the rows. If it is x, name it x"
WORDS = "it holds words and no numbers"
ERRORS = "its name suggests error bars. If it is a series, give it another name"

Pair = tuple[Column, Column]  # x, and a y that has the series' name


def choose_pairs(
    above: Line, header: Line, columns: list[Column], row: Line, warn: Warn
) -> list[Pair]:
    """Apply the three rules in order. ``row`` is the longest line of points."""
    # Rule 1: row numbers, words and errors are passed over, each with a warning.
    # A header that has numbers and names no x may be a damaged point, which must be refused.
    may_be_a_point = any(NUMBER.fullmatch(cell) for cell in header.cells)
    above, header, columns = _without_row_numbers(above, header, columns, row, warn)
    columns = _with_names(header, columns, row)
    names = names_of(columns)
    places = {column.number: k for k, column in enumerate(columns)}
    if x_columns(names) or not may_be_a_point:
        columns = _without_words_and_errors(columns, warn)
    passed_over = len(columns) < len(places)
    _require_numbers(columns)

    # Rule 2: the header, or gaps in the first column, may show that the columns are pairs.
    if len(names) == 2 or _are_pairs(columns):
        pairs = [_x_first(columns[k : k + 2], warn) for k in range(0, len(columns), 2)]
        over_kept = _only(above, [places[column.number] for column in columns])
        titles = _titles(over_kept, names_of(columns), len(pairs)) if passed_over else []
        titles = titles or _titles(above, names, len(pairs)) or [y.name for _, y in pairs]
        return [(x, y._replace(name=name)) for (x, y), name in zip(pairs, titles, strict=True)]

    # Rule 3: the columns share one x, if no other reading is left.
    if doubt := other_reading(columns, _could_be_pairs(columns)):
        if stems := pair_names(names_of(columns)):  # These names settle the doubt.
            both = zip(columns[::2], columns[1::2], stems, strict=True)
            return [(x, y._replace(name=stem)) for x, y, stem in both]
        at_fault = header if any(names_of(columns)) else row
        raise ValueError(
            f"line {at_fault.number}: it is ambiguous {doubt}. Keep only x and y, or head the "
            "columns X,Y,X,Y for pairs, or x,p,q for series that share one x"
        )
    x, *ys = _x_first(columns, warn)
    if not any(y.cells for y in ys):
        warn(x.passed_over("no column has a y for it"))
    return [(_beside(x, y), y) for y in ys]


def _without_row_numbers(
    above: Line, header: Line, columns: list[Column], row: Line, warn: Warn
) -> tuple[Line, Line, list[Column]]:
    """Cut row numbers from the left. A file that pandas saved twice has two such columns."""
    if _r_numbers_the_rows(header.cells, columns, row):
        warn(columns[0].passed_over(ROW_NUMBERS))
        columns = columns[1:]
    while _has_row_numbers(header.cells, columns):
        warn(columns[0]._replace(name=header.cells[0]).passed_over(ROW_NUMBERS))
        columns = columns[1:]
        header = header._replace(cells=header.cells[1:])
        above = above._replace(cells=above.cells[1:])
    return above, header, columns


def _r_numbers_the_rows(names: list[str], columns: list[Column], row: Line) -> bool:
    """R's write.table gives its row numbers no cell in the header, which is then one short."""
    if len(names) < 2 or len(names) != len(columns) - 1:
        return False
    if not all(names) or not columns[0].is_whole():
        return False
    if row.text.startswith('"'):  # as in "9" 0.1 0.25
        return True
    has_spaces = row.text.split() == row.cells  # as in 1 0.1 0.25, under x y
    return has_spaces and bool(x_columns(names)) and columns[0].counts()


def _has_row_numbers(names: list[str], columns: list[Column]) -> bool:
    """Whether the first column numbers the rows, under a header that has a cell for it."""
    if len(columns) < 2 or len(names) < max(len(columns), 3):
        return False
    first = columns[0]
    if not first.is_whole():
        return False
    later_xs = x_columns(names[1:])
    if not names[0]:  # as in pandas' ,x,y
        return bool(later_xs) or first.counts() or alternates(names[1:])

    # Under a name, as in n,a,rho, the numbers must stand before x and never repeat.
    if is_axis(names[0]) or first.repeats() or not x_columns(names):
        return False
    if len(first.cells) == 1:  # one whole number shows little, so x must come next
        return 0 in later_xs
    return bool(later_xs)


def _with_names(header: Line, columns: list[Column], row: Line) -> list[Column]:
    """The columns with their names, and an empty column for each name that has none under it."""
    named = []
    for k, name in enumerate(_names(header, columns, row)):
        if k < len(columns):
            named.append(columns[k]._replace(name=name))
        else:
            named.append(Column(columns[0].number + k, {}, name))
    return named


def _names(header: Line, columns: list[Column], row: Line) -> list[str]:
    """A name for each column, and at least two. A name may be empty."""
    names = header.cells
    pairs = (max(len(names), len(columns)) + 1) // 2
    if len(names) > 2 and (datasets := dataset_names(header, pairs)):  # p,,q, means x,p,x,q
        return [name for dataset in datasets for name in ("x", dataset)]

    width = _width_without_notes(columns)
    if 1 < len(names) < width and x_columns(names) and "=" not in names:  # "a = 0.4" is a title
        raise ValueError(
            f"line {row.number}: its {width} cells do not fit the header, "
            f"which has {len(names)} names"
        )
    if _is_a_title(header, width, len(columns)):
        names = []
    return names + [""] * (max(len(columns), 2) - len(names))


def _width_without_notes(columns: list[Column]) -> int:
    """The number of columns, without any words at the right, which need no name."""
    width = len(columns)
    while width > 0 and columns[width - 1].is_words():
        width -= 1
    return width


def _is_a_title(header: Line, fewest_names: int, column_count: int) -> bool:
    """Whether the words do not fit the columns, and so name nothing."""
    names = header.cells
    if len(names) < max(fewest_names, 2):  # as in "My points"
        return True
    if len(names) == 2 or column_count > 2 or bare(names[0]) == "x":
        return False
    # Three or more words above one pair are a title, as in "Panel with a = 0.4". They are a
    # header only if they name x and are not parted by spaces, as in flux,density,note.
    names_x = x_columns(names) == [1] or "x" in names
    return not names_x or header.text.split() == names


def _without_words_and_errors(columns: list[Column], warn: Warn) -> list[Column]:
    """The columns that may be x or y. If that would leave no pair, they all stay."""
    errors = error_columns(names_of(columns))
    kept, reasons = [], []
    for k, column in enumerate(columns):
        if is_axis(column.name):
            kept.append(column)
        elif column.is_words():
            reasons.append(column.passed_over(WORDS))
        elif k in errors:
            reasons.append(column.passed_over(ERRORS))
        else:
            kept.append(column)
    if len(kept) < 2:
        return columns
    for reason in reasons:
        warn(reason)
    return kept


def _require_numbers(columns: list[Column]) -> None:
    for column in columns:
        for line, cell in column.cells.items():
            if not NUMBER.fullmatch(cell):
                raise ValueError(f"line {line}: {cell[:40]!r} is not a number")


def _could_be_pairs(columns: list[Column]) -> bool:
    """Whether each two columns are filled on the same lines."""
    lines = [column.cells.keys() for column in columns]
    return lines[::2] == lines[1::2]


def _are_pairs(columns: list[Column]) -> bool:
    """Whether the header alternates, or the first column has gaps, which a shared x cannot."""
    names = names_of(columns)
    if alternates(names):
        return True
    first_lines = columns[0].cells.keys()
    has_gaps = not all(column.cells.keys() <= first_lines for column in columns)
    return has_gaps and _could_be_pairs(columns) and not x_columns(names)


def _only(line: Line, places: list[int]) -> Line:
    """A line, less its cells above the columns that were passed over."""
    return line._replace(cells=[line.cells[k] for k in places if k < len(line.cells)])


def _titles(above: Line, names: list[str], pairs: int) -> list[str]:
    """The names of the datasets above the header. Above one pair, only X,Y can have them."""
    if any(names[2:]) or sorted(names) == ["X", "Y"]:
        return dataset_names(above, pairs)
    return []


def _x_first(columns: list[Column], warn: Warn) -> list[Column]:
    """The column that the header names as x, or else the first; and then the others."""
    names = names_of(columns)
    if xs := x_columns(names):
        k = xs[0]
        return [columns[k], *columns[:k], *columns[k + 1 :]]
    if rivals := [name for name in names[1:] if RIVAL.fullmatch(name)]:
        first = quoted(names[0]) if names[0] else f"column {columns[0].number}"
        warn(f"{first} was read as x. If {quoted(rivals[0])} is x, name it x")
    return columns


def _beside(x: Column, y: Column) -> Column:
    """The part of a shared x that belongs to one series."""
    return x._replace(cells={line: x.cells[line] for line in y.cells if line in x.cells})
