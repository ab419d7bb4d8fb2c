"""One column of a table, and what its cells show about it."""

import re
from typing import NamedTuple

from .messages import quoted
from .split import NO_NUMBER, NUMBER

WHOLE = re.compile(r"\d{1,9}([.,]0*)?")
# A cell that was meant to be a number, as in "NaN", "12%" or "O.4".
ATTEMPT = re.compile(rf"{NO_NUMBER.pattern}|\W*\d.*|\S*[.,]\d\S*")


class Column(NamedTuple):
    """A column's place in the file, counted from 1, with its cells and its name."""

    number: int
    cells: dict[int, str]  # by line, without the empty ones
    name: str = ""

    def is_whole(self) -> bool:
        """Whether it holds only whole numbers, such as 3 or 3.0."""
        return all(WHOLE.fullmatch(cell) for cell in self.cells.values())

    def repeats(self) -> bool:
        """Whether any of its cells comes twice."""
        return len(set(self.cells.values())) < len(self.cells)

    def counts(self) -> bool:
        """Whether it holds whole numbers with none left out, such as 0, 1, 2 in any order."""
        if not self.is_whole():
            return False
        numbers = {to_float(cell) for cell in self.cells.values()}
        if numbers <= {0, 1}:
            return True
        return len(numbers) > 1 and len(numbers) == max(numbers) - min(numbers) + 1

    def is_words(self) -> bool:
        """Whether it holds words and no number. Numbers that are all damaged are not words."""
        cells = self.cells.values()
        if any(NUMBER.fullmatch(cell) for cell in cells):
            return False
        return not all(ATTEMPT.fullmatch(cell) for cell in cells)

    def passed_over(self, reason: str) -> str:
        """The warning that this column is no part of any series."""
        label = f"column {self.number}"
        if self.name:
            label += f" ({quoted(self.name)})"
        return f"{label} was passed over, because {reason}"


def to_float(cell: str) -> float:
    """The value of a number that has a decimal point or a decimal comma."""
    return float(cell.replace(",", "."))


def names_of(columns: list[Column]) -> list[str]:
    """The columns' names, in order."""
    return [column.name for column in columns]
