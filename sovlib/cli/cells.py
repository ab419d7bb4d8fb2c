"""Loads a notebook with only the cells that a command needs."""

import re
from pathlib import Path
from typing import Any

# The tags of cells that no figure or claim needs.
FOR_READERS = {"illustration", "explorer", "exercise", "check"}


def load(path: Path, part: str = "all") -> Any:
    """A notebook with the code for "all" of it, for its "claims", or only for its "figure"."""
    import nbformat

    notebook = nbformat.read(path, as_version=4)
    figures = [i for i, cell in enumerate(code(notebook)) if "figure" in tags(cell)]
    for i, cell in enumerate(code(notebook)):
        past_figure = part == "figure" and i > max(figures, default=i)
        if past_figure or (part != "all" and FOR_READERS.intersection(tags(cell))):
            cell.source, cell.outputs = "", []
    return notebook


def code(notebook: Any) -> list[Any]:
    return [cell for cell in notebook.cells if cell.cell_type == "code"]


def tags(cell: Any) -> list[str]:
    return cell["metadata"].get("tags", [])


def figure_ignores(path: Path, name: str) -> bool:
    """Whether no code on the way to a notebook's figure mentions a parameter."""
    sources = (cell.source for cell in code(load(path, "figure")) if "parameters" not in tags(cell))
    return not re.search(rf"^(?!#).*\b{name}\b", "\n".join(sources), re.MULTILINE)
