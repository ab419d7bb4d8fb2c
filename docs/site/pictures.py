"""Puts a notebook's pictures on a page, with their descriptions, and fits them to a phone."""

import base64
import hashlib
import io
from dataclasses import dataclass
from html import escape
from pathlib import Path
from typing import Any, Self

from PIL import Image

Box = tuple[int, int, int, int]  # left, top, right and bottom, in pixels

# A phone shows these figures' panels one above another. Each panel is made of boxes side by
# side, so that the second of Fig. 4 can borrow the axis of the first.
PANELS: dict[int, list[list[Box]]] = {
    3: [[(left, top, left + 630, top + 555)] for top in (0, 555) for left in (0, 630)],
    4: [[(0, 0, 671, 510)], [(0, 0, 89, 510), (678, 0, 1260, 510)]],
    7: [[(0, 0, 630, 607)], [(630, 0, 1260, 607)]],
}
GAP = 30  # pixels between them
# In pixels on a desktop. Any other picture that is wider is not shrunk to fit, but panned.
WIDEST_THAT_FITS = 600
PHONE = "screen and (width < 576px)"  # as in static/site.css


@dataclass(frozen=True)
class Picture:
    png: bytes
    description: str
    width: int
    figure: int | None = None  # its number, if it is one of the paper's

    @classmethod
    def from_output(cls, output: Any, figure: int | None = None) -> Self:
        """What `sovlib.show.picture` or `publish` has left in a notebook."""
        png, notes = base64.b64decode(output.data["image/png"]), output.metadata["image/png"]
        return cls(png, notes.get("alt") or output.data["text/plain"], notes["width"], figure)


def stack(picture: Image.Image, panels: list[list[Box]]) -> Image.Image:
    """The panels in one column."""
    width = max(sum(right - left for left, _, right, _ in panel) for panel in panels)
    height = GAP + max(bottom - top for panel in panels for _, top, _, bottom in panel)
    column = Image.new("RGB", (width, height * len(panels) - GAP), "white")
    for row, panel in enumerate(panels):
        left = 0
        for part in map(picture.crop, panel):
            column.paste(part, (left, row * height))
            left += part.width
    return column


class Pictures:
    """Saves pictures in a folder at the top of the site."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder

    def _save(self, png: bytes, page: Path) -> str:
        """Returns the address of the file, as seen from the page."""
        name = f"{hashlib.sha256(png).hexdigest()[:16]}.png"
        self.folder.mkdir(parents=True, exist_ok=True)
        (self.folder / name).write_bytes(png)
        return "../" * len(page.parent.parts) + f"{self.folder.name}/{name}"

    def html(self, picture: Picture, page: Path) -> str:
        """Sizes are stated, so that a link's target stays in view while the pictures load."""
        whole, address = Image.open(io.BytesIO(picture.png)), self._save(picture.png, page)
        height = round(picture.width * whole.height / whole.width)
        image = (
            f'<img src="{address}" alt="{escape(picture.description)}" '
            f'width="{picture.width}" height="{height}">'
        )
        if picture.figure in PANELS:
            column = stack(whole, PANELS[picture.figure])
            column.save(png := io.BytesIO(), "png")
            source = (
                f'<source media="{escape(PHONE)}" srcset="{self._save(png.getvalue(), page)}" '
                f'width="{column.width}" height="{column.height}">'
            )
            return f'<div class="picture"><picture>{source}{image}</picture></div>'
        if picture.width > WIDEST_THAT_FITS:
            return (
                f'<div class="picture wide" style="--width: {picture.width}px"><div>{image}</div>'
                f'<small>Slide the picture sideways, or <a href="{address}">see it whole</a>.'
                "</small></div>"
            )
        return f'<div class="picture">{image}</div>'
