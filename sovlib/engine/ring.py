"""Drives a backend in chunks, so that Ctrl-C works, and skips steps whose outcome is certain."""

from collections.abc import Callable
from dataclasses import replace
from functools import cache
from importlib import import_module
from typing import Any

import numpy as np

from .._support import Floats, Ints, check
from .._support.jit import warn_of_numba
from ..ov import CheckedOV
from .numpy_backend import NEGLIGIBLE, NumpyBackend
from .state import State
from .stream import RESOLUTION


@cache
def compiled_engine() -> Any:
    """The module `numba_backend`, imported on first use; None if numba does not work."""
    try:
        return import_module(".numba_backend", __package__)
    except Exception as error:
        warn_of_numba(error)
        return None


def choose_backend(backend: str) -> str:
    """Check the name, turn "auto" into "numba" or "numpy", and load that backend."""
    if check.choice("backend", backend, ("auto", "numba", "numpy")) == "numpy":
        return backend
    if backend == "numba" and not compiled_engine():
        raise ValueError("backend='numba' needs numba, which does not load: use 'auto' or 'numpy'")
    return "numba" if compiled_engine() else "numpy"


def backend_class(name: str) -> Any:
    """The class that advances a ring. A cluster's worker that lacks numba uses NumPy."""
    engine = name != "numpy" and compiled_engine()
    return engine.NumbaBackend if engine else NumpyBackend


class Ring:
    """A ring road in motion, whose ``held`` vehicles brake in its first step."""

    def __init__(
        self, state: State, a: float, ov: CheckedOV, backend: str, held: Ints | None = None
    ) -> None:
        self.a, self.ov, self.vehicles, self._held = a, ov, state.positions.size, held
        self._backend_type = backend_class(backend if self.vehicles else "numpy")
        self._load(state)

    def state(self) -> State:
        """The ring as it stands."""
        return self._backend.state()

    def run(
        self, steps: int, hops: Floats | None = None, stopped: Callable[[], bool] = lambda: False
    ) -> int:
        """Take ``steps`` steps and return the total of hops, storing each step's in ``hops``."""
        longest = max(self._backend.chunk // max(self.vehicles, 256), 1)
        done = total = 0
        look_at = 64  # when to try `_skip`: ever more rarely, as a try costs as much as 300 steps
        if steps and self._held is not None:
            done, total = 1, self._brake()
            if hops is not None:
                hops[0] = total
        while done < steps and not stopped():
            counts = np.empty(min(longest, steps - done), dtype=np.int64)
            counts = counts[: self._backend.advance(counts, look_at - done)]
            if hops is not None:
                hops[done : done + counts.size] = counts
            done += counts.size
            total += int(counts.sum())
            if look_at <= done < steps and (each := int(counts[-1])) in (0, self.vehicles):
                look_at = 4 * done + 256
                if self._skip(steps - done, each > 0):
                    if hops is not None:
                        hops[done:] = each
                    return total + each * (steps - done)
        return total

    def frozen(self) -> bool:
        """Whether there are vehicles, and none can ever move again."""
        now = self.state()
        idle = (now.intentions <= RESOLUTION) & (self.a * self.ov(now.headways) == 0)
        return bool(self.vehicles and (idle | (now.headways == 0)).all())

    def _brake(self) -> int:
        """Take one step in which the held vehicles stand still and lose their intention.

        Taking a hop back is always safe: a follower only ever moves to a site that was empty.
        """
        held, self._held = self._held, None
        before = self.state()
        self.run(1)
        after = self.state()
        after.positions[held] = before.positions[held]
        after.intentions[held] = 0
        self._load(after)
        return int((after.positions != before.positions).sum())

    def _skip(self, steps: int, moving: bool) -> bool:
        """Jump ahead if every step to come is certain to repeat the last one.

        When all vehicles surely hop, or all surely stay, the headways do not change. If Eq. 7
        also returns the same intentions, the next step starts from the same headways and
        intentions, and so does every later one. The stream is indexed by time, so no draw has
        to be made to keep its place.
        """
        now = self.state()
        v, headway = now.intentions, now.headways
        if moving:
            certain = (v > 1 - RESOLUTION) & (headway > 0)
        else:
            certain = (v <= RESOLUTION) | (headway == 0)
        steady = (1 - self.a) * v + self.a * self.ov(headway) == v
        steady &= (v == 0) | (v >= NEGLIGIBLE)
        if not (certain & steady).all():
            return False
        positions = (now.positions + moving * steps) % now.length
        self._load(replace(now, positions=positions, time=now.time + steps))
        return True

    def _load(self, state: State) -> None:
        self._backend = self._backend_type(state, self.a, self.ov)
