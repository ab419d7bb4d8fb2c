"""The compiled kernel gives NumPy's hops with either width of positions, on any processor."""

import platform
import sys

import numpy as np
import pytest
from helpers import TOP, run

import sovlib
from sovlib.engine.numpy_backend import NumpyBackend
from sovlib.engine.state import initial_state
from sovlib.ov import TableOV, tabulate

numba = pytest.importorskip("numba")
numba_backend = pytest.importorskip("sovlib.engine.numba_backend")
processor = pytest.importorskip("sovlib.engine.processor")
on_x86 = pytest.mark.skipif(
    platform.machine() not in ("x86_64", "AMD64"), reason="compiles for Intel and AMD"
)

OVS = {
    "step": sovlib.step_ov(2),
    "step at 0": sovlib.step_ov(0),
    "step out of reach": sovlib.step_ov(1e12),
    "short table": tabulate(sovlib.tanh_ov(), 100),
    "long table": tabulate(lambda h: h / (h + 1), 1000),
}


@pytest.fixture(params=[np.int32, np.int64])
def width(request, monkeypatch):
    monkeypatch.setattr(numba_backend, "position_type", lambda vehicles: request.param)
    return request.param


def assert_follows_numpy(compiled, state, a, ov):
    """Calls of an odd number of steps make the later ones start in the middle of a word."""
    plain = NumpyBackend(state, a, ov)
    for steps in 1, 69, 30:
        hops, expected = np.zeros((2, steps), np.int64)
        assert compiled.advance(hops) == plain.advance(expected)
        assert np.array_equal(hops, expected)
    assert np.array_equal(compiled.state().positions, plain.state().positions)
    assert np.array_equal(compiled.state().intentions, plain.state().intentions)


@pytest.mark.parametrize("vehicles", [1, 7, 400, 2047, 2048, 2049, 5001])
@pytest.mark.parametrize("ov", OVS)
def test_either_width_agrees_with_numpy(width, vehicles, ov):
    state = initial_state(3 * vehicles, vehicles, "random", 0.5, 0)
    compiled = numba_backend.NumbaBackend(state, 0.4, OVS[ov])
    assert compiled.y.dtype == width
    assert_follows_numpy(compiled, state, 0.4, OVS[ov])


@pytest.mark.parametrize("rows", [1, 2, 255, 256, 257])
def test_every_row_of_a_table_is_read_whether_or_not_it_is_paired(width, rows):
    ov = TableOV(sovlib.Stream(0).random(rows))
    sites = np.cumsum(np.arange(301))  # which leaves every headway from 0 to 299
    state = initial_state(50_000, None, sites, 1, 0)
    assert_follows_numpy(numba_backend.NumbaBackend(state, 0.4, ov), state, 0.4, ov)


@pytest.mark.parametrize("ov", ["step", "short table", "long table"])
@pytest.mark.parametrize("edge", [2**31, 2**32])
def test_positions_may_outgrow_32_bits_on_the_longest_ring(width, ov, edge):
    state = initial_state(2**31 - 1, None, [0, 1, 3, 2**31 - 3, 2**31 - 2], 1, 0)
    compiled = numba_backend.NumbaBackend(state, 0.5, OVS[ov])
    compiled.y += np.int64(edge - 20).astype(width)
    assert_follows_numpy(compiled, state, 0.5, OVS[ov])


def test_either_width_stops_at_a_step_in_which_all_hop(width):
    state = initial_state(90, 30, "uniform", 1, 0)
    compiled = numba_backend.NumbaBackend(state, 0.5, OVS["step"])
    assert compiled.advance(np.empty(100, np.int64), least=10) == 10


@pytest.mark.parametrize(
    ("avx2_is_widest", "vehicles", "expected"),
    [
        (True, 400, np.int64),
        (True, 40_000, np.int64),
        (True, 4_000_000, np.int32),
        (False, 400, np.int32),
        (False, 4_000_000, np.int32),
    ],
)
def test_only_avx2_on_a_ring_that_fits_the_cache_gets_64_bits(
    avx2_is_widest, vehicles, expected, monkeypatch
):
    monkeypatch.setattr(numba_backend, "AVX2_IS_WIDEST", avx2_is_widest)
    assert numba_backend.position_type(vehicles) is expected


@on_x86
@pytest.mark.parametrize(
    ("name", "features", "expected"),
    [
        ("haswell", "", True),
        ("znver3", "", True),
        ("skylake-avx512", "-avx512f", True),
        ("skylake-avx512", "", False),
        ("haswell", "+avx512f", False),
        ("sandybridge", "", False),
        ("generic", "", False),
    ],
)
def test_the_processor_is_the_one_that_numba_compiles_for(name, features, expected, monkeypatch):
    monkeypatch.setattr(numba.config, "CPU_NAME", name)
    monkeypatch.setattr(numba.config, "CPU_FEATURES", features)
    assert processor.avx2_is_widest() is expected


FOR_A_SKYLAKE = """
import numba
from sovlib.engine import numba_backend

positions = numba_backend.position_type(400)
fresh = numba.njit(numba_backend._signature(positions))(numba_backend._advance)
print(positions.__name__, "zmm" in fresh.inspect_asm(fresh.signatures[0]))
"""


@on_x86
@pytest.mark.slow
def test_a_skylake_gets_32_bit_positions_and_512_bit_vectors(tmp_path):
    """The kernel is only compiled, so any processor will do."""
    env = {
        "NUMBA_CPU_NAME": "skylake-avx512",
        "NUMBA_CPU_FEATURES": "",
        "NUMBA_CACHE_DIR": str(tmp_path),
    }
    assert run([sys.executable, "-c", FOR_A_SKYLAKE], TOP, env).split() == ["int32", "True"]
