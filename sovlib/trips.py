"""Cuts a recorded run into trips through a jam, and picks the one that Fig. 1 draws."""

from collections import Counter

import numpy as np

from ._support.check import Floats
from .model import Trajectory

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


def widest_common(trips: list[Floats]) -> tuple[Floats, float]:
    """A typical trip on the widest common route, and the share of all trips that take that route.

    A route is a trip's least and last headway, and it is common if one trip in fifty takes it.
    Of the trips on it that come nearest to closing, and then change their headway least often,
    the typical one has the median area.
    """
    if not trips:
        return np.empty((0, 2)), 0
    routes = [(trip[:, 0].min(), trip[-1, 0]) for trip in trips]
    counts = Counter(routes)
    enough = min(COMMON * len(trips), max(counts.values()))
    common = (route for route, count in counts.items() if count >= enough)
    widest = max(common, key=lambda route: (route[1] - route[0], counts[route]))
    on_it = [trip for trip, route in zip(trips, routes, strict=True) if route == widest]
    detours = [(abs(h[-1] - h[0]), np.count_nonzero(np.diff(h))) for h, _ in (t.T for t in on_it)]
    fewest = min(detours)
    direct = [trip for trip, detour in zip(on_it, detours, strict=True) if detour == fewest]
    direct.sort(key=lambda trip: round(float(np.trapezoid(1 - trip[:, 1], trip[:, 0])), 9))
    return direct[len(direct) // 2], len(on_it) / len(trips)
