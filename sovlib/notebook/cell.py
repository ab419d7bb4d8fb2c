"""Reads from a cell's code which variables it uses, and which it sets."""

import ast
import re
import symtable
from collections.abc import Iterator
from dataclasses import dataclass, field

# The first line of a cell magic such as %%time, or the start of a line that is timed
WRAPPER = re.compile(r"\A\s*%%.*|%time +")


@dataclass
class Cell:
    """What running a cell does with the notebook's variables.

    ``reads`` has every variable that it reads, and ``inputs`` those that it has not just set
    itself. A function reads its variables only when it is called, so those are in ``functions``.
    """

    first_line: str = ""
    reads: set[str] = field(default_factory=set)
    inputs: set[str] = field(default_factory=set)
    sets: set[str] = field(default_factory=set)
    functions: dict[str, set[str]] = field(default_factory=dict)


def read_cell(code: str) -> Cell:
    """Analyse a cell as the reader typed it. Code that cannot run does nothing."""
    from IPython.core.inputtransformer2 import TransformerManager

    code = WRAPPER.sub("", code).strip()
    cell = Cell(first_line=code.partition("\n")[0])
    try:
        for statement in ast.parse(TransformerManager().transform_cell(code)).body:
            _add_statement(cell, statement)
    except (SyntaxError, ValueError):
        return Cell()
    return cell


def _add_statement(cell: Cell, statement: ast.stmt) -> None:
    top = symtable.symtable(ast.unparse(statement), "cell", "exec")
    sets = {symbol.get_name() for symbol in top.get_symbols() if symbol.is_assigned()}
    reads = set(_own_reads(top))
    for scope in top.get_children():
        if scope.get_type() == "function" and scope.get_name() in sets:
            cell.functions[scope.get_name()] = set(_all_reads(scope))
        else:  # a comprehension, a lambda or a class
            reads.update(_all_reads(scope))

    inputs = reads - cell.sets
    if isinstance(statement, ast.AugAssign):  # x += 1
        inputs |= sets - cell.sets
    elif not isinstance(statement, ast.Assign):  # a loop sets its variables before it reads them
        inputs -= sets
    cell.reads |= reads
    cell.inputs |= inputs
    cell.sets |= sets


def _own_reads(scope: symtable.SymbolTable) -> Iterator[str]:
    for symbol in scope.get_symbols():
        if symbol.is_referenced() and symbol.is_global():
            yield symbol.get_name()


def _all_reads(scope: symtable.SymbolTable) -> Iterator[str]:
    yield from _own_reads(scope)
    for inner in scope.get_children():
        yield from _all_reads(inner)
