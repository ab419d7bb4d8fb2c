"""The simulator against answers that were found some other way.

Statistical bounds are five standard errors, from enough runs for the error to be reliable.
"""

import itertools
from collections import Counter

import numpy as np
import pytest

import sovlib
from sovlib.engine.ring import Ring


def every_history(length, sites, intentions, a, ov, steps):
    """The exact distribution of the final sites, by following every branch."""
    branches = [(1.0, sites, intentions)]
    for _ in range(steps):
        grown = []
        for weight, x, v in branches:
            gaps = [(ahead - own - 1) % length for own, ahead in zip(x, x[1:] + x[:1], strict=True)]
            v = [old + a * (ov(gap) - old) for old, gap in zip(v, gaps, strict=True)]
            p = np.where(gaps, v, 0)
            for hops in itertools.product((0, 1), repeat=len(x)):
                if chance := np.where(hops, p, 1 - p).prod():
                    grown.append((weight * chance, (np.add(x, hops) % length).tolist(), v))
        branches = grown
    exact = Counter()
    for weight, x, _ in branches:
        exact[tuple(x)] += weight
    return exact


@pytest.mark.parametrize(
    ("ov", "plain"),
    [(sovlib.step_ov(2), lambda h: 0 if h < 2 else 1), (lambda h: h / (h + 1),) * 2],
    ids=["step", "smooth"],
)
def test_a_tiny_ring_matches_exact_enumeration(backend, ov, plain):
    sites, intentions, runs = [0, 1, 4], [1, 0.2, 0.6], 4000
    exact = every_history(7, sites, intentions, 0.4, plain, 4)
    options = {"start": sites, "intention": intentions, "backend": backend}
    seen = Counter(
        tuple(sovlib.simulate(7, 3, 0.4, 4, ov, seed=seed, **options).state.positions)
        for seed in range(runs)
    )
    assert set(seen) <= set(exact)
    expected, observed = np.array([(runs * exact[x], seen[x]) for x in exact]).T
    rare = expected < 10
    expected, observed = (np.r_[n[~rare], n[rare].sum()] for n in (expected, observed))
    freedom = expected.size - 1
    assert ((observed - expected) ** 2 / expected).sum() < freedom + 5 * np.sqrt(2 * freedom)


@pytest.mark.parametrize("d", [1, 2, 3, 4])
def test_a_of_one_gives_equation_12(backend, d):
    density = np.arange(21) / 20
    diagram = sovlib.fundamental_diagram(
        1, density, 60, steps=60, burn_in=200, replicas=2, ov=sovlib.step_ov(d), backend=backend
    )
    exact = [max(min(rho, 1 - d * rho), 0) for rho in density]
    assert diagram.flux == pytest.approx(exact, abs=1e-12)
    assert sovlib.theory.zrp_flux(density, d) == pytest.approx(exact, abs=1e-12)


@pytest.mark.parametrize("p", [0.25, 0.75])
def test_a_of_zero_is_the_parallel_update_asep(p):
    """A finite ring carries O(1 / L) more flux than an infinite one: allow 0.5 / L for it."""
    rho, length = np.array([0.2, 0.5, 0.7]), 2000
    diagram = sovlib.fundamental_diagram(0, rho, length, steps=4000, replicas=24, intention=p)
    exact = (1 - np.sqrt(1 - 4 * p * rho * (1 - rho))) / 2
    assert (abs(diagram.flux - exact) < 5 * diagram.stderr + 0.5 / length).all()


@pytest.mark.parametrize("a", [0.1, 0.2, 1 / 3, 0.8])
def test_free_flow_stays_exact_for_a_million_steps(a, monkeypatch):
    monkeypatch.setattr(Ring, "_skip", lambda *args: False)  # take every step for real
    run = sovlib.simulate(1000, 333, a, 1e6, start="uniform")
    assert (run.flux == 0.333).all()
    assert (run.state.intentions == 1).all()


@pytest.mark.parametrize("a", [0.1, 0.4, 0.8])
def test_jam_flux_and_its_fit_match_the_c_program(a, reference):
    flux, ends = (table[table["a"] == a] for table in map(reference, ["jam_flux", "jam_line_fit"]))
    diagram = sovlib.fundamental_diagram(
        a, flux["vehicles"] / 1000, steps=40_000, burn_in=20_000, replicas=24
    )
    rounding = 0.5e-5
    bound = 5 * np.hypot(diagram.stderr, flux["stderr"] + rounding) + rounding
    assert (abs(diagram.flux - flux["flux"]) < bound).all()
    line = sovlib.fit_jam_line(diagram, (0, 1))
    for end in "critical", "max":
        bound = 5 * np.hypot(getattr(line, f"{end}_stderr"), ends[f"{end}_stderr"])
        assert abs(getattr(line, f"{end}_density") - ends[f"{end}_density"]) < bound
