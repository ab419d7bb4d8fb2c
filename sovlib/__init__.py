"""The Stochastic Optimal Velocity traffic model of arXiv:0905.2793.

Equation and figure numbers throughout are the paper's.
"""

import importlib
import typing

from . import _moved, theory
from . import experiments as experiments
from . import machine as machine
from .engine.state import State
from .engine.stream import Stream
from .jamline import JamLine, fit_jam_line, measure_jam_line, measure_jam_lines
from .model import Run, Trajectory, simulate
from .ov import step_ov, tanh_ov
from .phases import phase_headways
from .readings import Reading, measure_first_decline, measure_vanishing_flux
from .scheme import simulate_scheme
from .sweep import Diagram, fundamental_diagram, mean_and_error

__all__ = [
    "Diagram",
    "JamLine",
    "Reading",
    "Run",
    "State",
    "Stream",
    "Trajectory",
    "fit_jam_line",
    "fundamental_diagram",
    "mean_and_error",
    "measure_first_decline",
    "measure_jam_line",
    "measure_jam_lines",
    "measure_vanishing_flux",
    "phase_headways",
    "read_points",
    "simulate",
    "simulate_scheme",
    "step_ov",
    "tanh_ov",
    "theory",
]
__version__ = "1.6.0"

# The reader of digitised files is loaded on first use. A type checker is shown plain imports
# instead, because it would take a module's `__getattr__` to offer every name, even a misspelt one.
if typing.TYPE_CHECKING:
    from . import compare as compare
    from .compare.read import read_points
else:

    def __getattr__(name: str) -> object:
        """Load `compare`, `read_points`, or a module that has moved."""
        if name == "read_points":
            return importlib.import_module(".compare.read", __name__).read_points
        if name == "compare" or f"{__name__}.{name}" in _moved.MOVED:
            return importlib.import_module(f".{name}", __name__)
        raise AttributeError(f"module 'sovlib' has no attribute {name!r}")

    def __dir__() -> list[str]:
        """The names to complete, including those that are not loaded yet."""
        return sorted({*globals(), "compare", "read_points"})
