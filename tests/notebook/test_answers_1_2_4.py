"""What notebooks 01, 02, 04 and Appendix 3 say, checked by longer runs and by other methods."""

import ast
import re
from types import SimpleNamespace

import numpy as np
import pytest
from helpers import NOTEBOOKS, cells

import sovlib
from sovlib import explore, theory, trips


def sources(key, kind):
    (path,) = (path for path in NOTEBOOKS if path.name.startswith(key))
    return ["".join(cell["source"]) for cell in cells(path) if cell["cell_type"] == kind]


def cell_with(key, words, kind="code"):
    (source,) = (source for source in sources(key, kind) if words in source)
    return source


def quoted(key, pattern):
    """The numbers that stand at each # of a phrase in the notebook's prose."""
    prose = " ".join(" ".join(sources(key, "markdown")).split())
    found = re.search(re.escape(pattern).replace(r"\#", r"(\d+(?:\.\d+)?)"), prose)
    assert found, pattern
    return [float(number) for number in found.groups()]


def definitions(key):
    """A notebook's parameters, set-up and functions, with nothing simulated."""
    parameters, set_up, *rest = sources(key, "code")
    names = {"V": sovlib.step_ov(2)}
    exec(f"{parameters}\n{set_up}", names)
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
    pattern = "At # about # trips in 10 take the commonest route, and at # about # in 10"
    explorer, widths = explore.phase_loop(), []
    for a, tenths in np.reshape(quoted("01", pattern), (2, 2)).tolist():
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
    exec(cell_with("01", 'Evidence("eq13"'), names)
    claim = added[0].judge()
    assert claim.verdict == ("confirmed" if factor == 1 else "not reproduced")
    assert not claim.role and not claim.control


def test_the_sketch_of_a_jam_is_a_history_that_the_model_can_make():
    nodes = ast.parse(cell_with("02", "two steps later")).body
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
    low, high = quoted("02", "From a random start or a jam, at # or #.")
    free, jammed = (0.33, 0.34) if start == "uniform" else (low - 0.01, high)
    assert share_jammed(300, free, start, 2240, 100) < 0.1
    assert share_jammed(300, jammed, start, 2240, 100) > 0.8
    explorer = explore.space_time(a=0.5, start=start)
    assert "held up" not in note(explorer, density=free)
    assert "held up" in note(explorer, density=jammed)
    explorer.close()


def test_only_the_short_ring_loses_its_jam_just_above_the_critical_density():
    (low,) = quoted("02", "From a random start or a jam, at #")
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
    (safe,) = quoted("04", "Up to about #, which is near the critical density")
    assert abs(safe - theory.critical_density(0.5)) < 0.005
    assert share_healed(safe, 200) > 0.99
    counts = quoted("04", "Of 20 brakings, about # heal at #, about # at #, and about # at #.")
    for count, density in np.reshape(counts, (3, 2)):
        share, runs = count / 20, 200
        rounding, error = 0.5 / 20, np.sqrt(share * (1 - share) / runs)
        assert abs(share_healed(density, runs) - share) < rounding + 3 * error


def test_missing_one_hop_in_a_hundred_costs_over_half_the_flux():
    (certain,), (flux,) = quoted("04", "the flux stays at #."), quoted("04", "falls to about #.")
    assert f"{{(1,): {certain}, (0.99,): {flux}}}" in cell_with("04", "exercise.check")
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
    exec(cell_with("A3", "mean_headways = "), names)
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
