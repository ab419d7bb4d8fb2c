"""The headways of stopped and of free vehicles: ρ_max and ρ_c without fitting a line."""

import numpy as np

from ._support import Floats, Ints, check
from .engine.state import State
from .engine.stream import Seed, seed_parts
from .model import simulate

SETTLED = 1e-4  # how near 0 or 1 an intention must be
BURN_IN_LAPS = 5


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

    Parameters
    ----------
    a : float
        Sensitivity, from 0 to 1.
    density : float
        It must leave both stopped and free vehicles on the ring.
    length : int
        Sites on the ring.
    laps : int
        The number of times that each run is sampled.
    replicas : int
        Independent runs.
    seed : int or tuple of ints
        Fixes every run.

    Returns
    -------
    stopped, free : ndarray, shape (replicas,)
        The mean headways in each independent run.

    See Also
    --------
    sovlib.theory.jam_headway, sovlib.theory.free_headway : The paper's predictions.
    measure_jam_line : The same two ends of the jam line, from the flux.

    Examples
    --------
    >>> import sovlib
    >>> stopped, free = sovlib.phase_headways(0.8, length=400, laps=4, replicas=3)
    >>> print(f"{stopped.mean():.2f} in a jam, {free.mean():.2f} in free flow")
    0.78 in a jam, 2.23 in free flow
    """
    length = check.count("length", length, 1)
    laps = check.count("laps", laps, 1)
    vehicles = round(check.number("density", density, 0, 1) * length)
    replicas = check.count("replicas", replicas, 1, 10**6)
    burn_in = BURN_IN_LAPS * length
    means = np.empty((2, replicas))  # here and below, the stopped vehicles come first
    for replica in range(replicas):
        own_seed = (*seed_parts(seed), replica)
        run = simulate(length, vehicles, a, steps=0, start="jam", burn_in=burn_in, seed=own_seed)
        totals = np.zeros(2)
        counts = np.zeros(2)
        for _ in range(laps):
            run = run.resume(0, burn_in=length)
            stopped, free = _settled_headways(run.state)
            totals += [stopped.sum(), free.sum()]
            counts += [stopped.size, free.size]
        if not counts.all():
            raise ValueError(
                f"density must leave both stopped and free vehicles at a={a} and "
                f"length={length}, got {density}"
            )
        means[:, replica] = totals / counts
    return means[0], means[1]


def _settled_headways(state: State) -> tuple[Ints, Ints]:
    """The headways of the vehicles that count as stopped, and of those that count as free."""
    at_rest = state.intentions < SETTLED
    at_speed = 1 - state.intentions < SETTLED
    stopped = at_rest & np.roll(at_rest, -1)
    free = at_speed & np.roll(at_speed, -1)
    headways = state.headways
    return headways[stopped], headways[free]
