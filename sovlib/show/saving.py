"""Saves a notebook's results. A folder that cannot be written to costs one warning, and no more."""

import os
import warnings
from collections.abc import Mapping
from pathlib import Path

from .._support import check, files

_failing: set[Path] = set()  # the folders that we have warned of, until a file is saved there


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
    """Write every file that can be written, and warn of the first that cannot. True if all were."""
    failures = {}
    for name, data in contents.items():
        try:
            files.write(folder / name, data)
        except OSError as error:
            failures[name] = error
    if not failures:
        _failing.discard(folder.absolute())
    elif folder.absolute() not in _failing:
        cause = files.explain(next(iter(failures.values())))
        message = (
            f"{', '.join(failures)} could not be saved in out = {str(folder)!r}. {cause} "
            "To keep the results that are shown here, set out to a folder that you can write to."
        )
        warnings.warn(message, files.NotSavedWarning, stacklevel=3)
        _failing.add(folder.absolute())
    return not failures
