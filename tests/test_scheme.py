import numpy as np
import pytest

import sovlib


@pytest.mark.parametrize("ov", [sovlib.step_ov(2), sovlib.tanh_ov()])
@pytest.mark.parametrize("start", ["random", "jam", [9, 2, 30, 31]])
def test_one_site_hops_and_equation_7_give_simulate(ov, start):
    def rule(w, headways, positions):
        v = (1 - 0.3) * w[:, 1] + 0.3 * ov(headways)
        return np.column_stack([1 - v, v])

    vehicles = 27 if isinstance(start, str) else None
    shared = {"length": 61, "vehicles": vehicles, "start": start, "seed": 4, "record": True}
    general = sovlib.simulate_scheme(rule, [0.25, 0.75], steps=200, burn_in=7, **shared)
    special = sovlib.simulate(a=0.3, ov=ov, intention=0.75, steps=200, burn_in=7, **shared)
    assert np.array_equal(general.positions, special.positions)
    assert np.array_equal(general.flux, special.flux)
    assert np.array_equal(general.intentions[..., 1], special.intentions)


def test_a_lone_vehicle_moves_as_its_distribution_says():
    w, steps = np.array([0.1, 0.2, 0, 0.7]), 10_000
    run = sovlib.simulate_scheme(lambda w, *_: w, w, 50, 1, steps)
    share = np.bincount(np.rint(run.flux * 50).astype(int)) / steps
    assert (abs(share - w) <= 5 * np.sqrt(w * (1 - w) / steps)).all()


@pytest.mark.parametrize("vehicles", [0, 10, 25, 60, 100])
def test_always_wanting_three_sites_gives_the_exact_triangle(vehicles):
    run = sovlib.simulate_scheme(lambda w, *_: w, [0, 0, 0, 1], 100, vehicles, 20, burn_in=200)
    assert (run.flux == min(3 * vehicles, 100 - vehicles) / 100).all()


def test_a_rule_that_writes_on_its_arguments_cannot_cause_a_collision():
    def careless(w, headways, positions):
        headways += 5
        positions[:] = 0
        return w

    one, other = (
        sovlib.simulate_scheme(rule, [0.2, 0.3, 0.5], 30, 12, 40, record=True)
        for rule in (careless, lambda w, *_: w)
    )
    assert np.array_equal(one.positions, other.positions)
