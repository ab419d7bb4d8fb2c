"""What notebooks 00, 05 and 07 say, checked by longer runs and by other methods."""

import csv
import inspect
import re

import numpy as np
import pytest
from helpers import NOTEBOOKS, TOP, cells, execute

import sovlib
from sovlib import explore, theory

PAIRS = 200_000


def quoted(notebook, phrase):
    """The numbers that stand at each # of a phrase in a notebook's prose."""
    texts = (cell["source"] for cell in cells(NOTEBOOKS[notebook]) if "outputs" not in cell)
    prose = " ".join(" ".join(map("".join, texts)).split())
    found = re.search(re.escape(phrase).replace(r"\#", r"(\d+(?:\.\d+)?)"), prose)
    assert found, phrase
    return [float(number) for number in found.groups()]


def opened(notebook, name):
    """The explorer of this name, as the notebook opens it."""
    sources = ("".join(cell["source"]) for cell in cells(NOTEBOOKS[notebook]))
    (call,) = (source for source in sources if source.startswith(f"explore.{name}("))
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

    quoted(0, "On a road this crowded, usually not.")
    (thinner,) = quoted(0, "lower the density to # and try again: most of them heal")
    luck = 5 * np.sqrt(tries) / 2
    assert healed(road["density"]) < tries / 2 - luck
    assert healed(thinner) > tries / 2 + luck
    assert theory.critical_density(road["a"]) < thinner < road["density"] < 1 / 3


def test_the_worked_step_of_eq_7():
    (a,) = quoted(0, "Take $a = #$, and a vehicle")
    said = quoted(
        0, "= #$. It hops with that probability. If it stays too close, its next intention is #."
    )
    run = sovlib.simulate(3, 2, a, 2, start=[0, 2], intention=[1, 0], record=True)
    assert run.intentions[1:, 0] == pytest.approx(said)


@pytest.mark.parametrize(
    ("name", "phrase"),
    [
        ("fig8_critical_density", r"$\rho_c$ up to about # % below"),
        ("fig6_max_density", r"$\rho_{\max}$ up to about # % below"),
    ],
)
def test_the_gaps_are_those_of_the_committed_figures(name, phrase):
    with (TOP / "figures" / f"{name}.csv").open() as file:
        rows = [row for row in csv.DictReader(file) if row["series"] == "simulation"]
    density, residual = (np.array([float(row[x]) for row in rows]) for x in ("density", "residual"))
    assert [round(100 * max(-residual / (density - residual)))] == quoted(0, phrase)


def stopping_headways(a, intention=1, vehicles=PAIRS):
    """From the simulator: vehicles far apart, each one site behind a pair that stands."""
    sites = 4 * np.arange(vehicles)[:, None] + [0, 2, 3]
    intentions = np.tile([intention, 0, 0], vehicles)
    # The pair's front vehicle has at most one free site, so it never wants to move.
    run = sovlib.simulate(4 * vehicles, None, a, 60, start=sites.ravel(), intention=intentions)
    return run.state.headways[::3]


def test_where_a_vehicle_stops():
    assert_mean(stopping_headways(0.5), *quoted(5, "It settles at #."))
    assert_mean(stopping_headways(0.5, 0.5), *quoted(5, "$v^0 = 1/2$ you should get #."))


def test_bumper_to_bumper():
    low, rare, high, less_rare = quoted(
        5, "# or less. There the chance of never taking the last site is #. At # it is #."
    )
    assert rare < 0.01 < less_rare and high - low == pytest.approx(0.01)
    explorer = opened(5, "cluster")
    for a, chance in (low, rare), (high, less_rare):
        assert_mean(stopping_headways(a), chance)
        assert round(float(note(explorer, a=a).split()[-1].rstrip(".")), 3) == chance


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
    factor, head_start, gain = quoted(7, r"The whole gain is $# \times # = #$.")
    assert factor != 1 and factor * head_start == pytest.approx(gain)
    wait, headway = leave(1 / (1 + factor), 1)
    assert_mean(headway[wait == 2] - 2, gain)


def test_the_mean_wait_gives_the_mean_headway_but_one_wait_does_not():
    means = quoted(7, "you should get # from headway 1, and # from headway 0")
    for stood_at, mean in zip([0, 1], reversed(means), strict=True):
        wait, headway = leave(0.5, stood_at)
        assert_mean(wait, mean)
        assert_mean(headway, stood_at + mean)
    assert_mean(headway[wait == 1], *quoted(7, "a wait of 1 gives a mean of #, not 2"))


def test_many_pairs_settle_on_the_number_in_the_text():
    (formula,) = quoted(7, "No pair ends # sites apart")
    said = note(opened(7, "many_pairs"), pairs=10_000)
    mean, shown = map(float, re.findall(r"\d\.\d{3}", said))
    _, headway = leave(0.5, 1)
    assert shown == formula and abs(mean - formula) < 5 * headway.std() / 100
    assert 0 < np.mean(headway < 2) < 0.15  # "a few end closer than 2"


def test_break_the_proviso():
    first, last = quoted(7, "Go through histories # to #.")
    one, other = quoted(7, "Histories # and #.")
    times = quoted(7, "so its intention falls at $t=#$. In 5 it falls at $t=#$.")
    explorer, falls = opened(7, "cluster"), {}
    a = explorer.controls["a"].value
    for history in range(int(first), int(last) + 1):
        run = sovlib.simulate(100, 2, a, 200, start=[0, 1], intention=0, seed=history, record=True)
        held = np.flatnonzero((run.headways[:, 0] < 2) & (run.intentions[:, 0] > 0))
        if held.size:
            falls[history] = held[0] + 1
            assert f"falls at t = {falls[history]}" in note(explorer, history=history)
        else:
            assert "falls" not in note(explorer, history=history)
    assert falls == dict(zip([one, other], times, strict=True))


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
