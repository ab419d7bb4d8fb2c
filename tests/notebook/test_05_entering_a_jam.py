"""What notebook 05 and its review say, checked by longer runs and by other methods."""

import numpy as np
import pytest
from lesson_tools import ROUNDING, assert_mean, note, opened
from lessons import assert_states, exact, numbers_in, parameters, stored_table

import sovlib

PAIRS = 200_000
HALF = exact(0.5)  # most worked examples take a = 1/2
BUMPER_TO_BUMPER = 0.23, 0.24  # the sensitivities between which 99 vehicles in 100 close up


def only_misses(a, intention=1):
    """For each step, the chance that a braking vehicle has not hopped yet."""
    return np.cumprod(1 - intention * (1 - a) ** np.arange(1, 200))


def stopping_headways(a, intention=1, vehicles=PAIRS):
    """From the simulator: vehicles far apart, each one site behind a pair that stands."""
    sites = 4 * np.arange(vehicles)[:, None] + [0, 2, 3]
    intentions = np.tile([intention, 0, 0], vehicles)
    # The pair's front vehicle has at most one free site, so it never wants to move.
    run = sovlib.simulate(4 * vehicles, None, a, 60, start=sites.ravel(), intention=intentions)
    return run.state.headways[::3]


def test_where_a_vehicle_stops():
    assert_mean(stopping_headways(0.5), only_misses(0.5)[-1])
    assert_mean(stopping_headways(0.5, 0.5), only_misses(0.5, 0.5)[-1])


def test_bumper_to_bumper():
    low, high = BUMPER_TO_BUMPER
    rare, less_rare = only_misses(low)[-1], only_misses(high)[-1]
    assert_states("05", "da1b5d12", given=[low, high], computed=[rare, less_rare])
    assert rare < 0.01 < less_rare
    explorer = opened("05", "cluster")
    for a, chance in (low, rare), (high, less_rare):
        assert_mean(stopping_headways(a), chance)
        assert any(x.is_rounded_from(chance) for x in numbers_in(note(explorer, a=a)))


def test_the_table_of_misses():
    steps = np.arange(1, 5)
    hops, so_far, for_ever = 0.5**steps, only_misses(0.5)[:4], HALF["jam_headway"]
    later_hops = [0.5**5, 0.5**6]
    assert_states(
        "05",
        "da102c46",
        given=[steps, hops, 1 - hops, later_hops],
        computed=[so_far, for_ever, 1 - for_ever],
    )


def test_the_theta_functions():
    q = 1 / 2
    terms = q ** np.arange(1, 20) ** 2
    assert_states(
        "05",
        "0cd6a467",
        given=[q, terms[:3]],
        computed=[1 + 2 * terms.sum(), HALF["jam_headway"]],
        among_others=True,
    )


def test_the_slower_arrival():
    arrivals = [only_misses(0.5, intention)[-1] for intention in (1, 0.5)]
    assert_states("05", "try-it", given=[1 / 2], computed=arrivals)


def test_a_million_vehicles_stop_as_eq_18_says():
    a, simulated, formula = stored_table("05", "a | simulated | Eq. 18").values()
    assert a.tolist() == parameters("05")["check_a"]
    chance = np.array([exact(x)["jam_headway"] for x in a])
    assert formula == pytest.approx(chance, abs=ROUNDING)
    error = np.sqrt(chance * (1 - chance) / 1e6)
    assert (abs(simulated - chance) < 5 * error + ROUNDING).all()
