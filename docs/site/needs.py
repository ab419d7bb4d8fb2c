"""Finds the cells of a notebook that must run before an explorer can be made."""

import symtable
from typing import Any

from listings import tags


def _defined(source: str) -> set[str]:
    symbols = symtable.symtable(source, "cell", "exec").get_symbols()
    return {each.get_name() for each in symbols if each.is_assigned() or each.is_imported()}


def _used(scope: symtable.SymbolTable) -> set[str]:
    """The global names that a cell reads, whether at its top level or inside its functions."""
    own = {x.get_name() for x in scope.get_symbols() if x.is_referenced() and x.is_global()}
    return own.union(*map(_used, scope.get_children()))


def code_for(explorer: Any, cells: list[Any]) -> str:
    """An explorer's cell, after the parameters and the earlier cells that define what it uses."""
    earlier = [cell for cell in cells[: cells.index(explorer)] if cell.cell_type == "code"]
    sources: list[str] = []
    missing: set[str] = set()
    for cell in [explorer, *reversed(earlier)]:
        defined = _defined(cell.source)
        if cell is explorer or "parameters" in tags(cell) or defined & missing:
            sources.insert(0, cell.source)
            missing = (missing | _used(symtable.symtable(cell.source, "cell", "exec"))) - defined
    return "\n".join(sources)
