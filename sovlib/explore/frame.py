"""Controls above one picture that is redrawn in place."""

import math
from collections.abc import Callable, Collection, Sequence
from html import escape
from typing import Any

import ipywidgets as widgets

from .. import show, theory
from .._support import check
from ..engine.state import STARTS
from .still import display_with_still

RANGES = {"a": (0, 1, 0.01), "density": (0, 1, 0.005), "d": (1, 5, 1)}  # least, most and step


class Explorer:
    """Calls ``draw(axes, **values)`` whenever a control changes, and shows the note it returns.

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
        width = 5.6 if panels == 1 else 8
        # A fixed layout: solving for one would take longer than everything else together.
        self.figure, self.axes = show.figure(1, panels, (width, 3.6), layout="none")
        self.figure.set_dpi(100)
        self.figure.subplots_adjust(0.72 / width, 0.14, 0.98, 0.92, wspace=0.25)
        self.image = widgets.Image(layout={"max_width": "100%", "width": f"{100 * width:.0f}px"})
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
        self.image.value = show.png(self.figure)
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
        display_with_still(self.widget, bytes(self.image.value))


def slider(name: str, value: float, low: float, high: float, step: float) -> Any:
    """A slider that reports when released, so that a slow machine builds up no backlog."""
    kind = widgets.IntSlider if isinstance(step, int) else widgets.FloatSlider
    control = kind(check.number(name, value), min=low, max=high, step=step, description=name)
    control.readout_format = f".{math.ceil(-math.log10(step))}f"
    control.continuous_update = False
    return control


def chooser(name: str, value: str, options: Collection[str]) -> Any:
    """A row of buttons. A dropdown would be dark on dark in JupyterLab's dark theme."""
    value = check.choice(name, value, options)
    return widgets.ToggleButtons(options=list(options), value=value, style={"button_width": "auto"})


def controls(**values: Any) -> dict[str, Any]:
    """The usual controls, for those of a, density, d and start that are given."""
    return {
        name: chooser(name, x, STARTS) if name == "start" else slider(name, x, *RANGES[name])
        for name, x in values.items()
    }


def theory_note(a: float, d: float) -> str:
    """The paper's densities for these values, or why it has none."""
    if theory.why_not(a, d):
        reason = "needs a above 0" if theory.why_not(a) else "is derived for d = 2 only"
        return f"The paper's jam theory {reason}, so this is the simulation alone."
    return (
        f"The paper predicts a critical density of {theory.critical_density(a):.4f} "
        f"and a maximum density of {theory.max_density(a):.3f}."
    )
