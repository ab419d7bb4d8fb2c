"""Controls above one picture that is redrawn in place."""

import io
from collections.abc import Callable, Iterable
from html import escape

import ipywidgets as widgets
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from numpy.typing import NDArray
from PIL import Image

from .. import show, theory
from .kernel_watch import KernelWatch
from .still import display_with_still

# The picture is narrow enough to be read on a phone, so its panels are stacked.
WIDTH = 4.6  # inches
PANEL = 3.2  # inches: the height of one panel
DPI = 100


class Explorer:
    """Calls ``draw(axes, **values)`` whenever a control changes, and shows the note it returns.

    Parameters
    ----------
    draw : callable
        It gets the axes and the value of each control by name, and returns a note as plain text.
    controls : dict of widgets
        The controls, by the names of the arguments of ``draw``.
    panels : int
        The number of axes, one above another. With more than one, ``draw`` gets an array of them.
    buttons : iterable of widgets
        These are shown after the controls, but do not cause a redraw.
    keep_axes : bool
        Between drawings, remove only the titles and what was plotted. This is faster than
        resetting the axes, but ``draw`` must then set their limits itself every time.

    Attributes
    ----------
    controls : dict of widgets
        Set a ``value`` to move a control from code.
    figure, axes
        The matplotlib figure, and the axes that ``draw`` gets.
    text : str
        The current note.
    image, note : widgets
        The current PNG, and the text under it.
    """

    controls: dict[str, widgets.ValueWidget]
    figure: Figure
    axes: Axes | NDArray[np.object_]
    text: str
    image: widgets.Image
    note: widgets.HTML
    widget: widgets.VBox

    def __init__(
        self,
        draw: Callable[..., str],
        controls: dict[str, widgets.ValueWidget],
        panels: int = 1,
        buttons: Iterable[widgets.DOMWidget] = (),
        *,
        keep_axes: bool = False,
    ) -> None:
        self.draw = draw
        self.controls = controls
        self._keep_axes = keep_axes

        # The layout is fixed, since solving for one would take longer than all the rest together.
        height = PANEL * panels
        self.figure, self.axes = show.figure(panels, 1, (WIDTH, height), layout="none")
        self.figure.set_dpi(DPI)
        self.figure.subplots_adjust(
            left=0.16, right=0.96, bottom=0.5 / height, top=1 - 0.3 / height, hspace=0.34
        )

        self.image = widgets.Image(layout={"max_width": "100%", "width": f"{DPI * WIDTH:.0f}px"})
        self.note = widgets.HTML()
        self._bar = widgets.HBox([*controls.values(), *buttons], layout={"flex_flow": "row wrap"})
        self.widget = widgets.VBox([self._bar, self.image, self.note])
        self.widget.add_class("sovlib-live")
        self._kernel_watch = KernelWatch(watched=self.widget.model_id)
        for control in controls.values():
            control.observe(self.redraw, "value")
        self.redraw()

    def redraw(self, _change: object = None) -> None:
        """Draw with the controls' present values."""
        self.clear()
        values = {name: control.value for name, control in self.controls.items()}
        self.text = self.draw(self.axes, **values)
        for ax in self.figure.axes:
            labelled, _ = ax.get_legend_handles_labels()
            if labelled and not ax.get_legend():
                ax.legend(loc="upper right", fontsize=10, borderaxespad=0)
        self.image.value = show.png(self.figure)
        self.note.value = f'<p style="line-height: 1.4; max-width: 800px">{escape(self.text)}</p>'

    def clear(self) -> None:
        """Empty the axes."""
        for ax in self.figure.axes:
            if self._keep_axes:
                _remove_drawing(ax)
            else:
                ax.clear()

    def close(self) -> None:
        """Release the widgets, in the kernel and in the browser."""
        for part in (*self._bar.children, *self.widget.children, self.widget, self._kernel_watch):
            part.layout.close()
            if getattr(part, "style", None) is not None:
                part.style.close()
            part.close()

    def _ipython_display_(self) -> None:
        display_with_still(self.widget, Image.open(io.BytesIO(self.image.value)), self.text)


def _remove_drawing(ax: Axes) -> None:
    """Empty the axes but keep their ticks, which ``Axes.clear`` would slowly rebuild."""
    for artist in [*ax.lines, *ax.collections, *ax.patches, *ax.texts, *ax.images]:
        artist.remove()
    legend = ax.get_legend()
    if legend is not None:
        legend.remove()
    ax.containers.clear()
    ax.set_title("")


def theory_note(a: float, d: float) -> str:
    """The paper's densities for these values, or why it has none."""
    if theory.why_not(a, d):
        reason = "needs a above 0" if theory.why_not(a) else "is derived for d = 2 only"
        return f"The paper's jam theory {reason}, so it has no prediction here."
    return (
        f"The paper predicts a critical density of {theory.critical_density(a):.4f} "
        f"and a maximum density of {theory.max_density(a):.3f}."
    )
