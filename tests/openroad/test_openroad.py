import numpy as np
import pytest

import sovlib
from sovlib import openroad


def mean(chances):
    return (chances * np.arange(chances.size)).sum()


@pytest.mark.parametrize("a", [0.2, 0.5, 0.9, 1])
def test_one_vehicle_entering_is_equation_18(a, reference):
    table = reference("theory")
    chances, dropped = openroad.entering(a, 1, [1])
    unsettled = 1e-5 / a  # the hops that an intention of 1e-5 could still make
    assert chances[1] == pytest.approx(table[table["a"] == a]["jam_headway"][0], rel=unsettled)
    assert dropped < 1e-9


def test_three_vehicles_leaving_match_the_ring_simulator():
    """On a ring far longer than the run, the front vehicle has an open road."""
    runs = (
        sovlib.simulate(10**6, start=[0, 1, 2], a=0.5, intention=0, steps=80, seed=s)
        for s in range(6000)
    )
    found, error = sovlib.mean_and_error([run.state.headways[0] for run in runs])
    chances, dropped = openroad.leaving(0.5, 3, [1])
    assert abs(mean(chances) - found) < 5 * error
    assert dropped < 1e-5


def test_two_vehicles_entering_match_the_ring_simulator():
    """The third vehicle is the wall: at its huge headway this OV function is 0."""
    ring = {"start": [0, 3, 6], "intention": [1, 1, 0], "ov": lambda h: (h >= 2) & (h < 20)}
    runs = (sovlib.simulate(40, a=0.4, steps=60, seed=s, **ring) for s in range(6000))
    found, error = sovlib.mean_and_error([run.state.headways[0] for run in runs])
    assert abs(mean(openroad.entering(0.4, 2, [0, 0, 1], resolution=1e-9)[0]) - found) < 5 * error


@pytest.mark.parametrize("row", [1, 3, 6])
def test_platoons_and_ring_headways_meet_the_targets_against_the_c_program(row, reference):
    fit = reference("jam_line_fit")[row]
    for stopped, free in openroad.platoon_headways(fit["a"]), sovlib.phase_headways(fit["a"]):
        assert 1 / (1 + stopped.mean()) == pytest.approx(fit["max_density"], abs=0.005)
        assert 1 / (1 + free.mean()) == pytest.approx(fit["critical_density"], abs=0.002)


@pytest.mark.parametrize("row", [1, 3, 5, 8])
def test_the_pair_theory_meets_its_targets_against_the_c_program(row, reference, monkeypatch):
    for name in "engine.stream.words", "engine.ring.Ring.run":  # no random number, and no ring
        monkeypatch.delattr(f"sovlib.{name}")
    fit = reference("jam_line_fit")[row]
    stopped, free = openroad.pair_headways(fit["a"])
    assert 1 / (1 + stopped) == pytest.approx(fit["max_density"], abs=0.004)
    assert 1 / (1 + free) == pytest.approx(fit["critical_density"], abs=0.002)


def test_the_accuracy_quoted_for_a_cut_off_of_zero_holds(reference):
    """The densities are nearly straight against 1 / digits, so two cut-offs give the limit."""
    (fit,) = [row for row in reference("jam_line_fit") if row["a"] == 0.6]
    ring = np.array([fit["max_density"], fit["critical_density"]])
    densities = {
        digits: 1 / (1 + np.array(openroad.pair_headways(0.6, settled=10.0**-digits)))
        for digits in (5, 8, 12)
    }
    rough, limit = (
        np.polyfit(1 / np.array(pair), [densities[digits] for digits in pair], 1)[1]
        for pair in ([5, 8], [8, 12])
    )
    assert rough == pytest.approx(limit, abs=0.0005)
    assert (abs(limit - ring) < [0.005, 0.002]).all()
    assert (abs(limit - ring) > abs(densities[5] - ring)).all()  # the default flatters it


@pytest.mark.parametrize(("a", "d"), [(0.5, 3), (0.7, 4)])
def test_the_pair_theory_meets_its_targets_at_other_steps(a, d):
    line = sovlib.measure_jam_line(a, ov=sovlib.step_ov(d))
    stopped, free = openroad.pair_headways(a, d)
    assert 1 / (1 + stopped) == pytest.approx(line.max_density, abs=0.006)
    assert 1 / (1 + free) == pytest.approx(line.critical_density, abs=0.002)


@pytest.mark.parametrize("d", [1, 2, 5])
def test_the_pair_theory_is_equation_12_at_a_of_one(d):
    assert openroad.pair_headways(1, d) == pytest.approx((d - 1, d))


@pytest.mark.parametrize("a", [0.4, 0.6, 0.9])
def test_behind_a_parked_leader_it_is_equation_18(a, reference):
    table = reference("theory")
    exact = table[table["a"] == a]["jam_headway"][0]
    assert openroad.behind_a_parked_leader(a) == pytest.approx(exact, abs=1e-5 / a)


def test_the_pair_theory_is_repeatable_and_settles_in_its_grid():
    usual = openroad.pair_headways(0.7)
    assert openroad.pair_headways(0.7) == usual == list(openroad.pair_rounds(0.7))[-1]
    finer = 1 / (1 + np.array(openroad.pair_headways(0.7, grid=4)))
    assert finer == pytest.approx(1 / (1 + np.array(usual)), abs=0.0002)  # a tenth of the target


@pytest.mark.parametrize(
    ("call", "name"),
    [
        (lambda: openroad.platoon_headways(0), "a"),
        (lambda: openroad.platoon_headways(0.5, platoons=0.5), "platoons"),
        (lambda: openroad.pair_headways(0.01), "a"),
        (lambda: openroad.pair_headways(0.5, 2.5), "d"),
        (lambda: openroad.pair_headways(0.5, grid=0), "grid"),
        (lambda: openroad.pair_headways(0.5, settled=1e-13), "settled"),
        (lambda: openroad.leaving(0.5, 1, [1]), "vehicles"),
        (lambda: openroad.entering(0.5, 2, [0.5, 0.6]), "chances"),
        (lambda: sovlib.phase_headways(0.5, density=0.1, length=100), "density"),
    ],
)
def test_bad_values_are_named(call, name):
    with pytest.raises(ValueError, match=f"^{name} must"):
        call()
