"""Platoons that are stopped and released, with random numbers."""

import numpy as np

from .._support import Floats, Ints, check, require_memory
from ..engine.stream import Seed, Stream
from .histories import D, finished, sensitivity

BATCH = 500  # platoons at a time: few enough to stay in the cache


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
    a, stream = sensitivity(a), Stream(seed)
    vehicles, platoons = check.count("vehicles", vehicles, 3), check.count("platoons", platoons, 1)
    size = 16 * platoons + 80 * BATCH * vehicles
    require_memory(size, f"platoons={platoons:,} of vehicles={vehicles:,}", "use fewer of either")
    stopped, free = np.zeros((2, platoons))
    for first in range(0, platoons, BATCH):
        headway = np.zeros((vehicles, min(BATCH, platoons - first)), dtype=np.int64)
        for weight in 0, 0.5, 0.5:  # of each round, in the mean
            for total, released in (free, True), (stopped, False):
                _drive(a, headway, released, stream)
                total[first : first + BATCH] += weight * headway[vehicles // 3 :].mean(axis=0)
    return stopped, free


def _drive(a: float, headway: Ints, released: bool, stream: Stream) -> None:
    """Release the platoons from rest, or drive them at a wall, until their headways are final."""
    v = np.full(headway.shape, 0.0 if released else 1.0)
    headway[0] = D
    while not finished(headway, v, released).all():
        for _ in range(8):  # steps between looks, which are slow
            v = (1 - a) * v + a * (headway >= D)  # Eq. 7
            hop = (stream.random(*v.shape) < v) & (headway > 0)  # Eq. 3
            headway -= hop
            headway[1:] += hop[:-1]
            if released:
                headway[0] = D  # the road ahead stays open
