"""Runs a notebook through papermill, in a scratch folder and on this interpreter."""

import json
import logging
import os
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from ..progress import progress_bar
from .notebooks import Parameters


class RunError(Exception):
    """A notebook failed or was interrupted."""

    def __init__(self, message: str, status: int) -> None:
        super().__init__(message)
        self.status = status


@dataclass(frozen=True)
class Result:
    """The executed notebook, and the files that it saved, by name."""

    notebook: Any
    files: dict[str, bytes]


@contextmanager
def own_kernel() -> Iterator[None]:
    """Make "python3" mean this interpreter, whatever kernelspecs and MPLBACKEND the user has."""
    from ipykernel.kernelspec import get_kernel_dict

    spec = get_kernel_dict() | {"env": {"MPLBACKEND": "module://matplotlib_inline.backend_inline"}}
    before = os.environ.get("JUPYTER_PATH")
    with tempfile.TemporaryDirectory(prefix="sovlib-") as folder:
        path = Path(folder, "kernels", "python3", "kernel.json")
        path.parent.mkdir(parents=True)
        path.write_text(json.dumps(spec), encoding="utf-8")
        os.environ["JUPYTER_PATH"] = os.pathsep.join(filter(None, [folder, before]))
        try:
            yield
        finally:
            del os.environ["JUPYTER_PATH"]
            if before is not None:
                os.environ["JUPYTER_PATH"] = before


def run_all(plan: dict[Path, Parameters]) -> Iterator[tuple[Path, Result]]:
    """Run notebooks one after another, saying which. Each one's sweeps use all the cores."""
    for number, (path, parameters) in enumerate(plan.items(), 1):
        changes = "".join(f", {name} = {value!a}" for name, value in parameters.items())
        print(f"[{number}/{len(plan)}] {path.stem}{changes}", flush=True)
        started = time.monotonic()
        result = run(path, parameters)
        print(f"      done in {time.monotonic() - started:.1f} s", flush=True)
        yield path, result


def run(path: Path, parameters: Parameters) -> Result:
    """Execute one notebook. Nothing outside its scratch folder is touched."""
    import papermill
    import zmq
    from traitlets.config import Config

    logging.getLogger("papermill").setLevel(logging.CRITICAL)
    encrypted = {"transport_encryption": "auto"} if zmq.has("curve") else {}  # or the kernel warns
    cells = [cell for cell in json.loads(path.read_bytes())["cells"] if cell["cell_type"] == "code"]
    place, reached = "while starting its kernel", 0

    def on_cell(cell: Any, cell_index: int) -> None:
        nonlocal place, reached
        if "injected-parameters" not in cell.metadata.get("tags", []):
            reached += 1
            place = f"in code cell {reached}, which begins {cell.source.splitlines()[0]!r}"
            bar.update()

    with (
        own_kernel(),
        tempfile.TemporaryDirectory(prefix="sovlib-", ignore_cleanup_errors=True) as scratch,
        progress_bar(len(cells), "      cells", None) as bar,
    ):
        try:
            notebook = papermill.execute_notebook(
                str(path), None, parameters, kernel_name="python3", cwd=scratch,
                progress_bar=False, request_save_on_cell_execute=False, on_cell_execute=on_cell,
                shutdown_kernel="immediate", config=Config(KernelManager=encrypted),
            )  # fmt: skip
        except papermill.PapermillExecutionError as error:
            raise RunError(
                f"{path.name} failed {place}:\n  {error.ename}: {error.evalue}", 1
            ) from None
        except KeyboardInterrupt:
            raise RunError(f"{path.name} was interrupted {place}", 130) from None
        except Exception as error:
            raise RunError(f"{path.name} stopped {place}:\n  {error!r}", 1) from None
        saved = sorted(Path(scratch, "output").glob("*"))
        return Result(notebook, {file.name: file.read_bytes() for file in saved})
