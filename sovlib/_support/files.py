"""Where the notebooks and figures are, and how to write a file without risking the old one."""

import errno
import os
import sys
from collections.abc import Iterable, Iterator, Mapping
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import Self
from uuid import uuid4

PACKAGE = Path(__file__).resolve().parents[1]
START = "00_start_here.ipynb"
LESSONS = [
    START,
    "01_hysteresis_loop.ipynb",
    "02_space_time.ipynb",
    "03_fundamental_diagram.ipynb",
    "04_metastable_decay.ipynb",
    "05_entering_a_jam.ipynb",
    "06_max_density.ipynb",
    "07_leaving_a_jam.ipynb",
    "08_critical_density.ipynb",
]
APPENDICES = [
    "appendix/A1_the_gap.ipynb",
    "appendix/A2_solvable_limits.ipynb",
    "appendix/A3_ov_model.ipynb",
    "appendix/A4_general_scheme.ipynb",
    "appendix/A5_why_this_model.ipynb",
    "appendix/A6_open_road.ipynb",
]
# For each lesson, the notebook that tests its claims: review/R0_start_here.ipynb, and so on.
REVIEWS = {name: f"review/R{name[1:]}" for name in LESSONS}
# The project's own notebooks, in reading order. No command runs any other that lies beside them.
NOTEBOOKS = [*LESSONS, *APPENDICES, *REVIEWS.values()]
# For each lesson that makes a figure, the stem of the figure's files: fig1_hysteresis_loop, ...
FIGURES = {name: "fig" + name[1:].removesuffix(".ipynb") for name in LESSONS[1:]}
NO_ROOM = "Free some space there. For temporary files, you can also set TMPDIR to another disk."
ADVICE = {
    errno.ENOSPC: NO_ROOM,
    errno.EDQUOT: NO_ROOM,
    errno.EACCES: "Check its permissions, and close any program that has it open.",
}


class NotSavedWarning(UserWarning):
    """A notebook could not save a result, and went on."""


def shipped(name: str) -> Path:
    """The "notebooks", "figures" or "docs" folder: in an installed wheel, or in a checkout."""
    return PACKAGE / name if (PACKAGE / name).is_dir() else PACKAGE.parent / name


def is_checkout(folder: Path) -> bool:
    """Whether ``folder`` is the top of a copy of the repository."""
    return (folder / "pyproject.toml").is_file() and (folder / "notebooks" / START).is_file()


def checkout_around(place: Path) -> Path | None:
    return next(filter(is_checkout, [place, *place.parents]), None)


def own_checkout() -> Path | None:
    """The checkout that this code and its notebooks belong to; None for an installed wheel."""
    top = shipped("notebooks").parent
    return top if is_checkout(top) else None


def holds_committed_figures(folder: Path) -> bool:
    """Whether ``folder`` is a checkout's figures/, under whatever name it is reached."""
    top = folder.resolve().parent
    return is_checkout(top) and folder.resolve() == (top / "figures").resolve()


def write(path: Path, data: bytes) -> None:
    """Replace ``path`` in one move, so that it is always either the old file or the new one."""
    path.parent.mkdir(parents=True, exist_ok=True)
    draft = _beside(path)
    try:
        draft.write_bytes(data)
        os.replace(draft, path)
    finally:
        draft.unlink(missing_ok=True)


def write_together(contents: Mapping[Path, bytes]) -> None:
    """Replace all of these files, or raise an OSError and leave every one as it was."""
    old_files = []
    with ExitStack() as undo:  # Its steps run in reverse, unless the last line is reached.
        drafts = {path: _beside(path) for path in contents}
        for path, draft in drafts.items():
            path.parent.mkdir(parents=True, exist_ok=True)
            undo.callback(draft.unlink, missing_ok=True)
            draft.write_bytes(contents[path])
        # Each step can be undone before it is taken, because Ctrl-C may come at any moment.
        for path, draft in drafts.items():
            if path.is_file():
                old_files.append(_beside(path))
                undo.callback(_put_back, old_files[-1], path)
                path.replace(old_files[-1])
            elif not path.exists():
                undo.callback(path.unlink, missing_ok=True)
            draft.replace(path)
        undo.pop_all()
    for old in old_files:
        old.unlink()


def _put_back(old: Path, path: Path) -> None:
    with suppress(FileNotFoundError):  # It had not been moved yet.
        old.replace(path)


@contextmanager
def in_turn(folder: Path) -> Iterator[None]:
    """Wait while another process has its turn in this folder, if the system can lock a folder."""
    with ExitStack() as on_leaving:
        if sys.platform != "win32":
            import fcntl

            with suppress(OSError):  # Some network drives have no locks.
                handle = os.open(folder, os.O_RDONLY)
                on_leaving.callback(os.close, handle)
                fcntl.flock(handle, fcntl.LOCK_EX)
        yield


def _beside(path: Path) -> Path:
    """A hidden name in the same folder, which no other file has."""
    return path.with_name(f".{uuid4().hex}.part")


def probe(folder: Path) -> None:
    """Make ``folder``, and raise an OSError unless a file can be written in it.

    On Windows, `tempfile` would retry for hours in a forbidden folder (cpython#66305).
    """
    trial = folder / f".{uuid4().hex}.part"
    write(trial, b"trial")
    trial.unlink()


def explain(error: OSError) -> str:
    """Why a write failed, with advice where the cause has a remedy."""
    return f"{error.strerror}. {ADVICE.get(error.errno or 0, '')}".strip()


class Writer:
    """Writes every file that can be written, and on leaving raises an OSError naming the others."""

    def __init__(self) -> None:
        self._failures: list[str] = []

    def __enter__(self) -> Self:
        return self

    def __exit__(self, kind: object, *_error: object) -> None:
        if self._failures and kind is None:
            raise OSError(f"everything was written except:{''.join(self._failures)}")

    def write(self, contents: Mapping[Path, bytes]) -> bool:
        """Write files that belong together, all or none, and return whether they were written."""
        try:
            write_together(contents)
        except OSError as error:
            names = ", ".join(str(path.absolute()) for path in contents)
            self._failures.append(f"\n  {names}: {explain(error)}")
            return False
        return True


def write_all(contents: Iterable[tuple[Path, bytes]]) -> None:
    """Write files that do not belong together, as a `Writer` does."""
    with Writer() as writer:
        for path, data in contents:
            writer.write({path: data})
