"""Cuts a recorded run into trips through a jam, and picks the one that Fig. 1 draws."""

import numpy as np

from ._support import Floats
from .model import Trajectory

__all__ = ["by_route", "cut", "typical", "widest_common"]

SETTLED = 0.01  # how near 0 or 1 an intention is at rest, or at full speed
COMMON = 0.02  # the share of trips that makes a route common


def cut(run: Trajectory) -> list[list[Floats]]:
    """For each vehicle, its trips from steady cruising to rest and back to steady cruising.

    A trip has a row of (headway, intention) for each step.
    """
    h, v = run.headways[1:], run.intentions[1:]
    cruising = (v > 1 - SETTLED) & (v >= run.intentions[:-1]) & (h == run.headways[:-1])
    rests = (v < SETTLED).cumsum(axis=0)
    trips = []
    for i in range(h.shape[1]):
        steady, path = np.flatnonzero(cruising[:, i]), np.column_stack([h[:, i], v[:, i]])
        gaps = np.flatnonzero(np.diff(rests[steady, i]))
        trips.append([path[steady[k] : steady[k + 1] + 1] for k in gaps])
    return trips


def by_route(trips: list[Floats]) -> list[list[Floats]]:
    """The trips on each route, commonest first. A route is a trip's least and last headway."""
    routes: dict[tuple[float, float], list[Floats]] = {}
    for trip in trips:
        routes.setdefault((trip[:, 0].min(), trip[-1, 0]), []).append(trip)
    return sorted(routes.values(), key=len, reverse=True)


def typical(trips: list[Floats]) -> Floats:
    """The trip of median area, among those that close best and then change headway least often."""
    detours = [(abs(h[-1] - h[0]), np.count_nonzero(np.diff(h))) for h, _ in (t.T for t in trips)]
    fewest = min(detours)
    direct = [trip for trip, detour in zip(trips, detours, strict=True) if detour == fewest]
    direct.sort(key=lambda trip: round(float(np.trapezoid(1 - trip[:, 1], trip[:, 0])), 9))
    return direct[len(direct) // 2]


def widest_common(trips: list[Floats]) -> tuple[Floats, float]:
    """A typical trip on the widest route that one trip in fifty takes, and that route's share."""
    if not (routes := by_route(trips)):
        return np.empty((0, 2)), 0
    common = (route for route in routes if len(route) >= min(COMMON * len(trips), len(routes[0])))
    widest = max(common, key=lambda route: route[0][-1, 0] - route[0][:, 0].min())
    return typical(widest), len(widest) / len(trips)
