"""What notebook 07 and its review say, checked by longer runs and by other methods."""

import re

import numpy as np
import pytest
from helpers import REVIEWS, execute
from lesson_tools import ROUNDING, assert_mean, note, opened
from lessons import assert_states, exact, parameters, stored_table

import sovlib
from sovlib import theory

PAIRS = 200_000
HALF = exact(0.5)  # most worked examples take a = 1/2
HISTORIES = range(1, 7)
FALLS = {3: 4, 5: 10}  # the histories that break the proviso, and when


def climb(t):
    """The intention at a = 1/2, after t steps with room."""
    return 1 - 0.5 ** np.asarray(t)


def chance_of(*hops):
    """The chance at a = 1/2 that a leader hops (1) and misses (0) in this order."""
    intentions = climb(range(1, len(hops) + 1))
    return np.where(hops, intentions, 1 - intentions).prod()


def leave(a, stood_at, pairs=PAIRS):
    """Each pair's wait and final headway, from NumPy's own random numbers."""
    random = np.random.default_rng(0).random
    headway, wait, leader, follower = np.full(pairs, stood_at), np.zeros(pairs), 0, 0
    for _ in range(round(12 / a)):
        waiting = (headway < 2) & (follower == 0)
        wait += waiting
        leader, follower = leader + a * (1 - leader), follower + a * (~waiting - follower)
        headway = headway + (random(pairs) < leader) - (random(pairs) < follower)
    return wait, headway


def test_the_gain_is_worked_where_its_factor_shows():
    a, tau = 0.2, 2
    follower = 1 - (1 - a) ** np.arange(200)
    leader = follower[tau:]
    gains = (leader - follower[:-tau])[1:]
    factor = gains.sum() / leader[0]
    assert_states("07", "393f2aa1", given=[a, tau, 1 / 2])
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
    assert_states("07", "8c85890c", given=[a, HISTORIES[0], HISTORIES[-1]])
    first_intention = a
    assert_states("07", "f25d1118", given=[*FALLS.items(), first_intention])


def test_eq_25_is_tested_wait_by_wait(tmp_path, monkeypatch):
    """A formula that ignores the wait has the right mean from headway 1, and must still fail."""

    def mean_gain(a, tau):
        return np.full(np.shape(tau), mean)

    mean = theory.free_headway_from(0.5, 1) - 2
    monkeypatch.setattr("matplotlib.figure.Figure.savefig", lambda *args, **options: None)
    monkeypatch.setattr(theory, "distance_gained", mean_gain)
    claims, _ = execute(REVIEWS[7], {"check_a": 0.5, "trials": 100, "effort": 0.1}, tmp_path)
    single_waits = {p["verdict"] for p in claims["eq25"]["points"] if "τ" in p["at"]}
    assert "not reproduced" in single_waits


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
    q, powers = 1 / 2, np.cumsum([1, 2, 3, 4])
    assert_states(
        "07", "2fe5b41e", given=[powers, q ** powers[:3]], computed=[HALF["free_headway_1"]]
    )
    mean_waits = [HALF["free_headway_1"] - 1, HALF["free_headway_0"]]
    assert_states("07", "try-it", given=[q], computed=mean_waits)


@pytest.mark.parametrize(("stood_at", "equation"), [(1, "Eq. 26"), (0, "Eq. 29")])
def test_a_million_pairs_end_as_far_apart_as_the_formula_says(stood_at, equation):
    table = stored_table("07", "a | from headway 1 | Eq. 26 | from headway 0 | Eq. 29")
    assert table["a"].tolist() == parameters("07")["check_a"]
    right = np.array([exact(a)[f"free_headway_{stood_at}"] for a in table["a"]])
    assert table[equation] == pytest.approx(right, abs=ROUNDING)
    scatter = np.array([leave(a, stood_at, pairs=2000)[1].std() for a in table["a"]])
    error = scatter / np.sqrt(1e6)
    assert (abs(table[f"from headway {stood_at}"] - right) < 5 * error + ROUNDING).all()
