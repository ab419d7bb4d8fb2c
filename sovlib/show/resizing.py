"""Lays a finished figure out again at another width, with lettering that can still be read."""

import math

from matplotlib.axis import Axis
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.text import Annotation, Text

SMALLEST = 7  # points
SUBSCRIPT = 0.7  # the size of one, as a share of its line's
LEGEND_COLUMN = 2.1  # inches
LEGEND_LINE = 0.16  # inches
LEAST_SHARE = 0.8  # of its usual size, for lettering in a narrow figure


def set_width(fig: Figure, width: float) -> None:
    """Give a figure with a layout engine this width in inches, and a height to suit it.

    A narrow figure keeps more of its height than of its width, because its lettering shrinks
    less than it does. In a wider one, only the plots grow.
    """
    scale = width / fig.get_figwidth()
    narrowing = min(scale, 1)
    fig.set_size_inches(width, fig.get_figheight() * scale / narrowing**0.3)

    if narrowing < 1:
        _move_legend_below(fig)

    lettering = max(narrowing, LEAST_SHARE)
    for text in fig.findobj(Text):
        smallest = SMALLEST / SUBSCRIPT if "$" in text.get_text() else SMALLEST
        text.set_fontsize(max(float(text.get_fontsize()) * lettering, smallest))
    for axis in fig.findobj(Axis):  # for the ticks that have not been made yet
        axis.set_tick_params(labelsize=axis.majorTicks[0].label1.get_fontsize())

    weight = narrowing**0.6
    for line in fig.findobj(Line2D):
        line.set_linewidth(line.get_linewidth() * weight)
        line.set_markersize(line.get_markersize() * weight)
    for bars in fig.findobj(LineCollection):
        bars.set(linewidth=bars.get_linewidth() * weight)
    for note in fig.findobj(Annotation):
        if arrow := note.arrow_patch:
            arrow.set_mutation_scale(arrow.get_mutation_scale() * weight)


def _move_legend_below(fig: Figure) -> None:
    """In a narrower plot, the corner that held the legend is no longer free of data."""
    for ax in fig.axes:
        if legend := ax.get_legend():
            legend.remove()
            handles, labels = ax.get_legend_handles_labels()
            columns = max(int(fig.get_figwidth() / LEGEND_COLUMN), 1)
            fig.legend(handles, labels, loc="outside lower center", ncols=columns)
            fig.set_figheight(fig.get_figheight() + LEGEND_LINE * math.ceil(len(labels) / columns))
