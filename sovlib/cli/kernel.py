"""A Jupyter kernel on this interpreter, in which papermill runs one notebook after another."""

import json
import os
import tempfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache
from pathlib import Path
from subprocess import DEVNULL
from typing import Any

from .._support import files
from .notebooks import Parameters

STARTING_TIME = 300  # seconds: a first start compiles every module that it imports


@contextmanager
def own_kernel() -> Iterator[None]:
    """Make "python3" mean this interpreter and this sovlib, whatever the user's settings."""
    os.environ.setdefault("PYDEVD_DISABLE_FILE_VALIDATION", "1")  # or older ipykernels warn
    from ipykernel.kernelspec import get_kernel_dict

    env = {"MPLBACKEND": "module://matplotlib_inline.backend_inline"}
    if own := files.own_checkout():  # the environment may have another checkout installed
        env["PYTHONPATH"] = os.pathsep.join(filter(None, [os.environ.get("PYTHONPATH"), str(own)]))
    before = os.environ.get("JUPYTER_PATH")
    with tempfile.TemporaryDirectory(prefix="sovlib-") as folder:
        path = Path(folder, "kernels", "python3", "kernel.json")
        path.parent.mkdir(parents=True)
        path.write_text(json.dumps(get_kernel_dict() | {"env": env}), encoding="utf-8")
        os.environ["JUPYTER_PATH"] = os.pathsep.join(filter(None, [folder, before]))
        try:
            yield
        finally:
            del os.environ["JUPYTER_PATH"]
            if before is not None:
                os.environ["JUPYTER_PATH"] = before


class Kernel:
    """Use it from one thread, inside `own_kernel`. Only `kill` may be called from another."""

    def __init__(self) -> None:
        import zmq
        from jupyter_client.manager import AsyncKernelManager

        self.manager: Any = AsyncKernelManager(kernel_name="python3")
        if zmq.has("curve") and self.manager.has_trait("transport_encryption"):
            self.manager.transport_encryption = "auto"  # or the kernel warns
        self.client: Any = None
        self.killed = False

    def start(self) -> None:
        """Launch the kernel. It imports the libraries while the caller is importing papermill."""
        from jupyter_core.utils import run_sync

        options = ["--HistoryManager.hist_file=:memory:"]
        run_sync(self.manager.start_kernel)(extra_arguments=options, stdin=DEVNULL)
        if self.killed:
            self.kill()
        self.client = self.manager.client()
        self.client.start_channels()
        self.client.allow_stdin = False
        run_sync(self.client.wait_for_ready)(timeout=STARTING_TIME)
        self._call("prepare()")

    def run(self, notebook: Any, parameters: Parameters, folder: Path, on_cell: Any) -> Any:
        """Execute a notebook in ``folder``, with none of the last notebook's variables."""
        self._call(f"begin({str(folder)!a})")
        return _papermill()(notebook, None, parameters, running=self, on_cell=on_cell)

    def kill(self) -> None:
        """End the kernel's process at once, which makes a `run` in progress fail."""
        self.killed = True
        if process := getattr(self.manager.provisioner, "process", None):
            process.kill()

    def close(self) -> None:
        """Release the process, the sockets and the connection file."""
        from jupyter_core.utils import run_sync

        if self.client is not None:
            self.client.stop_channels()
        if self.manager.has_kernel:
            run_sync(self.manager.shutdown_kernel)(now=True)

    def _call(self, call: str) -> None:
        """Queue a call to `inside`. A notebook's first cell waits for it."""
        code = f"from sovlib.cli import inside; inside.{call}"
        self.client.execute(code, silent=True, stop_on_error=False)


@cache
def _papermill() -> Callable[..., Any]:
    """``execute_notebook``, with an engine that uses a running kernel and leaves it running."""
    import logging
    from functools import partial

    from papermill import engines, execute_notebook
    from papermill.clientwrap import PapermillNotebookClient

    class Engine(engines.Engine):
        @classmethod
        def execute_managed_notebook(
            cls, nb_man: Any, kernel_name: str, running: Kernel, on_cell: Any, **_: Any
        ) -> None:
            runner = PapermillNotebookClient(nb_man, running.manager, on_cell_execute=on_cell)
            runner.kc, runner.log = running.client, log
            runner.execute()

    log = logging.getLogger("papermill")
    log.setLevel(logging.CRITICAL)
    engines.papermill_engines.register("sovlib", Engine)
    return partial(execute_notebook, engine_name="sovlib", progress_bar=False)
