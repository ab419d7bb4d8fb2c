"""Runs notebooks side by side, one kernel to a core, each notebook in its own scratch folder."""

import errno
import json
import os
import sys
import tempfile
import time
from collections.abc import Collection, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from pathlib import Path
from queue import Empty, SimpleQueue
from typing import TYPE_CHECKING, Any, NamedTuple

from .._support import files, usable_cores, usable_memory
from .._support.page import FURTHER_FORMATS, USUAL, USUAL_FORMATS, Page
from .._support.progress import progress_bar
from .cells import tags
from .notebooks import Parameters, Plan, key, lesson_of

if TYPE_CHECKING:
    from .kernel import Kernel

OUT = "output"  # inside a notebook's scratch folder
LAST_LINES = 20  # of what a notebook printed before it failed
KERNEL_MEMORY = 400 * 2**20
# The slowest start first, so that the cores finish together. Figs. 6 and 8 follow each other in
# one kernel, which remembers the runs that they share.
SLOWEST = [("06", "08"), ("A1",), ("03",), ("A2",), ("A3",), ("A5",), ("07",), ("01",)]


class RunError(Exception):
    """A notebook failed, or a check did not pass."""


class Result(NamedTuple):
    """The executed notebook, its figure's files by name, its claims, and how long it took.

    ``changed`` has the words in which its figure says what was changed, if anything was.
    ``readings`` has its rows of readings.csv.
    """

    notebook: Any
    figure: dict[str, bytes]
    claims: list[Any]
    changed: str
    seconds: float = 0
    readings: Sequence[Any] = ()

    @property
    def caption(self) -> str:
        """The caption of its figure."""
        return _figure_note(self.notebook, "caption")


class Saved(NamedTuple):
    """What a notebook left on disk: its figure's files by name, its claims and its readings."""

    figure: dict[str, bytes]
    claims: list[Any]
    readings: list[Any]


class Finished(NamedTuple):
    """A notebook that has run to its end."""

    path: Path
    result: Result


def gather(path: Path, part: str, folder: Path) -> Saved:
    """Read what a notebook saved in ``folder``. It is an error if anything due is missing."""
    names = []
    lesson = lesson_of(path)
    if lesson.name in files.FIGURES:
        stem = files.FIGURES[lesson.name]
        further = [suffix for suffix in FURTHER_FORMATS if (folder / f"{stem}.{suffix}").is_file()]
        names = [f"{stem}.{suffix}" for suffix in (*USUAL_FORMATS, *further)]
    claim_files = sorted(folder.glob("*.claims.json"))

    missing = [name for name in names if not (folder / name).is_file()]
    if part == "claims" and not claim_files:
        missing.append("its claims")
    if missing:
        raise FileNotFoundError(f"it did not save {', '.join(missing)} in `out`")

    claims = []
    place = {"notebook": lesson.stem, "review": f"notebooks/{path.parent.name}/{path.name}"}
    for file in claim_files:
        for claim in json.loads(file.read_bytes()):
            claims.append(claim | place)
    readings = []
    for file in sorted(folder.glob("*.readings.json")):
        readings += json.loads(file.read_bytes())
    figure = {name: (folder / name).read_bytes() for name in names}
    return Saved(figure, claims, readings)


def run_all(
    plan: Plan, part: str = "all", as_written: bool = False, page: Page = USUAL
) -> Iterator[Finished]:
    """Yield the notebooks' results as they finish. ``part`` is as in `cells.load`.

    Each notebook is told to save where the command will look, whatever its parameters cell says.
    With ``as_written`` it is not, so that papermill adds no cell to it.
    """
    from .kernel import Kernel  # only now, since it loads Jupyter

    groups = _groups(plan)
    kernels = [Kernel(page) for _ in range(_kernel_count(len(groups)))]
    with (
        tempfile.TemporaryDirectory(prefix="sovlib-", ignore_cleanup_errors=True) as scratch,
        progress_bar(len(plan), "notebooks", None) as bar,
        ThreadPoolExecutor(len(kernels)) as threads,
        ExitStack() as on_leaving,
    ):
        folder: Parameters = {} if as_written else {"out": OUT}
        batch = _Batch({path: plan[path] | folder for path in plan}, part, groups, scratch)
        try:
            for kernel in kernels:
                on_leaving.callback(kernel.kill)
                threads.submit(batch.work, kernel)
            for number in range(1, len(plan) + 1):
                finished = batch.next_finished()
                title = f"[{number}/{len(plan)}] {finished.path.stem}"
                _announce(bar, title, plan[finished.path], finished.result)
                yield finished
        except KeyboardInterrupt:
            busy = [f"{each.name} was interrupted {each.place}" for each in kernels if each.place]
            raise KeyboardInterrupt("\n  ".join(busy)) from None


def _groups(plan: Plan) -> list[list[Path]]:
    """The notebooks in the order in which they start. Those of one group share a kernel."""
    groups = []
    remaining = list(plan)
    for keys in SLOWEST:
        group = [path for path in remaining if key(path) in keys]
        if group:
            groups.append(group)
            remaining = [path for path in remaining if path not in group]
    return groups + [[path] for path in remaining]


def _kernel_count(groups: int) -> int:
    fit_in_memory = max(usable_memory() // KERNEL_MEMORY, 1)
    return min(usable_cores(), fit_in_memory, groups)


class _Batch:
    """The notebooks of one command. Each kernel's thread takes groups, and hands back results."""

    def __init__(self, plan: Plan, part: str, groups: list[list[Path]], scratch: str) -> None:
        self.plan = plan
        self.part = part
        self.scratch = scratch
        self.waiting = iter(groups)  # The threads share it, so each group is taken only once.
        self.outcomes: SimpleQueue[Finished | RunError] = SimpleQueue()

    def work(self, kernel: "Kernel") -> None:
        """Run groups in this kernel until none is waiting, or until a notebook fails."""
        try:
            with kernel.running(self.scratch):
                for group in self.waiting:
                    for path in group:
                        self.outcomes.put(Finished(path, self._run(kernel, path)))
        except BaseException as error:
            # If a cell raised the exception, its own type and text are in ename and evalue.
            kind = getattr(error, "ename", type(error).__name__)
            text = getattr(error, "evalue", error)
            message = f"{kernel.name} failed {kernel.place}:\n  {kind}: {text}"
            if any(os.strerror(code) in str(text) for code in (errno.ENOSPC, errno.EDQUOT)):
                temporary = Path(self.scratch).parent
                message += f"\nNotebooks run in the temporary folder {temporary}. {files.NO_ROOM}"
            if kernel.notebook and (lines := _printed(kernel.notebook).splitlines()):
                message += "\n  ".join(["\nIt had printed:", *lines[-LAST_LINES:]])
            self.outcomes.put(RunError(message))

    def _run(self, kernel: "Kernel", path: Path) -> Result:
        started = time.monotonic()
        folder = Path(tempfile.mkdtemp(dir=self.scratch))
        notebook = kernel.run(path, self.part, self.plan[path], folder)
        kernel.place = "at its end"
        saved = gather(path, self.part, folder / OUT)
        changed = _figure_note(notebook, "changed")
        kernel.place = ""
        seconds = time.monotonic() - started
        return Result(notebook, saved.figure, saved.claims, changed, seconds, saved.readings)

    def next_finished(self) -> Finished:
        """Wait for the next notebook to finish, and raise a RunError if it failed."""
        while True:
            try:
                # On Windows, a wait without a timeout would be deaf to Ctrl-C.
                outcome = self.outcomes.get(timeout=0.2)
            except Empty:
                continue
            if isinstance(outcome, RunError):
                raise outcome
            return outcome


def _announce(bar: Any, title: str, changes: Parameters, result: Result) -> None:
    """Say that a notebook is done, and pass on its warnings."""
    changed = "".join(f", {name} = {value!a}" for name, value in changes.items())
    bar.write(f"{title}{changed}: done in {result.seconds:.1f} s")
    warnings = _printed(result.notebook, streams=["stderr"])
    if warnings:
        bar.write(f"{title} warned:\n{warnings.rstrip()}", sys.stderr)
    bar.update()


def _figure_note(notebook: Any, name: str) -> str:
    """Words that `sovlib.show.publish` left in the metadata of a notebook's figure."""
    for cell in notebook.cells:
        if "figure" in tags(cell):
            for output in cell.outputs:
                notes = output.get("metadata", {}).get("image/png", {})
                if name in notes:
                    return str(notes[name])
    return ""


def _printed(notebook: Any, streams: Collection[str] = ("stdout", "stderr")) -> str:
    """Everything that a notebook's cells wrote to these streams."""
    text = ""
    for cell in notebook.cells:
        for output in cell.get("outputs", []):
            if output.get("name") in streams:
                text += output.text
    return text
