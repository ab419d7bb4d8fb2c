"""Saves a notebook's results. Only the default folder may fail with no more than a warning."""

import os
import warnings
from collections.abc import Mapping
from pathlib import Path

from .._support import check, files

DEFAULT = Path("output")  # the `out` of every notebook, which a reader may not have chosen
for_a_command = False  # A command's kernels set this, because their ``out`` is a temporary folder.


def folder_for(out: str | os.PathLike[str]) -> Path:
    """The folder that ``out`` names, unless it holds the committed figures."""
    if not isinstance(out, str | os.PathLike):
        raise TypeError(check.complaint("out", "the name of a folder", out))
    if files.holds_committed_figures(Path(out)):
        raise ValueError(
            f"out must not be the folder of committed figures, got {out!r}: "
            "choose another, or run `sovlib figures` to regenerate those"
        )
    return Path(out)


def save(folder: Path, contents: Mapping[str, bytes]) -> bool:
    """Write these files together, and return whether that could be done.

    If it could not, a folder that the user named raises an OSError. The default one only warns,
    so that a notebook in a read-only place can still be read to its end.
    """
    try:
        files.write_together({folder / name: data for name, data in contents.items()})
    except OSError as error:
        if for_a_command:
            raise  # The command explains it.
        message = (
            f"{', '.join(contents)} could not be saved in out = {str(folder)!r}. "
            f"{files.explain(error)} "
            "To keep the results that are shown here, set out to a folder that you can write to."
        )
        if folder != DEFAULT:
            raise OSError(message) from error
        warnings.warn(message, files.NotSavedWarning, stacklevel=3)
        return False
    return True
