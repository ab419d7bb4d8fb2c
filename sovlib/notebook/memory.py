"""Tells a reader which kernels to shut down, while there is still memory left to do it in.

On Binder the server and all the kernels share 2 GB, and going over that ends the visit.
"""

import os
import sys
from contextlib import suppress
from pathlib import Path

from ..machine import usable_memory

NOTEBOOK = "JPY_SESSION_NAME"  # Jupyter's server gives each kernel its notebook's path here
# Run All carries on after the warning, so this must last for one notebook that was just spared it
# and for the whole of the next.
LOW = 400_000_000  # bytes
WARNING = (
    "Only {megabytes:.0f} MB of memory is free. On Binder, running out of it ends your visit. "
    "Open “Running Terminals and Kernels” in the left sidebar, and shut down the kernels of the "
    "notebooks that you have finished with. Each keeps its text and pictures, and loses only its "
    "variables. These other notebooks are running: {others}."
)


def warn_if_memory_is_low() -> None:
    """Warn the reader if little memory is free, and other notebooks' kernels hold some of it."""
    if NOTEBOOK not in os.environ:
        return
    others = _other_notebooks()
    if not others:
        return
    free = usable_memory()
    if free < LOW:
        from .alert import Alert  # Only now is it worth loading the widgets.

        warning = WARNING.format(megabytes=free / 1e6, others=", ".join(others))
        print(warning, file=sys.stderr)
        Alert(warning)


def _other_notebooks() -> list[str]:
    """The names of the other notebooks that have a kernel on this server."""
    try:
        import psutil
    except ImportError:
        return []
    paths = set()
    with suppress(psutil.Error):
        for process in psutil.Process(os.getppid()).children():
            with suppress(psutil.Error):  # it may have just ended
                paths.add(process.environ().get(NOTEBOOK, ""))
    return sorted(Path(path).name for path in paths - {"", os.environ[NOTEBOOK]})
