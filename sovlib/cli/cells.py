"""Loads a notebook with only the cells that a command needs."""

import re
from collections.abc import Collection
from pathlib import Path
from typing import Any

from ..notebook.review import FOR_READERS


def load(path: Path, part: str = "all") -> Any:
    """A notebook with the code for "all" of it, for its "claims", or only for its "figure".

    The other cells are emptied and not removed, so that every cell keeps its number.
    """
    import nbformat

    notebook = nbformat.read(path, as_version=4)
    for cell in _not_needed(code(notebook), part):
        cell.source = ""
        cell.outputs = []
    return notebook


def _not_needed(code_cells: list[Any], part: str) -> list[Any]:
    if part == "all":
        return []
    skipped = [cell for cell in code_cells if FOR_READERS.intersection(tags(cell))]
    figures = [number for number, cell in enumerate(code_cells) if "figure" in tags(cell)]
    if part == "figure" and figures:
        skipped += code_cells[figures[-1] + 1 :]
    return skipped


def code(notebook: Any) -> list[Any]:
    """The code cells of a notebook."""
    return [cell for cell in notebook.cells if cell.cell_type == "code"]


def tags(cell: Any) -> list[str]:
    """The tags of a cell."""
    return cell["metadata"].get("tags", [])


def ignored_by_figure(path: Path, names: Collection[str]) -> list[str]:
    """Those of the named parameters that no code on the way to a notebook's figure mentions."""
    if not names:
        return []
    lines = []
    for cell in code(load(path, "figure")):
        if "parameters" not in tags(cell):
            lines += [line for line in cell.source.splitlines() if not line.startswith("#")]
    words = set(re.findall(r'\b\w+\b(?!")', "\n".join(lines)))  # A name in quotes is not a use.
    return [name for name in names if name not in words]
