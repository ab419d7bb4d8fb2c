"""Turns named columns into text: a table for a notebook, or the CSV file of a figure."""

import csv
import io
import math
import re
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..claims.symbols import FORMULA, typeset

Columns = Mapping[str, ArrayLike]

# Jupyter sets formulas aside before it looks for the bars between cells.
_FORMULA_OR_BAR = re.compile(rf"{FORMULA}|(?<!\\)\|")


def as_markdown(columns: Columns, digits: int) -> str:
    """A table with words on the left of their cells, and numbers rounded and on the right."""
    texts, alignments = [], []
    for array in _arrays(columns):
        values = array.tolist()
        style = f"z.{_decimals(values, digits)}f"
        texts.append([_text(value, style, missing="–") for value in values])
        alignments.append(":--" if array.dtype.kind == "U" else "--:")
    lines = [_row([str(name) for name in columns]), f"|{'|'.join(alignments)}|"]
    lines += [_row(cells) for cells in zip(*texts, strict=True)]
    return "\n".join(lines)


def as_csv(blocks: Sequence[Columns]) -> str:
    """Blocks of rows under one header. A cell is empty where its block lacks that column."""
    header = list(dict.fromkeys(name for block in blocks for name in block))
    text = io.StringIO()
    writer = csv.DictWriter(text, header, lineterminator="\n")
    writer.writeheader()
    for block in blocks:
        for row in zip(*(array.tolist() for array in _arrays(block)), strict=True):
            cells = [_text(value, "z.10g", missing="") for value in row]
            writer.writerow(dict(zip(block, cells, strict=True)))
    return text.getvalue()


def _arrays(columns: Columns) -> list[np.ndarray]:
    """The columns at one length, so that a single value stands in every row."""
    arrays = np.broadcast_arrays(*(np.asarray(column) for column in columns.values()))
    return [array.ravel() for array in arrays]


def _decimals(values: list[Any], most: int) -> int:
    """The decimals that a column needs, so that 0.2 is not shown as 0.2000."""
    numbers = np.array([x for x in values if isinstance(x, float) and math.isfinite(x)])
    for decimals in range(most):
        if np.allclose(numbers, numbers.round(decimals), rtol=0, atol=1e-9):
            return decimals
    return most


def _text(value: Any, style: str, missing: str) -> str:
    if not isinstance(value, float):
        return str(value)
    return missing if math.isnan(value) else format(value, style)


def _row(cells: Sequence[str]) -> str:
    return f"| {' | '.join(_cell(text) for text in cells)} |"


def _cell(text: str) -> str:
    """Text that stays inside its cell, even if it has a bar or a line break."""
    text = _FORMULA_OR_BAR.sub(lambda found: r"\|" if found[0] == "|" else found[0], text)
    return "<br>".join(typeset(text).splitlines())
