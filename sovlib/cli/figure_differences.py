"""``sovlib figures --check``: do fresh figures have the committed numbers and pictures?"""

import csv
import io
import json
import math
import re
import tempfile
import zlib
from collections.abc import Sequence
from itertools import zip_longest
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from PIL import Image

from .._support import files
from .._support.page import USUAL, Page
from . import notebooks
from .notebooks import UsageError
from .runner import RunError, run_all

FAINT = 24  # grey levels: a smaller difference is rounding in the smoothing of an edge
DRIFT = 14  # pixels: how far another matplotlib's text sizes may push the layout
INK = 200  # grey level: a pixel that is darker than this has been drawn on

Figure = dict[str, bytes]  # the contents of a figure's files, by their suffixes


class Differences(NamedTuple):
    """A line for each way in which two figures differ, and a PNG that marks any changed pixels."""

    faults: list[str]
    marked: bytes = b""


def figures(
    names: Sequence[str], out: Path | None, typed: Sequence[Sequence[str]], page: Page = USUAL
) -> None:
    """Regenerate and compare. The fresh files of a figure that differs go in a temporary folder."""
    chosen = notebooks.select(names, notebooks.figure_notebooks(), "figure")
    plan = notebooks.plan(chosen, [])
    if out or typed or any(plan.values()) or page != USUAL:
        raise UsageError(
            "--check compares with the committed figures, so it takes no --out or -p, "
            "and none of the options for a manuscript"
        )
    notebooks.confirm_checkout(rewriting=False)
    results = dict(run_all(plan, "figure"))

    folder = files.shipped("figures")
    differing = []
    evidence: dict[str, bytes] = {}
    for path in chosen:
        made = results[path].figure
        found = _compare_and_tell(path, made, folder)
        if found.faults:
            differing.append(notebooks.short_name(path))
            evidence.update(made)
        if found.marked:
            evidence[f"{files.FIGURES[path.name]}.marked.png"] = found.marked
    if differing:
        kept = Path(tempfile.mkdtemp(prefix="sovlib-check-"))
        files.write_all((kept / name, data) for name, data in evidence.items())
        raise RunError(
            f"these figures are not as committed in {folder}: Fig. {', '.join(differing)}. "
            f"The fresh files, with changed pixels marked in red, are in {kept}"
        )


def _compare_and_tell(notebook: Path, made: dict[str, bytes], folder: Path) -> Differences:
    """Compare the files that a notebook made with those in ``folder``, and print the outcome."""
    fresh: Figure = {}
    committed: Figure = {}
    for name, data in made.items():
        file = folder / name
        fresh[file.suffix] = data
        if file.is_file():
            committed[file.suffix] = file.read_bytes()

    found = differences(committed, fresh)
    title = f"Fig. {notebooks.short_name(notebook)}"
    if found.faults:
        print(f"{title} DIFFERS:")
        for fault in found.faults:
            print(f"  {files.FIGURES[notebook.name]}{fault}")
    elif _renderer(committed) != _renderer(fresh):
        print(
            f"{title} matches, but for rendering: it was drawn with "
            f"matplotlib {_renderer(fresh)}, not {_renderer(committed)}"
        )
    else:
        print(f"{title} matches")
    return found


def same_figure(old: dict[str, bytes], new: dict[str, bytes]) -> bool:
    """Whether two sets of files, given by name, show the same pixels and hold the same numbers.

    Their bytes may still differ, because each system compresses a picture in its own way.
    """
    before, after = ({Path(name).suffix: each[name] for name in each} for each in (old, new))
    if differences(before, after).faults:
        return False
    return not _picture_differences(before[".png"], after[".png"], same_renderer=True).faults


def differences(old: Figure, new: Figure) -> Differences:
    """How a fresh figure differs from the committed one. Each fault begins with a file's suffix."""
    missing = [suffix for suffix in (".csv", ".png", ".pdf") if suffix not in old]
    if missing:
        return Differences([f"{suffix}: the committed file is missing" for suffix in missing])

    faults = _number_faults(old[".csv"], new[".csv"])
    old_page = _page(old[".pdf"])
    if not old_page:
        return Differences([*faults, ".pdf: the committed file is damaged"])
    same_renderer = _renderer(old) == _renderer(new)
    if same_renderer and old_page != _page(new[".pdf"]):
        faults.append(".pdf: its drawing has changed")
    in_picture = _picture_differences(old[".png"], new[".png"], same_renderer)
    return Differences(faults + in_picture.faults, in_picture.marked)


def _number_faults(old: bytes, new: bytes) -> list[str]:
    """Name the first cell, if any, in which two CSV files differ."""
    old_rows = csv.reader(old.decode(errors="replace").splitlines())
    new_rows = csv.reader(new.decode(errors="replace").splitlines())
    absent_row: list[str] = []
    row_pairs = zip_longest(old_rows, new_rows, fillvalue=absent_row)
    for line, (old_row, new_row) in enumerate(row_pairs, 1):
        for column, (was, now) in enumerate(zip_longest(old_row, new_row), 1):
            if not _same_cell(was, now):
                place = f"line {line}, column {column}"
                return [f".csv: it first differs in {place}, which has {now!r}, not {was!r}"]
    return []


def _same_cell(was: str | None, now: str | None) -> bool:
    """Numbers may differ in the last of their ten digits. None stands for an absent cell."""
    if was is None or now is None:
        return False
    try:
        return was == now or math.isclose(float(was), float(now), rel_tol=2e-9)
    except ValueError:
        return False


def _picture_differences(old: bytes, new: bytes, same_renderer: bool) -> Differences:
    try:
        before = Image.open(io.BytesIO(old)).convert("L")
    except OSError:
        return Differences([".png: the committed file is damaged"])
    after = Image.open(io.BytesIO(new)).convert("L")

    faults = _line_faults(before, after)
    if before.size != after.size:
        return Differences([*faults, f".png: it has {after.size} pixels, not {before.size}"])
    changed = _changed_pixels(np.asarray(before), np.asarray(after), same_renderer)
    if not changed.any():
        return Differences(faults)
    y, x = changed.nonzero()
    box = f"x = {x.min()} to {x.max()}, y = {y.min()} to {y.max()} from the top left"
    faults.append(f".png: {x.size} pixels differ, within {box}")
    return Differences(faults, _marked(after, changed))


def _line_faults(old: Image.Image, new: Image.Image) -> list[str]:
    """Lines whose coordinates differ. Each PNG records them, the same under any matplotlib."""
    before = json.loads(old.info.get("Lines", "{}"))
    after = json.loads(new.info.get("Lines", "{}"))
    faults = []
    for name in before | after:
        if name not in before or name not in after:
            faults.append(f".png: {name} has come or gone")
        elif not np.allclose(before[name], after[name], rtol=1e-5, atol=2e-7):
            faults.append(f".png: {name} has moved")
    return faults


def _changed_pixels(
    old: NDArray[np.uint8], new: NDArray[np.uint8], same_renderer: bool
) -> NDArray[np.bool_]:
    """With another renderer, only ink that has no ink near it in the other picture counts."""
    if same_renderer:
        return abs(old.astype(int) - new.astype(int)) > FAINT
    vanished = (old < INK) & _blank_around(new)
    appeared = (new < INK) & _blank_around(old)
    return vanished | appeared


def _blank_around(grey: NDArray[np.uint8]) -> NDArray[np.bool_]:
    """The pixels that have no ink within `DRIFT` of them."""
    darkest = grey
    for axis in 0, 1:
        shifted = [np.roll(darkest, shift, axis) for shift in range(-DRIFT, DRIFT + 1)]
        darkest = np.min(shifted, axis=0)
    return darkest > 255 - FAINT


def _marked(picture: Image.Image, changed: NDArray[np.bool_]) -> bytes:
    """A faded PNG of the picture, with the changed pixels in red."""
    faded = np.asarray(picture.convert("RGB")) // 3 + 170
    faded[changed] = (220, 0, 0)
    buffer = io.BytesIO()
    Image.fromarray(faded).save(buffer, "png")
    return buffer.getvalue()


def _renderer(figure: Figure) -> str:
    """The version of matplotlib, which signs its PDFs."""
    found = re.search(rb"Matplotlib pdf backend v([^)]+)", figure[".pdf"])
    return found[1].decode() if found else "unknown"


def _page(pdf: bytes) -> bytes:
    """A PDF's drawing commands, which come first; fonts and compression vary between systems."""
    if not pdf.rstrip().endswith(b"%%EOF"):
        return b""
    try:
        return zlib.decompressobj().decompress(pdf.partition(b"stream\n")[2])
    except zlib.error:
        return b""
