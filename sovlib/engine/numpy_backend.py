"""The SOV model as the paper writes it. This is the definition; the other backend must agree."""

from .._support import Ints
from ..ov import CheckedOV
from .state import State
from .stream import uniform

# A decaying intention would end among the subnormal numbers, which many processors handle
# slowly. It stopped causing hops long before, so every so often it is rounded to zero.
NEGLIGIBLE = 1e-100
ROUNDING_PERIOD = 64

NEVER = 2**62  # more steps than any run takes


class NumpyBackend:
    """Advances one ring with whole-array operations."""

    chunk = 2**20  # vehicle-steps between two looks at Ctrl-C

    def __init__(self, state: State, a: float, ov: CheckedOV) -> None:
        self._state = state
        self.a = a
        self.ov = ov

    def advance(self, hops: Ints, least: int = NEVER) -> int:
        """Take up to ``len(hops)`` steps, store the hops of each, and return how many it took.

        After ``least`` steps it stops at one in which all vehicles hop, or none does.
        """
        a, V = self.a, self.ov
        for step in range(hops.size):
            now = self._state
            x, v, headway = now.positions, now.intentions, now.headways
            chance = uniform(now.key, now.time * x.size, x.size)

            v = (1 - a) * v + a * V(headway)  # Eq. 7
            hop = (chance < v) & (headway > 0)  # Eq. 3: min(headway, M), with M = 0 or 1

            if now.time % ROUNDING_PERIOD == 0:
                v[v < NEGLIGIBLE] = 0
            self._state = State(now.length, (x + hop) % now.length, v, now.time + 1, now.key)
            hops[step] = hop.sum()
            if step + 1 >= least and hops[step] in (0, x.size):
                return step + 1
        return hops.size

    def state(self) -> State:
        """The ring as it stands."""
        return self._state
