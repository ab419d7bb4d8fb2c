"""Faulty simulators, as backends for `sovlib.engine.ring.backend_class` to return."""

from dataclasses import replace
from functools import partial

import numba
import numpy as np

from sovlib.engine.numba_backend import NumbaBackend
from sovlib.ov import tabulate

LONGEST = 64  # no step of the notebooks lies beyond this headway

(
    NONE,
    SEQUENTIAL,
    OLD_INTENTION,
    SHARED,
    EAGER,
    BRAKING,
    SQUARED,
    BIASED,
    DENSE,
    SEAM,
    ONE_VEHICLE,
    SINGLE,
    COLLIDING,
    FLOOR,
    LATE,
    VERY_LATE,
    RARE,
    LONG_CALL,
) = range(18)


def scaled_a(state, a, ov, by, below=2):
    return NumbaBackend(state, min(by * a, 1) if a < below else a, ov)


def shifted_step(state, a, ov, by):
    shifted = tabulate(lambda headway: ov(np.maximum(headway - by, 0)), LONGEST)
    return NumbaBackend(state, a, shifted)


@numba.njit(inline="always")
def uniform(key, number):
    """The project's own random numbers, so that a fault is the only difference from sovlib."""
    z = key + np.uint64(number // 2 + 1) * np.uint64(0x9E3779B97F4A7C15)
    z = (z ^ (z >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    z = (z ^ (z >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    z = (z ^ (z >> np.uint64(31))) >> np.uint64(32 * (number % 2))
    return (np.int64(z) & 0xFFFFFFFF | 1) * 2.0**-32


@numba.njit(inline="always")
def hop_chance(fault, v, i, site, vehicles, length, time, step):
    """What ``fault`` makes of the chance v, at the ring's ``time`` and a call's ``step``."""
    if fault == EAGER:
        return v + 0.15 * v * (1 - v)
    if fault == SQUARED:
        return v * v
    if fault == BIASED:
        return v + 0.001 * v * (1 - v)
    hesitates = (
        fault == BRAKING
        or (fault == DENSE and vehicles > 0.9 * length)
        or (fault == ONE_VEHICLE and i == 2048)
        or (fault == LATE and time >= 25_000)
        or (fault == VERY_LATE and time >= 2**17)
        or (fault == LONG_CALL and step >= 2**16)
    )
    if hesitates:
        return (0.9 if fault == ONE_VEHICLE else 0.99) * v
    if fault == SEAM and site % length == length - 1:
        return 0.9 * v
    return 0.0 if fault == RARE and time % 20_000 == 19_999 else v


@numba.njit(nogil=True)
def take_steps(x, v, length, a, target, key, time, hops, least, fault):
    """From the front vehicle back. ``x`` rises along the ring, and does not wrap."""
    for step in range(hops.size):
        leader, total, now = x[0] + length, 0, time + step
        for i in range(x.size - 1, -1, -1):
            headway, before = leader - x[i] - 1, v[i]
            after = (1 - a) * before + a * target[min(max(headway, 0), target.size - 1)]
            after *= after > (1e-6 if fault == FLOOR else 1e-100)
            v[i] = np.float32(after) if fault == SINGLE else after
            chance = before if fault == OLD_INTENTION else v[i]
            if fault > SHARED:
                chance = hop_chance(fault, chance, i, x[i], x.size, length, now, step)
            draw = uniform(key, now * x.size + (0 if fault == SHARED else i))
            hop = (draw < chance) & ((headway > 0) | (fault == COLLIDING))
            leader = x[i] + (hop & (fault == SEQUENTIAL))
            x[i] += hop
            total += hop
        hops[step] = total
        if step + 1 >= least and total in (0, x.size):
            return step + 1
    return hops.size


class Scalar:
    """The model in a plain loop. With no fault switched on, it is the right one, hop for hop."""

    chunk = 2**26

    def __init__(self, state, a, ov, fault=NONE):
        self.now, self.fault = state, fault
        self.rule = state.length, float(a), ov(np.arange(state.length)), np.uint64(state.key)

    def advance(self, hops, least=2**62):
        now = self.now
        x = now.positions[:1] + (now.positions - now.positions[:1]) % now.length
        v = now.intentions.copy()
        if x.size:
            steps = take_steps(x, v, *self.rule, now.time, hops, least, self.fault)
        else:
            steps, hops[:] = hops.size, 0
        self.now = replace(now, positions=x % now.length, intentions=v, time=now.time + steps)
        return steps

    def state(self):
        return self.now


# Faults that show in the verdicts on the paper.
BACKENDS = {
    "none": Scalar,
    "0.9 a": partial(scaled_a, by=0.9),
    "sequential update": partial(Scalar, fault=SEQUENTIAL),
    "old intention": partial(Scalar, fault=OLD_INTENTION),
    "step at d + 1": partial(shifted_step, by=1),
    "step at d - 1": partial(shifted_step, by=-1),
    "shared random number": partial(Scalar, fault=SHARED),
}

# Faults that only the check of the simulator is sure to see.
SUBTLE = {
    "v + 0.15 v (1 - v)": partial(Scalar, fault=EAGER),
    "1.05 a": partial(scaled_a, by=1.05),
    "1 % braking": partial(Scalar, fault=BRAKING),
    "v squared": partial(Scalar, fault=SQUARED),
    "v + 0.001 v (1 - v)": partial(Scalar, fault=BIASED),
    "braking above density 0.9": partial(Scalar, fault=DENSE),
    "braking at the seam": partial(Scalar, fault=SEAM),
    "vehicle 2048 brakes": partial(Scalar, fault=ONE_VEHICLE),
    "1.001 a below 0.05": partial(scaled_a, by=1.001, below=0.05),
    "single precision": partial(Scalar, fault=SINGLE),
    "small intentions dropped": partial(Scalar, fault=FLOOR),
    "no exclusion": partial(Scalar, fault=COLLIDING),
    "braking after 25,000 steps": partial(Scalar, fault=LATE),
    "braking after 131,072 steps": partial(Scalar, fault=VERY_LATE),
    "one lost step in 20,000": partial(Scalar, fault=RARE),
    "braking late in one call": partial(Scalar, fault=LONG_CALL),
}
