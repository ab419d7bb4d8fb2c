"""Drives a backend in chunks, so that Ctrl-C works, and skips steps whose outcome is certain."""

from collections.abc import Callable
from dataclasses import replace
from typing import Protocol

import numpy as np

from .._support import Floats, Ints, check
from ..ov import CheckedOV
from .compiled import compiled_engine
from .numpy_backend import NEGLIGIBLE, NumpyBackend
from .state import State
from .stream import RESOLUTION

FIRST_TRY = 64  # steps before the first try at skipping
LEAST_STEP_COST = 256  # a step of a tiny ring counts as this many vehicle-steps


class Backend(Protocol):
    """What a `Ring` needs of a backend. `NumpyBackend` documents each part."""

    chunk: int

    def advance(self, hops: Ints, least: int) -> int: ...

    def state(self) -> State: ...


def choose_backend(backend: str) -> str:
    """Check the name, turn "auto" into "numba" or "numpy", and load that backend."""
    check.choice("backend", backend, ("auto", "numba", "numpy"))
    if backend == "numpy":
        return "numpy"
    if compiled_engine() is not None:
        return "numba"
    if backend == "numba":
        raise ValueError("backend='numba' needs numba, which does not load: use 'auto' or 'numpy'")
    return "numpy"


def backend_class(name: str) -> Callable[[State, float, CheckedOV], Backend]:
    """The class that advances a ring. A cluster's worker that lacks numba uses NumPy."""
    if name == "numpy":
        return NumpyBackend
    engine = compiled_engine()
    if engine is None:
        return NumpyBackend
    return engine.NumbaBackend


class Ring:
    """A ring road in motion, whose ``held`` vehicles brake in its first step."""

    def __init__(
        self, state: State, a: float, ov: CheckedOV, backend: str, held: Ints | None = None
    ) -> None:
        self.a = a
        self.ov = ov
        self.vehicles = state.positions.size
        self._held = held
        if self.vehicles == 0:
            backend = "numpy"  # the compiled kernel measures every position from vehicle 0
        self._backend_type = backend_class(backend)
        self._load(state)

    def state(self) -> State:
        """The ring as it stands."""
        return self._backend.state()

    def run(
        self, steps: int, hops: Floats | None = None, stopped: Callable[[], bool] = lambda: False
    ) -> int:
        """Take ``steps`` steps and return the total of hops, storing each step's in ``hops``."""
        steps_in_chunk = max(self._backend.chunk // max(self.vehicles, LEAST_STEP_COST), 1)
        done = 0
        total = 0
        if steps and self._held is not None:
            total = self._brake()
            done = 1
            if hops is not None:
                hops[0] = total

        next_try = FIRST_TRY
        while done < steps and not stopped():
            counts = np.empty(min(steps_in_chunk, steps - done), dtype=np.int64)
            taken = self._backend.advance(counts, next_try - done)
            counts = counts[:taken]
            if hops is not None:
                hops[done : done + taken] = counts
            done += taken
            total += int(counts.sum())

            last_hops = int(counts[-1])
            if next_try <= done < steps and last_hops in (0, self.vehicles):
                # A try costs as much as 300 steps, so the tries become ever rarer.
                next_try = 4 * done + 256
                if self._skip(steps - done, last_hops > 0):
                    if hops is not None:
                        hops[done:] = last_hops
                    return total + last_hops * (steps - done)
        return total

    def frozen(self) -> bool:
        """Whether there are vehicles, and none can ever move again."""
        if self.vehicles == 0:
            return False
        now = self.state()
        headway = now.headways
        idle = (now.intentions <= RESOLUTION) & (self.a * self.ov(headway) == 0)
        blocked = headway == 0
        return bool((idle | blocked).all())

    def _brake(self) -> int:
        """Take one step in which the held vehicles stand still and lose their intention.

        Taking a hop back is always safe: a follower only ever moves to a site that was empty.
        """
        held = self._held
        self._held = None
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
        steady &= (v == 0) | (v >= NEGLIGIBLE)  # anything between is about to be rounded to zero
        if not (certain & steady).all():
            return False
        travelled = steps if moving else 0
        positions = (now.positions + travelled) % now.length
        self._load(replace(now, positions=positions, time=now.time + steps))
        return True

    def _load(self, state: State) -> None:
        self._backend = self._backend_type(state, self.a, self.ov)
