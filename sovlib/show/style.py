"""Figures that draw themselves in the project's style, and leave matplotlib's settings alone.

matplotlib reads its global settings whenever something is drawn. So each method of our figures
puts the style in force while it runs, and then puts the user's settings back. Any axes that such
a method makes, of whatever kind, are given the same habit.
"""

import inspect
import io
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from functools import cache, wraps
from typing import Any

import matplotlib.style
from IPython.display import display
from matplotlib.axes import Axes
from matplotlib.figure import Figure, SubFigure

PIXELS_PER_INCH = 100  # on the page, whatever the resolution of the file
PARTS = (Axes, SubFigure)  # what a user goes on to draw in
MAKE_OTHER_PARTS = ("secondary_xaxis", "secondary_yaxis")  # whose results have no public class
NOT_OVERRIDABLE = ("cla", "get_data_ratio")  # matplotlib lets no subclass have its own

with matplotlib.style.context(["default", "sovlib.paper"]):
    # matplotlib promises to keep _get and _set, in spite of their names. Unlike indexing, they
    # neither validate a value again nor warn of a setting that is going out of use.
    _STYLE = {
        name: matplotlib.rcParams._get(name) for name in matplotlib.rcParams if name != "backend"
    }
_in_force = ContextVar("in_force", default=False)
_turn = threading.RLock()  # The settings are global, so threads must take turns with them.


@contextmanager
def in_our_style() -> Iterator[None]:
    """Put the project's style in force for a while."""
    if _in_force.get():
        yield
        return
    token = _in_force.set(True)
    try:
        with _turn, matplotlib.rc_context():
            for name, value in _STYLE.items():
                matplotlib.rcParams._set(name, value)
            yield
    finally:
        _in_force.reset(token)


def styled(method: Callable[..., Any]) -> Callable[..., Any]:
    """``method``, run in the project's style. If it returns new axes, they keep the style."""

    @wraps(method)
    def run(*arguments: Any, **options: Any) -> Any:
        if _in_force.get():  # one of our methods called it, as happens thousands of times
            result = method(*arguments, **options)
        else:
            with in_our_style():
                result = method(*arguments, **options)
        is_part = isinstance(result, PARTS) or method.__name__ in MAKE_OTHER_PARTS
        if is_part and not isinstance(result, _Styled):
            kind: type = type(result)
            result.__class__ = _styled_class(kind)
        return result

    return run


class _Styled:
    """The mark of a class whose methods run in the project's style."""


def _styled_methods(base: type) -> dict[str, Any]:
    return {
        name: styled(method)
        for name, method in inspect.getmembers_static(base, inspect.isfunction)
        if not name.startswith("_") and name not in NOT_OVERRIDABLE
    }


@cache
def _styled_class(base: type) -> Any:
    """A subclass of one of matplotlib's classes, with each public method made `styled`."""

    def reduce(self: Any, _protocol: int) -> tuple[Any, ...]:
        return _blank, (base,), self.__getstate__()  # pickle could not find the class by its name

    members = {"__module__": __name__, "__reduce_ex__": reduce, **_styled_methods(base)}
    return type(f"Styled{base.__name__}", (base, _Styled), members)


def _blank(base: type) -> Any:
    return object.__new__(_styled_class(base))


StyledAxes = _styled_class(Axes)  # pickles of earlier releases name it


class StyledFigure(Figure, _Styled):
    """A figure that shows itself in a notebook, whether or not pyplot has been used there."""

    def _repr_png_(self) -> tuple[bytes, dict[str, int]]:
        image = io.BytesIO()
        self.savefig(image, format="png")
        return image.getvalue(), {"width": round(self.get_figwidth() * PIXELS_PER_INCH)}

    def show(self, warn: bool = True) -> None:
        """Show the figure in a notebook. It has no window of its own."""
        display(self)


for _name, _method in _styled_methods(Figure).items():
    if _name != "show":
        setattr(StyledFigure, _name, _method)
