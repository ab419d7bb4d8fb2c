"""What each setting of an explorer may be, and controls that make room for any such value."""

import math
from collections.abc import Collection
from fractions import Fraction
from typing import Any

import ipywidgets as widgets

from .._support import check
from ..engine.state import STARTS

# The check of each setting, and what that allows.
RULES: dict[str, tuple[Any, ...]] = {
    "a": (check.number, 0, 1),
    "density": (check.number, 0, 1),
    "d": (check.number, 0),
    "start": (check.choice, STARTS),
    "length": (check.count, 1, 30_000),  # a browser draws nothing much wider
    "stood_at": (check.count, 0, 1),
    "pairs": (check.count, 1, 10**6),
}
# Where each slider ends at first, and its step.
RANGES = {"a": (0, 1, 0.01), "density": (0, 1, 0.005), "d": (1, 5, 1)}
RANGES |= {"t": (0, 12, 1), "history": (1, 20, 1), "stood_at": (0, 1, 1)}


def checked(name: str, value: Any) -> Any:
    """The value, if the setting allows it. One with no rule of its own is a count."""
    rule, *allowed = RULES.get(name, (check.count,))
    return rule(name, value, *allowed)


class Slider(widgets.FloatSlider):
    """It widens its range and refines its step, where a plain slider would change the value."""

    def __setattr__(self, name: str, value: Any) -> None:
        if name == "value":
            value = checked(self.description, value)
            self.min, self.max = min(self.min, math.floor(value)), max(self.max, math.ceil(value))
            parts = Fraction(value).limit_denominator(10**6).denominator
            self.step = 1 / math.lcm(round(1 / self.step), parts)
        super().__setattr__(name, value)


class Stops(widgets.SelectionSlider):
    """A slider with uneven steps. It gains a stop for a value that has none."""

    def __setattr__(self, name: str, value: Any) -> None:
        if name == "value" and self.description and value not in self.options:
            self.options = sorted({*self.options, checked(self.description, value)})
        super().__setattr__(name, value)


def control(name: str, value: Any, options: Collection[Any] = STARTS) -> Any:
    """A slider for a number. It reports when released, so that a slow machine has no backlog.

    For a word, a row of buttons. A dropdown would be dark on dark in JupyterLab's dark theme.
    """
    if name in RANGES:
        made = Slider(readout_format=".6", description=name, continuous_update=False)
        made.min, made.max, made.step = RANGES[name]
    elif name == "pairs":
        made = Stops(options=options, description=name, continuous_update=False)
    else:
        value = check.choice(name, value, options)
        made = widgets.ToggleButtons(options=list(options), style={"button_width": "auto"})
    made.value = value
    return made


def controls(**values: Any) -> dict[str, Any]:
    """The usual control for each setting."""
    return {name: control(name, value) for name, value in values.items()}
