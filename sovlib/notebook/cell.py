"""Reads from a cell's code which variables it uses, and which it sets."""

import symtable
from collections.abc import Iterator
from dataclasses import dataclass, field


@dataclass(frozen=True)
class Cell:
    """What running a cell does with the notebook's variables.

    A function reads its variables only when it is called, so those stand apart in ``functions``.
    """

    first_line: str = ""
    reads: set[str] = field(default_factory=set)
    sets: set[str] = field(default_factory=set)
    functions: dict[str, set[str]] = field(default_factory=dict)


def read_cell(code: str) -> Cell:
    """Analyse some code. Code that cannot run does nothing."""
    try:
        top = symtable.symtable(code, "cell", "exec")
    except (SyntaxError, ValueError):
        return Cell()
    sets = {symbol.get_name() for symbol in top.get_symbols() if symbol.is_assigned()}
    reads, functions = set(_own_reads(top)), {}
    for scope in top.get_children():
        if scope.get_type() == "function" and scope.get_name() in sets:
            functions[scope.get_name()] = set(_all_reads(scope))
        else:  # a comprehension, a lambda or a class
            reads.update(_all_reads(scope))
    return Cell(code.strip().partition("\n")[0], reads, sets, functions)


def _own_reads(scope: symtable.SymbolTable) -> Iterator[str]:
    for symbol in scope.get_symbols():
        if symbol.is_referenced() and symbol.is_global():
            yield symbol.get_name()


def _all_reads(scope: symtable.SymbolTable) -> Iterator[str]:
    yield from _own_reads(scope)
    for inner in scope.get_children():
        yield from _all_reads(inner)
