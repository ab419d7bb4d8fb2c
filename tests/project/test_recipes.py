"""The manual's recipes give right answers. test_manual.py runs each as a program."""

import re

import numpy as np
import pytest
from helpers import TOP

import sovlib

TEXT = (TOP / "docs/recipes.md").read_text(encoding="utf-8")
RECIPES = re.findall(r"^```python\n(.*?)^```", TEXT, re.MULTILINE | re.DOTALL)


@pytest.fixture
def cooked(tmp_path, monkeypatch):
    """Runs the one recipe that has this piece of code, and gives its variables."""
    monkeypatch.chdir(tmp_path)

    def run(piece):
        (recipe,) = (each for each in RECIPES if piece in each)
        variables = {}
        exec(recipe, variables)
        return variables

    return run


def test_the_longest_ring_ends_where_the_reference_does(cooked, reference):
    line, fits = cooked("measure_jam_line")["line"], reference("jam_line_fit")
    # The reference has longer runs and another window, which Appendix 1 finds to be worth 0.0005.
    allowed = 0.0005 + 4 * line.critical_stderr
    assert abs(line.critical_density - fits[fits["a"] == line.a]["critical_density"]) < allowed


def test_a_saved_run_carries_on_as_one_long_run(cooked):
    run = cooked("pickle")["run"]
    whole = sovlib.simulate(run.length, run.vehicles, run.a, run.steps, burn_in=run.burn_in)
    assert run.burn_in > 0 and np.array_equal(run.flux, whole.flux)


@pytest.mark.filterwarnings("error")
def test_a_stored_diagram_has_every_array_and_needs_no_pickle(cooked):
    found = cooked("np.savez")
    diagram, stored = found["diagram"], found["stored"]
    arrays = {name: x for name, x in vars(diagram).items() if isinstance(x, np.ndarray)}
    arrays["a"] = diagram.a
    with np.load("diagram.npz", allow_pickle=False) as file:
        np.testing.assert_equal(dict(file), arrays)
    np.testing.assert_equal(vars(stored), dict.fromkeys(vars(diagram)) | arrays)
    before, after = map(sovlib.fit_jam_line, (diagram, stored))
    assert (after.max_density, after.max_stderr) == (before.max_density, before.max_stderr)


def test_the_table_has_a_row_for_each_density(cooked):
    table = cooked("pandas")["table"]
    free, jammed = table[table.paper.isna()], table.dropna()
    assert free.flux.tolist() == free.density.tolist() == [0.2]
    assert (jammed.paper - jammed.flux).between(0, 0.021).all() and len(jammed) == 2


def test_the_jams_are_the_rows_of_slow_vehicles(cooked):
    found = cooked("sizes")
    road = "".join("s" if v < 0.5 else " " for v in found["run"].state.intentions)
    turned = road[road.index(" ") :] + road[: road.index(" ")]
    assert sorted(found["sizes"]) == sorted(map(len, turned.split())) != []


def test_drivers_who_are_all_alike_give_the_run_of_simulate(cooked):
    found = cooked("np.linspace(0.2, 0.8")
    slowest, quickest = (sovlib.simulate(a=a, steps=2000, burn_in=2000) for a in (0.2, 0.8))
    assert slowest.flux.mean() < found["run"].flux.mean() < quickest.flux.mean()
    found["a"] = np.full(400, 0.8)
    alike = sovlib.simulate_scheme(found["rule"], [0, 1], 1000, 400, 2000, burn_in=2000)
    assert np.array_equal(alike.flux, quickest.flux)


def test_a_diagram_under_ones_own_rule_has_errors_and_its_own_critical_density(cooked):
    found = cooked("mean_and_error")
    diagram, line, critical = found["diagram"], found["line"], found["critical"]
    with pytest.warns(UserWarning, match="free line"):
        sovlib.fit_jam_line(diagram)
    assert (diagram.stderr > 0).all() and line.used.sum() >= 3
    assert line.flux(critical) == pytest.approx(2 * critical)
    free = sovlib.simulate_scheme(found["rule"], [0, 0, 1], 300, 15, 10, "uniform")
    assert free.flux == pytest.approx(2 * 15 / 300)


@pytest.mark.parametrize("several", [[0.2, 0.8], np.full(400, 0.5)])
def test_several_sensitivities_are_sent_to_the_recipe(several):
    with pytest.raises(TypeError, match=r"^a must be a number.*simulate_scheme.*recipes"):
        sovlib.simulate(a=several)
