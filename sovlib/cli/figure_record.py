"""Keeps provenance.json and figures.tex true of the figures in a folder."""

import hashlib
import json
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
    out: Path, lesson: Path, result: Result, parameters: Parameters, page: Page
) -> dict[Path, bytes]:
    """The two files, for a figure that has just been written and those of earlier commands."""
    stem = files.FIGURES[lesson.name]
    for name in (f"{stem}.{suffix}" for suffix in FURTHER_FORMATS):
        if name not in result.figure and (out / name).exists():
            note(f"{out / name} is from an earlier command, so it may show another figure")
    entry = {
        "figure": int(lesson.name[:2]),
        "caption": result.caption,
        **provenance.of_this_command(),
        "parameters": parameters,
        "changed": result.changed,
        "options": asdict(page),
        "files": {name: _digest(out / name) for name in result.figure},
    }
    earlier = _read(out / RECORD)
    figures = dict(sorted((_still_true(out, earlier or {}) | {stem: entry}).items()))
    record = json.dumps({"about": ABOUT, "figures": figures}, indent=1, default=repr) + "\n"
    environments = _pictured(out) if earlier is None else {}
    environments |= {name: tex.environment(name, each) for name, each in figures.items()}
    contents = {}
    for path, text, is_ours in (
        (out / RECORD, record, earlier is not None),
        (out / TEX, tex.document(environments), _is_our_tex(out / TEX)),
    ):
        if is_ours:
            contents[path] = text.encode(errors="replace")
        else:
            note(f"{path} is your own or is damaged, so it was left alone. Rename it to get ours.")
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


def _still_true(out: Path, figures: dict[str, Any]) -> dict[str, Any]:
    """The entries, less any file that has gone or changed, and any figure whose PDF has."""
    kept = {}
    for stem, entry in figures.items():
        try:
            tex.environment(stem, entry)
            digests = dict(entry["files"])
        except (LookupError, TypeError, ValueError):
            note(f"the entry for {stem} in {out / RECORD} is damaged, so it was dropped")
            continue
        intact = {name: x for name, x in digests.items() if x and _digest(out / name) == x}
        if f"{stem}.pdf" in intact:
            kept[stem] = entry | {"files": intact}
    return kept


def _pictured(out: Path) -> dict[str, str]:
    """The environments in figures.tex whose PDF is still there, for a folder with no record."""
    if not (out / TEX).is_file():
        return {}
    found = tex.environments_in((out / TEX).read_text(encoding="utf-8", errors="replace"))
    return {stem: text for stem, text in found.items() if (out / f"{stem}.pdf").is_file()}


def _digest(path: Path) -> str | None:
    try:
        return hashlib.sha256(path.read_bytes()).hexdigest()
    except OSError:
        return None


def _is_our_tex(path: Path) -> bool:
    return not path.is_file() or path.read_bytes().startswith(tex.FIRST_LINE.encode())
