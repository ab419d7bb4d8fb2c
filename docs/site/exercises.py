"""The slider exercises with no kernel: each explorer's own pictures, drawn ahead of time."""

import io
import json
import multiprocessing
import re
import zlib
from concurrent.futures import ProcessPoolExecutor
from functools import cache, partial
from html import escape
from itertools import product
from pathlib import Path
from typing import Any

import numpy as np
from PIL import Image

from sovlib import explore
from sovlib._support import machine
from sovlib.engine.state import STARTS
from sovlib.explore.cluster import STOPS


def stops(low: float, high: float, step: float) -> list[float]:
    return np.arange(low, high + step / 2, step).round(4).tolist()


# For each explorer, the controls that its questions need, and the values that they can take.
# Every combination is drawn. The other controls stay as the notebook sets them.
SETTINGS: dict[str, dict[str, Any]] = {
    "phase_loop": {"a": stops(0.1, 1, 0.1)},
    "space_time": {"density": [0.2, *stops(0.25, 0.29, 0.01), 0.33, 0.34, 0.4], "start": STARTS},
    "diagram": {"a": [0.1, 0.3, 0.5, 0.7, 0.9, 1], "d": [1, 2, 3, 4]},
    "cluster, entering": {"a": [0.2, 0.23, 0.24, 0.3], "t": range(6), "history": [17, 20]},
    "jam_line": {"a": [0.2, 0.4, 0.8], "start": STARTS},
    "cluster, leaving": {"t": [*range(7), 9, 10], "history": range(1, 7)},
    "many_pairs": {"pairs": STOPS, "stood_at": [0, 1]},
    "dissolving_jam": {"density": [0.25, *stops(0.258, 0.262, 0.001), 0.264, 0.27]},
}
LABELS = {"stood_at": "stood at"}
COLOURS = 64
MOST_PROCESSES = 4  # each holds matplotlib and numba


def settings_for(code: str) -> dict[str, Any]:
    """The entry of SETTINGS for the explorer that is made on the last line of some code."""
    name, case = re.findall(r"explore\.(\w+)\((.*)", code)[-1]
    if name == "cluster":
        name += ", leaving" if "leaving" in case else ", entering"
    if name not in SETTINGS:
        raise LookupError(f"a notebook has the explorer {name}: add it to SETTINGS in {__file__}")
    return SETTINGS[name]


@cache
def run(code: str) -> Any:
    """The explorer that is made on the last line of some notebook code."""
    before, _, call = code.rstrip().rpartition("\n")
    names = {"explore": explore}
    exec(before, names)
    explorer = eval(call, names)
    for control in getattr(explorer, "controls", {}).values():
        control.unobserve(explorer.redraw, "value")  # one picture for a setting, not one a control
    return explorer


def _draw(code: str, values: dict[str, Any], path: Path) -> str:
    """Save the explorer's picture for these values, and return its note."""
    explorer = run(code)
    for name, value in values.items():
        explorer.controls[name].value = value
    explorer.redraw()
    with Image.open(io.BytesIO(explorer.image.value)) as picture:
        picture.convert("RGB").quantize(COLOURS, Image.Quantize.MAXCOVERAGE).save(path)
    return explorer.text


def _control(name: str, options: list[Any], chosen: Any) -> str:
    """A menu for words, or a slider with a stop for each number."""
    if isinstance(chosen, str):
        items = (f"<option{' selected' * (word == chosen)}>{word}</option>" for word in options)
        return f'<label>{name} <select name="{name}">{"".join(items)}</select></label>'
    slider = f'name="{name}" type="range" max="{len(options) - 1}" value="{options.index(chosen)}"'
    return f"<label>{LABELS.get(name, name)} <input {slider}><span>{chosen:g}</span></label>"


class Exercises:
    """Draws pictures into ``folder``, on every core. Pages find them at the address ``url``."""

    def __init__(self, folder: Path, url: str) -> None:
        self.folder, self.url = folder, url
        workers = min(machine.usable_cores(), MOST_PROCESSES)
        self.pool = ProcessPoolExecutor(workers, multiprocessing.get_context("spawn"))

    def html(self, number: str, code: str) -> str:
        """What stands on the page for the explorer that ``code`` makes, in notebook ``number``."""
        explorer = run(code)  # only the workers move its controls
        if not isinstance(explorer, explore.Explorer):
            return explorer.html()  # the live road runs in the page
        opening = {name: control.value for name, control in explorer.controls.items()}
        wanted = settings_for(code)
        options = {name: sorted({*each, opening[name]}) for name, each in wanted.items()}
        settings = [
            opening | dict(zip(options, row, strict=True)) for row in product(*options.values())
        ]
        self.folder.mkdir(parents=True, exist_ok=True)
        stem = f"{number}-{zlib.crc32(code.encode()):08x}-"  # a notebook may have several explorers
        paths = [self.folder / f"{stem}{i}.png" for i in range(len(settings))]
        notes = list(self.pool.map(partial(_draw, code), settings, paths))

        data = {"options": options, "notes": notes, "pictures": f"{self.url}/{stem}"}
        drawn = escape(json.dumps(data))
        controls = "".join(_control(name, options[name], opening[name]) for name in options)
        first = settings.index(opening)
        width, height = explorer.figure.canvas.get_width_height()
        picture = (
            f'<img src="{self.url}/{paths[first].name}" alt="{escape(notes[first])}" '
            f'style="width: {width}px; max-width: 100%; aspect-ratio: {width} / {height}">'
        )
        # Of the controls that are left out, only the sensitivity needs a mention.
        fixed = "" if "a" in options else f"<small>The sensitivity a is {opening['a']:g}.</small>"
        return (
            f'<form class="sovlib-exercise" autocomplete="off" data-drawn="{drawn}">'
            f'<div class="controls">{controls}</div><div class="panels">{picture}</div>'
            f"<output>{escape(notes[first])}</output>{fixed}</form>"
        )
