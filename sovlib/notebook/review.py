"""Lets a review test the very measurement that its lesson shows, without a copy of the code."""

import json
from collections.abc import Collection, Mapping
from types import SimpleNamespace
from typing import Any

from .._support import check, files
from . import parameters

__all__ = ["run_lesson"]

# The tags of cells that no figure or claim needs.
FOR_READERS = {"install", "illustration", "explorer", "exercise", "check"}

# Release 1.5's review of Fig. 8 reads this, which its lesson measured before it had `times`.
FORMER_DECLINES = "lessons.critical_density.first_declines(a, length, start, effort, seed)"


def run_lesson(
    notebook: str, variables: Mapping[str, Any], added: Collection[str] = ()
) -> SimpleNamespace:
    """Run the cells in which a lesson measures, draws and saves its figure.

    The lesson is the one that came with sovlib, so nothing that a reader does in their own copy
    can reach a verdict. matplotlib's settings are afterwards as they were.

    Parameters
    ----------
    notebook : str
        The first two characters of the lesson's name, such as "03".
    variables : dict
        The review's ``globals()``, whose parameters take the place of the lesson's.
    added : list of str
        As in `parameters.settle`.

    Returns
    -------
    SimpleNamespace
        The lesson's variables as attributes: its results, and the parameters that made them.
    """
    import matplotlib.pyplot as plt  # only now, since the commands import this module

    lessons = {name[:2]: name for name in files.LESSONS}
    path = files.shipped("notebooks") / lessons[check.choice("notebook", notebook, lessons)]
    names = [*parameters.among(notebook, variables, added), "out"]
    lesson: dict[str, Any] = {}
    plt.draw_if_interactive()  # This loads Jupyter's backend, whose settings must not be undone.
    with plt.rc_context():  # A lesson chooses its own style.
        for cell in json.loads(path.read_bytes())["cells"]:
            tags = cell["metadata"].get("tags", [])
            if cell["cell_type"] == "code" and FOR_READERS.isdisjoint(tags):
                exec(compile("".join(cell["source"]), f"<{path.name}>", "exec"), lesson)
            if "parameters" in tags:
                lesson |= {name: variables[name] for name in names if name in variables}
    if notebook == "08" and "times" not in added:
        lesson["declines"] = eval(FORMER_DECLINES, lesson)
    return SimpleNamespace(**lesson)
