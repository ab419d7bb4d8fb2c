"""Keeps provenance.json and figures.tex true of the figures in a folder."""

import hashlib
import json
from collections.abc import Collection
from contextlib import suppress
from dataclasses import asdict
from pathlib import Path
from typing import Any

from .._support import files
from .._support.page import FURTHER_FORMATS, Page
from . import provenance, tex
from .notebooks import Parameters, note
from .runner import Result

RECORD, TEX = "provenance.json", "figures.tex"
ABOUT = "How sovlib made each figure in this folder"


def with_figure(
    out: Path,
    lesson: Path,
    result: Result,
    parameters: Parameters,
    page: Page,
) -> dict[Path, bytes]:
    """The two files, for those figures that are in ``out`` and one that is about to be written."""
    stem = files.FIGURES[lesson.name]
    for name in (f"{stem}.{suffix}" for suffix in FURTHER_FORMATS):
        if name not in result.figure and (out / name).exists():
            note(
                f"{out / name} is from an earlier command, so it may show another figure, "
                f"and {TEX} does not use it. Add --format to make it again."
            )
    entry = {
        "figure": int(lesson.name[:2]),
        "caption": result.caption,
        **provenance.of_this_command(),
        "parameters": parameters,
        "changed": result.changed,
        "options": asdict(page),
        "files": {name: _digest(data) for name, data in result.figure.items()},
    }
    earlier = _read(out / RECORD)
    others = _undamaged(out, {name: x for name, x in (earlier or {}).items() if name != stem})
    figures = dict(sorted((_still_true(out, others) | {stem: entry}).items()))
    record = json.dumps({"about": ABOUT, "figures": figures}, indent=1, default=repr) + "\n"
    environments = _kept_environments(out, recorded=others.keys(), true=figures.keys())
    environments |= {name: tex.environment(name, each) for name, each in figures.items()}

    contents = {}
    for path, text, is_ours in (
        (out / RECORD, record, earlier is not None),
        (out / TEX, tex.document(environments), _is_our_tex(out / TEX)),
    ):
        if is_ours:
            contents[path] = text.encode(errors="replace")
        else:
            note(
                f"{path} is your own or is damaged, so it was left alone, and may no longer be "
                f"true of {stem}. Rename it to get ours."
            )
    return contents


def _read(path: Path) -> dict[str, Any] | None:
    """The entries of a record, or None if there is some other file in its place."""
    if not path.exists():
        return {}
    with suppress(OSError, ValueError, LookupError, TypeError):
        record = json.loads(path.read_bytes())
        if record["about"] == ABOUT:
            return dict(record["figures"])
    return None


def _undamaged(out: Path, figures: dict[str, Any]) -> dict[str, Any]:
    """The entries that can be used."""
    kept = {}
    for stem, entry in figures.items():
        try:
            tex.environment(stem, entry)
            kept[stem] = entry | {"files": dict(entry["files"])}
        except (LookupError, TypeError, ValueError):
            note(f"the entry for {stem} in {out / RECORD} is damaged, so it was dropped")
    return kept


def _still_true(out: Path, figures: dict[str, Any]) -> dict[str, Any]:
    """The entries, less any file that has gone or changed, and any figure whose PDF has."""
    kept = {}
    for stem, entry in figures.items():
        intact = {name: x for name, x in entry["files"].items() if _has_digest(out / name, x)}
        if f"{stem}.pdf" in intact:
            kept[stem] = entry | {"files": intact}
    return kept


def _kept_environments(
    out: Path, recorded: Collection[str], true: Collection[str]
) -> dict[str, str]:
    """The environments of figures that have a PDF and no entry. Any that must go gets a note.

    ``recorded`` names the figures that had an entry, and ``true`` those whose entry still holds.
    """
    kept = {}
    for stem, text in _environments(out / TEX).items():
        if stem in true:
            continue
        if stem not in recorded and (out / f"{stem}.pdf").is_file():
            kept[stem] = text
        else:
            note(
                f"{stem} has left {out / TEX}, because its PDF was deleted or changed. "
                "Make that figure again to bring it back."
            )
    if kept and not (out / RECORD).exists():
        note(
            f"{out / RECORD} is missing, so {', '.join(kept)} will stay in {TEX} with no record. "
            "Make those figures again to record them."
        )
    return kept


def _environments(path: Path) -> dict[str, str]:
    """Those that our figures.tex has now, if there is one."""
    if not (path.is_file() and _is_our_tex(path)):
        return {}
    return tex.environments_in(path.read_text(encoding="utf-8", errors="replace"))


def _digest(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()


def _has_digest(path: Path, digest: str) -> bool:
    try:
        return _digest(path.read_bytes()) == digest
    except OSError:
        return False


def _is_our_tex(path: Path) -> bool:
    return not path.is_file() or path.read_bytes().startswith(tex.FIRST_LINE.encode())
