"""A self-consistent theory of two vehicles, with no random numbers and for any step d.

A follower sees its leader's real hops. The leader sees a vehicle ahead that hops with a chance
r(headway, intention), and r must equal what the follower sees when it is in that state itself.
"""

import math
from collections.abc import Iterator

import numpy as np

from .._support import Floats, check, require_memory
from .histories import SETTLED

SMALLEST_A = 0.05
MOST_ROUNDS = 3000
QUIET_ROUNDS = 10  # the solution ends when this many rounds move its densities
QUIET_CHANGE = 3e-5  # by less than this


def pair_headways(a: float, d: int = 2, **accuracy: float) -> tuple[float, float]:
    """Predict ⟨Δx_J⟩ and ⟨Δx_F⟩, the mean headways of stopped and of free vehicles.

    The jam line's ends follow as 1 / (1 + headway). Nothing is fitted, and no ring is simulated.
    ``a`` is from 0.05 to 1, ``d`` is whole, and the other options are those of `pair_rounds`.
    """
    return list(pair_rounds(a, d, **accuracy))[-1]


def pair_rounds(
    a: float, d: int = 2, *, grid: float = 1, settled: float = SETTLED
) -> Iterator[tuple[float, float]]:
    """The two headways after each round, until ten rounds move their densities by under 0.00003.

    A round releases a pair and stops one, each from the headways that the other experiment left.

    Parameters
    ----------
    grid : float
        Multiplies the number of intentions on the grid.
    settled : float
        The cut-off: a history ends when the follower's intention is this near to 0 or 1. The
        densities creep by up to 0.003 as it goes from its default to zero (Appendix 1).
    """
    release = _Experiment(a, d, grid, settled, released=True)
    stop = _Experiment(a, d, grid, settled, released=False)
    found: list[tuple[float, float]] = []
    for _ in range(MOST_ROUNDS):
        release.feed(stop.final)
        stop.feed(release.final)
        found.append((stop.mean(), release.mean()))
        yield found[-1]
        if release.steady and stop.steady and _converged(found):
            return
    raise ValueError(f"the two-vehicle theory does not converge for a={a} and d={d}")


def _converged(headways: list[tuple[float, float]]) -> bool:
    """Whether the last rounds have left both densities where they were."""
    if len(headways) <= QUIET_ROUNDS:
        return False
    densities = 1 / (1 + np.array(headways[-QUIET_ROUNDS - 1 :]))
    return bool(np.ptp(densities, axis=0).max() < QUIET_CHANGE)


def behind_a_parked_leader(a: float, d: int = 2, *, grid: float = 1) -> float:
    """The stopping experiment on the paper's assumption. At d = 2 it should give Eq. 18."""
    stop = _Experiment(a, d, grid, SETTLED, released=False)
    for _ in range(200):  # nearly all the probability settles in its first round
        stop.mass[0, 0, -1, stop.d, 0] += 1  # cruising at headway d, behind intention 0 and no room
        stop.sweep()
    return stop.mean()


def intentions(a: float, grid: float, settled: float) -> Floats:
    """A rising grid of the values that Eq. 13 takes from 0 and from 1, and some in between.

    An unhindered vehicle moves from one point exactly to another. Only when a is small are points
    left out, near 0 and 1, where they crowd.
    """
    step = -math.log(max(1 - a, settled))  # the fall in ln v during one time step
    parts = math.ceil(2 * step * grid)  # grid points to a time step
    stride = max(round(0.45 / (step * grid)), 1)  # where they crowd, one in so many is kept
    powers = np.arange(math.ceil(parts * -math.log(settled) / step) + 1)
    values = np.exp(-step * powers / parts)
    values = values[(values > 0.1 / grid) | (powers[::-1] % stride == 0)]
    return np.unique(np.concatenate([values, 1 - values]).round(12))


class _Experiment:
    """Pairs that start from rest, or meet a jam at full speed. One is fed in each round.

    When it is ``steady``, one pair also settles in each round. What then passes through a state
    in one round equals what a single pair would send through it over all time.
    """

    def __init__(self, a: float, d: int, grid: float, settled: float, released: bool) -> None:
        a = check.number("a", a, SMALLEST_A, 1)
        self.d = check.count("d", d, 1)
        grid = check.number("grid", grid, 0.25, 8)
        rising = intentions(a, grid, check.number("settled", settled, 1e-12, 0.01))
        points = rising.size
        sites = self.d + 3 + math.ceil(6 * math.sqrt((1 - a) / a))  # longer headways are too rare
        require_memory(16 * (points * sites) ** 2, f"d={d} with grid={grid}", "lower one of them")
        self.released = released
        self.v = rising if released else rising[::-1].copy()  # in the order that they are met

        # Where Eq. 7 lands between two points, they share the probability so as to keep the mean.
        after = np.array([(1 - a) * self.v + a * target for target in (0, 1)])
        place = np.interp(after if released else 1 - after, rising, np.arange(points))
        place = np.where(abs(place - place.round()) < 1e-4, place.round(), place)
        self.lower = np.minimum(place.astype(np.int64), points - 2)
        self.upper_share = place - self.lower

        self.mass = np.zeros((2, points, points, sites, sites))  # `pair_kernel` names the axes
        self.busy = np.zeros(self.mass.shape[:-1], bool)
        # At first the vehicle ahead always hops, or never does, as the paper assumes.
        self.r = np.full((points, sites), 1.0 if released else 0.0)
        self.final = np.eye(sites)[self.d if released else 0]  # the chance of each final headway
        self.steady = False

    def feed(self, start: Floats) -> None:
        """Add a pair with independent headways, just after the vehicle ahead hops or misses."""
        ahead = np.roll(start, 1 if self.released else -1)
        for headway in np.flatnonzero(ahead):
            target = int(headway >= self.d)
            lower = self.lower[target, 0]
            share = self.upper_share[target, 0]
            pair = np.outer([1 - share, share], start * ahead[headway])
            self.mass[0, 0, lower : lower + 2, :, headway] += pair
        self.sweep()

    def sweep(self) -> None:
        """Move all the probability on, and let the leader see what the follower has just seen."""
        from .pair_kernel import sweep

        final, visits, hops = sweep(
            self.mass,
            self.busy,
            self.v,
            self.lower,
            self.upper_share,
            self.r,
            self.d,
            self.released,
        )
        np.divide(hops, visits, out=self.r, where=visits > 0)
        self.steady = abs(final.sum() - 1) < 1e-3
        if final.any():
            self.final = final / final.sum()

    def mean(self) -> float:
        """The follower's mean final headway."""
        return float((self.final * np.arange(self.final.size)).sum())
