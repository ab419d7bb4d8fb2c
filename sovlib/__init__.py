"""The Stochastic Optimal Velocity traffic model of arXiv:0905.2793.

Equation and figure numbers throughout are the paper's.
"""

from . import _moved, theory
from .compare.read import read_points
from .engine.state import State
from .engine.stream import Stream
from .jamline import JamLine, fit_jam_line, measure_jam_line, measure_jam_lines
from .model import Run, Trajectory, simulate
from .ov import step_ov, tanh_ov
from .phases import phase_headways
from .scheme import simulate_scheme
from .sweep import Diagram, fundamental_diagram, mean_and_error

__version__ = "1.1.0"

_moved.install()
__getattr__ = _moved.attribute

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
