"""A fitted line's errors count each ring once, however many densities round to it."""

from dataclasses import replace

import numpy as np
import pytest

import sovlib
from sovlib.jamline import remembered_jam_lines

ERRORS = "critical_stderr", "max_stderr", "slope_stderr"
DENSITIES = [0.38, 0.42, 0.46, 0.5]


def line(densities, seed=0):
    diagram = sovlib.fundamental_diagram(0.8, densities, 100, steps=200, burn_in=200, seed=seed)
    return sovlib.fit_jam_line(diagram, (0, 1))


@pytest.mark.parametrize("name", ERRORS)
def test_repeating_every_ring_changes_no_error(name):
    once, often = line(DENSITIES), line(np.repeat(DENSITIES, 9) + 0.001)
    assert getattr(often, name) == pytest.approx(getattr(once, name), rel=1e-9)


def test_fresh_runs_at_the_same_densities_do_shrink_the_errors():
    first = line(DENSITIES).diagram
    arrays = {
        name: np.concatenate([getattr(first, name)] * 2)
        for name in ("density", "flux", "stderr", "samples", "frozen")
    }
    arrays["samples"][4:] = arrays["samples"][4:, ::-1]  # other runs, with the same mean and error
    both = sovlib.fit_jam_line(replace(first, **arrays), (0, 1))
    assert both.max_stderr == pytest.approx(line(DENSITIES).max_stderr / np.sqrt(2))


def test_the_error_is_the_scatter_between_seeds_when_rings_repeat_unevenly():
    densities = np.repeat(DENSITIES, [12, 3, 1, 8])
    lines = [line(densities, seed) for seed in range(60)]
    scatter = np.std([each.max_density for each in lines], ddof=1)
    stated = np.sqrt(np.mean([each.max_stderr**2 for each in lines]))
    # Sixty seeds give the scatter to 1 / √118, which is 9 %.
    assert stated / scatter == pytest.approx(1, abs=3 / np.sqrt(118))


def test_changing_remembered_lines_does_not_reach_a_later_call():
    arguments = [0.8], 100, 200, 200
    measured = remembered_jam_lines(*arguments)["max_density"]
    measured -= 1
    fresh = sovlib.measure_jam_lines(*arguments)["max_density"]
    assert np.array_equal(remembered_jam_lines(*arguments)["max_density"], fresh)
