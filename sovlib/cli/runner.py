"""Runs notebooks side by side, one kernel to a core, each notebook in its own scratch folder."""

import json
import sys
import tempfile
import time
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from itertools import chain
from pathlib import Path
from queue import SimpleQueue
from typing import Any, NamedTuple

from .._support import files, usable_cores, usable_memory
from .._support.progress import progress_bar
from .notebooks import Parameters, Plan

KERNEL_MEMORY = 400 * 2**20
# The slowest start first, so that the cores finish together. Figs. 6 and 8 follow each other in
# one kernel, which remembers the runs that they share.
SLOWEST = [("A1",), ("06", "08"), ("03",), ("A2",), ("A3",), ("A5",), ("07",), ("01",)]


class RunError(Exception):
    """A notebook failed, or a check did not pass."""


class Result(NamedTuple):
    """The executed notebook, its figure's files by name, its claims, and how long it took.

    ``changed`` names the parameters that ended up differing from the committed ones.
    """

    notebook: Any
    figure: dict[str, bytes]
    claims: list[Any]
    changed: list[str]
    seconds: float = 0


def gather(path: Path, part: str, folder: Path) -> tuple[dict[str, bytes], list[Any]]:
    """The figure and the claims that a notebook saved in ``folder``. None that is due may lack."""
    stem = files.FIGURES.get(path.name)
    names = [f"{stem}.{kind}" for kind in ("csv", "pdf", "png") if stem]
    sheets = sorted(folder.glob("*.claims.json"))
    missing = [name for name in names if not (folder / name).is_file()]
    if missing := missing + ["its claims"] * (part == "claims" and not sheets):
        raise FileNotFoundError(f"it did not save {', '.join(missing)} in `out`")
    claims = (claim for sheet in sheets for claim in json.loads(sheet.read_bytes()))
    figure = {name: (folder / name).read_bytes() for name in names}
    return figure, [claim | {"notebook": path.stem} for claim in claims]


def run_all(plan: Plan, part: str = "all") -> Iterator[tuple[Path, Result]]:
    """Yield the notebooks' results as they finish. ``part`` is as in `cells.load`."""
    from .kernel import Kernel  # only now, since it loads Jupyter

    groups = [group for keys in SLOWEST if (group := [p for p in plan if p.name[:2] in keys])]
    groups += [[path] for path in plan if path not in chain(*groups)]
    count = min(usable_cores(), len(groups), max(usable_memory() // KERNEL_MEMORY, 1))
    kernels, waiting = [Kernel() for _ in range(count)], iter(groups)
    outcomes: SimpleQueue[Any] = SimpleQueue()

    def work(kernel: Kernel) -> None:
        """Take groups until none is waiting."""
        try:
            with kernel.running(scratch):
                for path in chain.from_iterable(waiting):
                    started, folder = time.monotonic(), Path(tempfile.mkdtemp(dir=scratch))
                    notebook = kernel.run(path, part, plan[path], folder)
                    kernel.place = "at its end"
                    saved = gather(path, part, folder / "output")
                    question = f"list(it.changes({path.name[:2]!r}, globals()))"
                    changed = kernel.ask("notebook.parameters", question)
                    seconds, kernel.place = time.monotonic() - started, ""
                    outcomes.put((path, Result(notebook, *saved, changed, seconds)))
        except BaseException as error:  # a cell's exception is named in ename and evalue
            kind = getattr(error, "ename", type(error).__name__)
            cause = f"{kind}: {getattr(error, 'evalue', error)}"
            outcomes.put((None, f"{kernel.name} failed {kernel.place}:\n  {cause}"))

    with (
        tempfile.TemporaryDirectory(prefix="sovlib-", ignore_cleanup_errors=True) as scratch,
        progress_bar(len(plan), "notebooks", None) as bar,
        ThreadPoolExecutor(count) as threads,
        ExitStack() as on_leaving,
    ):
        try:
            for kernel in kernels:
                on_leaving.callback(kernel.kill)
                threads.submit(work, kernel)
            for number in range(1, len(plan) + 1):
                while outcomes.empty():
                    time.sleep(0.02)  # an endless wait is deaf to Ctrl-C on Windows
                path, result = outcomes.get()
                if path is None:
                    raise RunError(result)
                _announce(bar, f"[{number}/{len(plan)}] {path.stem}", plan[path], result)
                yield path, result
        except KeyboardInterrupt:
            busy = (f"{each.name} was interrupted {each.place}" for each in kernels if each.place)
            raise KeyboardInterrupt("\n  ".join(busy)) from None


def _announce(bar: Any, title: str, changes: Parameters, result: Result) -> None:
    """Say that a notebook is done, and pass on its warnings."""
    changed = "".join(f", {name} = {value!a}" for name, value in changes.items())
    bar.write(f"{title}{changed}: done in {result.seconds:.1f} s")
    sys.stdout.flush()
    outputs = (output for cell in result.notebook.cells for output in cell.get("outputs", []))
    if warnings := "".join(output.text for output in outputs if output.get("name") == "stderr"):
        bar.write(f"{title} warned:\n{warnings.rstrip()}", sys.stderr)
    bar.update()
