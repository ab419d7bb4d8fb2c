"""Looks for another reading of columns that are about to be read as series with one x."""

from .column import Column, names_of
from .names import bare, is_axis, symbols, words, x_columns


def other_reading(columns: list[Column], could_be_pairs: bool) -> str | None:
    """The doubt, in words that can follow "it is ambiguous", or None if there is none."""
    if len(columns) <= 2:
        return None
    names = names_of(columns)
    xs = x_columns(names)
    if _may_label_the_rows(columns[0], names, xs):
        return f"whether column {columns[0].number} is x, or only labels the rows"
    if _is_ragged_and_unnamed(columns) or (could_be_pairs and _names_allow_pairs(names, xs)):
        return f"whether these {len(columns)} columns are pairs, or share one x"
    if any(names) and _some_may_not_be_series(names, xs):
        return "which of these columns are series"
    return None


def _may_label_the_rows(first: Column, names: list[str], xs: list[int]) -> bool:
    """Whether the first column may only number the rows, or sort them into groups."""
    if not xs:
        if first.counts():  # as in n,p,q above 1, 2, 3
            return True
        if first.is_whole() and any(names) and not first.name:  # as in ,p,q above 0, 100
            return True

    # Labels stand before an axis, as in a,t,flux or dataset,x,y.
    if len(first.cells) < 2 or not any(is_axis(name) for name in names[1:]):
        return False
    if xs and xs[0] >= 2 and not first.is_whole():  # the p of p,q,x is a series, even if level
        return False
    return first.repeats() or first.counts()


def _is_ragged_and_unnamed(columns: list[Column]) -> bool:
    """Whether there is no header, and the last column is not filled where the first is."""
    return not any(names_of(columns)) and columns[-1].cells.keys() != columns[0].cells.keys()


def _names_allow_pairs(names: list[str], xs: list[int]) -> bool:
    """Whether the header names no x, as in A,B,C,D, or its third name may be a second x."""
    if not xs:
        return True
    leading = [symbols(name)[0] for name in names]
    if leading[xs[0]] == "x":  # Engauge's own x is beyond doubt
        return False
    first, second, third = leading[:3]
    if third == second:  # as in a,Q1,Q2,Q3
        return False
    same_axis = third == first  # as in rho,Q,density,flux
    next_letter = len(third) == 1 and second == leading[-1]  # as in a,Q1,b,Q2
    return same_axis or next_letter


def _some_may_not_be_series(names: list[str], xs: list[int]) -> bool:
    """Whether a column beside x may be something other than a series of its own."""
    place = xs[0] if xs else 0
    ys = [bare(name) for name in names]
    x = ys.pop(place)
    if "" in ys or len({x, *ys}) < len(names):  # a name is missing or repeated, as in X,Y,,X,Y
        return True
    if "y" in ys[: place + 1]:  # as in x,y,z
        return True
    if place > 0 and len(xs) > 1:  # as in flux,density,t
        return True
    like_x = [words(y) == words(x) for y in ys]
    return any(like_x[1:]) and not like_x[0]  # as in x1,y1,x2,y2,y3
