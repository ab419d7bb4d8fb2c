"""The explorers' sliders and buttons, and the values that each setting allows."""

import math
from collections.abc import Callable, Collection
from fractions import Fraction
from functools import partial
from typing import Any, NamedTuple

import ipywidgets as widgets

from .._support import check
from ..engine.state import STARTS

# Each rule takes a setting's name and a value, and returns the value or raises an error.
RULES: dict[str, Callable[[str, Any], Any]] = {
    "a": partial(check.number, low=0, high=1),
    "density": partial(check.number, low=0, high=1),
    "d": partial(check.number, low=0),
    "start": partial(check.choice, options=STARTS),
    "length": partial(check.count, low=1, high=30_000),  # A browser draws nothing much wider.
    "t": check.count,
    "history": check.count,
    "stood_at": partial(check.count, low=0, high=1),
    "pairs": partial(check.count, low=1, high=10**6),
}


class Range(NamedTuple):
    """The ends and the step that a slider has at first."""

    low: float
    high: float
    step: float


RANGES = {
    "a": Range(low=0, high=1, step=0.01),
    "density": Range(low=0, high=1, step=0.005),
    "d": Range(low=1, high=5, step=1),
    "t": Range(low=0, high=12, step=1),
    "history": Range(low=1, high=20, step=1),
    "stood_at": Range(low=0, high=1, step=1),
}


def checked(setting: str, value: Any) -> Any:
    """The value of a setting, if the model allows it."""
    return RULES[setting](setting, value)


class Slider(widgets.FloatSlider):
    """A slider that widens its range and refines its step, rather than change a value set in code.

    Its ``setting`` decides which values are allowed, so its label can be changed freely. It
    reports only when it is released, so that a slow machine builds up no backlog.
    """

    def __init__(self, setting: str, value: float) -> None:
        super().__init__(description=setting, readout_format=".6", continuous_update=False)
        self.setting = setting
        self.min: float = RANGES[setting].low
        self.max: float = RANGES[setting].high
        self.step: float = RANGES[setting].step
        self.value = value

    def __setattr__(self, name: str, value: Any) -> None:
        # A traitlets validator would come too late, because ipywidgets clamps the value first.
        if name == "value":
            value = checked(self.setting, value)
            self._make_room_for(value)
        super().__setattr__(name, value)

    def _make_room_for(self, value: float) -> None:
        self.min = min(self.min, math.floor(value))
        self.max = max(self.max, math.ceil(value))
        steps_per_unit = round(1 / self.step)
        needed_per_unit = Fraction(value).limit_denominator(10**6).denominator
        self.step = 1 / math.lcm(steps_per_unit, needed_per_unit)


class Stops(widgets.SelectionSlider):
    """A slider with uneven steps, which gains a stop for a value that has none."""

    options: Collection[int]

    def __init__(self, setting: str, value: int, stops: Collection[int]) -> None:
        self.setting = setting
        super().__init__(options=stops, description=setting, continuous_update=False)
        self.value = value

    def __setattr__(self, name: str, value: Any) -> None:
        if name == "value" and value not in self.options:
            self.options = sorted({*self.options, checked(self.setting, value)})
        super().__setattr__(name, value)


def sliders(**values: float) -> dict[str, widgets.ValueWidget]:
    """A slider for each of these settings."""
    return {setting: Slider(setting, value) for setting, value in values.items()}


def choices(setting: str, value: str, options: Collection[str] = STARTS) -> widgets.ToggleButtons:
    """A row of buttons, because a dropdown would be dark on dark in a dark theme."""
    return widgets.ToggleButtons(
        options=list(options),
        value=check.choice(setting, value, options),
        style={"button_width": "auto"},
    )
