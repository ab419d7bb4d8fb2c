"""Faulty simulators, as backends for `sovlib.engine.ring.backend_class` to return."""

from dataclasses import replace
from functools import partial

import numba
import numpy as np

from sovlib.engine.numba_backend import NumbaBackend
from sovlib.ov import tabulate

LONGEST = 64  # no OV function of the notebooks changes beyond this headway


def slow_drivers(state, a, ov):
    return NumbaBackend(state, 0.9 * a, ov)


def shifted_step(state, a, ov, by):
    shifted = tabulate(lambda headway: ov(np.maximum(headway - by, 0)), LONGEST)
    return NumbaBackend(state, a, shifted)


@numba.njit(inline="always")
def chance(key, number):
    """A uniform number, from one round of xorshift-multiply on a counter."""
    z = key + np.uint64(number) * np.uint64(0x9E3779B97F4A7C15)
    z = (z ^ (z >> np.uint64(32))) * np.uint64(0xD6E8FEB86659FD93)
    return np.int64(z >> np.uint64(11)) * 2.0**-53


@numba.njit(nogil=True)
def take_steps(x, v, length, a, target, key, time, hops, sequential, old_intention, shared):
    """From the front vehicle back. ``x`` rises along the ring, and does not wrap."""
    for step in range(hops.size):
        leader, hops[step] = x[0] + length, 0
        for i in range(x.size - 1, -1, -1):
            headway, before = leader - x[i] - 1, v[i]
            v[i] = (1 - a) * before + a * target[min(headway, LONGEST)]
            v[i] *= v[i] > 1e-100
            draw = chance(key, (time + step) * x.size + (0 if shared else i))
            hop = (draw < (before if old_intention else v[i])) & (headway > 0)
            leader = x[i] + (hop & sequential)
            x[i] += hop
            hops[step] += hop


class Scalar:
    """The model in a plain loop. With no fault switched on, it is the right one."""

    chunk = 2**20

    def __init__(self, state, a, ov, sequential=False, old_intention=False, shared=False):
        self.now, self.a, self.target = state, a, ov(np.arange(LONGEST + 1))
        self.faults = sequential, old_intention, shared

    def advance(self, hops, least=None):
        now = self.now
        x = now.positions[0] + (now.positions - now.positions[0]) % now.length
        v, key = now.intentions.copy(), np.uint64(now.key)
        take_steps(x, v, now.length, float(self.a), self.target, key, now.time, hops, *self.faults)
        self.now = replace(now, positions=x % now.length, intentions=v, time=now.time + hops.size)
        return hops.size

    def state(self):
        return self.now


BACKENDS = {
    "none": Scalar,
    "0.9 a": slow_drivers,
    "sequential update": partial(Scalar, sequential=True),
    "old intention": partial(Scalar, old_intention=True),
    "step at d + 1": partial(shifted_step, by=1),
    "step at d - 1": partial(shifted_step, by=-1),
    "shared random number": partial(Scalar, shared=True),
}
