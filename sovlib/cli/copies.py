"""The reader's own copies of the notebooks, with the manual that they link to."""

import hashlib
import json
import os
import re
import subprocess
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

from .._support import files

RECORD = ".sovlib-copies.json"  # for each copy, the digests of its original and of what was copied
TO_MANUAL = re.compile(rb"\]\(\.\./((?:\.\./)*docs/)")


def copy_notebooks(folder: Path) -> None:
    """Add what ``folder`` lacks, and say what has changed. No notebook there is ever touched."""
    record: dict[str, list[str]] = {}
    with suppress(OSError, ValueError):
        record = json.loads((folder / RECORD).read_bytes())
    if not folder.exists() and files.checkout_around(folder.resolve()):
        files.write(folder / ".gitignore", b"*\n")
    print(f"Your notebooks are in {folder}")
    for name, path in _originals():
        if news := _copy(path, folder / name, record.setdefault(name, ["", ""])):
            print(f"  {name}: {news}")
    files.write(folder / RECORD, json.dumps(record, indent=1).encode())


def _originals() -> Iterator[tuple[str, Path]]:
    """Every notebook in notebooks/, a reader's own included, and then the manual."""
    top = files.shipped("notebooks")
    for path in sorted(top.rglob("*.ipynb")):
        if ".ipynb_checkpoints" not in path.parts:
            yield path.relative_to(top).as_posix(), path
    yield from ((f"docs/{path.name}", path) for path in files.shipped("docs").glob("*.md"))


def _copy(path: Path, target: Path, entry: list[str]) -> str:
    """Bring one file along if it is due, update its ``entry`` in the record, and give any news."""
    data = _relinked(path.read_bytes())
    if b"\n<<<<<<< " in data:
        return f"not copied: it has a conflict. After a stash, run git checkout --theirs {path}"
    now, ours = _digest(data), _digest(_relinked(_committed(path)))
    theirs = _digest(target.read_bytes()) if target.is_file() else ""
    original, brought = entry
    if not os.path.lexists(target) or (path.suffix == ".md" and theirs == original):
        files.write(target, data)
        entry[:] = ours, now
        return "" if now == ours else f"your edits came along from {path}"
    if now not in (ours, brought, theirs):
        aside = target.with_stem(f"{target.stem}_edited_{now[:6]}")
        if not os.path.lexists(aside):
            files.write(aside, data)
        entry[1] = now
        return f"the edits in {path} came along as {aside.name}"
    if theirs == ours:
        entry[0] = ours
    elif original != ours:
        edited = "you have not edited yours" if theirs == original else "yours is kept as it is"
        change = "has changed" if original else "differs from your version"
        return f"the original {change}, and {edited}. Rename yours to get a fresh copy."
    return ""


def _committed(path: Path) -> bytes:
    """A file as in the last commit; or as it is now, where git cannot say. A reader's is empty."""
    with suppress(OSError, subprocess.CalledProcessError):
        command = ["git", "show", f"HEAD:./{path.name}"]
        return subprocess.run(command, cwd=path.parent, capture_output=True, check=True).stdout
    is_ours = path.suffix == ".md" or path.name in (Path(x).name for x in files.NOTEBOOKS)
    return path.read_bytes() if is_ours else b""


def _relinked(data: bytes) -> bytes:
    """Among the copies, the manual is in docs/ inside the folder of notebooks."""
    return TO_MANUAL.sub(rb"](\1", data).replace(b"](../notebooks/", b"](../")


def _digest(data: bytes) -> str:
    """Of what was typed in a notebook, so that running it changes nothing; or of any other file."""
    with suppress(ValueError, LookupError, TypeError):
        typed = ("".join(cell["source"]).strip() for cell in json.loads(data)["cells"])
        data = json.dumps(list(filter(None, typed))).encode()
    return hashlib.sha256(data).hexdigest()
