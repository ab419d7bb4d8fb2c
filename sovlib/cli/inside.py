"""What a command's kernel does before each notebook."""

import gc
import os
import warnings
from typing import Any


def begin(shell: Any, folder: str) -> None:
    """Forget the last notebook's variables and warnings, and move to the next one's folder."""
    os.chdir(folder)
    with warnings.catch_warnings():  # touching the filters lets a warning be shown again
        shell.reset()
    gc.collect()  # figures hold their pixels in reference cycles
    gc.freeze()  # what is left is libraries, which no later collection needs to search
