"""Finds the series in a digitiser's table, from its headers and its layout."""

import math
import re

from .split import NUMBER, Line, split

Rows = list[tuple[str, float, float]]  # where a point stands, its x and its y


def read_table(text: str) -> list[tuple[str, Rows]]:
    """Each series' name, which may be empty, and its points. ValueError names a line at fault."""
    blocks: list[tuple[list[Line], list[Line]]] = [([], [])]  # lines of words, then of numbers
    filled = [(number, cells) for number, cells in split(text) if any(cells)]
    for (number, cells), (_, below) in zip(filled, [*filled[1:], (0, [])], strict=False):
        words, data = blocks[-1]
        first = next(cell for cell in cells if cell)
        if _is_data(cells, below):
            data.append((number, cells))
        elif not data:
            words.append((number, cells))
        elif first.startswith("#") and len(cells) < 2:
            continue  # a remark
        elif number > data[-1][0] + 1 or first.lower().strip("# ") == "x":
            blocks.append(([(number, cells)], []))
        else:
            raise ValueError(f"line {number}: {first[:40]!r} is not a number")
    _one_decimal_mark([line for _, data in blocks for line in data])
    return [series for words, data in blocks if data for series in _series(words, data)]


def _is_data(cells: list[str], below: list[str]) -> bool:
    """Whether a line is a point, sound or damaged. In a header, names may be numbers."""
    filled = [cell for cell in cells if cell]
    numbers = [cell for cell in filled if NUMBER.fullmatch(cell)]
    if (
        not numbers
        or filled[0].lower().strip("# ") in ("x", "")
        or (_is_xy(below) and not any(cells[1::2]))
    ):
        return False
    one_word = len(filled) == len(numbers) + 1 and not all(map(str.isdigit, numbers))
    return one_word or filled[0][0] in "0123456789+-.,"


def _one_decimal_mark(data: list[Line]) -> None:
    marks: dict[str, str] = {}
    for number, cells in data:
        for cell in filter(None, cells):
            if not NUMBER.fullmatch(cell):
                raise ValueError(f"line {number}: {cell[:40]!r} is not a number")
            for mark in set(cell) & set(".,"):
                marks.setdefault(mark, f"{cell!r} in line {number}")
            if len(marks) > 1:
                raise ValueError(
                    f"line {number}: it is ambiguous whether points or commas mark the decimals: "
                    f"there is {marks['.']}, and {marks[',']}. Save with no thousands separator"
                )


def _is_xy(cells: list[str]) -> bool:
    return len(cells) > 1 and [cell.lower() for cell in cells] == ["x", "y"] * (len(cells) // 2)


def _series(words: list[Line], data: list[Line]) -> list[tuple[str, Rows]]:
    width = max(len(cells) for _, cells in data)
    start, header = words[-1] if words else (data[0][0], [])
    header = header[1:] if header[:1] == ["#"] else header
    lower = [cell.lower().strip("# ") for cell in header]
    if lower == ["y", "x"]:
        raise ValueError(f"line {start}: the axes are swapped: x must come before y")
    if width > 2 and not any(re.search("[.,]", cell) for _, cells in data for cell in cells):
        raise ValueError(
            f"line {data[0][0]}: {','.join(data[0][1])} is ambiguous: the commas could separate "
            "numbers, or mark decimals. Export with a decimal point, or with ; between columns"
        )
    if _is_xy(lower) and width <= len(header):  # WebPlotDigitizer's pairs, perhaps under names
        above = words[-2][1] if len(words) > 1 else []
        named = header[0] == "X" and not any(above[1::2]) and len(above) == len(header) - 1
        return _pairs(above[::2] if named else [""] * (len(header) // 2), data)
    if width <= 2 and len(header) != 2 and lower[:1] != ["x"]:  # any words are a title
        return _pairs([""], data)
    if width <= 2 and len(header) <= 2:
        return _pairs(header[1:] or [""], data)
    if len(header) > 2 and not any(header[1::2]) and width <= len(header) + 1:
        return _pairs(header[::2], data)
    if len(header) >= width and all(header):
        if lower[1:2] == ["y"] or lower[1:3] == ["x", "y"] or len(set(lower)) < len(lower):
            raise ValueError(f"line {start}: it is ambiguous which of these columns are x and y")
        return _shared_x(header[1:], data)
    if len(header) > 1 and (lower[0] == "x" or len(header) >= width):
        number, cells = max(data, key=lambda line: len(line[1]))
        raise ValueError(f"line {number}: {len(cells)} cells do not fit the header in line {start}")
    if width % 2 == 0 and any(not cells[0] for _, cells in data):  # a shared x has no gaps
        return _pairs([""] * (width // 2), data)
    if width % 2 and all(len(cells) == width for _, cells in data):
        return _shared_x([""] * (width - 1), data)
    number, _ = max(data, key=lambda line: len(line[1]))
    raise ValueError(
        f"line {number}: {width} columns with no header are ambiguous: they could be pairs of x "
        "and y, or share one x. Put X,Y,X,Y or x,name,name,name above them"
    )


def _pairs(names: list[str], data: list[Line]) -> list[tuple[str, Rows]]:
    found: list[tuple[str, Rows]] = [(name, []) for name in names]
    for number, cells in data:
        for (_, rows), x, y in zip(found, cells[::2], [*cells[1::2], ""], strict=False):
            if x or y:
                rows.append(_point(number, x, y))
    return found


def _shared_x(names: list[str], data: list[Line]) -> list[tuple[str, Rows]]:
    found: list[tuple[str, Rows]] = [(name, []) for name in names]
    for number, (x, *ys) in data:
        for (_, rows), y in zip(found, ys, strict=False):
            if y:
                rows.append(_point(number, x, y))
    return found


def _point(number: int, x: str, y: str) -> tuple[str, float, float]:
    if not (x and y):
        raise ValueError(
            f"line {number}: {x or y} is half a point: its {'y' if x else 'x'} is missing"
        )
    across, up = float(x.replace(",", ".")), float(y.replace(",", "."))
    if not math.isfinite(across + up):
        raise ValueError(f"line {number}: a number is too large")
    return f"line {number}", across, up
