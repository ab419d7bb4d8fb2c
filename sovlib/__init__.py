"""The Stochastic Optimal Velocity traffic model of arXiv:0905.2793.

Equation and figure numbers throughout are the paper's.
"""

from importlib import import_module
from typing import Any

from . import _moved, theory
from .engine.state import State
from .engine.stream import Stream
from .jamline import JamLine, fit_jam_line, measure_jam_line, measure_jam_lines
from .model import Run, Trajectory, simulate
from .ov import step_ov, tanh_ov
from .phases import phase_headways
from .scheme import simulate_scheme
from .sweep import Diagram, fundamental_diagram, mean_and_error

__version__ = "1.3.0"

_moved.install()


def __getattr__(name: str) -> Any:
    """Loads the reader of digitised files, and each module that has moved, on first use."""
    if name == "read_points":
        return import_module(".compare.read", __name__).read_points
    if name == "compare" or f"{__name__}.{name}" in _moved.MOVED:
        return import_module(f".{name}", __name__)
    raise AttributeError(f"module 'sovlib' has no attribute {name!r}")


__all__ = [
    "Diagram",
    "JamLine",
    "Run",
    "State",
    "Stream",
    "Trajectory",
    "fit_jam_line",
    "fundamental_diagram",
    "mean_and_error",
    "measure_jam_line",
    "measure_jam_lines",
    "phase_headways",
    "read_points",
    "simulate",
    "simulate_scheme",
    "step_ov",
    "tanh_ov",
    "theory",
]
