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
    h = run.headways[1:]
    v = run.intentions[1:]
    cruising = (v > 1 - SETTLED) & (v >= run.intentions[:-1]) & (h == run.headways[:-1])
    rests_so_far = (v < SETTLED).cumsum(axis=0)
    trips = []
    for i in range(h.shape[1]):
        path = np.column_stack([h[:, i], v[:, i]])
        steady = np.flatnonzero(cruising[:, i])
        before_a_rest = np.flatnonzero(np.diff(rests_so_far[steady, i]))
        trips.append([path[steady[k] : steady[k + 1] + 1] for k in before_a_rest])
    return trips


def by_route(trips: list[Floats]) -> list[list[Floats]]:
    """The trips on each route, commonest first. A route is a trip's least and last headway."""
    routes: dict[tuple[float, float], list[Floats]] = {}
    for trip in trips:
        routes.setdefault(_route(trip), []).append(trip)
    return sorted(routes.values(), key=len, reverse=True)


def typical(trips: list[Floats]) -> Floats:
    """The trip of median area, among those that close best and then change headway least often."""
    detours = [_detour(trip) for trip in trips]
    least = min(detours)
    direct = [trip for trip, detour in zip(trips, detours, strict=True) if detour == least]
    direct.sort(key=_area)
    return direct[len(direct) // 2]


def widest_common(trips: list[Floats]) -> tuple[Floats, float]:
    """A typical trip on the widest route that one trip in fifty takes, and that route's share."""
    routes = by_route(trips)
    if not routes:
        return np.empty((0, 2)), 0
    enough = min(COMMON * len(trips), len(routes[0]))  # the commonest route always counts
    common = [route for route in routes if len(route) >= enough]
    widest = max(common, key=lambda route: _width(route[0]))
    return typical(widest), len(widest) / len(trips)


def _route(trip: Floats) -> tuple[float, float]:
    """A trip's least headway and its last."""
    headways = trip[:, 0]
    return headways.min(), headways[-1]


def _width(trip: Floats) -> float:
    least, last = _route(trip)
    return last - least


def _detour(trip: Floats) -> tuple[float, int]:
    """How far a trip ends from the headway at which it began, and how often its headway changes."""
    headways = trip[:, 0]
    return abs(headways[-1] - headways[0]), int(np.count_nonzero(np.diff(headways)))


def _area(trip: Floats) -> float:
    """The signed area of a trip's loop, rounded so that the last bit never decides an order."""
    headways, intentions = trip.T
    return round(float(np.trapezoid(1 - intentions, headways)), 9)
