"""Draws digitised series over our curves, each above its residuals."""

import io
import warnings
from typing import Any

from matplotlib.axes import Axes

from ..show.drawing import GREY, panels_with_strips
from ..show.output import png
from . import match
from .axes import AXES
from .series import Series

LINES: dict[str, dict[str, Any]] = {
    "theory": {"color": GREY, "lw": 3.5},
    "simulation": {"ls": "--"},
    "OV model": {},
}
MARKERS: dict[str, dict[str, Any]] = {
    "theory": {"marker": "o", "color": "0.55"},
    "simulation": {"marker": "+"},
    "OV model": {"marker": "x"},
}
LONGEST_TITLE = 40  # a longer name would run into the next panel


def overlay(figure: int, series: list[Series], matches: list[match.Match]) -> dict[str, bytes]:
    """The picture, as a "png" and a "pdf" file."""
    fig, panels = panels_with_strips(len(series), 4.8)
    for each, found, (top, strip) in zip(series, matches, panels, strict=True):
        _draw_curves(top, figure, each, found)
        _draw_residuals(strip, figure, each, found)
        strip.set_xlim(top.get_xlim())
    pdf = io.BytesIO()
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph")  # a name in a script that the font lacks
        image = png(fig)
        fig.savefig(pdf, format="pdf", metadata={"CreationDate": None})
    return {"png": image, "pdf": pdf.getvalue()}


def _draw_curves(ax: Axes, figure: int, series: Series, found: match.Match) -> None:
    x, y = series.points.T
    ax.plot(x, y, "o", mfc="none", mew=0.7, label="digitised", zorder=3)
    for name, curve in found.curves.items():
        ax.plot(*curve, label=match.NAMES.get(name, name), **LINES[name])
    if "OV model" in found.curves:  # its line diverges, and must not set the scale
        usual_height = 1 if figure == 6 else 0.34
        ax.set_ylim(0, 1.2 * max(y.max(), usual_height))
    title = series.name[:LONGEST_TITLE]
    if a := found.facts.get("a"):
        title += f" (a = {a:g})"
    ax.set_title(title, parse_math=False)  # a dollar sign in the user's name is not mathematics
    ax.set(ylabel=AXES[figure].up, xticklabels=[])
    ax.legend()


def _draw_residuals(ax: Axes, figure: int, series: Series, found: match.Match) -> None:
    for name, residual in found.residuals.items():
        ax.plot(series.points[:, 0], residual, ls="", label=name, **MARKERS[name])
    ax.axhline(0, lw=0.5)
    ax.set(xlabel=AXES[figure].across, ylabel="digitised\n− curve")
    ax.legend(ncols=2, loc="lower center", bbox_to_anchor=(0.5, 0.92))
