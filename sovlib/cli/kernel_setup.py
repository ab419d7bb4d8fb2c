"""What a command's kernel does before each notebook."""

import ctypes
import gc
import os
import warnings
from contextlib import suppress
from typing import Any

from .. import jamline
from .._support import files, page
from ..show import _quiet as _quiet  # a notebook imports matplotlib before it imports sovlib
from ..show import saving


def begin(shell: Any, folder: str, **options: Any) -> str:
    """Forget the last notebook, move to the next one's folder, and say where this library is.

    The ``options`` are those of a `Page`.
    """
    page.in_force = page.Page(**options)
    os.chdir(folder)
    with warnings.catch_warnings():  # touching the filters lets a warning be shown again
        shell.reset()
    saving.for_a_command = True
    jamline.reuse_lines = True  # Figs. 6 and 8 read the same runs, so make them only once.
    gc.collect()  # figures hold their pixels in reference cycles
    gc.freeze()  # what is left is libraries, which no later collection needs to search
    with suppress(AttributeError, TypeError):  # only glibc has this call, or needs it
        ctypes.CDLL(None).malloc_trim(0)  # hand freed memory back to the system: up to 60 MB
    return str(files.PACKAGE)
