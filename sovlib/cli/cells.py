"""Loads a notebook with only the cells that a command needs."""

import json
import re
import sys
from pathlib import Path
from typing import Any


def load(path: Path, part: str = "all") -> Any:
    """A notebook for papermill: "all" of it, its "claims" (no explorers), or only its "figure"."""
    # JupyterLab brings a checker of web addresses that takes seconds to load. nbformat would load
    # it if it could, and never use it.
    unused = sys.modules.setdefault("rfc3987_syntax", None)  # type: ignore[arg-type]
    import nbformat

    if unused is None:
        sys.modules.pop("rfc3987_syntax", None)
    notebook = nbformat.read(path, as_version=4)
    for cell in _unneeded(notebook.cells, part):
        cell.source, cell.outputs = "", []
    return notebook


def _unneeded(cells: list[Any], part: str) -> list[Any]:
    code = [cell for cell in cells if cell["cell_type"] == "code"]
    figures = [i for i, cell in enumerate(code) if "figure" in tags(cell) and part == "figure"]
    last = max(figures, default=len(code))
    explorer = [part != "all" and "explorer" in tags(cell) for cell in code]
    return [cell for i, cell in enumerate(code) if i > last or explorer[i]]


def tags(cell: Any) -> list[str]:
    return cell["metadata"].get("tags", [])


def figure_ignores(path: Path, name: str) -> bool:
    """Whether no code on the way to a notebook's figure mentions a parameter."""
    cells = json.loads(path.read_bytes())["cells"]
    unneeded = _unneeded(cells, "figure")
    code = (cell for cell in cells if cell["cell_type"] == "code" and cell not in unneeded)
    lines = (line for cell in code if "parameters" not in tags(cell) for line in cell["source"])
    return not any(re.search(rf"\b{name}\b", line) for line in lines if not line.startswith("#"))
