"""The reader's own copies of the notebooks, with the manual that they link to."""

import hashlib
import json
import os
import re
import subprocess
from dataclasses import dataclass
from pathlib import Path

from .._support import files

RECORD = ".sovlib-copies.json"  # holds an `Entry` for each copy, as a list of its two digests
TO_MANUAL = re.compile(rb"\]\(\.\./((?:\.\./)*docs/)")
CONFLICT_MARKER = b"\n<<<<<<< "  # what git leaves in a file that it could not merge


@dataclass
class Entry:
    """What is remembered about one copy. A digest is empty if it is not known."""

    original: str = ""  # the digest of the committed file on which the copy is based
    brought: str = ""  # the digest of what was last copied, with any uncommitted edits


def copy_notebooks(folder: Path) -> None:
    """Add what ``folder`` lacks, and say what has changed. No notebook there is ever touched."""
    record = _read_record(folder)
    if not folder.exists() and files.checkout_around(folder.resolve()):
        files.write(folder / ".gitignore", b"*\n")
    print(f"Your notebooks are in {folder}")
    for name, path in _originals(folder).items():
        entry = record.setdefault(name, Entry())
        news = _copy(path, folder / name, entry)
        if news:
            print(f"  {name}: {news}")
    _write_record(folder, record)
    for other in _folders_of_copies(files.shipped("notebooks")):
        if other.resolve() != folder.resolve():
            print(f"You also have copies in {other}. They stay there, and --dir opens them.")


def _read_record(folder: Path) -> dict[str, Entry]:
    """A record that is missing or damaged counts as empty, which overwrites nothing."""
    try:
        stored = json.loads((folder / RECORD).read_bytes())
        return {name: Entry(*digests) for name, digests in stored.items()}
    except (OSError, ValueError, TypeError, AttributeError):
        return {}


def _write_record(folder: Path, record: dict[str, Entry]) -> None:
    stored = {name: [entry.original, entry.brought] for name, entry in record.items()}
    files.write(folder / RECORD, json.dumps(stored, indent=1).encode())


def _originals(destination: Path) -> dict[str, Path]:
    """The files to copy, by their names among the copies.

    These are the project's notebooks, any that a reader has saved beside them, and the manual.
    Copies that lie inside notebooks/ are left out, or each run would copy them once more.
    """
    top = files.shipped("notebooks").resolve()
    left_out = _folders_of_copies(top)
    if top in destination.resolve().parents:
        left_out.append(destination.resolve())

    originals = {}
    for path in sorted(top.rglob("*.ipynb")):
        name = path.relative_to(top).as_posix()
        is_copy = any(folder in path.parents for folder in left_out)
        is_checkpoint = ".ipynb_checkpoints" in path.parts
        if name in files.NOTEBOOKS or not (is_copy or is_checkpoint):
            originals[name] = path
    for path in files.shipped("docs").glob("*.md"):
        originals[f"docs/{path.name}"] = path
    return originals


def _folders_of_copies(top: Path) -> list[Path]:
    """The outermost folders below ``top`` that hold a set of copies.

    The first releases kept no record, so their copies are recognised by the first notebook.
    """
    found = []
    for folder in sorted(top.iterdir()):
        if not folder.is_dir() or folder.is_symlink() or not os.access(folder, os.R_OK | os.X_OK):
            continue
        if (folder / RECORD).is_file() or (folder / files.START).is_file():
            found.append(folder)
        else:
            found += _folders_of_copies(folder)
    return found


def _copy(source: Path, target: Path, entry: Entry) -> str:
    """Copy one file if that is due, and update its ``entry``. Returns any news for the reader."""
    data = _relinked(source.read_bytes())
    if CONFLICT_MARKER in data:
        return (
            "it has a conflict, so it was not copied. "
            f"If that came from a stash, run git checkout --theirs {source}"
        )
    present = _digest(data)
    committed = _digest(_relinked(_committed(source)))
    readers = _digest(target.read_bytes()) if target.is_file() else ""
    unedited = readers == entry.original

    is_manual = source.suffix == ".md"
    if not os.path.lexists(target) or (is_manual and unedited):
        files.write(target, data)
        entry.original = committed
        entry.brought = present
        if present == committed:
            return ""
        return f"your edits came along from {source}"

    has_new_edits = present not in (committed, entry.brought, readers)
    if has_new_edits:
        aside = target.with_stem(f"{target.stem}_edited_{present[:6]}")
        if not os.path.lexists(aside):
            files.write(aside, data)
        entry.brought = present
        return f"the edits in {source} came along as {aside.name}"

    if readers == committed:
        entry.original = committed
    if entry.original == committed:
        return ""
    change = "has changed" if entry.original else "differs from your version"
    yours = "you have not edited yours" if unedited else "yours is kept as it is"
    return f"the original {change}, and {yours}. Rename yours to get a fresh copy."


def _committed(path: Path) -> bytes:
    """A file as it is in the last commit.

    Where git cannot say, one of the project's files is taken as it is now, and a reader's own
    notebook counts as empty, so that everything in it is an edit.
    """
    command = ["git", "show", f"HEAD:./{path.name}"]
    try:
        return subprocess.run(command, cwd=path.parent, capture_output=True, check=True).stdout
    except (OSError, subprocess.CalledProcessError):
        our_notebooks = [Path(name).name for name in files.NOTEBOOKS]
        if path.suffix == ".md" or path.name in our_notebooks:
            return path.read_bytes()
        return b""


def _relinked(data: bytes) -> bytes:
    """Among the copies, the manual is in docs/ inside the folder of notebooks."""
    return TO_MANUAL.sub(rb"](\1", data).replace(b"](../notebooks/", b"](../")


def _digest(data: bytes) -> str:
    """Identify a file. In a notebook only the typed text counts, so running it changes nothing."""
    try:
        sources = ["".join(cell["source"]).strip() for cell in json.loads(data)["cells"]]
    except (ValueError, LookupError, TypeError):
        return hashlib.sha256(data).hexdigest()
    typed = [source for source in sources if source]
    return hashlib.sha256(json.dumps(typed).encode()).hexdigest()
