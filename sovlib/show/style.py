"""Figures that draw themselves in the project's style, and leave matplotlib's settings alone.

matplotlib reads its global settings whenever something is drawn. So each method of our figures
and axes puts the style in force while it runs, and then puts the user's settings back.
"""

import inspect
from collections.abc import Callable
from contextvars import ContextVar
from functools import wraps
from pathlib import Path
from typing import Any

import matplotlib.style
from matplotlib.axes import Axes
from matplotlib.figure import Figure

with matplotlib.style.context(["default", Path(__file__).with_name("sovlib.mplstyle")]):
    _STYLE: Any = {name: x for name, x in dict.items(matplotlib.rcParams) if name != "backend"}
_in_force = ContextVar("in_force", default=False)


def styled(function: Callable[..., Any]) -> Callable[..., Any]:
    """``function``, run in the project's style."""

    @wraps(function)
    def run(*arguments: Any, **options: Any) -> Any:
        if _in_force.get():
            return function(*arguments, **options)
        token = _in_force.set(True)
        try:
            with matplotlib.rc_context():
                dict.update(matplotlib.rcParams, _STYLE)  # its own update would validate each again
                return function(*arguments, **options)
        finally:
            _in_force.reset(token)

    return run


def _with_styled_methods(name: str, base: type) -> Any:
    methods = inspect.getmembers(base, inspect.isfunction)
    refused = "cla", "get_data_ratio"  # matplotlib lets no subclass have its own
    public = {key: styled(x) for key, x in methods if key[0] != "_" and key not in refused}
    return type(name, (base,), public | {"__module__": __name__})


StyledAxes = _with_styled_methods("StyledAxes", Axes)
StyledFigure = _with_styled_methods("StyledFigure", Figure)
