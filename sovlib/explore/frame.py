"""Controls above one picture that is redrawn in place."""

import io
import math
from collections.abc import Callable, Collection
from fractions import Fraction
from html import escape
from typing import Any

import ipywidgets as widgets
from PIL import Image

from .. import show, theory
from .._support import check
from ..engine.state import STARTS
from .still import display_with_still

WIDTH, PANEL = 4.6, 3.2  # inches: it can be read on a phone, so panels are stacked
RANGES = {"a": (0, 1, 0.01), "density": (0, 1, 0.005), "d": (1, 5, 1)}  # ends at first, and step
RANGES |= {"t": (0, 12, 1), "history": (1, 20, 1), "stood_at": (0, 1, 1)}
LIMITS = {"a": (0, 1), "density": (0, 1), "stood_at": (0, 1), "pairs": (1, 10**6)}
LIMITS["length"] = 1, 30_000  # a browser draws nothing much wider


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
        self, draw: Callable[..., str], controls: dict[str, Any], panels: int = 1, buttons: Any = ()
    ) -> None:
        self.draw, self.controls, height = draw, controls, PANEL * panels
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
        self.text = self.draw(self.axes, **{name: c.value for name, c in self.controls.items()})
        for ax in self.figure.axes:
            if ax.get_legend_handles_labels()[0] and not ax.get_legend():
                ax.legend(loc="upper right", fontsize=10, borderaxespad=0)
        self.image.value = show.png(self.figure)
        self.note.value = f'<p style="line-height: 1.4; max-width: 800px">{escape(self.text)}</p>'

    def clear(self) -> None:
        """Empty the axes."""
        for ax in self.figure.axes:
            ax.clear()

    def close(self) -> None:
        """Release the widgets, in the kernel and in the browser."""
        for part in (*self.widget.children[0].children, *self.widget.children, self.widget):
            for helper in part.layout, getattr(part, "style", None):
                if helper is not None:
                    helper.close()
            part.close()

    def _ipython_display_(self) -> None:
        display_with_still(self.widget, Image.open(io.BytesIO(self.image.value)), self.text)


def checked(name: str, value: Any) -> Any:
    """The value of a setting, if the model allows it."""
    if name == "start":
        return check.choice(name, value, STARTS)
    rule = check.number if name in ("a", "density", "d") else check.count
    return rule(name, value, *LIMITS.get(name, (0,)))


class Slider(widgets.FloatSlider):
    """It widens its range and refines its step, where a plain slider would change the value."""

    def __setattr__(self: Any, name: str, value: Any) -> None:
        if name == "value":
            value = checked(self.description, value)
            self.min, self.max = min(self.min, math.floor(value)), max(self.max, math.ceil(value))
            parts = Fraction(value).limit_denominator(10**6).denominator
            self.step = 1 / math.lcm(round(1 / self.step), parts)
        super().__setattr__(name, value)


class Stops(widgets.SelectionSlider):
    """A slider with uneven steps. It gains a stop for a value that has none."""

    def __setattr__(self: Any, name: str, value: Any) -> None:
        if name == "value" and value not in self.options:
            self.options = sorted({*self.options, checked("pairs", value)})
        super().__setattr__(name, value)


def control(name: str, value: Any, options: Collection[str] = STARTS) -> Any:
    """A slider that reports when released, so that a slow machine builds up no backlog."""
    if name not in RANGES:  # a row of buttons: a dropdown would be dark on dark in a dark theme
        value, style = check.choice(name, value, options), {"button_width": "auto"}
        return widgets.ToggleButtons(options=list(options), value=value, style=style)
    slider = Slider(description=name, readout_format=".6", continuous_update=False)
    slider.min, slider.max, slider.step = RANGES[name]
    slider.value = value
    return slider


def controls(**values: Any) -> dict[str, Any]:
    return {name: control(name, value) for name, value in values.items()}


def theory_note(a: float, d: float) -> str:
    """The paper's densities for these values, or why it has none."""
    if theory.why_not(a, d):
        reason = "needs a above 0" if theory.why_not(a) else "is derived for d = 2 only"
        return f"The paper's jam theory {reason}, so it has no prediction here."
    return (
        f"The paper predicts a critical density of {theory.critical_density(a):.4f} "
        f"and a maximum density of {theory.max_density(a):.3f}."
    )
