"""Draws digitised series over our curves, each above its residuals."""

import io
import warnings
from typing import Any

from ..show.drawing import GREY, panels_with_strips
from ..show.output import png
from . import match
from .axes import AXES
from .series import Series


def overlay(figure: int, series: list[Series], matches: list[match.Match]) -> dict[str, bytes]:
    """The picture, as a "png" and a "pdf" file."""
    styles: dict[str, Any] = {
        "theory": ({"color": GREY, "lw": 3.5}, {"marker": "o", "color": "0.55"}),
        "simulation": ({"ls": "--"}, {"marker": "+"}),
        "OV model": ({}, {"marker": "x"}),
    }
    fig, panels = panels_with_strips(len(series), 4.8)
    for each, found, (top, strip) in zip(series, matches, panels, strict=True):
        x, y = each.points.T
        top.plot(x, y, "o", mfc="none", mew=0.7, label="digitised", zorder=3)
        for name, curve in found.curves.items():
            top.plot(*curve, label=match.NAMES.get(name, name), **styles[name][0])
        for name, residual in found.residuals.items():
            strip.plot(x, residual, ls="", label=name, **styles[name][1])
        if "OV model" in found.curves:
            top.set_ylim(0, 1.2 * max(y.max(), 1 if figure == 6 else 0.34))
        a = found.facts.get("a")
        top.set_title(each.name[:40] + (f" (a = {a:g})" if a else ""), parse_math=False)
        top.set(ylabel=AXES[figure].up, xticklabels=[])
        top.legend()
        strip.axhline(0, lw=0.5)
        strip.set(xlim=top.get_xlim(), xlabel=AXES[figure].across, ylabel="digitised\n− curve")
        strip.legend(ncols=2, loc="lower center", bbox_to_anchor=(0.5, 0.92))
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph")  # a name in a script that the font lacks
        image, pdf = png(fig), io.BytesIO()
        fig.savefig(pdf, format="pdf", metadata={"CreationDate": None})
    return {"png": image, "pdf": pdf.getvalue()}
