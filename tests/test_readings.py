"""The paper's two readings. claims/test_results.py holds the report's whole grid to C as well."""

import pickle
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context

import numpy as np
import pytest
from findings import in_c

import sovlib
from sovlib import measure_first_decline, measure_vanishing_flux
from sovlib.engine import stream
from sovlib.engine.numpy_backend import NumpyBackend
from sovlib.engine.state import STARTS, State, place
from sovlib.sweep import bits_of

either_reading = pytest.mark.parametrize("measure", [measure_first_decline, measure_vanishing_flux])
SMALL = {"a": 0.5, "length": 60, "times": [40, 300], "sweeps": 3}


def by_definition(name, a, length, time, start, stride, sweep):
    """One sweep, in which the NumPy backend takes every step of every ring."""
    key, _ = stream.keys((0, bits_of(a), length, STARTS.index(start), sweep))
    vehicles, flux = np.arange(0, length + 1, stride), []
    for n in vehicles.tolist():
        hop_key, start_key = stream.words(key, 2 * n, 2).tolist()
        state = State(length, place(length, n, start, start_key), np.ones(n), 0, hop_key)
        hops = np.zeros(time, dtype=int)
        NumpyBackend(state, a, sovlib.step_ov(2)).advance(hops)
        flux.append(hops[-1])
    if name == "first_decline":
        return vehicles[np.argmax(np.diff(flux) < 0)] / length
    return vehicles[np.flatnonzero(flux)[-1] + 1] / length


@either_reading
@pytest.mark.parametrize(("start", "stride"), [("random", 1), ("uniform", 2), ("jam", 3)])
def test_each_sample_is_what_the_definition_gives(measure, start, stride, backend):
    times = [150, 1, 20, 150]
    found = measure(0.6, 30, times, start, sweeps=2, stride=stride, backend=backend)
    for (i, sweep), sample in np.ndenumerate(found.samples[:3]):
        assert sample == by_definition(found.name, 0.6, 30, times[i], start, stride, sweep)
    assert found.samples[0].tolist() == found.samples[3].tolist()


@pytest.mark.parametrize("start", STARTS)
def test_both_are_exact_where_the_model_is_solved(start):
    """At a = 1, Eq. 12 peaks at 33 vehicles on 100 sites, and vanishes at 50."""
    ring = {"a": 1, "length": 100, "times": [500, 1000], "start": start, "sweeps": 2}
    for measure, density in (measure_first_decline, 0.33), (measure_vanishing_flux, 0.5):
        found = measure(**ring)
        assert found.density.tolist() == [density] * 2 and found.stderr.tolist() == [0, 0]


@pytest.mark.parametrize(
    ("measure", "a", "start", "another"),
    [
        (measure_first_decline, 0.1, "random", "uniform"),
        (measure_vanishing_flux, 0.3, "uniform", "random"),
    ],
)
def test_a_separate_program_finds_the_same_from_that_start_only(measure, a, start, another):
    found = measure(a, start=start, sweeps=8)

    def sigmas(start):
        theirs = [in_c(found.name, a, start, time) for time in found.times]
        density, stderr = np.array([(row["density"], row["stderr"]) for row in theirs]).T
        return abs(found.density - density) / np.hypot(found.stderr, stderr)

    assert sigmas(start).max() < 5 < sigmas(another).min()  # 0.2 % of Student's t for 8 sweeps


@either_reading
def test_the_workers_do_not_matter_and_nor_do_further_times_or_sweeps(measure):
    alone = measure(**SMALL, workers=1).samples
    assert np.array_equal(measure(**SMALL, workers=3).samples, alone)
    more = measure(**SMALL | {"times": [40, 300, 100], "sweeps": 5})
    assert np.array_equal(more.samples[:2, :3], alone)
    assert not np.array_equal(measure(**SMALL, seed=1).samples, alone)


@pytest.mark.slow
def test_other_processes_give_the_same():
    with ProcessPoolExecutor(1, get_context("spawn")) as pool:
        for measure in measure_first_decline, measure_vanishing_flux:
            assert np.array_equal(measure(**SMALL, executor=pool).samples, measure(**SMALL).samples)


@either_reading
def test_a_result_keeps_its_settings_and_one_sweep_has_no_error(measure):
    found = pickle.loads(pickle.dumps(measure(0.5, 6e1, 1e2, "jam", 1, seed=4, stride=2)))
    assert (found.a, found.length, found.times.tolist(), found.start) == (0.5, 60, [100], "jam")
    assert (found.sweeps, found.seed, found.stride) == (1, 4, 2)
    assert np.isnan(found.stderr).all()
