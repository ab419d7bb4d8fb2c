"""Shows figures, tables and verdicts in a notebook, and saves them."""

import io
import json
import os
import sys
import textwrap
from collections.abc import Sequence
from dataclasses import asdict
from typing import Any

import numpy as np
from IPython.display import display
from matplotlib.figure import Figure
from PIL import Image, ImageDraw

from .._support import files
from ..claims import Claim, Evidence, wording
from ..claims.symbols import typeset
from ..notebook.watch import Changes
from . import saving, tables
from .style import PIXELS_PER_INCH
from .tables import Columns

LONGEST_SIDE = 5000  # pixels


def png(fig: Figure, **notes: str) -> bytes:
    """The figure as a PNG file, at its own resolution and with no date or version inside."""
    buffer = io.BytesIO()
    fig.savefig(buffer, format="png", dpi=fig.dpi, metadata={"Software": None, **notes})
    return buffer.getvalue()


def picture(fig: Figure, description: str, caption: str = "", changed: str = "") -> None:
    """Show a figure. The description stands in for it where images cannot be seen.

    A picture that names a notebook's parameters is given that notebook's ``changed``. As in
    `publish`, it is then shown only if it was computed from the values in force.
    """
    if _is_up_to_date(changed):
        _show_png(png(fig), description, _width(fig), caption)


def publish(
    fig: Figure,
    name: str,
    numbers: Sequence[Columns],
    out: str | os.PathLike[str],
    caption: str = "",
    changed: str = "",
    description: str = "",
) -> None:
    """Show a figure, and save it in ``out`` as name.png and .pdf, with ``numbers`` as name.csv.

    Parameters
    ----------
    numbers : list of dicts
        Each gives named columns, and becomes a block of rows.
    out : str or path
        If it cannot be written to, there is one warning. The committed figures/ folder is refused,
        because only ``sovlib figures`` knows that the parameters are the captions'.
    caption, description : str
        As in `picture`.
    changed : str
        The parameters that were changed, which the heading and the caption then name. If this
        comes from `sovlib.notebook.parameters.settle`, a figure that was computed from earlier
        values is neither shown nor saved, and the reader is told which cell to run again.
    """
    folder = saving.folder_for(out)
    if not _is_up_to_date(changed):
        return
    if isinstance(changed, Changes):
        changed = changed.watch.label()
    if changed:
        letters = round(13 * fig.get_figwidth())
        heading = textwrap.fill(f"Changed: {changed}", letters, max_lines=2)
        fig.suptitle(heading, size=9, parse_math=False)
        caption += f" Changed from the committed figure: {changed}."

    fig.set_dpi(min(fig.dpi, LONGEST_SIDE / max(fig.get_size_inches())))
    image = png(fig, Lines=_lines(fig))
    fig.set_layout_engine("none")  # the layout has been solved, and that is the slow part
    pdf = io.BytesIO()
    fig.savefig(pdf, format="pdf", metadata={"CreationDate": None})
    contents = {
        f"{name}.png": image,
        f"{name}.pdf": pdf.getvalue(),
        f"{name}.csv": tables.as_csv(numbers).encode(),
    }
    _show_png(image, description or caption or name, _width(fig), caption)
    saving.save(folder, contents)


def table(columns: Columns, digits: int = 4, folded: str = "") -> None:
    """Show named columns as a table. nbval ignores pictures, but it compares this.

    Parameters
    ----------
    columns : dict
        For each heading, a list of values or one value for all rows. Text is Markdown.
    digits : int
        The most decimals to show.
    folded : str, optional
        Words that stand in for the table until they are clicked.

    Examples
    --------
    >>> from sovlib import show, theory
    >>> a = [0.2, 0.8]
    >>> show.table({"a": a, "ρ_c": theory.critical_density(a)}, digits=3)  # doctest: +ELLIPSIS
    {...| 0.2 | 0.184 |...| 0.8 | 0.311 |...}
    """
    text = tables.as_markdown(columns, digits)
    if folded:
        text = f"<details><summary>{typeset(folded)}</summary>\n\n{text}\n\n</details>"
    display({"text/markdown": text}, raw=True)


class Verdicts:
    """A notebook's claims. Each is shown as it is added, and saved in ``out`` for the report."""

    def __init__(self, name: str, out: str | os.PathLike[str]) -> None:
        self._path = saving.folder_for(out) / f"{name}.claims.json"
        self._claims: dict[str, Any] = {}

    def add(self, evidence: Evidence | Claim) -> None:
        """Judge a claim. Running its cell again replaces it."""
        found = asdict(evidence.judge() if isinstance(evidence, Evidence) else evidence)
        self._claims[found["id"]] = found
        sheet = json.dumps(list(self._claims.values())).encode()
        saving.save(self._path.parent, {self._path.name: sheet})
        display({"text/markdown": wording.paragraph(found)}, raw=True)


def verdicts(claims: Sequence[Claim], name: str, out: str | os.PathLike[str]) -> None:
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


def _is_up_to_date(changed: str) -> bool:
    """If the running cell uses results of earlier parameters, say what to run again."""
    advice = changed.watch.advice() if isinstance(changed, Changes) else ""
    if advice:
        print(advice, file=sys.stderr)
    return not advice


def _lines(fig: Figure) -> str:
    """Each line's centre and spread in data units, which ``sovlib figures --check`` compares."""
    lines = {}
    for panel, ax in enumerate(fig.axes, 1):
        for number, line in enumerate(ax.lines, 1):
            label = str(line.get_label())
            name = f"line {number}" if label.startswith("_") else f"line {number} ({label})"
            lines[f"{name} of panel {panel}"] = _centre_and_spread(np.asarray(line.get_xydata()))
    return json.dumps(lines)


def _centre_and_spread(points: np.ndarray) -> list[float]:
    points = points[np.isfinite(points).all(axis=1)]
    if not points.size:
        return [0, 0, 0, 0]
    moments = [*points.mean(axis=0), *points.std(axis=0)]
    return [round(moment, 7) + 0 for moment in moments]  # adding 0 turns -0.0 into 0.0


def _width(fig: Figure) -> int:
    return round(fig.get_figwidth() * PIXELS_PER_INCH)


def _show_png(data: bytes, description: str, width: int, caption: str = "") -> None:
    """The caption also goes into the picture's metadata as it was typed, for the report."""
    notes: dict[str, Any] = {"width": width, "alt": description}
    if caption:
        notes["caption"] = caption
    display({"image/png": data, "text/plain": description}, metadata={"image/png": notes}, raw=True)
    if caption:
        text = f'<small class="caption"><em>{typeset(caption)}</em></small>'
        display({"text/markdown": text}, raw=True)
