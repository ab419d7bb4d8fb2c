"""What notebook 02 and its review say, checked by longer runs and by other methods."""

import inspect

import numpy as np
import pytest
from lesson_tools import ROUNDING, definitions, note, opened
from lessons import assert_states, exact, parameters, stored_table

import sovlib
from sovlib import explore, lessons, show, theory
from sovlib.explore.views import SHORT_RING

JAMS_BEGIN = 0.27, 0.28  # the answer that the lesson gives, which longer runs check below


def test_the_sketch_of_a_jam_is_a_history_that_the_model_can_make(monkeypatch):
    drawn = []
    monkeypatch.setattr(show, "cars", lambda ax, row, length, *cars: drawn.append(cars))
    lessons.space_time.moving_jam()
    (sites, intentions), later = drawn
    options = {"start": sites, "intention": intentions}
    ends = (sovlib.simulate(50, 5, 0.8, 2, seed=k, **options).state for k in range(100))
    assert any(np.allclose([end.positions, end.intentions], later) for end in ends)


def test_clusters_must_both_last_and_fluctuate():
    names = definitions("R2")
    names["run"] = sovlib.simulate(names["length"], names["vehicles"], names["a"], steps=0)
    as_described, times = names["as_described"], range(200, 701, 10)
    real = names["looks"](times, 0.8, 1)
    assert as_described(real)
    assert not as_described(names["looks"](times, 1, 1))
    assert not as_described(np.random.default_rng(0).random(real.shape))
    # Each look is a real ring's, so only the test of stability can reject this.
    unrelated = np.array([names["looks"]([time], 0.8, time)[0] for time in times])
    assert min(names["clusters"](row)[0] for row in unrelated) >= 5
    assert not as_described(unrelated)


def share_jammed(length, density, start, steps, runs):
    vehicles = round(density * length)
    options = {"start": start, "burn_in": steps}
    ends = [sovlib.simulate(length, vehicles, 0.5, 1, seed=k, **options) for k in range(runs)]
    return np.mean([end.flux[0] < vehicles / length for end in ends])


@pytest.mark.parametrize("start", ["random", "jam", "uniform"])
def test_when_jams_begin(start):
    low, high = JAMS_BEGIN
    free, jammed = (0.33, 0.34) if start == "uniform" else (low - 0.01, high)
    assert share_jammed(300, free, start, 2240, 100) < 0.1
    assert share_jammed(300, jammed, start, 2240, 100) > 0.8
    explorer = explore.space_time(a=0.5, start=start)
    assert "held up" not in note(explorer, density=free)
    assert "held up" in note(explorer, density=jammed)
    explorer.close()


def test_only_the_short_ring_loses_its_jam_just_above_the_critical_density():
    low = JAMS_BEGIN[0]
    assert 0 < low - theory.critical_density(0.5) < 0.01
    assert share_jammed(300, low, "jam", 30_000, 4) == 0
    assert share_jammed(5000, low, "jam", 30_000, 4) == 1


def test_the_ring_of_fig_2_is_too_short_for_its_vehicles():
    ring = parameters("02")
    assert_states("02", "d99704df", given=[ring["burn_in"], ring["burn_in"] + ring["steps"]])
    needed = ring["vehicles"] * (1 + ring["d"])
    assert_states("02", "773d82a4", given=[ring["vehicles"], ring["length"]], computed=[needed])


def test_the_worked_hops():
    length, sites = 10, [2, 3, 9]
    ends = [x if (x + 1) % length in sites else (x + 1) % length for x in sites]
    assert_states("02", "76d1bdb6", given=[length, sites], computed=ends)


def test_the_numbers_on_when_jams_begin():
    opening_density = opened("02", "space_time").controls["density"].value
    assert_states("02", "f215e74c", given=[opening_density], among_others=True)
    assert_states("02", "9fc62709", given=[JAMS_BEGIN, SHORT_RING, theory.highest_flux_density()])


def test_the_table_of_speeds(reference):
    table = stored_table("02", "a | measured speed | the paper's")
    a, measured, papers = table.values()
    assert a.tolist() == parameters("02")["speed_a"]
    assert papers == pytest.approx([slope(exact(x)) for x in a], abs=ROUNDING)
    assert (measured < 0).all() and (np.diff(measured) < 0).all()
    fits = reference("jam_line_fit")
    fitted = [slope(fits[fits["a"] == x]).item() for x in a]
    error = 0.01 * abs(measured) / np.sqrt(32)  # single runs scatter by under 1 % of the speed
    assert (abs(measured - fitted) < 5 * error + ROUNDING).all()


def slope(ends):
    """Of the jam line that runs between these two densities."""
    return -ends["critical_density"] / (ends["max_density"] - ends["critical_density"])


def test_the_review_states_the_times_at_which_it_looks():
    lag = inspect.signature(definitions("R2")["drift"]).parameters["lag"].default
    assert_states("R2", "4ce999d4", given=[lag])
    assert_states("R2", "344632f9", given=stored_table("R2", "time | clusters | ±")["time"])
