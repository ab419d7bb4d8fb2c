import tracemalloc
from dataclasses import replace

import numpy as np
import pytest

import sovlib


def made_up(density, flux, stderr=0.0, frozen=False):
    frozen = np.broadcast_to(frozen, density.shape)[:, None]
    return sovlib.Diagram(
        density, flux, np.full(density.size, stderr), flux[:, None], frozen, a=0.5
    )


def test_a_point_does_not_depend_on_the_rest_of_the_sweep():
    options = {"length": 100, "steps": 200, "burn_in": 50}
    large = sovlib.fundamental_diagram(0.5, [0.6, 0.404, 0.5], replicas=5, **options)
    small = sovlib.fundamental_diagram(0.5, 0.4, replicas=3, **options)
    assert large.density.tolist() == [0.6, 0.4, 0.5]
    assert np.array_equal(large.samples[1, :3], small.samples[0])
    assert len(set(large.samples[1])) > 1
    assert large.stderr == pytest.approx(large.samples.std(axis=1, ddof=1) / np.sqrt(5))
    assert np.isnan(sovlib.fundamental_diagram(0.5, 0.4, replicas=1, **options).stderr).all()


def test_frozen_rings_are_marked():
    diagram = sovlib.fundamental_diagram(0.8, [0.1, 0.45, 0.8, 1], 200, steps=100, burn_in=2000)
    assert diagram.frozen.mean(axis=1).tolist() == [0, 0, 1, 1]
    assert not sovlib.fundamental_diagram(0.4, [0.02], 20).frozen.any()  # it has no vehicles


def test_a_missing_line_is_left_out_with_a_warning_but_a_bad_argument_is_an_error():
    with pytest.warns(UserWarning, match="a = 0.0 is left out"):
        lines = sovlib.measure_jam_lines([0, 1], 240, 240, 1000, 2)
    assert lines["max_density"] == pytest.approx([np.nan, 0.5], nan_ok=True)
    with pytest.raises(ValueError, match="^steps must"):
        sovlib.measure_jam_lines([0.5], steps=0)


def test_a_sweep_keeps_no_history():
    def peak(steps):
        tracemalloc.start()
        sovlib.fundamental_diagram(0.5, 0.4, 100, steps=steps, replicas=1)
        size = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return size

    pytest.importorskip("numba")
    peak(10)
    assert peak(2e7) < 2e7  # less than a byte a step


def test_the_fit_finds_a_known_line_among_free_bent_and_frozen_points():
    rho = np.arange(1, 100) / 100
    flux = np.minimum(rho, 0.5 * (0.75 - rho)).clip(0)
    flux[rho > 0.68] *= 0.5
    flux[rho == 0.5] *= 0.8
    line = sovlib.fit_jam_line(made_up(rho, flux, frozen=(rho == 0.5) | (flux == 0)))
    assert (line.critical_density, line.max_density, line.slope) == pytest.approx(
        (0.25, 0.75, -0.5)
    )
    assert line.flux(0.55) == pytest.approx(0.1)


def test_the_fit_warns_of_a_curved_branch():
    rho = np.arange(1, 20) / 20
    with pytest.warns(UserWarning, match="not straight"):
        sovlib.fit_jam_line(made_up(rho, rho * (1 - rho) / 2, 1e-4))


@pytest.mark.filterwarnings("error")
def test_the_fit_warns_unless_it_can_know_that_the_free_line_is_the_usual_one():
    rho = np.arange(1, 15) / 20
    one_site, two_sites = (np.minimum(speed * rho, 0.5 * (0.75 - rho)) for speed in (1, 2))
    sovlib.fit_jam_line(replace(made_up(rho, one_site), a=None))
    sovlib.fit_jam_line(made_up(rho[6:], one_site[6:]))
    for unsure in made_up(rho, two_sites), replace(made_up(rho[6:], two_sites[6:]), a=None):
        with pytest.warns(UserWarning, match="free line to be Q = ρ"):
            sovlib.fit_jam_line(unsure)


def test_lines_keep_whole_settings_and_so_does_their_copy():
    lines = sovlib.measure_jam_lines([0.4], 3e2, 5e2, 5e2, replicas=2.0, points=5.0)
    kept = [lines.settings[name] for name in ("length", "steps", "burn_in", "replicas", "points")]
    assert repr(kept) == "[300, 500, 500, 2, 5]"
    copy = lines.copy()
    assert copy is not lines and copy.keys() == lines.keys()
    assert copy.settings == lines.settings and copy.a == lines.a


def test_the_fits_errors_equal_its_scatter():
    rho, trials = np.linspace(0.35, 0.6, 7), 2000
    noise = 1e-3 * np.sqrt(12) * (sovlib.Stream(0).random(trials, 7) - 0.5)
    lines = [sovlib.fit_jam_line(made_up(rho, 0.5 * (0.75 - rho) + n, 1e-3), (0, 1)) for n in noise]
    for value, error in [
        ("critical_density", "critical_stderr"),
        ("max_density", "max_stderr"),
        ("slope", "slope_stderr"),
    ]:
        scatter = np.std([getattr(line, value) for line in lines])
        quoted = np.mean([getattr(line, error) for line in lines])
        assert scatter == pytest.approx(quoted, rel=5 / np.sqrt(2 * trials))


@pytest.mark.parametrize("d", [2, 3])
def test_the_measurement_finds_the_exact_line_at_a_of_one(d):
    line = sovlib.measure_jam_line(1, 240, 240, 1000, replicas=2, ov=sovlib.step_ov(d))
    assert (line.critical_density, line.max_density) == pytest.approx((1 / (d + 1), 1 / d))
