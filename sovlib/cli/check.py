"""``sovlib figures --check``: do fresh figures have the committed numbers and pictures?"""

import csv
import io
import json
import math
import re
import tempfile
import zlib
from collections.abc import Iterator, Sequence
from itertools import zip_longest
from pathlib import Path
from typing import Any

import numpy as np

from .._support import files
from . import notebooks
from .notebooks import UsageError
from .runner import RunError, run_all

FAINT = 24  # grey levels: a smaller difference is rounding in the smoothing of an edge
DRIFT = 14  # pixels: how far another matplotlib's text sizes may push the layout


def figures(names: Sequence[str], out: Path | None, typed: Sequence[Sequence[str]]) -> None:
    """Regenerate and compare. The fresh files of a figure that differs go in a temporary folder."""
    chosen = notebooks.select(names, notebooks.figure_notebooks(), "figure")
    plan = notebooks.plan(chosen, [])
    if out or typed or any(plan.values()):
        raise UsageError("--check compares with the committed figures, so it takes no --out or -p")
    notebooks.confirm_checkout(rewriting=False)
    folder, differing = files.shipped("figures"), []
    evidence: dict[str, bytes] = {}
    results = dict(run_all(plan, "figure"))
    for path in chosen:
        stem, made = files.FIGURES[path.name], results[path].figure
        fresh = {Path(name).suffix: data for name, data in made.items()}
        there = filter(Path.is_file, (folder / name for name in made))
        committed = {file.suffix: file.read_bytes() for file in there}
        faults, marked = differences(committed, fresh)
        if faults:
            differing.append(path.name[1])
            evidence |= made | ({f"{stem}.marked.png": marked} if marked else {})
            print(f"Fig. {path.name[1]} DIFFERS:", *(f"  {stem}{x}" for x in faults), sep="\n")
        elif (old := _renderer(committed)) != (new := _renderer(fresh)):
            print(f"Fig. {path.name[1]} matches, but for rendering: matplotlib {new}, not {old}")
        else:
            print(f"Fig. {path.name[1]} matches")
    if differing:
        kept = Path(tempfile.mkdtemp(prefix="sovlib-check-"))
        files.write_all((kept / name, data) for name, data in evidence.items())
        where = f"The fresh files, with changed pixels marked in red, are in {kept}"
        raise RunError(f"not as committed in {folder}: Fig. {', '.join(differing)}. {where}")


def differences(old: dict[str, bytes], new: dict[str, bytes]) -> tuple[list[str], bytes]:
    """How two sets of a figure's files, keyed by suffix, differ; and a PNG that marks where."""
    from PIL import Image

    if missing := [kind for kind in (".csv", ".png", ".pdf") if kind not in old]:
        return [f"{kind}: missing" for kind in missing], b""
    faults = list(_numbers(old[".csv"], new[".csv"]))
    if not _page(old[".pdf"]):
        return [*faults, ".pdf: the committed file is damaged"], b""
    same_renderer = _renderer(old) == _renderer(new)
    if same_renderer and _page(old[".pdf"]) != _page(new[".pdf"]):
        faults.append(".pdf: its drawing has changed")
    try:
        before, after = (Image.open(io.BytesIO(each[".png"])).convert("L") for each in (old, new))
    except OSError:
        return [*faults, ".png: the committed file is damaged"], b""
    faults += _lines(before.info, after.info)
    if before.size != after.size:
        return [*faults, f".png: {after.size} pixels, not {before.size}"], b""
    changed = _changed_pixels(np.asarray(before, int), np.asarray(after, int), same_renderer)
    if not changed.any():
        return faults, b""
    y, x = changed.nonzero()
    box = f"x = {x.min()} to {x.max()}, y = {y.min()} to {y.max()} from the top left"
    marked, faded = io.BytesIO(), np.asarray(after.convert("RGB")) // 3 + 170
    faded[changed] = 220, 0, 0
    Image.fromarray(faded).save(marked, "png")
    return [*faults, f".png: {x.size} pixels differ, within {box}"], marked.getvalue()


def _numbers(old: bytes, new: bytes) -> Iterator[str]:
    """The first cell that differs by more than the last of its ten digits."""
    tables = (csv.reader(data.decode(errors="replace").splitlines()) for data in (old, new))
    for line, rows in enumerate(zip_longest(*tables, fillvalue=[]), 1):
        for column, (was, now) in enumerate(zip_longest(*rows), 1):
            try:
                same = was == now or math.isclose(float(was), float(now), rel_tol=2e-9)
            except (TypeError, ValueError):
                same = False
            if not same:
                yield f".csv: first in line {line}, column {column}: {now!r}, not {was!r}"
                return


def _lines(old: Any, new: Any) -> list[str]:
    """Lines whose coordinates differ. Each PNG records them, the same under any matplotlib."""
    before, after = (json.loads(info.get("Lines", "{}")) for info in (old, new))
    return [
        f".png: {name} has {'moved' if name in before and name in after else 'come or gone'}"
        for name in before | after
        if not np.allclose(before.get(name, np.nan), after.get(name, np.nan), 1e-5, 2e-7)
    ]


def _changed_pixels(old: Any, new: Any, same_renderer: bool) -> Any:
    """With another renderer, only ink that has no ink near it in the other picture counts."""
    if same_renderer:
        return abs(old - new) > FAINT

    def blank_around(grey: Any) -> Any:
        for axis in 0, 1:
            grey = np.min([np.roll(grey, by, axis) for by in range(-DRIFT, DRIFT + 1)], axis=0)
        return grey > 255 - FAINT

    old, new = old.astype(np.uint8), new.astype(np.uint8)
    return ((old < 200) & blank_around(new)) | ((new < 200) & blank_around(old))


def _renderer(figure: dict[str, bytes]) -> str:
    """The version of matplotlib, which signs its PDFs."""
    found = re.search(rb"Matplotlib pdf backend v([^)]+)", figure[".pdf"])
    return found[1].decode() if found else "unknown"


def _page(pdf: bytes) -> bytes:
    """A PDF's drawing commands, which come first; fonts and compression vary between systems."""
    try:
        return zlib.decompressobj().decompress(pdf.partition(b"stream\n")[2])
    except zlib.error:
        return b""
