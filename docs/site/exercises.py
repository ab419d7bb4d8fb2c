"""The slider exercises with no kernel: each explorer's own pictures, drawn ahead of time."""

import io
import json
import multiprocessing
from concurrent.futures import ProcessPoolExecutor
from functools import cache, partial
from html import escape
from itertools import product
from pathlib import Path
from typing import Any

import numpy as np
from PIL import Image

from sovlib import explore, show
from sovlib._support import machine
from sovlib.engine.state import STARTS


def stops(low: float, high: float, step: float) -> list[float]:
    return np.arange(low, high + step / 2, step).round(4).tolist()


NEAR_CRITICAL = stops(0.176, 0.188, 0.002) + stops(0.252, 0.27, 0.001) + stops(0.32, 0.324, 0.0005)

# For each notebook, the controls that its question needs, and the values that they can take.
# Every combination is drawn. The other controls stay as the notebook sets them.
SETTINGS: dict[str, dict[str, Any]] = {
    "01": {"a": stops(0.1, 1, 0.05)},
    "02": {"density": stops(0.2, 0.4, 0.01), "start": STARTS},
    "03": {"a": stops(0.1, 1, 0.1), "d": range(1, 6)},
    "05": {"a": [0.1, 0.2, 0.22, 0.23, 0.24, 0.3, 0.5], "t": range(7), "history": range(17, 20)},
    "06": {"a": stops(0.2, 0.8, 0.2), "start": STARTS},
    "07": {"t": range(11), "history": range(1, 9)},
    "08": {"a": [0.2, 0.5, 0.9], "density": sorted([*NEAR_CRITICAL, 0.16, 0.22, 0.24, 0.3, 0.34])},
}
GREYS = 16
MOST_PROCESSES = 4  # each holds matplotlib and numba


@cache
def run(code: str) -> Any:
    """The explorer that is made on the last line of some notebook code."""
    before, _, call = code.rstrip().rpartition("\n")
    names = {"explore": explore}
    exec(before, names)
    return eval(call, names)


def _draw(code: str, values: dict[str, Any], path: Path) -> str:
    """Save the explorer's picture for these values, and return its note."""
    explorer = run(code)
    explorer.clear()
    note = explorer.draw(explorer.axes, **values)
    with Image.open(io.BytesIO(show.png(explorer.figure))) as picture:
        levels = picture.convert("L").point(lambda grey: round(grey * (GREYS - 1) / 255))
    levels.putpalette(np.linspace(0, 255, GREYS, dtype=np.uint8).repeat(3).tobytes())
    levels.save(path)
    return note


def _control(name: str, options: list[Any], chosen: Any) -> str:
    """A menu for words, or a slider with a stop for each number."""
    if isinstance(chosen, str):
        items = (f"<option{' selected' * (word == chosen)}>{word}</option>" for word in options)
        return f'<label>{name} <select name="{name}">{"".join(items)}</select></label>'
    slider = f'name="{name}" type="range" max="{len(options) - 1}" value="{options.index(chosen)}"'
    return f"<label>{name} <input {slider}><span>{chosen}</span></label>"


class Exercises:
    """Draws pictures into ``folder``, on every core. Pages find them at the address ``url``."""

    def __init__(self, folder: Path, url: str) -> None:
        self.folder, self.url = folder, url
        workers = min(machine.usable_cores(), MOST_PROCESSES)
        self.pool = ProcessPoolExecutor(workers, multiprocessing.get_context("spawn"))

    def html(self, number: str, code: str) -> str:
        """What stands on the page for the explorer that ``code`` makes, in notebook ``number``."""
        explorer = run(code)
        if not isinstance(explorer, explore.Explorer):
            return explorer.html()  # the live road runs in the page
        if number not in SETTINGS:
            raise LookupError(
                f"notebook {number} has an explorer: add it to SETTINGS in {__file__}"
            )
        opening = {name: control.value for name, control in explorer.controls.items()}
        options = {name: sorted({*each, opening[name]}) for name, each in SETTINGS[number].items()}
        settings = [
            opening | dict(zip(options, row, strict=True)) for row in product(*options.values())
        ]
        self.folder.mkdir(parents=True, exist_ok=True)
        paths = [self.folder / f"{number}-{i}.png" for i in range(len(settings))]
        notes = list(self.pool.map(partial(_draw, code), settings, paths))

        data = {"options": options, "notes": notes, "pictures": f"{self.url}/{number}-"}
        drawn = escape(json.dumps(data))
        controls = "".join(_control(name, options[name], opening[name]) for name in options)
        fixed = ", ".join(f"{name} = {x}" for name, x in opening.items() if name not in options)
        first, panels = settings.index(opening), np.size(explorer.axes)
        width, height = explorer.figure.canvas.get_width_height()
        # Each panel is a window on the one picture, so that a phone can put them one above another.
        panel = (
            f'<img src="{self.url}/{paths[first].name}" alt="The plot that the note describes" '
            f'style="width: {width // panels}px; aspect-ratio: {width // panels} / {height}">'
        )
        return (
            f'<form class="sovlib-exercise" autocomplete="off" data-drawn="{drawn}">'
            f'<div class="controls">{controls}</div><div class="panels">{panel * panels}</div>'
            f"<output>{escape(notes[first])}</output>"
            f"<small>The other settings stay as they are: {fixed}.</small></form>"
        )
