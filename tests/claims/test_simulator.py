"""The claim that our simulator is right: it holds, and every planted fault turns it."""

import json
from dataclasses import replace
from functools import partial

import numpy as np
import pytest
from helpers import REVIEWS, cells, execute, first_verdict

from sovlib import model, sweep
from sovlib.engine import numpy_backend, ring, state, stream

faults = pytest.importorskip("faults", reason="the faulty simulators need numba")
slow = pytest.mark.slow

CELLS = cells(REVIEWS[0])
CLAIM = first_verdict(REVIEWS[0])
ORDINARY = "L = 1000, N = 400, a = 0.4"


def defined(folder, **changes):
    """The review's variables, just before the cell that runs the checks."""
    _, variables = execute(REVIEWS[0], changes, folder, stop=CLAIM)
    return variables


@pytest.fixture(scope="module")
def sharing():
    """Makes the nine lines' long run once for each seed. No planted fault can reach it."""
    made = {}

    def shared(follow, *arguments):
        *_, steps, generator = arguments
        if steps < 10_000:
            return follow(*arguments)
        if generator.key not in made:
            made[generator.key] = follow(*arguments)
        return made[generator.key]

    return lambda follow: partial(shared, follow)


@pytest.fixture
def judged(tmp_path, sharing):
    """Runs the claim's cell, on every check or on one. More checks could only add failures."""

    def judge(only=None, **changes):
        variables = defined(tmp_path, **changes)
        variables["follow"] = sharing(variables["follow"])
        if only:
            (check,) = (x for name, x in variables["checks"]().items() if name.endswith(only))
            variables["checks"] = lambda: {only: check}
        exec("".join(CELLS[CLAIM]["source"]), variables)
        (claim,) = json.loads((tmp_path / "start.claims.json").read_bytes())
        assert not only or len(claim["points"]) == 1
        return claim

    return judge


def plant(monkeypatch, backend, only=None):
    right = ring.backend_class
    monkeypatch.setattr(
        ring, "backend_class", lambda name: backend if only in (None, name) else right(name)
    )


@slow
def test_it_is_confirmed_without_numba_on_another_seed_and_at_odd_parameters(judged, monkeypatch):
    monkeypatch.setattr(ring, "compiled_engine", lambda: None)
    claim = judged(seed=(2**70, 3), a=0, d=0, length=1, vehicles=0, steps=1)
    assert (claim["id"], claim["verdict"], claim["origin"]) == ("simulator", "confirmed", "ours")
    assert not claim["role"] and not claim["control"] and not claim["headline"]
    assert "none failed" in claim["note"] and "numba" not in claim["note"]


@slow
def test_the_loop_that_carries_the_faults_passes_when_it_carries_none(judged, monkeypatch):
    plant(monkeypatch, faults.BACKENDS["none"], only="numba")
    claim = judged()
    assert claim["verdict"] == "confirmed" and "with numba and with numpy" in claim["note"]


# The check that is there for each fault. An ordinary ring must catch all the others.
CAUGHT_BY = {
    "v + 0.001 v (1 - v)": "L = 10000, N = 4500, a = 0.5",
    "braking above density 0.9": "L = 1000, N = 950, a = 0.1",
    "braking at the seam": "L = 30, N = 6, a = 0.9",
    "vehicle 2048 brakes": "L = 10000, N = 4500, a = 0.5",
    "1.001 a below 0.05": "L = 1000, N = 280, a = 0.01",
    "small intentions dropped": "L = 1000, N = 950, a = 0.4",
    "braking after 25,000 steps": "long run",
    "braking after 131,072 steps": "long run",
    "one lost step in 20,000": "long run",
    "braking late in one call": "long run",
}
WRONG = {name: x for name, x in (faults.BACKENDS | faults.SUBTLE).items() if name != "none"}


@slow
@pytest.mark.parametrize("fault", WRONG)
def test_a_wrong_rule_is_not_reproduced(fault, judged, monkeypatch):
    plant(monkeypatch, WRONG[fault])
    claim = judged(CAUGHT_BY.get(fault, ORDINARY))
    assert claim["verdict"] == "not reproduced" and "1 failed" in claim["note"]


def test_a_fault_in_one_backend_is_enough(backend, judged, monkeypatch):
    assert judged(ORDINARY)["verdict"] == "confirmed"
    plant(monkeypatch, faults.SUBTLE["1.05 a"], only=backend)
    assert judged(ORDINARY)["verdict"] == "not reproduced"


def test_a_simulator_that_raises_is_not_reproduced(judged, monkeypatch, capsys):
    monkeypatch.setattr(numpy_backend.NumpyBackend, "advance", lambda *_: 1 / 0)
    assert judged(ORDINARY)["verdict"] == "not reproduced"
    assert "ZeroDivisionError" in capsys.readouterr().out


def jump_too_soon(right, self, steps, moving):
    now = self.state()
    positions = (now.positions + moving * steps) % now.length
    self._load(replace(now, positions=positions, time=now.time + steps))
    return True


def jump_and_lose_the_time(right, self, steps, moving):
    time = self.state().time
    jumped = right(self, steps, moving)
    self._load(replace(self.state(), time=time))
    return jumped


def brake_and_keep_the_intention(right, self):
    before, held = self.state().intentions.copy(), self._held
    hops = right(self)
    after = self.state()
    after.intentions[held] = before[held]
    self._load(after)
    return hops


def lose_a_hop_between_chunks(right, self, hops, least):
    steps = right(self, hops, least)
    hops[0] -= steps * self.state().positions.size > self.chunk - 10_000
    return steps


def record_in_single_precision(right, ring, hops, positions, intentions):
    right(ring, hops, positions, intentions)
    intentions[:] = intentions.astype(np.float32)


def sweep_with_a_short_burn_in(right, settings, *others):
    return right(replace(settings, burn_in=min(settings.burn_in, 5000)), *others)


def sweep_with_equal_replicas(right, settings, vehicles, seed, stop):
    return right(settings, vehicles, (*seed[:-1], 0), stop)


def never_frozen(right, self):
    return False


def start_off_the_last_site(right, length, wanted, key):
    return right(length - 1, wanted, key)


def bias_the_stream(right, self, *shape):
    return right(self, *shape) ** 1.001


AROUND_THE_RULE = [
    (ring.Ring, "_skip", jump_too_soon, "L = 30, N = 3, a = 0.05"),
    (ring.Ring, "_skip", jump_too_soon, "L = 30, N = 20, a = 0.03"),
    (ring.Ring, "_skip", jump_and_lose_the_time, "L = 30, N = 6, a = 0.9"),
    (ring.Ring, "_skip", jump_and_lose_the_time, "L = 1000, N = 600, a = 1"),
    (ring.Ring, "_brake", brake_and_keep_the_intention, "L = 1000, N = 334, a = 0.5"),
    (ring.Ring, "frozen", never_frozen, "L = 1000, N = 600, a = 1"),
    (
        numpy_backend.NumpyBackend,
        "advance",
        lose_a_hop_between_chunks,
        "L = 10000, N = 4500, a = 0.5",
    ),
    (model, "_record", record_in_single_precision, ORDINARY),
    (sweep, "_measure", sweep_with_equal_replicas, ORDINARY),
    pytest.param(sweep, "_measure", sweep_with_a_short_burn_in, "long run", marks=slow),
    (state, "_random_sites", start_off_the_last_site, ORDINARY),
    (stream.Stream, "random", bias_the_stream, "stream"),
]


@pytest.mark.parametrize(("owner", "name", "fault", "check"), AROUND_THE_RULE)
def test_a_fault_around_the_rule_is_not_reproduced(
    owner, name, fault, check, judged, monkeypatch, capsys
):
    right = getattr(owner, name)
    monkeypatch.setattr(owner, name, lambda *arguments: fault(right, *arguments))
    assert judged(check)["verdict"] == "not reproduced"
    assert "A check stopped" not in capsys.readouterr().out


BAD_NUMBERS = {
    "biased": lambda key, first, count: stream.uniform(key, first, count) ** 1.25,
    "shared": lambda key, first, count: stream.uniform(key, first, count).repeat(2)[:count],
    "the same at every step": lambda key, first, count: stream.uniform(key, 0, count),
}


@slow
@pytest.mark.parametrize("fault", BAD_NUMBERS)
def test_the_tiny_ring_sees_bad_random_numbers_without_the_nine_lines(fault, judged, monkeypatch):
    monkeypatch.setattr(numpy_backend, "uniform", BAD_NUMBERS[fault])
    plant(monkeypatch, numpy_backend.NumpyBackend)
    assert judged("tiny ring")["verdict"] == "not reproduced"


def test_the_two_answers_need_nothing_of_sovlib_and_are_right_by_hand(tmp_path):
    variables = defined(tmp_path)
    sov = variables["lesson"].sov
    variables["sovlib"] = sov.__globals__["sovlib"] = None
    # SplitMix64's published first output from the state 0
    generator = variables["SplitMix64"]((0,))
    generator.key = np.uint64(0)
    assert generator.words(0, 1)[0] == 0xE220A8397B1DCDAF
    # Headways 1 and 2, so the intentions go from 1/2 to 0.3 and 0.7.
    by_hand = {(0, 2): 0.7 * 0.3, (1, 2): 0.3 * 0.3, (0, 3): 0.7 * 0.7, (1, 3): 0.3 * 0.7}
    assert variables["endings"](5, (0, 2), (0.5, 0.5), 0.4, 1) == pytest.approx(by_hand)
    start = np.array([0, 2])
    ((x, v, flux),) = sov(5, start, 0.5, 0.4, lambda h: h >= 2, 1, generator)
    assert v == pytest.approx([0.3, 0.7]) and flux == (x - start).sum() / 5
