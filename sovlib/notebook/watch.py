"""Keeps a notebook's captions true when a reader runs only some of its cells again.

Jupyter lets a reader change a parameter, and then run the figure's cell without the simulation
above it. So after each cell we note which values of the parameters its variables were computed
from, either directly or through other variables. A figure can then tell that it is out of date.

This reads the cells' code, so it cannot see a result that was changed in place, or one that the
reader has replaced by a run with numbers of their own.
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
        self.values_before = self._values()  # the parameters, when the running cell began
        self.objects_before: dict[str, int] = {}  # the id of each variable at that time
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
        values = self._values()
        for use in self._inherited_uses(self.cell or Cell()):
            if use.value != values[use.parameter]:
                return (
                    f"This picture is not shown, because it rests on a result for {use.parameter} "
                    f"= {use.value}, and now {use.parameter} = {values[use.parameter]}. To use the "
                    f"new value, run the cells again from the one that begins “{use.cell}”. To go "
                    "back, run the cell of parameters. If you are mixing old and new results on "
                    "purpose, leave out the argument `changed`."
                )
        return ""

    def _values(self) -> dict[str, str]:
        return {name: _as_text(self.variables.get(name)) for name in self.parameters}

    def _through_functions(self, cell: Cell) -> set[str]:
        """The variables that a cell reads through the functions that it calls."""
        functions = self.functions | cell.functions
        found: set[str] = set()
        waiting = list(cell.reads)
        while waiting:
            new = functions.get(waiting.pop(), set()) - found
            found |= new
            waiting += new
        return found

    def _inherited_uses(self, cell: Cell) -> list[Use]:
        """The uses that lie behind the variables that a cell takes from other cells."""
        inputs = cell.inputs | (self._through_functions(cell) - cell.sets)
        return [use for name, uses in self.uses.items() if name in inputs for use in uses]

    def _parameters_read_by(self, cell: Cell) -> list[str]:
        reads = cell.reads | self._through_functions(cell)
        return [name for name in self.parameters if name in reads]

    def _before_cell(self, info: Any) -> None:
        self.cell = read_cell(info.raw_cell)
        self.values_before = self._values()
        self.objects_before = {name: id(value) for name, value in self.variables.items()}

    def _after_cell(self, result: Any) -> None:
        label = self.variables.get("changed")
        if not (isinstance(label, Changes) and label.watch is self):
            self._stop()  # the kernel has gone on to another notebook
        elif result is not None:
            # The cell in which we started began before we could see it.
            cell = self.cell or read_cell(result.info.raw_cell)
            if result.success:
                self._remember(cell, cell.sets)
                self._check_parameters_cell(cell)
            else:
                self._remember(cell, {name for name in cell.sets if self._was_replaced(name)})
                self._explain_failure(cell)
            self.variables["changed"] = self.label()
        self.cell = None

    def _stop(self) -> None:
        self.shell.events.unregister("pre_run_cell", self._before_cell)
        self.shell.events.unregister("post_run_cell", self._after_cell)

    def _was_replaced(self, name: str) -> bool:
        return name in self.variables and id(self.variables[name]) != self.objects_before.get(name)

    def _remember(self, cell: Cell, assigned: set[str]) -> None:
        """Note what a cell's variables were computed from."""
        uses, values = self._inherited_uses(cell), self._values()
        for name in self._parameters_read_by(cell):
            # A cell that changes a parameter may have used either of its values.
            for value in self.values_before[name], values[name]:
                uses.append(Use(cell.first_line, name, value))
        for name in assigned.difference(self.parameters, ["changed"]):
            self.uses[name] = list(dict.fromkeys(uses))
            self.functions[name] = cell.functions.get(name, set())

    def _check_parameters_cell(self, cell: Cell) -> None:
        """Only the cell that sets every parameter is ours to correct. Others are the reader's."""
        if cell.sets.issuperset(self.parameters):
            try:
                self.variables.update(self.checked(self.notebook, self.variables))
            except (TypeError, ValueError) as error:
                print(error, file=sys.stderr)

    def _explain_failure(self, cell: Cell) -> None:
        """Say so if a cell that failed had read a parameter that is not in its proper form."""
        try:
            good = self.checked(self.notebook, self.variables)
        except (TypeError, ValueError):
            return
        for name in self._parameters_read_by(cell):
            if name in good and type(good[name]) is not type(self.variables[name]):
                advice = f"This notebook needs {name} = {good[name]}. Run the set-up cell again."
                print(advice, file=sys.stderr)


def _as_text(value: Any) -> str:
    """A value in words that are the same for 2 and 2.0."""
    if isinstance(value, list):
        return f"[{', '.join(map(_as_text, value))}]"
    if isinstance(value, float) and value.is_integer():
        return str(int(value))
    return str(value)
