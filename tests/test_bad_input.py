"""Every refusal is a ValueError or TypeError that names the argument."""

from functools import partial

import numpy as np
import pytest

import sovlib
from sovlib import experiments, theory

NAN = float("nan")
RUN = sovlib.simulate(10, 3, steps=1, backend="numpy")
FREE = sovlib.fundamental_diagram(0.5, [0.1, 0.2], 50, "uniform", 5, 0, backend="numpy")


def scheme(rule=lambda w, *_: w, intention=(0.5, 0.5), **options):
    return sovlib.simulate_scheme(rule, intention, **options)


def diagram(a=0.5, densities=0.4, **options):
    return sovlib.fundamental_diagram(a, densities, **options)


def jam_line(a=0.5, **options):
    return sovlib.measure_jam_line(a, **options)


RING = {
    "length": [0, -5, 10.5, NAN, "100", 2**31, None, True, 10**400],
    "steps": [-1, 0.5, np.inf, "ten", [3]],
    "burn_in": [-1, 2.5],
    "seed": [-1, 0.5, None, "0", (), (1, -1)],
}
SITES = {
    "vehicles": [1001, -1, 2.5, "4"],
    "start": ["even", [1, 1], [0, 1000], [-1], [0.5], [NAN], [[1, 2]], 5, None, ["1"], [1, [2]]],
    "record": ["no", None],
}
MODEL = {
    "a": [-0.1, 1.1, NAN, "0.5", None, [0.5], 1j, 10**400],
    "ov": [2, "step", lambda h: h, lambda h: -1, lambda h: h * NAN, lambda h: "1", lambda: 1],
    "intention": [1.5, NAN, "1", [1, 1]],
    "backend": ["gpu", 3],
}
SWEEP = {
    "start": ["even", [1, 2]],
    "replicas": [0, 1.5],
    "workers": [0, "2"],
    "executor": ["dask", 4],
    "progress": ["yes"],
}
READING = {name: (RING | MODEL | SWEEP)[name] for name in ("length", "seed", "a", "backend")}
READING |= {name: values for name, values in SWEEP.items() if name != "replicas"}
READING |= {"times": [0, [], [[5]], 1.5, "10", None, [5, NAN]], "sweeps": [0], "stride": [0, 1001]}
LIKE = {"like": [None, FREE], "runs": [0, 1.5], "seed": [-1]}
BAD_A = {"a": [0, -1, 1.01, NAN, "0.5", [0.5, 2], 1e-9, None]}
CASES = [
    (sovlib.simulate, RING | SITES | MODEL),
    (diagram, RING | MODEL | SWEEP | {"densities": [1.2, NAN, [], "0.4", [[0.1]]]}),
    (jam_line, RING | MODEL | SWEEP | {"points": [2], "window": [(0.9, 0.1), 0.5, (0, 2)]}),
    (partial(sovlib.measure_first_decline, a=0.5), READING),
    (partial(sovlib.measure_vanishing_flux, a=0.5), READING),
    (partial(experiments.jam_speeds, like=RUN, a=[0.5], runs=1, seed=0), LIKE),
    (partial(experiments.settled_flux, like=RUN, start="jam", runs=1, seed=0), LIKE),
    (
        partial(experiments.release_pairs, a=[0.5], trials=5, batches=1, seed=0),
        {"a": [[0], [2]], "trials": [0], "batches": [0.5]},
    ),
    (RUN.resume, MODEL | {"ov": [], "a": [2, NAN], "brake": [3, -1, 0.5, "0", True]}),
    (scheme, RING | SITES | {"intention": [1, [1], [0.5, 0.6], [2, -1], [[0, 1]] * 3]}),
    (scheme, {"rule": [3, lambda w, *_: w * 2, lambda w, *_: w[0], lambda w, *_: None]}),
    (sovlib.step_ov, {"d": [-1, NAN, np.inf, "2"]}),
    (sovlib.tanh_ov, {"centre": [-1, NAN], "width": [0, "1"]}),
    (sovlib.fit_jam_line, {"diagram": [None, FREE]}),
    (sovlib.Stream, {"seed": RING["seed"]}),
    (sovlib.mean_and_error, {"samples": [[], [NAN], "abc"]}),
    (theory.jam_headway, BAD_A),
    (theory.free_headway, BAD_A),
    (theory.max_density, BAD_A),
    (theory.critical_density, BAD_A),
    (theory.jam_velocity, BAD_A),
    (theory.jam_headway_theta, {"a": [*BAD_A["a"], 1e-4]}),
    (theory.free_headway_theta, BAD_A),
    (theory.ov_max_density, {"a": [0, -1, NAN]}),
    (theory.zrp_flux, {"density": [2, NAN]}),
    (theory.free_flux, {"density": [-1, "0.1"]}),
]


@pytest.mark.parametrize(
    ("function", "name", "value"),
    [(f, name, value) for f, bad in CASES for name, values in bad.items() for value in values],
    ids=lambda value: getattr(getattr(value, "func", value), "__name__", None) or repr(value)[:20],
)
def test_bad_values_are_named(function, name, value):
    with pytest.raises((ValueError, TypeError), match=rf"\b{name}\b.* (must|failed)"):
        function(**{name: value})


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: sovlib.simulate(100, 101), "vehicles must be .* from 0 to 100, got 101"),
        (lambda: sovlib.simulate(steps=1e13), r"steps=.* needs 80,000.00 GB.*burn_in"),
        (lambda: sovlib.simulate(1e6, 4e5, steps=1e6, record=True), r"record=True.* GB.*resume"),
        (lambda: diagram(replicas=1e12), "GB.*fewer replicas"),
        (lambda: sovlib.simulate(vehicles=3, start=[1, 2]), r"vehicles.*\(2\), got 3"),
        (lambda: sovlib.simulate(ov=lambda h: h / 4), "got 1.25 at headway 5"),
        (lambda: RUN.resume(0, brake=0), "steps must be at least 1"),
        (lambda: theory.critical_density(0.5, d=3), "d must be 2.*derived"),
        (lambda: theory.jam_flux(0, 0.5), "no jam line"),
        (lambda: theory.jam_flux([0.2, 0.4], [0.3, 0.4, 0.5]), r"a \(2,\), density \(3,\)"),
        (lambda: jam_line(a=0), "no jam line"),
        (lambda: jam_line(length=3), "no jam line found.*length=3"),
    ],
)
def test_refusals_explain_themselves(call, message):
    with pytest.raises(ValueError, match=message):
        call()


def test_too_many_vehicles_for_the_memory(monkeypatch):
    monkeypatch.setattr("sovlib._support.machine.usable_memory", lambda: 10**9)
    with pytest.raises(ValueError, match="vehicles=100,000,000 needs 10.00 GB.*1.00 GB"):
        sovlib.simulate(1e9, 1e8)
    with pytest.raises(ValueError, match="shorter ring or fewer workers"):
        diagram(length=1e9)
    with pytest.raises(ValueError, match="table of ov.*step_ov"):
        sovlib.simulate(1e9, 2, ov=np.tanh)
