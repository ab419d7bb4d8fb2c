"""Controls above one picture that is redrawn in place."""

from collections.abc import Callable, Sequence
from html import escape
from typing import Any

import ipywidgets as widgets

from .. import show, theory
from .still import display_with_still

WIDTH, PANEL = 4.6, 3.2  # inches: it can be read on a phone, so panels are stacked


class Explorer:
    """Calls ``draw(axes, **values)`` whenever a control changes, and shows the note it returns.

    The note is also the description of the picture.

    Attributes
    ----------
    controls : dict of widgets
        Set a ``value`` to move a control from code.
    image, note : widgets
        The current PNG, and the text under it.
    """

    def __init__(
        self,
        draw: Callable[..., str],
        controls: dict[str, Any],
        panels: int = 1,
        buttons: Sequence[Any] = (),
    ) -> None:
        self.draw, self.controls = draw, controls
        height = PANEL * panels
        # A fixed layout: solving for one would take longer than everything else together.
        self.figure, self.axes = show.figure(panels, 1, (WIDTH, height), layout="none")
        self.figure.set_dpi(100)
        self.figure.subplots_adjust(0.16, 0.5 / height, 0.96, 1 - 0.3 / height, hspace=0.34)
        self.image = widgets.Image(layout={"max_width": "100%", "width": f"{100 * WIDTH:.0f}px"})
        self.note = widgets.HTML()
        bar = widgets.HBox([*controls.values(), *buttons], layout={"flex_flow": "row wrap"})
        self.widget = widgets.VBox([bar, self.image, self.note]).add_class("sovlib-live")
        for control in controls.values():
            control.observe(self.redraw, "value")
        self.redraw()

    def redraw(self, _change: object = None) -> None:
        """Draw with the controls' present values."""
        self.clear()
        note = self.draw(self.axes, **{name: c.value for name, c in self.controls.items()})
        self.image.value, self.image.tooltip = show.png(self.figure), note
        self.note.value = f'<p style="line-height: 1.4; max-width: 800px">{escape(note)}</p>'

    def clear(self) -> None:
        """Empty the axes but keep their ticks, which ``Axes.clear`` would slowly rebuild."""
        for ax in self.figure.axes:
            drawn = [*ax.lines, *ax.collections, *ax.patches, *ax.texts, *ax.images]
            for artist in [*drawn, *filter(None, [ax.get_legend()])]:
                artist.remove()
            ax.containers.clear()
            ax.set_title("")

    def close(self) -> None:
        """Release the widgets, in the kernel and in the browser."""
        for part in (*self.widget.children[0].children, *self.widget.children, self.widget):
            for helper in part.layout, getattr(part, "style", None):
                if helper is not None:
                    helper.close()
            part.close()

    def _ipython_display_(self) -> None:
        display_with_still(self.widget, bytes(self.image.value), self.image.tooltip)


def theory_note(a: float, d: float) -> str:
    """The paper's densities for these values, or why it has none."""
    if theory.why_not(a, d):
        reason = "needs a above 0" if theory.why_not(a) else "is derived for d = 2 only"
        return f"The paper's jam theory {reason}, so it has no prediction here."
    return (
        f"The paper predicts a critical density of {theory.critical_density(a):.4f} "
        f"and a maximum density of {theory.max_density(a):.3f}."
    )
