"""Platoons that are stopped and released, with random numbers."""

import numpy as np

from .._support import Floats, Ints, check, require_memory
from ..engine.stream import Seed, Stream
from .histories import D, finished, sensitivity

BATCH = 500  # platoons at a time: few enough to stay in the cache
ROUND_WEIGHTS = (0, 0.5, 0.5)  # in the mean: the first round still remembers the start
STEPS_BETWEEN_LOOKS = 8  # since it is slow to ask whether an experiment has ended


def platoon_headways(
    a: float, vehicles: int = 45, platoons: int = 1500, seed: Seed = 0
) -> tuple[Floats, Floats]:
    """Predict ⟨Δx_J⟩ and ⟨Δx_F⟩ from platoons on an open road.

    A platoon starts bumper to bumper, and is released and then stopped at a wall three times,
    each experiment starting from the headways that the last one left. The first round, and the
    front third of the platoon, still remember the artificial start and are left out.

    Returns
    -------
    stopped, free : ndarray, shape (platoons,)
        The mean headways in each independent platoon.
    """
    a = sensitivity(a)
    stream = Stream(seed)
    vehicles = check.count("vehicles", vehicles, 3)
    platoons = check.count("platoons", platoons, 1)
    size = 16 * platoons + 80 * BATCH * vehicles
    require_memory(size, f"platoons={platoons:,} of vehicles={vehicles:,}", "use fewer of either")
    stopped, free = np.zeros((2, platoons))
    counted = slice(vehicles // 3, None)
    for first in range(0, platoons, BATCH):
        batch = slice(first, first + BATCH)
        headway = np.zeros((vehicles, min(BATCH, platoons - first)), dtype=np.int64)
        for weight in ROUND_WEIGHTS:
            _drive(a, headway, stream, released=True)
            free[batch] += weight * headway[counted].mean(axis=0)
            _drive(a, headway, stream, released=False)
            stopped[batch] += weight * headway[counted].mean(axis=0)
    return stopped, free


def _drive(a: float, headway: Ints, stream: Stream, released: bool) -> None:
    """Release the platoons from rest, or drive them at a wall, until their headways are final."""
    v = np.full(headway.shape, 0.0 if released else 1.0)
    headway[0] = D
    while not finished(headway, v, released).all():
        for _ in range(STEPS_BETWEEN_LOOKS):
            v = (1 - a) * v + a * (headway >= D)  # Eq. 7
            hop = (stream.random(*v.shape) < v) & (headway > 0)  # Eq. 3
            headway -= hop
            headway[1:] += hop[:-1]
            if released:
                headway[0] = D  # the road ahead stays open
