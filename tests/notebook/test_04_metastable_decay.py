"""What notebook 04 and its review say, checked by longer runs and by other methods."""

import numpy as np
import pytest
from lesson_tools import ROUNDING, by_hand
from lessons import assert_states, exact, parameters, stored_table

import sovlib
from sovlib import lessons, theory

# The answers that the lesson gives, which longer runs check below.
ALL_HEAL = 0.26
HEALED = {0.27: 16, 0.28: 11, 0.32: 1}  # for each density, how many of the brakings
BRAKINGS = 20
CERTAIN_FLUX, UNCERTAIN_FLUX = 0.333, 0.145


def share_healed(density, runs):
    """As the live road tries it: any one car of 1000 sites, and five laps."""
    vehicles, healed = round(1000 * density), 0
    for k in range(runs):
        calm = sovlib.simulate(1000, vehicles, 0.5, 0, start="uniform", seed=(4, k))
        healed += calm.resume(1, burn_in=5000, brake=37 * k % vehicles).flux[0] == vehicles / 1000
    return healed / runs


@pytest.mark.slow
def test_how_many_brakings_heal():
    assert abs(ALL_HEAL - theory.critical_density(0.5)) < 0.005
    assert share_healed(ALL_HEAL, 200) > 0.99
    for density, count in HEALED.items():
        share, runs = count / BRAKINGS, 200
        rounding, error = 0.5 / BRAKINGS, np.sqrt(share * (1 - share) / runs)
        assert abs(share_healed(density, runs) - share) < rounding + 3 * error


def test_missing_one_hop_in_a_hundred_costs_over_half_the_flux(capsys):
    certain, flux = CERTAIN_FLUX, UNCERTAIN_FLUX
    lessons.metastable_decay.check_final_flux(lambda top: certain if top == 1 else flux)
    assert capsys.readouterr().out.startswith("Right")
    vehicles, length, a, top = 333, 1000, 0.2, 0.99
    assert_states("04", "ac1dc9ac", given=[vehicles, length, a, top], among_others=True)
    sites = np.arange(vehicles) * length // vehicles
    assert set(by_hand(sites, length, a, 100).flux) == {certain}
    longer = by_hand(sites, length, a, 10_000, top=top).flux[3000:].mean()
    assert longer == pytest.approx(flux, abs=0.002)  # runs of 1000 steps scatter by 0.001
    assert longer < certain / 2


def test_a_long_lived_flow_falls_as_soon_as_it_is_braked():
    """That is why a braking cannot test the paper's contrast of lifetimes."""
    length, vehicles, a, brake_time, middle = 1000, 140, 0.01, 1500, 70
    for seed in range(3):
        calm = sovlib.simulate(
            length, vehicles, a, brake_time, sovlib.tanh_ov(), "uniform", seed=(seed, 8)
        )
        fluxes = (np.append(calm.flux, calm.resume(500, brake=x).flux) for x in (None, middle))
        left_alone, braked = (flux.reshape(-1, 100).mean(axis=1) for flux in fluxes)
        assert left_alone[:20].min() > 0.98 * left_alone[0]
        assert braked[19] < 0.9 * left_alone[0]  # 500 steps after the braking


def test_why_the_flow_of_fig_4_collapses():
    ring = parameters("04")
    needed = ring["vehicles"] * (1 + ring["d"])
    assert_states("04", "892ff977", given=[ring["vehicles"], ring["length"]], computed=[needed])
    a, density = 1 / 2, 1 / 3
    spacings = [1 / density, 1 + exact(a)["free_headway"]]
    assert_states("04", "75e831b3", given=[a, density], computed=spacings)


def test_the_flux_settles_on_the_reference_line_a_little_below_the_papers(reference):
    ring, fits = parameters("04"), reference("jam_line_fit")
    density = ring["vehicles"] / ring["length"]
    a, settled, papers = stored_table("04", "a | settled flux | Eq. 16").values()
    assert a.tolist() == ring["a"]
    assert papers == pytest.approx([eq_16(exact(x), density) for x in a], abs=ROUNDING)
    assert (settled < papers).all()
    fitted = [eq_16(fits[fits["a"] == x], density).item() for x in a]
    error = 0.0012 / np.sqrt(128)  # single runs scatter by up to 0.0012
    assert settled == pytest.approx(fitted, abs=5 * error + ROUNDING)


def eq_16(ends, density):
    critical, maximum = ends["critical_density"], ends["max_density"]
    return critical / (maximum - critical) * (maximum - density)


def test_the_numbers_in_the_exercises_of_fig_4():
    assert_states("04", "6d273fb5", given=[CERTAIN_FLUX, UNCERTAIN_FLUX])
    assert_states("04", "601020e7", given=[ALL_HEAL, BRAKINGS, *HEALED.items()])
