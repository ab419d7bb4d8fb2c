import numpy as np
import pytest

import sovlib
from sovlib import trips


@pytest.mark.parametrize(
    ("a", "d", "vehicles"), [(0.2, 2, 400), (0.8, 2, 400), (1, 2, 400), (0.5, 3, 280)]
)
def test_the_loop_is_a_closed_path_that_the_model_can_travel(a, d, vehicles):
    run = sovlib.simulate(1000, vehicles, a, 1500, sovlib.step_ov(d), burn_in=1000, record=True)
    loop, share = trips.widest_common([trip for own in trips.cut(run) for trip in own])
    headway, v = loop.T
    assert v[1:] == pytest.approx((1 - a) * v[:-1] + a * (headway[:-1] >= d))
    assert (v[1:][np.diff(headway) < 0] > 0).all()  # no hop of probability zero
    assert headway[0] == headway[-1] and v.min() < 0.01 and share >= 0.02
    cruising = run.headways[run.intentions > 0.99]
    assert np.mean(cruising <= headway.max()) > 0.9


def test_the_widest_common_route_is_neither_the_commonest_nor_a_freak():
    def trip(*headways):
        return np.column_stack([headways, np.linspace(1, 0, len(headways))])

    narrow, wide, freak = trip(2, 1, 2), trip(3, 0, 3), trip(9, 0, 9)
    made = [freak, trip(3, 0, 1, 0, 3), wide] + [narrow] * 97
    assert [len(route) for route in trips.by_route(made)] == [97, 2, 1]
    loop, share = trips.widest_common(made)
    assert loop is wide and share == 0.02


def test_free_frozen_and_empty_roads_have_no_trips():
    for vehicles in 100, 900, 0:
        run = sovlib.simulate(1000, vehicles, steps=50, start="uniform", record=True)
        assert not any(trips.cut(run))
    assert trips.widest_common([])[0].shape == (0, 2)
