"""Shows figures, tables and verdicts in a notebook, and saves them."""

import csv
import io
import json
import textwrap
from collections.abc import Mapping, Sequence
from dataclasses import asdict
from pathlib import Path
from typing import Any

import numpy as np
from IPython.display import display
from matplotlib.figure import Figure
from PIL import Image, ImageDraw

from .._support import ArrayLike, files
from ..claims import Claim, Evidence, wording

Columns = Mapping[str, ArrayLike]
LONGEST_SIDE = 5000  # pixels


def png(fig: Figure, **notes: str) -> bytes:
    """The figure as a PNG file, at its own resolution and with no date or version inside."""
    buffer = io.BytesIO()
    fig.savefig(buffer, format="png", dpi=fig.dpi, metadata={"Software": None, **notes})
    return buffer.getvalue()


def picture(fig: Figure, description: str, caption: str = "") -> None:
    """Show a figure. The description stands in for it where images cannot be seen."""
    _show_png(png(fig), description, round(fig.get_figwidth() * 100), caption)


def publish(
    fig: Figure,
    name: str,
    numbers: Sequence[Columns],
    out: str,
    caption: str = "",
    changed: str = "",
    description: str = "",
) -> None:
    """Show a figure, and save it in ``out`` as name.png and .pdf, with ``numbers`` as name.csv.

    Each item of ``numbers`` gives named columns, and becomes a block of rows. The committed
    figures/ folder is refused: only ``sovlib figures`` writes there, because only it knows that
    the parameters are the captions'. Parameters that were ``changed`` are named in the figure's
    heading and in its caption. The ``description`` is as in `picture`.
    """
    folder = _writable(out)
    if changed:
        heading = textwrap.fill(f"Changed: {changed}", round(13 * fig.get_figwidth()), max_lines=2)
        fig.suptitle(heading, size=9, parse_math=False)
        caption += f" Changed from the committed figure: {changed}."
    fig.set_dpi(min(fig.dpi, LONGEST_SIDE / max(fig.get_size_inches())))
    pdf, text, image = io.BytesIO(), io.StringIO(), png(fig, Lines=_lines(fig))
    fig.set_layout_engine("none")  # the layout has been solved, and that is the slow part
    fig.savefig(pdf, format="pdf", metadata={"CreationDate": None})
    header = list(dict.fromkeys(column for block in numbers for column in block))
    writer = csv.DictWriter(text, header, lineterminator="\n")
    writer.writeheader()
    for block in numbers:
        rows = _rows(block, ["z.10g"] * len(block), "")
        writer.writerows(dict(zip(block, row, strict=True)) for row in rows)
    _show_png(image, description or caption or name, round(fig.get_figwidth() * 100), caption)
    saved = {"png": image, "pdf": pdf.getvalue(), "csv": text.getvalue().encode()}
    files.write_all((folder / f"{name}.{suffix}", data) for suffix, data in saved.items())


def table(columns: Columns, digits: int = 4, folded: str = "") -> None:
    """Show named columns as text, rounded. nbval ignores pictures, but it compares this.

    With ``folded``, only those words show until they are clicked.
    """
    styles = [f"z.{_decimals(column, digits)}f" for column in columns.values()]
    rows = [list(columns), *_rows(columns, styles, "–")]
    lines = ["| " + " | ".join(row) + " |" for row in rows]
    words = [np.asarray(column).dtype.kind == "U" for column in columns.values()]
    lines.insert(1, "|" + "".join(":--|" if left else "--:|" for left in words))
    if folded:
        lines = [f"<details><summary>{folded}</summary>", "", *lines, "", "</details>"]
    display({"text/markdown": wording.typeset("\n".join(lines))}, raw=True)


class Verdicts:
    """A notebook's claims. Each is shown as it is added, and saved in ``out`` for the report."""

    def __init__(self, name: str, out: str) -> None:
        self._path = _writable(out) / f"{name}.claims.json"
        self._claims: dict[str, Any] = {}

    def add(self, evidence: Evidence | Claim) -> None:
        """Judge a claim. Running its cell again replaces it."""
        found = asdict(evidence.judge() if isinstance(evidence, Evidence) else evidence)
        self._claims[found["id"]] = found
        files.write(self._path, json.dumps(list(self._claims.values())).encode())
        display({"text/markdown": wording.paragraph(found)}, raw=True)


def verdicts(claims: Sequence[Claim], name: str, out: str) -> None:
    """`Verdicts`, for claims that are all at hand."""
    sheet = Verdicts(name, out)
    for claim in claims:
        sheet.add(claim)


def gallery() -> None:
    """Show the eight committed figures as one sheet, in reading order."""
    width, height = 640, 480
    sheet = Image.new("L", (2 * width, 4 * height), "white")
    for i, stem in enumerate(files.FIGURES.values()):
        with Image.open(files.shipped("figures") / f"{stem}.png") as original:
            small = original.convert("L")
        small.thumbnail((width - 30, height - 70), Image.Resampling.LANCZOS)
        left, top = i % 2 * width, i // 2 * height
        sheet.paste(small, (left + (width - small.width) // 2, top + (height - small.height) // 2))
        ImageDraw.Draw(sheet).text((left + 10, top + 5), f"Fig. {i + 1}", font_size=24)
    buffer = io.BytesIO()
    sheet.save(buffer, "png")
    description = "Small copies of Figs. 1 to 8, from one driver's loop to the critical density"
    _show_png(buffer.getvalue(), description, 800)


def _lines(fig: Figure) -> str:
    """Each line's centre and spread in data units, which ``sovlib figures --check`` compares."""
    lines = {}
    for panel, ax in enumerate(fig.axes, 1):
        for number, line in enumerate(ax.lines, 1):
            points = np.asarray(line.get_xydata())
            points = points[np.isfinite(points).all(axis=1)]
            label = "" if str(line.get_label()).startswith("_") else f" ({line.get_label()})"
            moments = [*points.mean(axis=0), *points.std(axis=0)] if points.size else [0] * 4
            lines[f"line {number}{label} of panel {panel}"] = [round(x, 7) + 0 for x in moments]
    return json.dumps(lines)


def _show_png(data: bytes, description: str, width: int, caption: str = "") -> None:
    metadata = {"image/png": {"width": width, "alt": description}}
    display({"image/png": data, "text/plain": description}, metadata=metadata, raw=True)
    if caption:
        text = f'<small class="caption">*{wording.typeset(caption)}*</small>'
        display({"text/markdown": text}, raw=True)


def _writable(out: str) -> Path:
    if files.holds_committed_figures(Path(out)):
        raise ValueError(
            f"out must not be the folder of committed figures, got {out!r}: "
            "choose another, or run `sovlib figures` to regenerate those"
        )
    return Path(out)


def _decimals(column: ArrayLike, most: int) -> int:
    """The decimals that a column needs, so that 0.2 is not shown as 0.2000."""
    values = np.asarray(column)
    if values.dtype.kind != "f":
        return 0
    known = values[~np.isnan(values)]
    return next((n for n in range(most) if np.allclose(known, known.round(n), 0, 1e-9)), most)


def _rows(columns: Columns, styles: list[str], missing: str) -> list[list[str]]:
    def cell(value: Any, style: str) -> str:
        if not isinstance(value, float):
            return str(value)
        return missing if np.isnan(value) else format(value, style)

    arrays = np.broadcast_arrays(*map(np.asarray, columns.values()))
    rows = zip(*(array.ravel().tolist() for array in arrays), strict=True)
    return [list(map(cell, row, styles)) for row in rows]
