"""What the tests of several lessons share: ways to run a piece of a notebook, and a plain model."""

import ast
import re
from types import SimpleNamespace

import numpy as np
from lessons import parameters, prose, source, sources

from sovlib import explore

ROUNDING = 0.0005  # of a number that is printed with three decimals


def definitions(notebook):
    """A notebook's parameters, imports and functions, with nothing simulated."""
    names = parameters(notebook)
    for cell_id in sources(notebook, "code"):
        if cell_id != "install":
            for node in ast.parse(source(notebook, cell_id)).body:
                if isinstance(node, ast.FunctionDef | ast.Import | ast.ImportFrom):
                    exec(ast.unparse(node), names)
    return names


def solutions(notebook):
    """The functions that a lesson prints as the solutions of its exercises."""
    names = {"np": np}
    for code in re.findall("```python\n(.*?)```", prose(notebook), re.DOTALL):
        exec(code, names)
    return names


def displayed(monkeypatch):
    """A list that gains each bundle of data that sovlib would show in a notebook."""
    shown = []
    monkeypatch.setattr("sovlib.show.screen.in_ipython", lambda: True)
    monkeypatch.setattr("sovlib.show.screen.display", lambda data, **_: shown.append(data))
    return shown


def opened(notebook, name):
    """The explorer of this name, as the notebook opens it."""
    code = sources(notebook, "code").values()
    (call,) = (text for text in code if text.startswith(f"explore.{name}("))
    return eval(call, {"explore": explore}, parameters(notebook))


def note(explorer, **values):
    explorer.clear()
    opening = {name: control.value for name, control in explorer.controls.items()}
    return explorer.draw(explorer.axes, **opening | values)


def assert_mean(samples, printed):
    """Within five standard errors, and the rounding of three decimals."""
    assert abs(samples.mean() - printed) < 5 * samples.std() / np.sqrt(samples.size) + ROUNDING


def by_hand(sites, length, a, steps, top=1, exclusion=True):
    """The model at d = 2, owing nothing to the library."""
    rng, x, v = np.random.default_rng(0), np.array(sites), np.ones(len(sites))
    rows = []
    for _ in range(steps):
        headway = np.append(x[1:], x[0] + length) - x - 1
        new = (1 - a) * v + a * top * (headway >= 2)
        hop = (rng.random(x.size) < new) & ((headway > 0) | (not exclusion))
        rows.append((headway, v, hop.sum() / length))
        x, v = x + hop, new
    headways, intentions, flux = map(np.array, zip(*rows, strict=True))
    return SimpleNamespace(headways=headways, intentions=intentions, flux=flux)
