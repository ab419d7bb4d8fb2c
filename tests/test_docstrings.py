"""The examples in the library's docstrings give what they show."""

import doctest
import inspect
from importlib import import_module
from operator import attrgetter

import pytest
from helpers import TOP

MOST_USED = {
    "sovlib": [
        "simulate",
        "Run.resume",
        "simulate_scheme",
        "fundamental_diagram",
        "measure_jam_line",
        "measure_first_decline",
        "fit_jam_line",
        "mean_and_error",
        "phase_headways",
        "step_ov",
        "tanh_ov",
        "read_points",
    ],
    "sovlib.theory": [
        "critical_density",
        "max_density",
        "jam_flux",
        "free_flux",
        "jam_headway",
        "free_headway",
    ],
}


def modules_with_examples():
    """Found by their text, since importing `__main__` or a compiled kernel would do real work."""
    for path in sorted((TOP / "sovlib").rglob("*.py")):
        if ">>> " in path.read_text(encoding="utf-8"):
            parts = path.relative_to(TOP).with_suffix("").parts
            yield ".".join(parts).removesuffix(".__init__")


@pytest.mark.parametrize("name", list(modules_with_examples()))
def test_the_examples_give_what_they_show(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    results = doctest.testmod(import_module(name), verbose=False, optionflags=doctest.ELLIPSIS)
    assert results.attempted > 0
    assert results.failed == 0


@pytest.mark.parametrize(
    ("module", "name"), [(module, name) for module, names in MOST_USED.items() for name in names]
)
def test_a_much_used_function_explains_its_arguments_and_result_and_has_an_example(module, name):
    function = attrgetter(name)(import_module(module))
    text = inspect.getdoc(function)
    assert "Returns\n-------\n" in text
    assert "Examples\n--------\n" in text and ">>> " in text

    section = text.partition("Parameters\n----------\n")[2].partition("Returns\n-------\n")[0]
    headings = [line.partition(":")[0] for line in section.splitlines() if line[:1].strip()]
    explained = {word.strip("* ") for heading in headings for word in heading.split(",")}
    assert explained == inspect.signature(function).parameters.keys() - {"self"}
