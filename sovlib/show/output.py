"""Shows figures and tables in a notebook, and saves the figures."""

import io
import json
import os
import re
import textwrap
import zlib
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import matplotlib
import numpy as np
from matplotlib.figure import Figure
from PIL import Image, ImageDraw

from .._support import files, page
from ..claims.symbols import typeset
from . import saving, screen, tables
from .judging import Verdicts as Verdicts  # Release 1.4's pickles look for it here.
from .judging import verdicts as verdicts
from .style import PIXELS_PER_INCH
from .tables import Columns

LONGEST_SIDE = 5000  # pixels
NO_DATE = {"pdf": {"CreationDate": None}, "svg": {"Date": None}}
# Each format gets only its own, because matplotlib's PDF writer reads ps.fonttype too, and would
# then encode its Greek letters otherwise than the committed figures do.
SETTINGS: dict[str, Any] = {
    "svg": {"svg.fonttype": "none", "svg.hashsalt": ""},
    "eps": {"ps.fonttype": 42},
}


def png(fig: Figure, **notes: str) -> bytes:
    """The figure as a PNG file, at its own resolution and with no date or version inside."""
    buffer = io.BytesIO()
    fig.savefig(buffer, format="png", dpi=fig.dpi, metadata={"Software": None, **notes})
    return buffer.getvalue()


def picture(fig: Figure, description: str, caption: str = "", changed: str = "") -> None:
    """Show a figure. The description stands in for it where images cannot be seen.

    ``changed`` has no effect. It is accepted because notebooks of earlier releases pass it.
    """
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
        If it cannot be written to, that is an OSError, or only a warning for the notebooks'
        default, "output". The committed figures/ folder is refused,
        because only ``sovlib figures`` knows that the parameters are the captions'.
    caption, description : str
        As in `picture`.
    changed : str
        The settings that were changed, which the heading and the caption then name.
    """
    folder = saving.folder_for(out)
    wanted = page.in_force
    if changed:
        caption += f" Changed from the default settings: {changed}."
    if changed and wanted.heading:
        letters = round(13 * fig.get_figwidth())
        heading = textwrap.fill(f"Changed: {changed}", letters, max_lines=2)
        fig.suptitle(heading, size=9, parse_math=False)

    fig.set_dpi(wanted.dpi or min(fig.dpi, LONGEST_SIDE / max(fig.get_size_inches())))
    with _images_smoothed(fig, if_resized=bool(wanted.width or wanted.dpi)):
        image = png(fig, Lines=_lines(fig))
    fig.set_layout_engine("none")  # the layout has been solved, and that is the slow part
    contents = {f"{name}.png": image, f"{name}.csv": tables.as_csv(numbers).encode()}
    further = [suffix for suffix in wanted.formats if suffix in page.FURTHER_FORMATS]
    for suffix in "pdf", *further:
        contents[f"{name}.{suffix}"] = _drawing(fig, suffix)
    _show_png(image, description or caption or name, _width(fig), caption, changed=changed)
    if saving.save(folder, contents) and not screen.in_ipython():
        print(f"Saved {', '.join(contents)} in {folder.absolute()}")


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
    >>> show.table({"a": a, "ρ_c": theory.critical_density(a)}, digits=3)
    | a | ρ_c |
    |--:|--:|
    | 0.2 | 0.184 |
    | 0.8 | 0.311 |
    """
    text = tables.as_markdown(columns, digits)
    if folded:
        text = f"<details><summary>{typeset(folded)}</summary>\n\n{text}\n\n</details>"
    screen.markdown(text)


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


@contextmanager
def _images_smoothed(fig: Figure, if_resized: bool) -> Iterator[None]:
    """Unless an image's cells fall on whole pixels, taking the nearest paints false stripes."""
    images = [image for ax in fig.axes for image in ax.images] if if_resized else []
    earlier = [image.get_interpolation() for image in images]
    for image in images:
        image.set_interpolation("antialiased")
    yield
    for image, interpolation in zip(images, earlier, strict=True):
        image.set_interpolation(interpolation)


def _drawing(fig: Figure, suffix: str) -> bytes:
    """The figure as a PDF, an SVG whose text can be edited, or an EPS with no Type 3 font."""
    buffer = io.BytesIO()
    with matplotlib.rc_context(SETTINGS.get(suffix)):
        fig.savefig(buffer, format=suffix, metadata=NO_DATE.get(suffix))
    if suffix == "eps":
        return _tidy_eps(buffer.getvalue())
    if suffix == "svg":  # matplotlib names no fallback for the letters of a formula.
        return buffer.getvalue().replace(b"'DejaVu Sans'\"", _typefaces().encode() + b'"')
    return buffer.getvalue()


def _typefaces() -> str:
    """The list with which matplotlib sets plain text in an SVG."""
    names = matplotlib.rcParams["font.sans-serif"]
    return ", ".join(name if name == "sans-serif" else f"'{name}'" for name in names)


def _tidy_eps(eps: bytes) -> bytes:
    """Drop the date, and give the fonts names that no other figure in a document has.

    Each file holds only the letters that it uses, and Ghostscript turns a second font of the same
    name into one of Type 3.
    """
    eps = re.sub(rb"(?m)^%%CreationDate:.*\n", b"", eps)
    return re.sub(rb"(?m)^( *(?:/FontName )?/DejaVu[\w-]+)", rb"\1-%08x" % zlib.crc32(eps), eps)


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


def _show_png(data: bytes, description: str, width: int, caption: str = "", **more: str) -> None:
    """The caption and any ``more`` go into the picture's metadata as typed, for the commands."""
    notes: dict[str, Any] = {"width": width, "alt": description}
    notes |= {name: text for name, text in {"caption": caption, **more}.items() if text}
    screen.image(data, description, notes)
    if caption:
        show_caption(caption)


def show_caption(text: str) -> None:
    """Show small words under a picture or a table."""
    screen.markdown(f'<small class="caption"><em>{typeset(text)}</em></small>')
