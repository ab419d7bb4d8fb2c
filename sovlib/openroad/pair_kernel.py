"""One sweep of the master equation of `pair`: every state passes its probability on."""

import numpy as np
from numpy.typing import NDArray

from .._support import Floats, Ints
from .._support.jit import compiled

NEGLIGIBLE = 5e-7  # less probability than this waits where it is, until more has gathered


def _sweep(
    mass: Floats,
    busy: NDArray[np.bool_],
    v: Floats,
    lower: Ints,
    upper_share: Floats,
    r: Floats,
    d: int,
    released: bool,
) -> tuple[Floats, Floats, Floats]:
    """Advance ``mass[touched, follower's v, leader's v, follower's headway, leader's headway]``.

    A follower is touched once its leader has hopped (if released) or missed (if stopping). Returns
    the probability that settled at each headway; and for each state of a touched follower, the
    probability that passed through, and how much of it saw the leader hop.
    """
    points, sites = r.shape
    busy[0, 0] = True  # where new pairs arrive; elsewhere it marks the rows with something to move
    final = np.zeros(sites)
    visits = np.zeros(r.shape)
    hops = np.zeros(r.shape)
    for touched, i, j, h in np.ndindex(busy.shape):
        if not busy[touched, i, j, h]:
            continue
        busy[touched, i, j, h] = False
        for g in range(sites):
            weight = mass[touched, i, j, h, g]
            if weight < NEGLIGIBLE:
                continue
            mass[touched, i, j, h, g] = 0
            if i == points - 1 and (h >= d) == released:
                final[h] += weight
                continue

            # Eq. 3: the chances that the follower, its leader and the vehicle ahead of that hop.
            p_own = v[i] if h > 0 else 0.0
            p_leader = v[j] if g > 0 else 0.0
            p_ahead = r[j, g]
            if touched:
                visits[i, h] += weight
                hops[i, h] += weight * p_leader

            for moves in range(8):  # its three bits say which of them hop
                own, leader, ahead = moves & 1, moves >> 1 & 1, moves >> 2
                w = weight * (p_own if own else 1 - p_own)
                w *= (p_leader if leader else 1 - p_leader) * (p_ahead if ahead else 1 - p_ahead)
                if w <= 0:
                    continue
                h2 = min(h + leader - own, sites - 1)
                g2 = min(g + ahead - leader, sites - 1)
                now = int(touched or leader == released)

                # Eq. 7: each new intention is shared between two points of the grid.
                own_target = int(h2 >= d)
                leader_target = int(g2 >= d)
                i2, up_i = lower[own_target, i], upper_share[own_target, i]
                j2, up_j = lower[leader_target, j], upper_share[leader_target, j]
                for corner in range(4):  # its two bits say who takes the upper point
                    di, dj = corner & 1, corner >> 1
                    part = (up_i if di else 1 - up_i) * (up_j if dj else 1 - up_j)
                    if part > 0:
                        total = mass[now, i2 + di, j2 + dj, h2, g2] + w * part
                        mass[now, i2 + di, j2 + dj, h2, g2] = total
                        busy[now, i2 + di, j2 + dj, h2] |= total >= NEGLIGIBLE
    return final, visits, hops


sweep = compiled(
    _sweep, "f8[:,:,:,:,::1], b1[:,:,:,::1], f8[::1], i8[:,::1], f8[:,::1], f8[:,::1], i8, b1"
)
