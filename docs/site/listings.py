"""Decides what a reader of the site sees of a notebook's code."""

import ast
import re
from typing import Any

UNLISTED = {"install", "set-up", "explorer", "exercise", "check"}


def tags(cell: Any) -> set[str]:
    return set(cell.metadata.get("tags", []))


def listing(cell: Any) -> str:
    """A cell's code if it is worth reading, as a measurement or a drawing function is."""
    if cell.cell_type != "code" or tags(cell) & UNLISTED or _only_shows_a_sketch(cell.source):
        return ""
    return cell.source.strip()


def _only_shows_a_sketch(source: str) -> bool:
    """Whether the code, apart from any imports, is one bare call into `sovlib.lessons`."""
    statements = ast.parse(source).body
    match [each for each in statements if not isinstance(each, ast.Import | ast.ImportFrom)]:
        case [ast.Expr(ast.Call(function))]:
            return ast.unparse(function).startswith("lessons.")
    return False


def task(stub: str) -> tuple[str, str]:
    """The call of the function that an exercise asks for, and any hints that its stub holds."""
    functions = [each for each in ast.parse(stub).body if isinstance(each, ast.FunctionDef)]
    calls = " and ".join(f"`{each.name}({ast.unparse(each.args)})`" for each in functions)
    comments = [words for words in re.findall(r"# (.*)", stub) if words != "your code"]
    hints = [*filter(None, map(ast.get_docstring, functions)), *comments]
    return calls, " ".join(hints)
