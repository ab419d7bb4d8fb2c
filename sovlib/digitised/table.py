"""Finds the series in a digitiser's table: its separator, its headers and its layout."""

import csv
import re

Rows = list[tuple[str, float, float]]  # where a point stands, its x and its y
Line = tuple[int, list[str]]  # a line's number, and its cells

NUMBER = re.compile(r"[+-]?(\d+[.,]?\d*|[.,]\d+)([eE][+-]?\d{1,2})?", re.ASCII)
MOST_COLUMNS = 200


def read_table(text: str) -> list[tuple[str, Rows]]:
    """Each series' name, which may be empty, and its points. ValueError names a line at fault."""
    lines = _split(text.replace("\N{MINUS SIGN}", "-").replace("\xa0", " ").split("\n"))
    blocks: list[tuple[list[Line], list[Line]]] = [([], [])]  # lines of words, then of numbers
    filled = [(number, cells) for number, cells in lines if any(cells)]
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


def _split(lines: list[str]) -> list[Line]:
    """Cut the lines into cells, at the separator that those with numbers in them show."""
    numeric = [line for line in lines if re.fullmatch(r"""[-+.,;|"'\s\deE]*""", line)]
    sample = "\n".join(line.strip(" ") for line in numeric if re.search(r"\d", line)) or "\n".join(
        lines
    )
    bare = re.sub(r'"[^"]*"', "0", sample)
    separator = next(
        (mark for mark in ";|\t" if re.search(rf"\d *{re.escape(mark)}+ *[-+.,\d]", bare)), ""
    )
    separator = separator or (" " if re.search(r"\d +[-+.\d]", bare) else ",")
    spaced = re.fullmatch(r"([-+]?\d+(,\d+)?, +[-+]?\d+(,\d+)?\n?)+", bare)  # as in 0,3, 0,2
    rows = []
    for number, line in enumerate(lines, 1):
        if re.fullmatch(r'"?sep=."?\s*', line):
            continue
        if separator == " ":
            line = line.replace("\t", " ").rstrip()
        elif spaced and separator == ",":
            line = re.sub(r"(?<=\d),(?=\d)(?!.*\")", "\0", line) if "." not in line else line
        try:
            cells = next(
                csv.reader([line.replace("\0", "\x01")], delimiter=separator, skipinitialspace=True)
            )
        except csv.Error as error:
            raise ValueError(f"line {number}: {error}") from None
        cells = [cell.replace("\x01", ",").strip().removeprefix("'").strip() for cell in cells]
        while cells and not cells[-1]:
            cells.pop()
        if len(cells) > MOST_COLUMNS:
            raise ValueError(f"line {number}: more than {MOST_COLUMNS} columns, which is the limit")
        rows.append((number, cells))
    if separator == " ":
        _no_hidden_gaps(rows)
        _rejoin_names(rows)
    margin = min(
        (next(i for i, c in enumerate(cells) if c) for _, cells in rows if cells), default=0
    )
    return [(number, cells[margin:]) for number, cells in rows]


def _rejoin_names(rows: list[Line]) -> None:
    """Above a single curve, all the words after "x" are its name."""
    if all(len(cells) <= 2 for _, cells in rows if cells and NUMBER.fullmatch(cells[0])):
        for _, cells in rows:
            after = cells.index("x") + 1 if "x" in cells[:2] else len(cells)
            cells[after:] = filter(None, [" ".join(cells[after:])])


def _no_hidden_gaps(rows: list[Line]) -> None:
    """Spaces cannot show which cell of a short row is the empty one."""
    data = [
        (number, cells) for number, cells in rows if cells and all(map(NUMBER.fullmatch, cells))
    ]
    widest = max((len(cells) for _, cells in data), default=0)
    for number, cells in data:
        if 1 < len(cells) < widest:
            raise ValueError(
                f"line {number}: {len(cells)} numbers where others have {widest}. With spaces "
                "between them it is ambiguous which are missing: export with commas or tabs"
            )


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
    return f"line {number}", float(x.replace(",", ".")), float(y.replace(",", "."))
