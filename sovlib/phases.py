"""The headways of stopped and of free vehicles: ρ_max and ρ_c without fitting a line."""

import numpy as np

from ._support import Floats, check
from .engine.stream import Seed, seed_parts
from .model import simulate

SETTLED = 1e-4  # how near 0 or 1 an intention must be


def phase_headways(
    a: float,
    density: float = 0.42,
    length: int = 4000,
    laps: int = 12,
    replicas: int = 8,
    seed: Seed = 0,
) -> tuple[Floats, Floats]:
    """Measure ⟨Δx_J⟩ and ⟨Δx_F⟩ of Eq. 17 on a ring, with the step at d = 2.

    A vehicle counts as stopped, or as free, when its own intention and its leader's have both
    settled at 0, or at 1. The ring starts as one jam, so that few vehicles are ever in between.
    After five laps, of ``length`` steps each, it is sampled once a lap for ``laps`` more.

    Returns
    -------
    stopped, free : ndarray, shape (replicas,)
        The mean headways in each independent run.
    """
    length, laps = check.count("length", length, 1), check.count("laps", laps, 1)
    vehicles = round(check.number("density", density, 0, 1) * length)
    means = np.empty((2, check.count("replicas", replicas, 1, 10**6)))
    for replica in range(means.shape[1]):
        own_seed = (*seed_parts(seed), replica)
        run = simulate(length, vehicles, a, 0, start="jam", burn_in=5 * length, seed=own_seed)
        totals, counts = np.zeros(2), np.zeros(2)
        for _ in range(laps):
            run = run.resume(0, burn_in=length)
            settled = abs(run.state.intentions - [[0], [1]]) < SETTLED
            settled &= np.roll(settled, -1, axis=1)
            totals += (settled * run.state.headways).sum(axis=1)
            counts += settled.sum(axis=1)
        if not counts.all():
            raise ValueError(
                f"density must leave both stopped and free vehicles at a={a} and "
                f"length={length}, got {density}"
            )
        means[:, replica] = totals / counts
    return means[0], means[1]
