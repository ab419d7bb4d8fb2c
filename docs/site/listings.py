"""Decides what a reader of the site sees of a notebook's code."""

import ast
import re
from typing import Any

VERDICTS = re.compile(r"^verdicts = show\.Verdicts\(.*\)$\n*", re.MULTILINE)
UNLISTED = {"hide-input", "remove-input", "parameters", "explorer", "exercise", "check"}


def tags(cell: Any) -> set[str]:
    return set(cell.metadata.get("tags", []))


def listing(cell: Any) -> str:
    """The code that is worth reading in a cell: no set-up, drawing or saving."""
    if cell.cell_type != "code" or tags(cell) & UNLISTED:
        return ""
    return VERDICTS.sub("", cell.source).strip()


def names(cells: list[Any]) -> set[str]:
    """The names that the reader meets in these cells, in code or as `code` in the text."""
    found = set()
    for cell in cells:
        if cell.cell_type == "markdown":
            found |= set(re.findall(r"`(\w+)`", cell.source))
        found |= {x.id for x in ast.walk(ast.parse(listing(cell))) if isinstance(x, ast.Name)}
    return found


def parameters(source: str, wanted: set[str]) -> str:
    """Those lines of a parameters cell that set the wanted names, with their comments."""
    lines, kept, start = source.splitlines(), [], 0
    for statement in ast.parse(source).body:
        assert isinstance(statement, ast.Assign) and statement.end_lineno
        if ast.unparse(statement.targets[0]) in wanted - {"out"}:
            kept += lines[start : statement.end_lineno]
        start = statement.end_lineno
    return "\n".join(kept).strip()


def task(stub: str) -> tuple[str, str]:
    """The call of the function that an exercise asks for, and any hints that its stub holds."""
    functions = [each for each in ast.parse(stub).body if isinstance(each, ast.FunctionDef)]
    calls = " and ".join(f"`{each.name}({ast.unparse(each.args)})`" for each in functions)
    comments = [words for words in re.findall(r"# (.*)", stub) if words != "your code"]
    hints = [*filter(None, map(ast.get_docstring, functions)), *comments]
    return calls, " ".join(hints)
