"""The printed answers of notebooks 03, 06 and 08, by longer runs or by other methods."""

import re

import numpy as np
import pytest
from helpers import NOTEBOOKS, cells

import sovlib
from sovlib import theory


def texts(figure):
    return ["".join(cell["source"]) for cell in cells(NOTEBOOKS[figure])]


def answer(figure):
    """The numbers with decimals in the Answer to a notebook's explorer."""
    (text,) = (text for text in texts(figure) if "<summary>Answer" in text)
    return [float(x) for x in re.findall(r"\d\.\d+", text.split("</details>")[0])]


def solutions(figure):
    names = {"np": np}
    for code in re.findall("```python\n(.*?)```", "\n".join(texts(figure)), re.DOTALL):
        exec(code, names)
    return names


def test_the_share_standing_is_what_a_count_gives():
    standing, moving = [0, 1, 0, 0, 0], [2, 5, 3]
    density = 8 / (8 + sum(standing) + sum(moving))
    share = solutions(3)["share_standing"](density, np.mean(standing), np.mean(moving))
    assert share == pytest.approx(5 / 8)


def fluxes(a, d, densities, start):
    ring = {"length": 1200, "steps": 1000, "burn_in": 10_000, "replicas": 1}
    return sovlib.fundamental_diagram(a, densities, start=start, ov=sovlib.step_ov(d), **ring).flux


def overhang(a, d):
    """The numbers of vehicles at which an even start flows freely, and a jam lasts."""
    vehicles = np.arange(120, 640, 10)
    even, jammed = (fluxes(a, d, vehicles / 1200, start) for start in ("uniform", "jam"))
    return vehicles[(even == vehicles / 1200) & (jammed < even)]


@pytest.mark.slow
def test_the_overhang_shrinks_to_nothing_and_survives_at_other_steps():
    widths = [overhang(a, 2).size for a in (0.1, 0.5, 0.8, 1)]
    assert (np.diff(widths) < 0).all() and widths[-1] == 0
    for d in 1, 3, 4:
        assert overhang(0.5, d).max() == 1200 / (1 + d)


def test_the_end_of_a_line_is_the_reference_fit(reference):
    flux, fits = reference("jam_flux"), reference("jam_line_fit")
    for a, maximum in zip(fits["a"], fits["max_density"], strict=True):
        points = flux[flux["a"] == a]
        found = solutions(6)["end_of_line"](points["vehicles"] / 1000, points["flux"])
        assert found == pytest.approx(maximum, abs=2e-4)


@pytest.mark.slow
@pytest.mark.parametrize("a", [0.2, 0.4, 0.8])
def test_an_even_start_hardly_moves_the_end_of_the_line(a):
    (most,) = answer(6)
    ring = {"steps": 5000, "burn_in": 5000, "replicas": 4}
    random, even = (sovlib.measure_jam_line(a, start=x, **ring) for x in ("random", "uniform"))
    error = np.hypot(random.max_stderr, even.max_stderr)
    assert abs(random.max_density - even.max_density) + 3 * error < most


def test_an_even_start_freezes_where_a_random_one_still_moves():
    ring = {"steps": 100, "burn_in": 3000, "replicas": 16}
    random, even = (
        sovlib.fundamental_diagram(0.2, 0.88, start=x, **ring).frozen for x in ("random", "uniform")
    )
    assert even.mean() > 0.5 > random.mean()


def test_the_four_steps_give_the_series_summed_to_forty_digits(reference):
    steps, exact = solutions(8), reference("theory")
    for row in exact[exact["a"] >= 0.2]:
        assert steps["chance_at_one"](row["a"]) == pytest.approx(row["jam_headway"])
        assert steps["critical_density"](row["a"]) == pytest.approx(row["critical_density"])
    (printed,) = re.findall(r"you should get (0\.\d+)", "".join(texts(8)))
    assert f"{steps['critical_density'](0.5):.4f}" == printed


def test_the_headway_grows_by_the_wait_only_in_the_mean():
    steps, waits = solutions(8), np.arange(1, 60)
    for stood_at in 0, 1:
        chances = [steps["wait_chance"](0.4, stood_at, tau) for tau in waits]
        assert steps["final_headway"](0.4, stood_at) == pytest.approx(stood_at + waits @ chances)
    assert 2 + theory.distance_gained(0.4, 3) != pytest.approx(1 + 3, abs=0.5)


def dissolves(density, steps, seed):
    run = sovlib.simulate(30_000, round(30_000 * density), 0.5, 1, start="jam", seed=seed)
    return run.resume(1000, burn_in=steps).flux.min() == run.state.positions.size / 30_000


@pytest.mark.slow
def test_a_jam_dissolves_up_to_the_printed_density():
    """The runs are three times as long as the explorer's, on another seed."""
    gone, lasting, edge, papers = answer(8)
    assert (gone, lasting) == (0.259, 0.26)  # as tests/explore/test_answers.py finds
    assert papers == round(theory.critical_density(0.5), 3)
    assert dissolves(edge - 0.002, 480_000, seed=1)
    assert not dissolves(edge + 0.002, 480_000, seed=1)
