"""Properties that every run has, and the ways to start, record and continue one."""

import math
import pickle

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import sovlib
from sovlib.engine.numpy_backend import NumpyBackend
from sovlib.engine.ring import Ring

OVS = [sovlib.step_ov(d) for d in (0, 1, 2, 2.5, 4, 1e12)] + [sovlib.tanh_ov(), lambda h: h % 3 / 2]
probability = st.sampled_from([0, 1]) | st.floats(0, 1)


@st.composite
def rings(draw):
    length = draw(st.integers(1, 70))
    return {
        "length": length,
        "vehicles": draw(st.integers(0, length)),
        "a": draw(probability),
        "ov": draw(st.sampled_from(OVS)),
        "start": draw(st.sampled_from(["random", "uniform", "jam"])),
        "intention": draw(probability),
        "seed": draw(st.integers(0, 2**64)),
    }


def assert_same_state(one, other):
    assert one.time == other.time
    assert np.array_equal(one.positions, other.positions)
    assert np.array_equal(one.intentions, other.intentions)


@given(rings())
def test_vehicles_are_conserved_and_never_collide_or_overtake(ring):
    run = sovlib.simulate(**ring, steps=80, record=True)
    length, vehicles = ring["length"], ring["vehicles"]
    assert all(len(set(row)) == vehicles for row in run.positions)
    assert ((run.positions >= 0) & (run.positions < length)).all()
    if vehicles:  # out of order, the headways would add up to more than one lap
        assert (run.headways.sum(axis=1) == length - vehicles).all()
    moves = np.diff(run.positions, axis=0) % length
    assert (moves <= np.minimum(run.headways[:-1], 1)).all()
    assert np.array_equal(moves.sum(axis=1) / length, run.flux)
    assert ((run.intentions >= 0) & (run.intentions <= 1)).all()


@given(rings())
def test_backends_agree(ring):
    pytest.importorskip("numba")
    one, other = (sovlib.simulate(**ring, steps=300, backend=b) for b in ("numpy", "numba"))
    assert np.array_equal(one.flux, other.flux)
    assert_same_state(one.state, other.state)


@pytest.mark.parametrize("vehicles", [2047, 2048, 2049, 10_001])
@pytest.mark.parametrize("ov", [sovlib.step_ov(2), sovlib.tanh_ov(), lambda h: h / (h + 1)])
def test_backends_agree_across_blocks_of_draws(vehicles, ov):
    pytest.importorskip("numba")
    first = sovlib.simulate(3 * vehicles, vehicles, 0.4, 3, ov, burn_in=150)
    one, other = (first.resume(300, backend=b) for b in ("numpy", "numba"))
    assert np.array_equal(one.flux, other.flux)
    assert_same_state(one.state, other.state)


def test_backends_agree_on_a_long_table():
    pytest.importorskip("numba")
    ring = {"start": [0, 3, 260, 600, 850], "ov": lambda h: np.minimum(h / 257, 1) ** 50}
    one, other = (sovlib.simulate(**ring, steps=300, backend=b) for b in ("numpy", "numba"))
    assert_same_state(one.state, other.state)


@given(rings(), st.integers(0, 90))
def test_a_continued_run_equals_a_long_one(ring, cut):
    whole = sovlib.simulate(**ring, steps=90)
    rest = sovlib.simulate(**ring, steps=cut).resume(90 - cut)
    burnt = sovlib.simulate(**ring, burn_in=cut, steps=90 - cut, record=True)
    for run in rest, burnt:
        assert np.array_equal(run.flux, whole.flux[cut:])
        assert_same_state(run.state, whole.state)


@pytest.mark.parametrize(("vehicles", "a"), [(10, 0.6), (33, 0.2), (80, 0.9), (100, 0.5), (1, 0.3)])
def test_stopping_early_changes_nothing(backend, vehicles, a, monkeypatch):
    def run():
        first = sovlib.simulate(100, vehicles, a, 5000, start="uniform", backend=backend)
        return first, first.resume(50, intention=0.5)

    skip, outcomes = Ring._skip, []
    monkeypatch.setattr(Ring, "_skip", lambda *args: outcomes.append(skip(*args)) or outcomes[-1])
    quick = run()
    assert any(outcomes)
    monkeypatch.setattr(Ring, "_skip", lambda *args: False)
    for one, other in zip(quick, run(), strict=True):
        assert np.array_equal(one.flux, other.flux)
        assert_same_state(one.state, other.state)


def test_a_certain_outcome_is_not_simulated(backend):
    run = sovlib.simulate(9, 3, start="uniform", burn_in=1e15, steps=2, backend=backend)
    assert run.state.positions.tolist() == [(site + 10**15 + 2) % 9 for site in (0, 3, 6)]


def test_intentions_never_linger_among_subnormal_numbers(backend):
    run = sovlib.simulate(5, 5, 0.3, 3000, record=True, backend=backend)
    assert run.intentions[run.intentions > 0].min() > np.finfo(float).tiny
    assert (run.intentions[-1] == 0).all()


def test_a_vehicle_hops_with_its_new_intention(backend):
    run = sovlib.simulate(10, a=1, start=[0, 2], intention=[1, 0], steps=1, backend=backend)
    assert run.state.positions.tolist() == [0, 3]


def test_step_function_is_one_at_d():
    assert sovlib.step_ov(3)([0, 2, 3, 4]).tolist() == [0, 0, 1, 1]


def test_tanh_function_rises_from_zero_to_one():
    values = sovlib.tanh_ov(2, 0.5)(np.arange(40))
    assert (values[0], values[-1]) == (0, 1)
    assert values[2] == pytest.approx(math.tanh(4) / (1 + math.tanh(4)))


def test_braking_holds_a_vehicle_for_one_step(backend):
    free = sovlib.simulate(30, 10, a=1, start="uniform", steps=4, backend=backend)
    braked = free.resume(3, brake=[2, 7], record=True)
    moves = np.diff(braked.positions, axis=0) % 30
    assert np.flatnonzero(moves[0] == 0).tolist() == [2, 7]
    assert np.flatnonzero(braked.intentions[1] == 0).tolist() == [2, 7]
    assert np.flatnonzero(moves[1] == 0).tolist() == [1, 6]
    assert np.array_equal(braked.flux, moves.sum(axis=1) / 30)
    assert np.array_equal(braked.flux, free.resume(3, brake=[2, 7]).flux)
    assert np.array_equal(braked.flux[1:], free.resume(2, burn_in=1, brake=[2, 7]).flux)
    assert (free.resume(3).flux == 1 / 3).all()


def test_named_starts():
    assert sovlib.simulate(10, 4, start="uniform", steps=0).state.positions.tolist() == [0, 2, 5, 7]
    assert sovlib.simulate(10, 4, start="jam", steps=0).state.headways.tolist() == [0, 0, 0, 6]


def test_unsorted_sites_keep_their_intentions():
    state = sovlib.simulate(10, start=[7, 0.0, 3], intention=[0.7, 0, 0.3], steps=0).state
    assert (state.positions.tolist(), state.intentions.tolist()) == ([0, 3, 7], [0, 0.3, 0.7])


def test_ordinary_forms_of_input(backend):
    plain = sovlib.simulate(100, 40, 0.5, 50, seed=3).flux
    for ov in (lambda h: 1 if h >= 2 else 0, lambda h: h >= 2, lambda h: float(h > 1)):
        run = sovlib.simulate(
            1e2, np.int8(40), np.float32(0.5), np.array(50), ov, seed=np.uint64(3)
        )
        assert np.array_equal(run.flux, plain)
    scalar, array = (sovlib.simulate(ov=ov, steps=50) for ov in (math.tanh, np.tanh))
    assert np.array_equal(scalar.flux, array.flux)
    for vehicles, flux in (0, 0), (1, 0.1), (10, 0):
        assert (sovlib.simulate(10, vehicles, steps=300, backend=backend).flux == flux).all()
    assert sovlib.simulate(10, start=[], record=True, steps=2).headways.shape == (3, 0)


def test_a_pickled_run_continues():
    run = sovlib.simulate(steps=10)
    assert np.array_equal(pickle.loads(pickle.dumps(run)).resume(10).flux, run.resume(10).flux)


def test_an_unrecorded_run_says_how_to_record():
    with pytest.raises(AttributeError, match="headways.*record=True"):
        _ = sovlib.simulate(steps=1).headways


def test_one_name_chooses_the_backend_of_runs_and_sweeps(monkeypatch):
    def inattentive(state, a, ov):
        return NumpyBackend(state, 0, ov)

    monkeypatch.setattr("sovlib.engine.ring.backend_class", lambda name: inattentive)
    assert not sovlib.simulate(intention=0, steps=20).flux.any()
    assert not sovlib.fundamental_diagram(0.5, 0.2, steps=20, burn_in=0, intention=0).flux.any()


def test_numba_is_the_default():
    pytest.importorskip("numba")
    assert sovlib.simulate(steps=1).backend == "numba"
