"""What the readers of tables and of projects both give."""

from dataclasses import dataclass

from .._support import Floats


@dataclass(frozen=True, eq=False)
class Series:
    """Points of shape (points, 2), and where they stand in their file, counting from 1."""

    name: str
    file: str
    points: Floats
    places: list[int]  # each point's line in a table, or its number in a project's dataset
    source: str = ""  # in words, such as "columns 1 and 2, from line 3"
    columns: tuple[int, int] | None = None  # those of x and y; a project has none
