"""Where the notebooks and figures are, and how to write a file without risking the old one."""

import os
from collections.abc import Iterable
from pathlib import Path
from uuid import uuid4

PACKAGE = Path(__file__).resolve().parents[1]
START = "00_start_here.ipynb"


def shipped(name: str) -> Path:
    """The "notebooks" or "figures" folder: inside an installed wheel, or beside a checkout's."""
    return PACKAGE / name if (PACKAGE / name).is_dir() else PACKAGE.parent / name


def is_checkout(folder: Path) -> bool:
    """Whether ``folder`` is the top of a copy of the repository."""
    return (folder / "pyproject.toml").is_file() and (folder / "notebooks" / START).is_file()


def own_checkout() -> Path | None:
    """The checkout that this code and its notebooks belong to; None for an installed wheel."""
    top = shipped("notebooks").parent
    return top if is_checkout(top) else None


def holds_committed_figures(folder: Path) -> bool:
    """Whether ``folder`` is a checkout's figures/, under whatever name it is reached."""
    top = folder.resolve().parent
    committed = top / "figures"
    return is_checkout(top) and folder.resolve() == committed.resolve()


def write(path: Path, data: bytes) -> None:
    """Replace ``path`` in one move, so that it is always either the old file or the new one."""
    path.parent.mkdir(parents=True, exist_ok=True)
    draft = path.with_name(f".{uuid4().hex}.part")
    try:
        draft.write_bytes(data)
        os.replace(draft, path)
    finally:
        draft.unlink(missing_ok=True)


def write_all(contents: Iterable[tuple[Path, bytes]]) -> None:
    """Write every file that can be written, and only then raise an OSError naming the others."""
    failures = []
    for path, data in contents:
        try:
            write(path, data)
        except OSError as error:
            failures.append(f"\n  {path}: {error.strerror}")
    if failures:
        raise OSError(
            f"everything was written except:{''.join(failures)}\n"
            "If another program has the file open, close it and run this again."
        )
