"""A Jupyter kernel on this interpreter, in which papermill runs one notebook after another."""

import ast
import logging
import os
import socket
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import asdict
from pathlib import Path
from subprocess import DEVNULL
from typing import Any
from uuid import uuid4

import zmq
from jupyter_client.kernelspec import KernelSpecManager
from jupyter_client.manager import AsyncKernelManager
from jupyter_core.utils import ensure_event_loop, run_sync
from nbclient import NotebookClient
from papermill import engines, execute_notebook

from .._support import files
from .._support.page import USUAL, Page
from . import cells, environment

STARTING_TIME = 300  # seconds: a first start compiles every module that it imports
OUTPUT_TIME = 60  # seconds for which a finished cell's output may still be on its way
KERNELSPEC = {"name": "python3", "display_name": "Python 3", "language": "python"}
LOG = logging.getLogger("papermill")
LOG.setLevel(logging.CRITICAL)  # the command reports a failure itself


class Kernel:
    """A kernel that is used from one thread.

    Another thread may call `kill`, and may read ``name`` and ``place``. These say which notebook
    is running and how far it has come, and ``place`` is empty between notebooks.
    """

    def __init__(self, page: Page = USUAL) -> None:
        self.page = page
        specs = KernelSpecManager(kernel_dirs=[])  # leaves only "python3", for this interpreter
        self.manager: Any = AsyncKernelManager(kernel_spec_manager=specs)
        self.name = "a kernel"
        self.place = "while starting"
        self.notebook: Any = None  # the one that is running, with its outputs so far
        self.killed = False

    @contextmanager
    def running(self, folder: str) -> Iterator[None]:
        """Start the process, and afterwards release it, its sockets and its connection file.

        A kernel imports first from the ``folder`` that it starts in, so give it an empty one.
        """
        self._choose_transport(folder)
        loop = ensure_event_loop(prefer_selector_loop=True)  # pyzmq warns about Windows's default
        run_sync(self.manager.start_kernel)(
            extra_arguments=["--HistoryManager.enabled=False"],
            env=os.environ | environment.for_kernel() | environment.for_shell(),
            stdin=DEVNULL,
            cwd=folder,
        )
        self.client = self.manager.client()
        self.client.allow_stdin = False
        try:
            if self.killed:  # before there was a process to kill
                self.kill()
            self.client.start_channels()
            run_sync(self.client.wait_for_ready)(timeout=STARTING_TIME)
            yield
        finally:
            self.client.stop_channels()
            run_sync(self.manager.shutdown_kernel)(now=True)
            loop.close()

    def _choose_transport(self, folder: str) -> None:
        """Talk through socket files in ``folder`` if the system allows it, or else through ports.

        Jupyter chooses a kernel's ports some seconds before the kernel opens them, so another
        command that starts meanwhile can take one.
        """
        name = os.path.join(folder, uuid4().hex[:8])
        try:
            with socket.socket(socket.AF_UNIX) as trial:
                trial.bind(f"{name}-0")
        except (AttributeError, OSError):  # Windows has none, and a path may be too long for one.
            if zmq.has("curve") and self.manager.has_trait("transport_encryption"):
                self.manager.transport_encryption = "auto"  # or the kernel warns
        else:
            self.manager.transport = "ipc"
            self.manager.ip = name

    def run(self, path: Path, part: str, parameters: dict[str, Any], folder: Path) -> Any:
        """Execute a notebook in ``folder``, with none of the last notebook's variables."""
        self.name = path.name
        self.place = "before its first cell"
        self.notebook = None
        begin = f"it.begin(get_ipython(), {str(folder)!a}, **{asdict(self.page)})"
        found = self.ask("cli.kernel_setup", begin)
        if not files.PACKAGE.samefile(found):
            raise ImportError(f"the kernel has the library in {found}, not in {files.PACKAGE}")
        notebook = cells.load(path, part)
        notebook.metadata.kernelspec = KERNELSPEC  # an editor may have changed it, or left it out
        for number, cell in enumerate(cells.code(notebook), 1):
            first_line = cell.source.partition("\n")[0]
            cell.metadata.place = f"in code cell {number}, which begins {first_line!r}"
            cell.outputs = []  # papermill would copy and validate the stored ones for nothing
        executed = execute_notebook(
            notebook, None, parameters, engine_name="sovlib", progress_bar=False, kernel=self
        )
        for cell in executed.cells:
            cell.metadata.pop("place", None)
        return executed

    def ask(self, module: str, expression: str) -> Any:
        """The value, in the kernel, of an expression in which a module of sovlib is called it."""
        reply = run_sync(self.client.execute_interactive)(
            f"import sovlib.{module} as it", silent=True, user_expressions={"answer": expression}
        )
        answer = reply["content"]["user_expressions"]["answer"]
        return ast.literal_eval(answer["data"]["text/plain"])

    def kill(self) -> None:
        """End the kernel's process at once, which makes a `run` in progress fail."""
        self.killed = True
        process = getattr(self.manager.provisioner, "process", None)
        if process:
            process.kill()


class _Engine(engines.Engine):
    """Makes papermill use a running `Kernel`, and leave it running for the next notebook."""

    @classmethod
    def execute_managed_notebook(cls, nb_man: Any, _name: str, kernel: Kernel, **_: Any) -> None:
        def note_place(cell: Any, cell_index: int) -> None:
            kernel.place = cell.metadata.get("place", kernel.place)

        kernel.notebook = nb_man.nb
        runner = NotebookClient(
            nb_man.nb,
            kernel.manager,
            on_cell_execute=note_place,
            iopub_timeout=OUTPUT_TIME,
            raise_on_iopub_timeout=True,  # or a cell's output could be cut short without a word
        )
        runner.kc = kernel.client
        runner.log = LOG
        runner.execute()


engines.papermill_engines.register("sovlib", _Engine)
