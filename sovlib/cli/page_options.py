"""Reads the options of ``sovlib figures`` that fit a figure to a manuscript."""

import re
from collections.abc import Iterable

from .._support.page import (
    CENTIMETRE,
    FURTHER_FORMATS,
    NARROWEST,
    NARROWEST_STACKED,
    USUAL_FORMATS,
    Page,
)
from .notebooks import UsageError, note

INCHES = {"cm": CENTIMETRE, "mm": CENTIMETRE / 10, "in": 1, "pt": 1 / 72.27}  # the point is TeX's
LEAST_CM, MOST_CM = 3, 60
LEAST_DPI, MOST_DPI = 50, 1200
MOST_PIXELS = 15_000  # along a side, or the picture would take gigabytes of memory


def read(width: str | None, dpi: str | None, formats: Iterable[str], heading: bool) -> Page:
    """The options as they were typed, or a UsageError that names the one at fault."""
    page = Page(
        width=None if width is None else _width(width),
        dpi=None if dpi is None else _dpi(dpi),
        formats=_formats(formats),
        heading=heading,
    )
    if page.width and page.dpi and page.width * page.dpi > MOST_PIXELS:
        raise UsageError(
            f"--width {width} at --dpi {dpi} would be over {MOST_PIXELS:,} pixels wide. "
            "Lower either of them, or use the PDF, which has no pixels."
        )
    return page


def _width(text: str) -> float:
    found = re.fullmatch(r"(\d+\.?\d*|\.\d+) ?(cm|mm|in|pt)", text.strip().lower())
    if not found:
        message = (
            "--width must be a number and one of the units cm, mm, in or pt, "
            f"such as 8.6cm or 345pt, got {text!r}"
        )
        if "width" in text:  # The shell may have taken the backslash of \columnwidth.
            message += (
                r". Put \the\columnwidth or \the\textwidth into your document, "
                "and give the points that it prints."
            )
        raise UsageError(message)
    inches = float(found[1]) * INCHES[found[2]]
    if not LEAST_CM <= round(inches / CENTIMETRE, 6) <= MOST_CM:
        raise UsageError(f"--width must be from {LEAST_CM}cm to {MOST_CM}cm, got {text!r}")
    return inches


def _dpi(text: str) -> int:
    if not (text.isdecimal() and LEAST_DPI <= int(text) <= MOST_DPI):
        raise UsageError(
            f"--dpi must be a whole number from {LEAST_DPI} to {MOST_DPI}, got {text!r}"
        )
    return int(text)


def _formats(typed: Iterable[str]) -> tuple[str, ...]:
    """Each text is a list. The usual formats may be named too, though they are always made."""
    names = [name.strip().lower() for text in typed for name in text.split(",")]
    for name in names:
        if name not in (*USUAL_FORMATS, *FURTHER_FORMATS):
            raise UsageError(
                f"--format must be svg, eps or svg,eps, got {name!r}. "
                "The PDF, PNG and CSV are always made."
            )
    return tuple(sorted(set(names)))


def warn_if_too_narrow(page: Page, figures: Iterable[int]) -> None:
    """Name each of these figures that needs more width than it is given."""
    if page.width is None:
        return
    centimetres = page.width / CENTIMETRE
    least = NARROWEST | NARROWEST_STACKED
    for number in figures:
        if round(centimetres, 1) < least[number]:
            note(
                f"Fig. {number} needs a width of {least[number]} cm, so at {centimetres:.1f} "
                "cm its lettering may overlap. Look at it before you use it."
            )
