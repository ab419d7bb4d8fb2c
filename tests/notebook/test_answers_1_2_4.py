"""What notebooks 01, 02, 04 and Appendix 3 say, checked by longer runs and by other methods."""

import ast
import re
from types import SimpleNamespace

import numpy as np
import pytest
from lessons import assert_states, code_with, exact, in_code, parameters, sources

import sovlib
from sovlib import explore, theory, trips

# The answers that the lessons give, which longer runs check below.
COMMONEST_ROUTE = {0.8: 6, 0.2: 2}  # for each a, how many trips in ten take it
JAMS_BEGIN = 0.27, 0.28
ALL_HEAL = 0.26
HEALED = {0.27: 16, 0.28: 11, 0.32: 1}  # for each density, how many of the brakings
BRAKINGS = 20
CERTAIN_FLUX, UNCERTAIN_FLUX = 0.333, 0.145


def definitions(key):
    """A notebook's parameters, set-up and functions, with nothing simulated."""
    _install, settings, set_up, *rest = sources(key, "code").values()
    names = {"V": sovlib.step_ov(2)}
    exec(f"{settings}\n{set_up}", names)
    for source in rest:
        for node in ast.parse(source).body:
            if isinstance(node, ast.FunctionDef):
                exec(ast.unparse(node), names)
    return names


def note(explorer, **values):
    explorer.clear()
    opening = {name: control.value for name, control in explorer.controls.items()}
    return explorer.draw(explorer.axes, **opening | values)


def by_hand(sites, length, a, steps, top=1, exclusion=True):
    """The model at d = 2, owing nothing to the library."""
    rng, x, v = np.random.default_rng(0), np.array(sites), np.ones(len(sites))
    rows = []
    for _ in range(steps):
        headway = np.append(x[1:], x[0] + length) - x - 1
        new = (1 - a) * v + a * top * (headway >= 2)
        hop = (rng.random(x.size) < new) & ((headway > 0) | (not exclusion))
        rows.append((headway, v, hop.sum() / length))
        x, v = x + hop, new
    headways, intentions, flux = map(np.array, zip(*rows, strict=True))
    return SimpleNamespace(headways=headways, intentions=intentions, flux=flux)


def all_trips(run):
    return [trip for own in trips.cut(run) for trip in own]


@pytest.mark.slow
def test_slower_drivers_take_more_and_wider_routes():
    explorer, widths = explore.phase_loop(), []
    for a, tenths in COMMONEST_ROUTE.items():
        made = all_trips(sovlib.simulate(1000, 400, a, 1500, burn_in=1500, seed=1, record=True))
        _, counts = np.unique([(t[:, 0].min(), t[-1, 0]) for t in made], axis=0, return_counts=True)
        assert round(10 * counts.max() / len(made)) == tenths
        assert round(int(re.search(r"(\d+)%", note(explorer, a=a))[1]) / 10) == tenths
        widths.append(np.mean([np.ptp(trip[:, 0]) for trip in made]))
    explorer.close()
    assert widths[1] > 2 * widths[0]


def test_the_loop_has_its_upright_edges_with_or_without_the_exclusion_rule():
    loops = []
    for exclusion in True, False:
        run = by_hand(np.arange(200) * 5 // 2, 500, 0.8, 1000, exclusion=exclusion)
        assert (run.headways.min() >= 0) == exclusion
        loop, _ = trips.widest_common(all_trips(run))
        loops.append({tuple(point) for point in loop.round(1).tolist()})
    assert loops[0] == loops[1]
    assert {(0, 0.2), (0, 0), (3, 0.8), (3, 1)} <= loops[0]
    assert {(2, 1), (2, 0)} <= loops[0]  # the two intentions at one headway


def test_only_the_intention_at_headway_3_tells_memory_from_none():
    def pairs(a):
        made = all_trips(sovlib.simulate(200, 80, a, 400, burn_in=200, record=True))
        return {tuple(point) for trip in made for point in trip.round(1).tolist()}

    assert {(2, 1), (2, 0), (3, 0.8)} <= pairs(0.8)
    assert {(2, 1), (2, 0)} <= pairs(1) and {v for h, v in pairs(1) if h >= 3} <= {1}


def test_drivers_with_no_memory_make_trips_that_enclose_no_area():
    area = definitions("01")["area"]
    made = all_trips(sovlib.simulate(200, 80, 1, 200, burn_in=200, record=True))
    assert len(made) > 100
    assert {area(trip) for trip in made} == {0}


@pytest.mark.parametrize("factor", [0.9, 1, 1.05])
def test_eq_13_tells_a_slightly_wrong_sensitivity(factor):
    names, added = definitions("01"), []
    names["run"] = sovlib.simulate(100, 40, factor * names["a"], 20, record=True)
    names["verdicts"] = SimpleNamespace(add=added.append)
    exec(code_with("01", 'Evidence("eq13"'), names)
    claim = added[0].judge()
    assert claim.verdict == ("confirmed" if factor == 1 else "not reproduced")
    assert not claim.role and not claim.control


def test_the_sketch_of_a_jam_is_a_history_that_the_model_can_make():
    nodes = ast.parse(code_with("02", "moments = ")).body
    (moments,) = (node.value for node in nodes if ast.unparse(node).startswith("moments ="))
    (sites, intentions), later = ast.literal_eval(moments).values()
    options = {"start": sites, "intention": intentions}
    ends = (sovlib.simulate(50, 5, 0.8, 2, seed=k, **options).state for k in range(100))
    assert any(np.allclose([end.positions, end.intentions], later) for end in ends)


def test_clusters_must_both_last_and_fluctuate():
    names = definitions("02")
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


def test_missing_one_hop_in_a_hundred_costs_over_half_the_flux():
    certain, flux = CERTAIN_FLUX, UNCERTAIN_FLUX
    assert f"{{(1,): {certain}, (0.99,): {flux}}}" in code_with("04", "exercise.check")
    sites = np.arange(333) * 1000 // 333
    assert set(by_hand(sites, 1000, 0.2, 100).flux) == {certain}
    longer = by_hand(sites, 1000, 0.2, 10_000, top=0.99).flux[3000:].mean()
    assert longer == pytest.approx(flux, abs=0.002)  # runs of 1000 steps scatter by 0.001
    assert flux < certain / 2


def test_a_long_lived_flow_falls_as_soon_as_it_is_braked():
    """That is why a braking cannot test the paper's contrast of lifetimes."""
    long_lived = definitions("04")["long_lived"]
    for seed in range(3):
        left_alone, braked = long_lived(None, seed), long_lived(70, seed)
        assert left_alone[:20].min() > 0.98 * left_alone[0]
        assert braked[19] < 0.9 * left_alone[0]  # 500 steps after the braking


@pytest.fixture(scope="module")
def appendix():
    names = definitions("A3")
    exec(code_with("A3", "mean_headways = "), names)
    return SimpleNamespace(**names)


@pytest.mark.parametrize("a", [0.5, 0.9])
def test_the_ov_model_has_the_branch_and_ends_at_eq_21(appendix, a):
    branch, end = appendix.features(appendix.ov_velocities, a, 0)
    assert branch
    assert 1 / end == pytest.approx(theory.ov_jam_headway(a), abs=0.02)


def test_drivers_with_no_memory_have_no_branch(appendix):
    branch, _ = appendix.features(appendix.sov_velocities, 1, 1)
    assert not branch


def test_the_sov_jam_line_ends_where_the_reference_does(appendix, reference):
    fits = reference("jam_line_fit")
    branch, end = appendix.features(appendix.sov_velocities, 0.8, 1)
    assert branch
    assert end == pytest.approx(fits[fits["a"] == 0.8]["max_density"].item(), abs=0.01)


def intentions(a, first, headways):
    """Eq. 7 at d = 2: the intention after each of these headways."""
    found = [first]
    for headway in headways:
        found.append((1 - a) * found[-1] + a * (headway >= 2))
    return found[1:]


def test_the_worked_intentions():
    a = 1 / 2
    assert_states("01", "8b3374c6", given=[a])
    assert_states("01", "29e6841b", given=[a], computed=intentions(a, 0, [2, 2, 2]))
    assert_states("01", "188fb8c7", given=[a], computed=intentions(a, 1, [2, 1, 1, 2]))


def test_the_numbers_on_trips_and_routes():
    assert_states("01", "290616cd", given=[1 / 50])  # as in trips.widest_common
    assert_states("01", "20c8a82d", given=[3], computed=intentions(0.8, 0, [2]))
    assert_states("01", "d605070b", given=list(COMMONEST_ROUTE))
    assert_states("01", "5847f713", given=[*COMMONEST_ROUTE.items(), 10])
    assert_states("01", "26f46d81", given=in_code("01", 0.05))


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
    opening_density, later, sites = 0.2, 2000, 300  # those of explore.space_time
    assert_states("02", "f215e74c", given=[in_code("02", opening_density), later])
    assert_states("02", "9fc62709", given=[JAMS_BEGIN, sites, 1 / (1 + 2)])


def test_the_settings_for_the_referees_of_fig_2():
    assert_states("02", "4ce999d4", given=in_code("02", 20))
    assert_states("02", "2b7ce1bb", given=in_code("02", 0.5))
    assert_states("02", "3e558463", given=in_code("02", 0.5))
    steps_apart = 5 * 10  # every fifth look, and the looks are ten steps apart
    assert_states("02", "0d3fea68", given=[steps_apart, in_code("02", 0.5)])
    assert_states("02", "344632f9", given=in_code("02", 700, 7000))
    assert_states("02", "7b6ba760", given=in_code("02", 700, 7000))


def test_why_the_flow_of_fig_4_collapses():
    ring = parameters("04")
    needed = ring["vehicles"] * (1 + ring["d"])
    assert_states("04", "892ff977", given=[ring["vehicles"], ring["length"]], computed=[needed])
    a, density = 1 / 2, 1 / 3
    spacings = [1 / density, 1 + exact(a)["free_headway"]]
    assert_states("04", "75e831b3", given=[a, density], computed=spacings)


def test_the_numbers_in_the_exercises_of_fig_4():
    assert_states("04", "ac1dc9ac", given=in_code("04", 333, 1000, 0.2, 3000, 4000, 0.99))
    assert_states("04", "6d273fb5", given=[CERTAIN_FLUX, UNCERTAIN_FLUX])
    assert_states("04", "329fd750", given=[BRAKINGS])
    assert_states("04", "601020e7", given=[ALL_HEAL, BRAKINGS, *HEALED.items()])


def test_the_settings_for_the_referees_of_fig_4():
    assert_states("04", "8281b014", given=in_code("04", 0.02))
    assert_states("04", "6b760ed1", given=in_code("04", 0.99, 0.95), computed=[1 - 0.99])
    assert_states("04", "47eefd3c", given=in_code("04", 0.5, 0.27))
