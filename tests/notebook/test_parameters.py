"""The table of parameters and its rules. No notebook runs here."""

import pytest
from helpers import APPENDICES, LESSONS, NOTEBOOKS, execute
from lesson_tools import displayed

from sovlib import show
from sovlib.cli.notebooks import UsageError, defaults, plan
from sovlib.notebook import parameters

# A review has the parameters of its lesson, as test_layout.py holds.
each_notebook = pytest.mark.parametrize("path", [*LESSONS, *APPENDICES], ids=lambda path: path.stem)


@each_notebook
def test_the_table_has_one_line_for_each_value_in_the_parameters_cell(path):
    table = parameters.TABLE + parameters.ADDED
    lines = [name for name, notebooks, *_ in table if path.name[:2] in notebooks.split()]
    assert sorted(lines) == sorted(defaults(path))
    assert parameters.committed(path.name[:2]) == defaults(path)


@each_notebook
def test_bad_values_are_refused_by_the_name_that_was_typed(path, monkeypatch):
    values = defaults(path)
    monkeypatch.setattr("sovlib.cli.notebooks.defaults", lambda _: values)  # read it only once
    for name, default in values.items():
        whole = name in ("length", "lengths", "steps", "vehicles", "seed", "trials", "burn_in")
        for text in ["-1", "nan", "", "fast", *["2.5"] * whole]:
            with pytest.raises(UsageError, match=rf"\b{name}( in \w+)? must"):
                plan([path], [(name, text)])
        for value in [None, True, "1", *[[]] * isinstance(default, list)]:
            with pytest.raises((TypeError, ValueError), match=f"^{name} must"):
                parameters.settle(path.name[:2], values | {name: value}, added=[name])


def test_an_unknown_notebook_is_refused():
    with pytest.raises(ValueError, match="^notebook must"):
        parameters.settle("5", {"a": -1})


def test_an_added_parameter_counts_only_in_a_notebook_that_lists_it(monkeypatch):
    monkeypatch.setattr(parameters, "ADDED", [("lanes", "02", 1, parameters._count(1))])
    assert parameters.settle("02", {"lanes": 2.0}, added=["lanes"]) == "lanes = 2"
    with pytest.raises(ValueError, match="^lanes must"):
        parameters.settle("02", {"lanes": 0}, added=["lanes"])
    assert parameters.settle("02", {"lanes": "a reader's own"}) == ""


@pytest.mark.parametrize("path", NOTEBOOKS, ids=lambda path: path.stem)
def test_a_notebook_lists_each_parameter_that_was_added_to_it(path, tmp_path):
    """A bad value must be noticed, or else the notebook is ignoring that parameter."""
    for name in defaults(path).keys() & {name for name, *_ in parameters.ADDED}:
        with pytest.raises((TypeError, ValueError), match=f"^{name} must"):
            execute(path, {name: None}, tmp_path, part="claims")
            pytest.fail(f'Put added=["{name}"] in its call of settle or run_lesson.')


def test_any_change_reaches_the_figures_heading_and_caption(tmp_path, monkeypatch):
    shown, fig = displayed(monkeypatch), show.figure(size=(3, 1))[0]
    changed = parameters.settle("02", defaults(LESSONS[2]) | {"seed": 3, "effort": 2})
    show.publish(fig, "fig", [{"x": [1]}], tmp_path, "A caption.", changed)
    for text in fig.get_suptitle(), shown[-1]["text/markdown"]:
        assert "effort = 2, seed = 3" in text
