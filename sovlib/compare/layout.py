"""Decides which columns of a table are the x and y of a series, by the rules of docs/compare.md."""

import re
import warnings
from typing import NamedTuple

from .header import AXIS, ERROR, alternates, bare, dataset_names, symbols, words, x_columns
from .split import NO_NUMBER, NUMBER, Line

WHOLE = re.compile(r"\d{1,9}([.,]0*)?")
ATTEMPT = re.compile(rf"{NO_NUMBER.pattern}|\W*\d.*|\S*[.,]\d\S*")  # at a number: 12% or O.4
RIVAL = re.compile(rf"{AXIS.pattern}|(?i:[xa][ _.-]?(val|axis|data|coord).*|alpha)")  # may be x


class Column(NamedTuple):
    number: int
    cells: dict[int, str]  # by line, without the empty ones
    name: str = ""


Pair = tuple[Column, Column]  # x, and a y that has the series' name


def choose_pairs(above: Line, header: Line, columns: list[Column], row: Line) -> list[Pair]:
    """Apply the rules in order. ``row`` is the longest line of points."""
    # Rule 1: row numbers, words and errors are passed over.
    names = header.cells
    if _r_names_the_rows(names, columns, row):
        columns = columns[1:]
    while _has_row_numbers(names, columns):
        names, columns, above = names[1:], columns[1:], above._replace(cells=above.cells[1:])
    names = _names(header._replace(cells=names), columns, row)
    columns = columns + [Column(0, {})] * (len(names) - len(columns))
    columns = [column._replace(name=name) for column, name in zip(columns, names, strict=True)]
    if x_columns(names) or not any(map(NUMBER.fullmatch, header.cells)):  # or it may be a point
        columns = _without_words_and_errors(columns)
    for line, cell in (each for column in columns for each in column.cells.items()):
        if not NUMBER.fullmatch(cell):
            raise ValueError(f"line {line}: {cell[:40]!r} is not a number")

    # Rule 2: the header may show pairs. So do gaps in the first column, since a shared x has none.
    kept, lines = [column.name for column in columns], [column.cells.keys() for column in columns]
    could_be_pairs = lines[::2] == lines[1::2]
    has_gaps = not all(each <= lines[0] for each in lines)
    if len(names) == 2 or alternates(kept) or (could_be_pairs and has_gaps and not x_columns(kept)):
        pairs = [_x_first(columns[k : k + 2]) for k in range(0, len(kept), 2)]
        titled = any(names[2:]) or sorted(names) == ["X", "Y"]  # or else those words are a title
        datasets = dataset_names(above, len(pairs)) if titled else []
        titles = datasets or [y.name for _, y in pairs]
        return [(x, y._replace(name=name)) for (x, y), name in zip(pairs, titles, strict=True)]

    # Rule 3: the columns share one x, if no other reading is left.
    if len(columns) > 2 and (doubt := _doubt(columns, could_be_pairs)):
        raise ValueError(
            f"line {(header if any(kept) else row).number}: it is ambiguous {doubt}. Keep only x "
            "and y, or head the columns X,Y,X,Y for pairs, or x,p,q for series that share one x"
        )
    x, *ys = _x_first(columns)
    return [(x._replace(cells={k: x.cells[k] for k in y.cells if k in x.cells}), y) for y in ys]


def _x_first(columns: list[Column]) -> list[Column]:
    """The column that the header names as x, or else the first; and then the others."""
    names = [column.name for column in columns]
    if not x_columns(names) and (rival := next(filter(RIVAL.fullmatch, names[1:]), None)):
        warnings.warn(f"{names[0]!r} was read as x. If {rival!r} is x, name it x", stacklevel=2)
    k = min(x_columns(names), default=0)
    return [columns[k], *columns[:k], *columns[k + 1 :]]


def _is_whole(column: Column) -> bool:
    return all(map(WHOLE.fullmatch, column.cells.values()))


def _repeats(column: Column) -> bool:
    return len(set(column.cells.values())) < len(column.cells)


def _counts(column: Column) -> bool:
    """Whether a column holds whole numbers with none left out, such as 0, 1, 2 in any order."""
    if not _is_whole(column):
        return False
    numbers = {float(cell.replace(",", ".")) for cell in column.cells.values()}
    return numbers <= {0, 1} or len(numbers) == max(numbers) - min(numbers) + 1 > 1


def _r_names_the_rows(names: list[str], columns: list[Column], row: Line) -> bool:
    """R's write.table leaves row numbers out of the header. It quotes them, or uses spaces."""
    one_short = len(names) == len(columns) - 1 > 1 and all(names) and _is_whole(columns[0])
    spaced = one_short and row.text.split() == row.cells and bool(x_columns(names))
    return (one_short and row.text.startswith('"')) or (spaced and _counts(columns[0]))


def _has_row_numbers(names: list[str], columns: list[Column]) -> bool:
    """Whole numbers that stand before x, or that count up under an empty name."""
    if not (len(names) >= max(len(columns), 3) and len(columns) > 1 and _is_whole(columns[0])):
        return False
    first, xs = columns[0], x_columns(names[1:])
    if not names[0]:
        return bool(xs) or _counts(first) or alternates(names[1:])
    before_x = 0 in xs if len(first.cells) == 1 else bool(xs)
    return before_x and bool(x_columns(names)) and not (AXIS.fullmatch(names[0]) or _repeats(first))


def _names(header: Line, columns: list[Column], row: Line) -> list[str]:
    """A name for each column. Words that do not fit the columns are a title, and name nothing."""
    names, pairs = header.cells, (max(len(header.cells), len(columns)) + 1) // 2
    if len(names) > 2 and (datasets := dataset_names(header, pairs)):
        return [name for dataset in datasets for name in ("x", dataset)]
    width = max((k for k, column in enumerate(columns, 1) if not _is_words(column)), default=0)
    if 1 < len(names) < width and x_columns(names) and "=" not in names:
        raise ValueError(f"line {row.number}: {width} cells do not fit the header's {len(names)}")
    too_long = len(names) > 2 >= len(columns) and bare(names[0]) != "x"
    names_x = (x_columns(names) == [1] or "x" in names) and header.text.split() != names
    names = [] if len(names) < max(width, 2) or (too_long and not names_x) else names
    return names + [""] * (max(len(columns), 2) - len(names))


def _is_words(column: Column) -> bool:
    cells = column.cells.values()
    return not any(map(NUMBER.fullmatch, cells)) and not all(map(ATTEMPT.fullmatch, cells))


def _without_words_and_errors(columns: list[Column]) -> list[Column]:
    """An x is never passed over, nor the only y that it has."""
    xs, kept = x_columns([each.name for each in columns if not ERROR.fullmatch(each.name)]), []
    for k, column in enumerate(columns):
        errors = ERROR.fullmatch(column.name) and (k or xs) and len(columns) > 2 * len(xs)
        if AXIS.fullmatch(column.name) or not (errors or _is_words(column)):
            kept.append(column)
    return kept if len(kept) > 1 else columns


def _doubt(columns: list[Column], could_be_pairs: bool) -> str | None:
    """What else the columns could mean, than series that share one x."""
    first, names = columns[0], [column.name for column in columns]
    k = min(xs := x_columns(names), default=0)
    labels = (_repeats(first) or _counts(first)) and len(first.cells) > 1
    before_axis = any(map(AXIS.fullmatch, names[1:])) and (k < 2 or _is_whole(first))
    numbers = _counts(first) or (_is_whole(first) and any(names) and not first.name)
    if (labels and before_axis) or (numbers and not xs):
        return f"whether column {first.number} is x, or only labels the rows"
    lead = [symbols(name)[0] for name in names]  # a second x: rho,Q,density,flux or a,Q1,b,Q2
    lettered = len(lead[2]) == 1 and lead[1] == lead[-1]
    x_again = lead[2] != lead[1] and (lead[2] == lead[0] or lettered)
    ragged = not any(names) and columns[-1].cells.keys() != first.cells.keys()
    if ragged or (could_be_pairs and (not xs or (x_again and lead[k] != "x"))):
        return f"whether these {len(columns)} columns are pairs, or share one x"
    x, *ys = map(bare, [names[k], *names[:k], *names[k + 1 :]])
    second_x = (words(x) in map(words, ys[1:]) and words(x) != words(ys[0])) or (k and xs[1:])
    if any(names) and (second_x or "" in ys or len({x, *ys}) <= len(ys) or "y" in ys[: k + 1]):
        return "which of these columns are series"
    return None
