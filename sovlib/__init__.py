"""The Stochastic Optimal Velocity traffic model of arXiv:0905.2793.

Equation and figure numbers throughout are the paper's.
"""

import importlib

from . import _moved, _support, theory
from .engine.state import State
from .engine.stream import Stream
from .jamline import JamLine, fit_jam_line, measure_jam_line, measure_jam_lines
from .model import Run, Trajectory, simulate
from .ov import step_ov, tanh_ov
from .phases import phase_headways
from .scheme import simulate_scheme
from .sweep import Diagram, fundamental_diagram, mean_and_error

__all__ = [*_support.public(globals()), "read_points", "theory"]
__version__ = "1.3.0"


def __getattr__(name: str) -> object:
    """Loads the reader of digitised files, and each module that has moved, on first use."""
    if name == "read_points":
        return importlib.import_module(".compare.read", __name__).read_points
    if name == "compare" or f"{__name__}.{name}" in _moved.MOVED:
        return importlib.import_module(f".{name}", __name__)
    raise AttributeError(f"module 'sovlib' has no attribute {name!r}")
