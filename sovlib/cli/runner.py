"""Runs notebooks side by side, one kernel to a core, each notebook in its own scratch folder."""

import queue
import sys
import tempfile
import threading
import time
from collections import deque
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from .._support.machine import usable_cores, usable_memory
from .._support.progress import progress_bar
from . import cells
from .kernel import Kernel, own_kernel
from .notebooks import Parameters

KERNEL_MEMORY = 400 * 2**20
# The slowest start first, so that the cores finish together. A group stays in one kernel.
SLOWEST = [("06", "08"), ("A1",), ("03",), ("A2",), ("A3",), ("A5",), ("07",), ("01",)]


class RunError(Exception):
    """A notebook failed or was interrupted, or a check did not pass."""

    def __init__(self, message: str, status: int) -> None:
        super().__init__(message)
        self.status = status


@dataclass(frozen=True)
class Result:
    """The executed notebook, and the files that it saved, by name."""

    notebook: Any
    files: dict[str, bytes]

    @property
    def warnings(self) -> str:
        outputs = (output for cell in self.notebook.cells for output in cell.get("outputs", []))
        return "".join(output.text for output in outputs if output.get("name") == "stderr")


def run(path: Path, parameters: Parameters) -> Result:
    """Execute one whole notebook."""
    return dict(run_all({path: parameters}))[path]


def run_all(plan: dict[Path, Parameters], part: str = "all") -> Iterator[tuple[Path, Result]]:
    """Yield the notebooks' results as they finish. ``part`` is as in `cells.load`."""
    groups = [[path for path in plan if path.name[:2] in names] for names in SLOWEST]
    groups += [[path] for path in plan if not any(path in group for group in groups)]
    waiting = deque(filter(None, groups))
    count = min(usable_cores(), len(waiting), max(usable_memory() // KERNEL_MEMORY, 1))
    events: queue.SimpleQueue[Any] = queue.SimpleQueue()
    with (
        own_kernel(),
        tempfile.TemporaryDirectory(prefix="sovlib-", ignore_cleanup_errors=True) as scratch,
        progress_bar(len(plan), "notebooks", None) as bar,
    ):
        lanes = [_Lane(waiting, plan, part, Path(scratch), events) for _ in range(count)]
        try:
            for lane in lanes:
                lane.start()
            for number in range(1, len(plan) + 1):
                path, result, seconds = _next(events)
                changes = "".join(f", {name} = {value!a}" for name, value in plan[path].items())
                bar.write(f"[{number}/{len(plan)}] {path.stem}{changes}: done in {seconds:.1f} s")
                sys.stdout.flush()
                if result.warnings:
                    bar.write(f"{path.name} warned:\n{result.warnings.rstrip()}", sys.stderr)
                bar.update()
                yield path, result
        except KeyboardInterrupt:
            busy = [f"{lane.name} was interrupted {lane.place}" for lane in lanes if lane.place]
            raise RunError("\n  ".join(busy) or "interrupted", 130) from None
        finally:
            waiting.clear()
            for lane in lanes:
                lane.kernel.kill()
            for lane in filter(threading.Thread.is_alive, lanes):
                lane.join(30)


def _next(events: "queue.SimpleQueue[Any]") -> tuple[Path, Result, float]:
    while True:
        with suppress(queue.Empty):
            event = events.get(timeout=0.2)  # an endless wait is deaf to Ctrl-C on Windows
            if isinstance(event, RunError):
                raise event
            return event


class _Lane(threading.Thread):
    """One kernel, which takes notebooks until none is waiting. ``name`` is the present one's."""

    def __init__(
        self, waiting: deque[list[Path]], plan: dict[Path, Parameters], part: str, scratch: Path,
        events: "queue.SimpleQueue[Any]",
    ) -> None:  # fmt: skip
        self.group = waiting.popleft()
        super().__init__(name=self.group[0].name, daemon=True)
        self.waiting, self.plan, self.part = waiting, plan, part
        self.scratch, self.events = scratch, events
        self.kernel, self.place = Kernel(), "while starting its kernel"

    def run(self) -> None:
        try:
            self.kernel.start()
            while self.group:
                for path in self.group:
                    started = time.monotonic()
                    self.events.put((path, self._execute(path), time.monotonic() - started))
                self.group = []
                with suppress(IndexError):
                    self.group = self.waiting.popleft()
        except BaseException as error:
            if hasattr(error, "ename"):  # papermill's report of an exception in a cell
                cause = f"failed {self.place}:\n  {error.ename}: {error.evalue}"  # type: ignore[attr-defined]
            else:
                cause = f"stopped {self.place}:\n  {error!r}"
            self.events.put(RunError(f"{self.name} {cause}", 1))
        finally:
            self.kernel.close()

    def _execute(self, path: Path) -> Result:
        def on_cell(cell: Any, cell_index: int) -> None:
            if cell.id in numbers:
                first_line = cell.source.splitlines()[0]
                self.place = f"in code cell {numbers[cell.id]}, which begins {first_line!r}"

        self.name, self.place = path.name, "before its first cell"
        notebook, folder = cells.load(path, self.part), self.scratch / path.stem
        code = [cell for cell in notebook.cells if cell.cell_type == "code"]
        numbers = {cell.id: number for number, cell in enumerate(code, 1)}
        folder.mkdir()
        notebook = self.kernel.run(notebook, self.plan[path], folder, on_cell)
        self.place = ""
        return Result(
            notebook, {file.name: file.read_bytes() for file in sorted(folder.glob("output/*"))}
        )
