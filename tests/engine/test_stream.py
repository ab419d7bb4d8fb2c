"""The random stream is a promise: a seed keeps its result."""

import hashlib
import sys
from collections import Counter
from math import comb
from unittest.mock import Mock

import numpy as np
import pytest
from helpers import TOP, run

import sovlib
from sovlib.engine import state, stream


def splitmix64(state):
    """The published generator, in Python's own integers."""
    while True:
        z = state = (state + 0x9E3779B97F4A7C15) % 2**64
        z = (z ^ z >> 30) * 0xBF58476D1CE4E5B9 % 2**64
        z = (z ^ z >> 27) * 0x94D049BB133111EB % 2**64
        yield z ^ z >> 31


def test_words_are_splitmix64s_known_answers():
    known = [6457827717110365317, 3203168211198807973, 9817491932198370423]
    assert stream.words(1234567, 0, 3).tolist() == known


def test_a_run_follows_the_documented_stream(backend):
    """Rebuilds a run from docs/method.md alone, one vehicle at a time."""
    length, vehicles, a, steps, seed = 23, 9, 0.3, 60, 5
    hop_key, start_key = map(int, np.random.SeedSequence(seed).generate_state(2, np.uint64))
    sites, start_words = set(), splitmix64(start_key)
    while len(sites) < vehicles:
        sites.add(next(start_words) % length)
    draws = ((half | 1) / 2**32 for z in splitmix64(hop_key) for half in (z % 2**32, z >> 32))
    x, v = sorted(sites), [1.0] * vehicles
    expected = [x]
    for _ in range(steps):
        gaps = [(x[(i + 1) % vehicles] - x[i] - 1) % length for i in range(vehicles)]
        v = [(1 - a) * old + a * (gap >= 2) for old, gap in zip(v, gaps, strict=True)]
        x = [(x[i] + min(gaps[i], next(draws) < v[i])) % length for i in range(vehicles)]
        expected.append(x)
    run = sovlib.simulate(length, vehicles, a, steps, seed=seed, record=True, backend=backend)
    assert run.positions.tolist() == expected
    assert run.intentions[-1].tolist() == v


@pytest.mark.parametrize(
    ("arguments", "digest"),
    [
        ({}, "5e946764d68cf852"),
        ({"vehicles": 701, "a": 0.2, "seed": 7}, "c95d2079dcf3c04e"),
        ({"start": "jam", "intention": 0, "seed": (3, 1)}, "239617968e47f60f"),
        ({"start": "uniform", "burn_in": 99, "seed": 2**70}, "23913523d5db47d4"),
    ],
)
def test_trajectories_are_pinned(backend, arguments, digest):
    run = sovlib.simulate(steps=300, record=True, backend=backend, **arguments)
    data = run.positions.astype("<i8").tobytes() + run.intentions.astype("<f8").tobytes()
    assert hashlib.sha256(data).hexdigest()[:16] == digest


def test_sweeps_are_pinned(backend):
    diagram = sovlib.fundamental_diagram(
        0.5, [0.4, 0.6], 100, steps=100, burn_in=50, replicas=2, backend=backend
    )
    assert np.rint(diagram.samples * 1e4).tolist() == [[1944, 1845], [737, 752]]


def test_stream_does_not_depend_on_how_it_is_cut():
    whole, pieces = sovlib.Stream(1).random(12), sovlib.Stream(1)
    assert np.array_equal(
        whole, np.r_[pieces.random(3), pieces.random(2, 2).ravel(), pieces.random(5)]
    )


def assert_a_long_stream_is_the_plain_one():
    pieces = sovlib.Stream(2**70)
    sizes = 3, stream.WORTH_COMPILING - 4, 5001, 2048, 0, 1, 1001
    drawn = np.concatenate([pieces.random(size) for size in sizes])
    key, _ = stream.keys(2**70)
    assert np.array_equal(drawn, stream.uniform(key, 0, drawn.size))
    assert pieces.random().shape == ()


def test_a_stream_goes_on_unchanged_when_the_compiled_generator_takes_over(monkeypatch):
    compiled = pytest.importorskip("sovlib.engine.numba_stream")
    spy = Mock(wraps=compiled.uniform)
    monkeypatch.setattr(compiled, "uniform", spy)
    assert_a_long_stream_is_the_plain_one()
    assert spy.called


def test_a_long_stream_needs_no_numba(monkeypatch):
    monkeypatch.setattr(stream, "compiled_stream", lambda: None)
    assert_a_long_stream_is_the_plain_one()


WHAT_A_STREAM_LOADS = """
import sys
import sovlib

stream = sovlib.Stream()
stream.random(1000, 1000)
print("numba" in sys.modules)
stream.random(1)
print("sovlib.engine.numba_backend" in sys.modules)
"""


@pytest.mark.slow
def test_a_short_stream_loads_no_numba_and_a_long_one_no_ring():
    assert run([sys.executable, "-c", WHAT_A_STREAM_LOADS], TOP).split() == ["False", "False"]


@pytest.mark.parametrize(
    ("length", "vehicles"), [(1, 0), (2, 1), (24, 12), (1000, 500), (2**31 - 1, 300)]
)
def test_a_random_start_takes_the_first_distinct_sites_of_the_stream(length, vehicles):
    """On 24 sites, the first batch of draws finds too few sites, just enough or too many."""
    for key in range(1000 if length == 24 else 3):
        sites, drawn = set(), splitmix64(key)
        while len(sites) < vehicles:
            sites.add(next(drawn) % length)
        assert state.place(length, vehicles, "random", key).tolist() == sorted(sites)


@pytest.mark.parametrize("lag", [1, 2, 333, 400, 40_000])
def test_draws_of_neighbours_and_of_successive_steps_are_independent(lag):
    cells = (sovlib.Stream(0).random(50, lag, 2 * 10**4 // lag + 1, 2) * 16).astype(int)
    first, second = cells.reshape(-1, 2, lag).transpose(1, 0, 2).reshape(2, -1)
    counts = np.bincount(16 * first + second, minlength=256)
    chi_square = ((counts - counts.mean()) ** 2 / counts.mean()).sum()
    assert abs(chi_square - 255) < 5 * np.sqrt(2 * 255)


@pytest.mark.parametrize("vehicles", [3, 4])
def test_every_random_start_is_equally_likely(vehicles):
    runs = (sovlib.simulate(6, vehicles, steps=0, seed=s, backend="numpy") for s in range(2000))
    counts = np.array(list(Counter(tuple(run.state.positions) for run in runs).values()))
    assert counts.size == comb(6, vehicles)
    chi_square = ((counts - counts.mean()) ** 2 / counts.mean()).sum()
    assert chi_square < counts.size - 1 + 5 * np.sqrt(2 * (counts.size - 1))
