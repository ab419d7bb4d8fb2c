"""What notebooks 00, 05 and 07 say, checked by longer runs and by other methods."""

import inspect
import re

import numpy as np
import pytest
from helpers import NOTEBOOKS, execute
from lessons import assert_states, exact, in_code, numbers_in, parameters, shortfalls, sources

import sovlib
from sovlib import explore, theory

PAIRS = 200_000
HALF = exact(0.5)  # most worked examples take a = 1/2
THINNER = 0.25  # a density at which most brakings heal
BUMPER_TO_BUMPER = 0.23, 0.24  # the sensitivities between which 99 vehicles in 100 close up
HISTORIES = range(1, 7)
FALLS = {3: 4, 5: 10}  # the histories that break the proviso, and when


def opened(notebook, name):
    """The explorer of this name, as the notebook opens it."""
    code = sources(notebook, "code").values()
    (call,) = (source for source in code if source.startswith(f"explore.{name}("))
    return eval(call, {"explore": explore})


def note(explorer, **values):
    explorer.clear()
    opening = {name: control.value for name, control in explorer.controls.items()}
    return explorer.draw(explorer.axes, **opening | values)


def assert_mean(samples, printed):
    """Within five standard errors, and the rounding of three decimals."""
    assert abs(samples.mean() - printed) < 5 * samples.std() / np.sqrt(samples.size) + 0.0005


def test_a_braking_usually_lasts_on_the_opening_road_and_usually_heals_on_a_thinner_one():
    road = {name: x.default for name, x in inspect.signature(explore.live_road).parameters.items()}
    length, tries = road["length"], 200

    def healed(density):
        cars = round(density * length)
        evens = (
            sovlib.simulate(length, cars, road["a"], 0, start="uniform", seed=seed)
            for seed in range(tries)
        )
        return sum(
            even.resume(10 * length, brake=0).state.intentions.min() > 0.99 for even in evens
        )

    luck = 5 * np.sqrt(tries) / 2
    assert healed(road["density"]) < tries / 2 - luck
    assert healed(THINNER) > tries / 2 + luck
    assert theory.critical_density(road["a"]) < THINNER < road["density"] < 1 / 3


def test_the_worked_step_of_eq_7():
    a = 0.4
    run = sovlib.simulate(3, 2, a, 2, start=[0, 2], intention=[1, 0], record=True)
    real_cars, metres, year = 22, 230, 2008  # of the experiment by Sugiyama and others
    assert_states(
        "00", "105cdad5", given=[real_cars, metres, year, a], computed=[run.intentions[1:, 0]]
    )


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
    assert_states("05", "60d78da7", given=[99, 100])
    assert_states("05", "da1b5d12", given=[low, high], computed=[rare, less_rare])
    assert rare < 0.01 < less_rare and high - low == pytest.approx(0.01)
    explorer = opened("05", "cluster")
    for a, chance in (low, rare), (high, less_rare):
        assert_mean(stopping_headways(a), chance)
        assert any(x.is_rounded_from(chance) for x in numbers_in(note(explorer, a=a)))


def climb(t):
    """The intention at a = 1/2, after t steps with room."""
    return 1 - 0.5 ** np.asarray(t)


def chance_of(*hops):
    """The chance at a = 1/2 that a leader hops (1) and misses (0) in this order."""
    intentions = climb(range(1, len(hops) + 1))
    return np.where(hops, intentions, 1 - intentions).prod()


def leave(a, stood_at):
    """Each pair's wait and final headway, from NumPy's own random numbers."""
    random = np.random.default_rng(0).random
    headway, wait, leader, follower = np.full(PAIRS, stood_at), np.zeros(PAIRS), 0, 0
    for _ in range(round(12 / a)):
        waiting = (headway < 2) & (follower == 0)
        wait += waiting
        leader, follower = leader + a * (1 - leader), follower + a * (~waiting - follower)
        headway = headway + (random(PAIRS) < leader) - (random(PAIRS) < follower)
    return wait, headway


def test_the_gain_is_worked_where_its_factor_shows():
    a, tau = 0.2, 2
    follower = 1 - (1 - a) ** np.arange(200)
    leader = follower[tau:]
    gains = (leader - follower[:-tau])[1:]
    factor = gains.sum() / leader[0]
    assert_states("07", "393f2aa1", given=[a, tau])
    assert_states(
        "07",
        "92cd5a79",
        given=[a, 1 - a, range(4)],
        computed=[leader[:4], follower[:4], gains[:3], factor, gains.sum()],
    )
    wait, headway = leave(a, 1)
    assert_mean(headway[wait == tau] - 2, gains.sum())


def test_the_mean_wait_gives_the_mean_headway_but_one_wait_does_not():
    for stood_at in 0, 1:
        wait, headway = leave(0.5, stood_at)
        assert_mean(wait, HALF[f"free_headway_{stood_at}"] - stood_at)
        assert_mean(headway, HALF[f"free_headway_{stood_at}"])
    after_one_step = 2 + climb(1)
    assert_mean(headway[wait == 1], after_one_step)
    assert_states("07", "ac5e0409", computed=[after_one_step])


def test_many_pairs_settle_on_the_number_in_the_text():
    formula = HALF["free_headway_1"]
    assert_states("07", "7e5388e7", computed=[formula])
    said = note(opened("07", "many_pairs"), pairs=10_000)
    mean, shown = map(float, re.findall(r"\d\.\d{3}", said))
    _, headway = leave(0.5, 1)
    assert shown == round(formula, 3) and abs(mean - formula) < 5 * headway.std() / 100
    assert 0 < np.mean(headway < 2) < 0.15  # "a few end closer than 2"


def test_break_the_proviso():
    explorer, falls = opened("07", "cluster"), {}
    a = explorer.controls["a"].value
    for history in HISTORIES:
        run = sovlib.simulate(100, 2, a, 200, start=[0, 1], intention=0, seed=history, record=True)
        held = np.flatnonzero((run.headways[:, 0] < 2) & (run.intentions[:, 0] > 0))
        note(explorer, history=history)
        drawn_falls = np.flatnonzero(np.diff(explorer.axes[1].lines[0].get_ydata()) < 0) + 1
        if held.size:
            falls[history] = held[0] + 1
            assert drawn_falls[0] == falls[history]
        else:
            assert drawn_falls.size == 0
    assert falls == FALLS
    assert_states("07", "8c85890c", given=[HISTORIES[0], HISTORIES[-1]])
    first_intention = a
    assert_states("07", "f25d1118", given=[*FALLS.items(), first_intention])


def test_eq_25_is_tested_wait_by_wait(tmp_path, monkeypatch):
    """A formula that ignores the wait has the right mean from headway 1, and must still fail."""

    def mean_gain(a, tau):
        return np.full(np.shape(tau), mean)

    mean = theory.free_headway_from(0.5, 1) - 2
    monkeypatch.setattr("matplotlib.figure.Figure.savefig", lambda *args, **options: None)
    monkeypatch.setattr(theory, "distance_gained", mean_gain)
    claims, _ = execute(NOTEBOOKS[7], {"check_a": 0.5, "trials": 100, "effort": 0.1}, tmp_path)
    single_waits = {p["verdict"] for p in claims["eq25"]["points"] if "τ" in p["at"]}
    assert "not reproduced" in single_waits


def test_the_numbers_of_the_overview():
    brakings = 20
    assert_states("00", "8525aaa8", given=[1 / (1 + 2), brakings, THINNER])
    assert_states("00", "d31fe176", computed=[shortfalls(8).max(), shortfalls(6).max()])


def test_the_open_choices_are_those_of_the_notebooks():
    window, decay = parameters("02"), parameters("04")
    given = [
        *(decay["vehicles"], 3 * decay["vehicles"], decay["length"], decay["metastable_vehicles"]),
        *(window["burn_in"], window["burn_in"] + window["steps"]),
        parameters("03")["a"],
        in_code("06", 10_000),
    ]
    assert_states("00", "4cf3a42e", given=given)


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
    q, powers = 1 / 2, [4, 1 / 4, 1 / 6]  # the powers in Eq. 19
    terms = q ** np.arange(1, 20) ** 2
    assert_states(
        "05",
        "0cd6a467",
        given=[q, powers, terms[:3]],
        computed=[1 + 2 * terms.sum(), HALF["jam_headway"]],
    )


def test_the_proof_of_eq_19_and_the_slower_arrival():
    powers = [3, 6, 1 / 4]
    arrivals = [only_misses(0.5, intention)[-1] for intention in (1, 0.5)]
    assert_states("05", "067b4931", given=[powers, 1 / 2], computed=arrivals)
    assert_states("05", "198442ad", given=[1 / 2])


def test_the_waits_and_the_final_headway_from_headway_1():
    waits = [chance_of(1), chance_of(0, 1), chance_of(0, 0, 1)]
    second_miss = 1 - climb(2)
    assert_states("07", "9020fd17", given=[1, 2, 3, climb([1, 2, 3, 4]), second_miss, waits])
    assert_states(
        "07",
        "54726189",
        given=[1, 2, 3, climb([1, 2, 3]), waits],
        computed=[HALF["free_headway_1"]],
    )


def test_the_waits_and_the_final_headway_from_headway_0():
    histories = [chance_of(1, 0, 1), chance_of(0, 1, 1)]
    waits = [chance_of(1, 1), sum(histories)]
    second_miss = 1 - climb(2)
    assert_states("07", "adf55112", given=[2, 3, climb([1, 2, 3]), second_miss, histories, waits])
    assert_states(
        "07", "49f9e377", given=[climb([1, 2, 3]), waits], computed=[HALF["free_headway_0"]]
    )


def test_the_closed_form_of_eq_27_and_the_mean_waits():
    q, root, powers = 1 / 2, 1 / 8, np.cumsum([1, 2, 3, 4])
    assert_states(
        "07", "2fe5b41e", given=[root, powers, q ** powers[:3]], computed=[HALF["free_headway_1"]]
    )
    mean_waits = [HALF["free_headway_1"] - 1, HALF["free_headway_0"]]
    assert_states("07", "21759e52", given=[q, root], computed=mean_waits)


def test_the_settings_for_referees():
    assert_states("07", "3eec7392", given=in_code("07", 100))
    assert_states("07", "1ad1ce29", given=[1, 4])  # the waits that are taken step by step
