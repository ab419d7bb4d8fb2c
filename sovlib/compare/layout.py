"""Decides which columns of a table are the x and y of a series, by the rules of docs/compare.md."""

import re
from typing import NamedTuple

from .header import AXIS, SYNONYMS, bare, column_names, dataset_names, words
from .split import Line

WHOLE = re.compile(r"\d{1,9}([.,]0*)?")


class Column(NamedTuple):
    number: int
    cells: dict[int, str]  # by line, without the empty ones


class Pair(NamedTuple):
    name: str
    x: Column
    y: Column
    shares_x: bool = False  # then an x with no y belongs to another series


def choose_pairs(headings: list[Line], columns: list[Column], first: Line) -> list[Pair]:
    """Apply the rules in order. ``first`` is the first line of points."""
    names = column_names(headings[-1], len(columns)) if headings else []
    above = headings[-2] if len(headings) > 1 else None

    # Rule 1: row numbers are left out.
    if _r_names_the_rows(names, columns, first):
        columns = columns[1:]
    while _has_row_numbers(names, columns):
        names, columns = names[1:], columns[1:]
        above = above and above._replace(cells=above.cells[1:])
    if [{"x", "y"}.intersection(words(name)) for name in names[:2]] == [{"y"}, {"x"}]:
        raise ValueError("the axes are swapped: x must come before y")

    # Rule 2: a name above each pair of columns makes them pairs.
    pairs = (max(len(names), len(columns)) + 1) // 2
    if len(names) > 2 and (datasets := dataset_names(headings[-1]._replace(cells=names), pairs)):
        return _in_pairs(datasets, columns)

    # Rule 3: two columns are one pair, and so is every two under a header that alternates.
    names = _unless_a_title(names, len(columns))
    if max(len(names), len(columns)) <= 2 or _alternates(names):
        return _in_pairs(_names_of_pairs(names, above), columns)

    # Rule 4: gaps in the first column make pairs, since a shared x has none.
    x_is_named = bool(names and AXIS.fullmatch(names[0])) and bare(names[1]) != "b"  # not a,b,c
    lines = [column.cells.keys() for column in columns]
    could_be_pairs = lines[::2] == lines[1::2] and len(names) % 2 == 0
    if could_be_pairs and not x_is_named and not all(each <= lines[0] for each in lines):
        return _in_pairs(names[1::2] or [""] * (len(columns) // 2), columns)

    # Rule 5: the columns share the first as their x, if no other reading is left.
    if len(columns[0].cells) > 1 and _labels_the_rows(names, columns[0]):
        raise ValueError(
            f"it is ambiguous whether column {columns[0].number} is x, or another column is. "
            "Keep only x and y, with a file for each series"
        )
    if not x_is_named and _may_number_the_rows(names, columns[0]):
        raise ValueError(
            f"it is ambiguous whether column {columns[0].number} is x, or only numbers the rows. "
            "Name it x, or delete it"
        )
    if names:
        settled = not could_be_pairs or (x_is_named and not _hints_at_pairs(names))
    else:
        settled = len(columns) % 2 == 1 and all(each == lines[0] for each in lines)
    if not settled:
        raise ValueError(
            f"{len(columns)} columns {'under this' if names else 'with no'} header are ambiguous: "
            "they could be pairs of x and y, or share one x. Head them X,Y,X,Y or x,p,q,r"
        )
    if names and _names_other_axes(names):
        raise ValueError(
            "it is ambiguous which of these columns are x and y, and which are series. Keep only "
            "x and y, or head them X,Y,X,Y for pairs, or x,p,q for series that share one x"
        )
    series = zip(names[1:] or [""] * len(columns), columns[1:], strict=False)
    return [Pair(name, columns[0], y, shares_x=True) for name, y in series]


def _in_pairs(names: list[str], columns: list[Column]) -> list[Pair]:
    ys = [*columns[1::2], Column(columns[-1].number + 1, {})]  # the last x may have no y
    return list(map(Pair, names, columns[::2], ys))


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


def _r_names_the_rows(names: list[str], columns: list[Column], first: Line) -> bool:
    """R's write.table leaves row numbers out of the header. It quotes them, or uses spaces."""
    if not (len(names) == len(columns) - 1 > 1 and all(names) and _is_whole(columns[0])):
        return False
    if first.text.startswith('"'):
        return True
    spaced = first.text.split() == first.cells
    return spaced and _counts(columns[0]) and bool(AXIS.fullmatch(names[0]))


def _may_number_the_rows(names: list[str], column: Column) -> bool:
    unnamed_or_before_x = bool(names) and (not names[0] or bool(AXIS.fullmatch(names[1])))
    return _counts(column) or (_is_whole(column) and unnamed_or_before_x)


def _has_row_numbers(names: list[str], columns: list[Column]) -> bool:
    """Whole numbers that stand before x, or that count up under an empty name."""
    if not (len(names) >= max(len(columns), 3) and len(columns) > 1 and _is_whole(columns[0])):
        return False
    if names[0]:
        return bare(names[1]) == "x" and not (AXIS.fullmatch(names[0]) or _repeats(columns[0]))
    return _counts(columns[0]) or bool(AXIS.fullmatch(names[1])) or _alternates(names[1:])


def _unless_a_title(names: list[str], width: int) -> list[str]:
    """Words that do not fit the columns are a title, and name nothing."""
    if 1 < len(names) < width and AXIS.fullmatch(names[0]) and "=" not in names:
        raise ValueError(f"{width} cells do not fit the header, which has {len(names)}")
    if len(names) < max(width, 2) or (len(names) > 2 >= width and bare(names[0]) != "x"):
        return []
    return names


def _alternates(names: list[str]) -> bool:
    """As in X,Y,X,Y or x,p,x,q or a1,rho1,a2,rho2; or, by their last words, p_x,p_y,q_x,q_y."""
    if len(names) <= 2 or len(names) % 2:
        return False
    first_x, first_y = ({words(name)[:1] for name in names[k::2]} for k in (0, 1))
    last_x, last_y = ({words(name)[-1:] for name in names[k::2]} for k in (0, 1))
    begin_alike = len(first_x) == 1 and all(first_x) and first_x.isdisjoint(first_y)
    return begin_alike or (len(last_x) == len(last_y) == 1 and last_x != last_y)


def _hints_at_pairs(names: list[str]) -> bool:
    """As in rho,Q,density2,flux or a,rho1,b,rho2. Engauge's own x is beyond doubt."""
    leading = [(words(name) or ("",))[0] for name in names]
    same_axis = any({leading[0], leading[2]} <= group for group in SYNONYMS)
    lettered = len(leading[2]) == 1 and leading[1] == leading[3]
    return bare(names[0]) != "x" and leading[1] != leading[2] and (same_axis or lettered)


def _labels_the_rows(names: list[str], column: Column) -> bool:
    """As in a,t,flux or X,density,flux: a later column may be x, and this one repeats or counts."""
    return any(map(AXIS.fullmatch, names[1:])) and (_repeats(column) or _counts(column))


def _names_other_axes(names: list[str]) -> bool:
    """As in x,y,error or x1,y1,x2,y2,y3: not all of the later columns are series."""
    like_first = [words(name) == words(names[0]) for name in names[1:]]
    second_x = any(like_first[1:]) and not like_first[0]
    plain = [bare(name) for name in names]
    empty_or_repeated = not all(plain[1:]) or len(set(plain)) < len(plain)
    return second_x or empty_or_repeated or plain[1] == "y" or plain[1:3] == ["x", "y"]


def _names_of_pairs(names: list[str], above: Line | None) -> list[str]:
    """From the row of datasets above the header, or else from the header's name for each y."""
    if not names:
        return [""]
    may_have_datasets = len(names) > 2 or names == ["X", "Y"]  # above one pair, words are a title
    if above and may_have_datasets and (datasets := dataset_names(above, len(names) // 2)):
        return datasets
    pairs = zip(names[::2], names[1::2], strict=True)
    return ["" if (bare(x), bare(y)) == ("x", "y") else y for x, y in pairs]
