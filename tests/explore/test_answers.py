"""Every slider exercise leads to its answer, by settings that the site has drawn too."""

import runpy
from math import prod

import numpy as np
import pytest
from helpers import NOTEBOOKS, TOP, cells
from lessons import numbers_in, parameters

from sovlib import explore, show, theory

SITE = runpy.run_path(str(TOP / "docs/site/exercises.py"))


@pytest.fixture(autouse=True)
def unrendered(monkeypatch):
    monkeypatch.setattr(show, "png", lambda figure: b"")


class Exercise:
    """An explorer whose controls take only the values that the site offers."""

    def __init__(self, code, **names):
        self.explorer = eval(code, {"explore": explore}, names)
        self.offered = SITE["settings_for"](self.explorer)
        self.opening = {name: control.value for name, control in self.explorer.controls.items()}

    def note(self, **values):
        assert any(
            all(value in grid.get(name, []) for name, value in values.items())
            for grid in self.offered
        )
        self.explorer.clear()
        return self.explorer.draw(self.explorer.axes, **self.opening | values)

    def decimals(self, **values):
        """The numbers in the note that are not whole, such as results and shares."""
        return [number.value for number in numbers_in(self.note(**values)) if number.value % 1]


def test_the_site_has_settings_for_every_explorer_and_few_pictures():
    grids = []
    for path in NOTEBOOKS:
        for cell in cells(path):
            code = "".join(cell["source"])
            if code.startswith("explore.") and "live_road" not in code:
                grids += Exercise(code, **parameters(path.name[:2])).offered
    assert 100 < sum(prod(map(len, grid.values())) for grid in grids) <= 280


@pytest.mark.parametrize("grids", [*SITE["SETTINGS"].values(), SITE["ENTERING"], SITE["LEAVING"]])
def test_the_stops_are_evenly_spaced_so_that_none_gives_an_answer_away(grids):
    for grid in grids:
        for control in grid.keys() - {"start", "pairs"}:  # The pairs grow by about a factor of 3.
            assert np.ptp(np.diff(grid[control])) < 1e-9, control


def test_slower_drivers_take_more_routes():
    loops = Exercise("explore.phase_loop()")
    assert [[round(10 * x) for x in loops.decimals(a=a)] for a in (0.8, 0.2)] == [[6], [2]]


@pytest.mark.parametrize(
    ("start", "free", "jammed"),
    [("random", 0.26, 0.28), ("jam", 0.26, 0.28), ("uniform", 0.33, 0.34)],
)
def test_the_start_decides_when_jams_begin(start, free, jammed):
    ring = Exercise("explore.space_time(a=0.5)")
    assert "every car keeps moving" in ring.note(start=start, density=free)
    assert "held up" in ring.note(start=start, density=jammed)


def test_the_overhang_goes_at_a_of_1_and_survives_another_d():
    both = Exercise("explore.diagram(start='both')")
    assert "No overhang" in both.note(a=1) and "Two fluxes" in both.note(a=0.5, d=3)
    free_line = both.explorer.axes.lines[0].get_xydata().tolist()
    assert free_line == [[0, 0], [0.25, 0.25]]  # Eqs. 14 and 15


def test_bumper_to_bumper():
    entering = Exercise("explore.cluster('entering', history=17)")
    assert 0.289 in entering.decimals(a=0.5)  # the lesson's worked example
    assert min(entering.decimals(a=0.23)) < 0.01 < min(entering.decimals(a=0.24))
    assert ["headway 1" in entering.note(t=t) for t in (2, 3)] == [True, False]


def test_the_start_hardly_moves_the_end_of_the_fit():
    fit = Exercise("explore.jam_line()")
    assert len(fit.decimals()) >= 2
    assert fit.decimals(start="uniform") == pytest.approx(fit.decimals(start="random"), abs=0.01)


def test_two_histories_break_the_proviso():
    leaving = Exercise("explore.cluster('leaving from headway 0')")

    def intention_falls(history):
        leaving.note(history=history)
        curve = leaving.explorer.axes[1].lines[0].get_ydata()
        return (np.diff(curve) < 0).any()

    assert [history for history in range(1, 7) if intention_falls(history)] == [3, 5]


def test_many_pairs_are_nearer_to_the_formula_than_few():
    pairs = Exercise("explore.many_pairs()")
    few, many = (max(abs(x - 2.6416) for x in pairs.decimals(pairs=n)) for n in (10, 10_000))
    assert many < 0.04 < few  # four standard errors of the many


@pytest.mark.slow
def test_a_jam_dissolves_only_below_the_papers_critical_density():
    jam = Exercise("explore.dissolving_jam(density=0.05)")
    assert "No jam is left" in jam.note(density=0.259)
    assert max(jam.explorer.axes.get_ylim()) < 0.1 * 0.259 * 30_000  # the last few can be seen
    assert "not dissolved" in jam.note(density=0.26) and theory.critical_density(0.5) > 0.26
