"""Keeps a notebook's captions true when a reader runs only some of its cells again.

Jupyter lets a reader change a parameter, and then run the figure's cell without the simulation
above it. So after each cell we note which values of the parameters its variables were computed
from, either directly or through other variables. A figure can then tell that it is out of date.
"""

import builtins
import sys
from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple

from .cell import Cell, read_cell

Values = Callable[[str, Mapping[str, Any]], dict[str, Any]]  # of a notebook and its variables


class Use(NamedTuple):
    """A cell, known by its first line, used a parameter while it had this value."""

    cell: str
    parameter: str
    value: str


class Changes(str):
    """The words that name a notebook's changed parameters, and the `Watch` that renews them."""

    watch: "Watch"

    def __reduce__(self) -> tuple[type, tuple[str]]:
        return str, (str(self),)


class Watch:
    """Follows the cells of one notebook, for as long as its variable ``changed`` is our label.

    ``checked`` and ``changes`` are the functions of `parameters` that have those names.
    """

    def __init__(
        self,
        notebook: str,
        variables: dict[str, Any],
        parameters: Sequence[str],
        checked: Values,
        changes: Values,
    ) -> None:
        self.notebook, self.variables = notebook, variables
        self.parameters = [name for name in parameters if name in variables]
        self.checked, self.changes = checked, changes
        self.cell: Cell | None = None  # the one that is running
        self.uses: dict[str, list[Use]] = {}  # for each variable, what it was computed from
        self.functions: dict[str, set[str]] = {}  # for each function, the variables that it reads
        self.shell: Any = None

    def is_for(self, notebook: str, variables: dict[str, Any]) -> bool:
        return notebook == self.notebook and variables is self.variables

    def start(self) -> None:
        """Ask IPython to tell us of each cell, if the variables are those of its notebook."""
        if not hasattr(builtins, "get_ipython"):  # IPython provides it while a cell runs
            return
        shell = builtins.get_ipython()
        if shell.user_ns is self.variables:
            self.shell = shell
            shell.events.register("pre_run_cell", self._before_cell)
            shell.events.register("post_run_cell", self._after_cell)

    def label(self) -> Changes:
        """The parameters in force that differ from the committed ones, as in "d = 3, seed = 1"."""
        changed = self.changes(self.notebook, self.variables)
        label = Changes(", ".join(f"{name} = {value}" for name, value in changed.items()))
        label.watch = self
        return label

    def advice(self) -> str:
        """What to run again, if the running cell rests on values that are no longer in force."""
        for use in self._uses_of(self.cell or Cell()):
            now = self._value(use.parameter)
            if now != use.value:
                return (
                    f"This picture is not shown, because it rests on a result for {use.parameter} "
                    f"= {use.value}, and now {use.parameter} = {now}. Run the notebook again from "
                    f"the cell that begins “{use.cell}”, or choose Run → Run All Cells."
                )
        return ""

    def _value(self, parameter: str) -> str:
        return str(self.variables.get(parameter))

    def _reads_of(self, cell: Cell) -> set[str]:
        """The variables that a cell reads, by itself or through the functions that it calls."""
        functions = self.functions | cell.functions
        reads: set[str] = set()
        waiting = list(cell.reads)
        while waiting:
            name = waiting.pop()
            if name not in reads:
                reads.add(name)
                waiting += functions.get(name, ())
        return reads

    def _uses_of(self, cell: Cell) -> list[Use]:
        """The uses that lie behind a cell, with those of earlier cells before its own."""
        reads = self._reads_of(cell)
        uses = []
        for name, earlier in self.uses.items():
            if name in reads and name not in cell.sets:
                uses += earlier
        for parameter in self.parameters:
            if parameter in reads:
                uses.append(Use(cell.first_line, parameter, self._value(parameter)))
        return list(dict.fromkeys(uses))

    def _before_cell(self, info: Any) -> None:
        self.cell = read_cell(self.shell.transform_cell(info.raw_cell))

    def _after_cell(self, result: Any) -> None:
        label = self.variables.get("changed")
        if not (isinstance(label, Changes) and label.watch is self):
            self._stop()  # the kernel has gone on to another notebook
        elif result is not None and result.success:
            # The cell in which we started began before we could see it.
            self._note(self.cell or read_cell(self.shell.transform_cell(result.info.raw_cell)))
            self.variables["changed"] = self.label()
        self.cell = None

    def _stop(self) -> None:
        self.shell.events.unregister("pre_run_cell", self._before_cell)
        self.shell.events.unregister("post_run_cell", self._after_cell)

    def _note(self, cell: Cell) -> None:
        """Remember what a cell's variables were computed from."""
        uses = self._uses_of(cell)
        for name in cell.sets.difference(self.parameters, ["changed"]):
            self.uses[name] = uses
            self.functions[name] = cell.functions.get(name, set())
        if cell.sets.issuperset(self.parameters):  # only the parameters cell is ours to correct
            try:
                self.variables.update(self.checked(self.notebook, self.variables))
            except (TypeError, ValueError) as error:
                print(error, file=sys.stderr)
