"""The slider exercises with no kernel: each explorer's own pictures, drawn ahead of time."""

import io
import json
import multiprocessing
import zlib
from collections.abc import Callable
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
from sovlib.explore import views
from sovlib.explore.cluster import STOPS, _draw_cluster, _draw_many


def stops(low: float, high: float, step: float) -> list[float]:
    return np.arange(low, high + step / 2, step).round(4).tolist()


Grid = dict[str, Any]  # the values that each of some controls can take

# For each of the library's explorers, the controls that its questions need. The stops are evenly
# spaced, so that they give no answer away. Every combination in a grid is drawn, and the other
# controls stay as the notebook sets them. Where one grid would have too many combinations, there
# are two, and each gets a picture of its own on the page. An explorer is known by the function
# that draws it.
SETTINGS: dict[Callable[..., str], list[Grid]] = {
    views._draw_phase_loop: [{"a": stops(0.1, 1, 0.1)}],
    views._draw_space_time: [{"density": stops(0.2, 0.36, 0.01), "start": STARTS}],
    views._draw_diagram: [{"a": stops(0.1, 1, 0.1), "d": [1, 2, 3]}],
    views._draw_jam_line: [{"a": stops(0.2, 0.8, 0.2), "start": STARTS}],
    _draw_many: [{"pairs": STOPS, "stood_at": [0, 1]}],
    views._draw_dissolving_jam: [{"density": stops(0.255, 0.27, 0.001)}],
}
# Two lessons ask different questions of `explore.cluster`, so its grids depend on its case.
ENTERING: list[Grid] = [{"t": range(6), "history": range(17, 21)}, {"a": stops(0.1, 0.5, 0.01)}]
LEAVING: list[Grid] = [{"t": range(11), "history": range(1, 7)}]
LABELS = {"stood_at": "stood at"}
COLOURS = 64
MOST_PROCESSES = 4  # each holds matplotlib and numba


def every_stop(control: Any) -> list[Any]:
    if hasattr(control, "options"):
        return list(control.options)
    return stops(control.min, control.max, control.step)


def settings_for(explorer: explore.Explorer) -> list[Grid]:
    """An explorer's grids. One that was made for one lesson is drawn at every stop that it has."""
    if explorer.draw is _draw_cluster:
        return ENTERING if explorer.controls["case"].value == "entering" else LEAVING
    if explorer.draw in SETTINGS:
        return SETTINGS[explorer.draw]
    if explorer.draw.__module__.startswith(explore.__name__):
        raise LookupError(
            f"a notebook draws with {explorer.draw}: add it to SETTINGS in {__file__}"
        )
    return [{name: every_stop(control) for name, control in explorer.controls.items()}]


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
    """A menu for words, or a slider with a stop for each number and a button for each way."""
    if isinstance(chosen, str):
        items = (f"<option{' selected' * (word == chosen)}>{word}</option>" for word in options)
        return f'<label>{name} <select name="{name}">{"".join(items)}</select></label>'
    slider = f'name="{name}" type="range" max="{len(options) - 1}" value="{options.index(chosen)}"'
    label = LABELS.get(name, name)
    buttons = "".join(
        f'<button type="button" value="{by}" aria-label="{verb} {label}">{sign}</button>'
        for by, verb, sign in [(-1, "Lower", "−"), (1, "Raise", "+")]
    )
    return (
        f'<div class="slider"><label>{label} <input {slider}><span>{chosen:g}</span></label>'
        f"{buttons}</div>"
    )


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
            return f'<div id="road-{explorer.view}">{explorer.html()}</div>'  # It runs in the page.
        forms = (self._form(number, code, grid) for grid in settings_for(explorer))
        return "<p>Here is the picture again, with other controls.</p>".join(forms)

    def _form(self, number: str, code: str, grid: Grid) -> str:
        """The controls of one grid, over the note and the picture that they choose."""
        explorer = run(code)
        opening = {name: control.value for name, control in explorer.controls.items()}
        options = {name: sorted({*each, opening[name]}) for name, each in grid.items()}
        settings = [
            opening | dict(zip(options, row, strict=True)) for row in product(*options.values())
        ]
        self.folder.mkdir(parents=True, exist_ok=True)
        stem = f"{number}-{zlib.crc32(f'{code}{options}'.encode()):08x}-"  # a page may have several
        paths = [self.folder / f"{stem}{i}.png" for i in range(len(settings))]
        notes = list(self.pool.map(partial(_draw, code), settings, paths))

        data = {"options": options, "notes": notes, "pictures": f"{self.url}/{stem}"}
        drawn = escape(json.dumps(data))
        controls = "".join(_control(name, options[name], opening[name]) for name in options)
        first = settings.index(opening)
        width, height = explorer.figure.canvas.get_width_height()
        picture = (
            f'<img src="{self.url}/{paths[first].name}" alt="{escape(notes[first])}" '
            f'style="width: {width}px; --shape: {width} / {height}">'
        )
        # Of the controls that are left out, only the sensitivity needs a mention.
        fixed = ""
        if "a" in opening and "a" not in options:
            fixed = f"<small>In this picture the sensitivity is {opening['a']:g}.</small>"
        return (
            f'<form class="sovlib-exercise" autocomplete="off" data-drawn="{drawn}">'
            f'<div class="controls">{controls}</div>'
            f"<output>{escape(notes[first])}</output>{fixed}"
            f'<div class="panels">{picture}</div></form>'
        )
