"""The live road, which simulates in the browser. Python supplies its theory and its keys."""

import json
import re
from pathlib import Path
from typing import Any

import anywidget
import numpy as np
import traitlets

from ... import theory
from ..._support import check
from ...engine import stream
from ...engine.state import STARTS
from ..still import display_with_still

HERE = Path(__file__).parent
SENT = ("a", "density", "d", "length", "start", "brake_at", "stream_keys", "jam_lines", "markup")


def _read(name: str) -> str:
    return (HERE / name).read_text(encoding="utf-8")


def _script() -> str:
    """All the modules as one, since neither anywidget nor a page opened from a file can import."""
    modules = "".join(_read(path.name) for path in sorted(HERE.glob("*.js")))
    return re.sub(r"^import .*$", "", modules, flags=re.MULTILINE)


class LiveRoad(anywidget.AnyWidget):
    """Setting ``a``, ``density``, ``d``, ``length`` or ``start`` moves that control."""

    _esm, _css = _script(), _read("road.css")
    a = traitlets.Float(min=0, max=1).tag(sync=True)
    density = traitlets.Float(min=0, max=1).tag(sync=True)
    d = traitlets.Int(2, min=1, max=5).tag(sync=True)
    length = traitlets.Int(300, min=50, max=3000).tag(sync=True)
    start = traitlets.Enum(STARTS, "uniform").tag(sync=True)
    brake_at = traitlets.Int().tag(sync=True)
    stream_keys: Any = traitlets.List().tag(sync=True)
    jam_lines: Any = traitlets.List().tag(sync=True)
    markup = traitlets.Unicode(_read("road.html")).tag(sync=True)

    def html(self) -> str:
        """The road for a plain web page, with no kernel and nothing to fetch."""
        values = json.dumps({name: getattr(self, name) for name in SENT}).replace("<", r"\u003c")
        place = f"sovlib-{self.model_id}"
        return (
            f'<style>{_read("road.css")}</style><div id="{place}"></div>'
            f'<script type="module">{_script()}const values = {values};\n'
            f'const el = document.getElementById("{place}");'
            "render({model: {get: name => values[name]}, el});</script>"
        )

    def _ipython_display_(self) -> None:
        display_with_still(self, (HERE / "still.png").read_bytes(), "Its settings may differ.")


def live_road(
    a: float = 0.4,
    density: float = 0.32,
    d: int = 2,
    start: str = "uniform",
    length: int = 300,
    seed: stream.Seed = 0,
    brake_at: int | None = 40,
) -> LiveRoad:
    """A ring, its space-time picture and its place on the fundamental diagram, all moving.

    It makes the hops of `simulate` with the same seed. Vehicle 0 brakes at step ``brake_at``.
    The sliders round ``a`` to 0.01, ``density`` to 0.001 and ``length`` to 50.
    """
    grid = np.arange(1, 101) / 100
    ends = np.column_stack([theory.critical_density(grid), theory.max_density(grid)]).round(5)
    return LiveRoad(
        a=check.number("a", a, 0, 1),
        density=check.number("density", density, 0, 1),
        d=check.count("d", d, 1, 5),
        start=check.choice("start", start, STARTS),
        length=check.count("length", length, 50, 3000),
        brake_at=-1 if brake_at is None else check.count("brake_at", brake_at),
        stream_keys=[str(key) for key in stream.keys(seed)],  # too long for JSON's numbers
        jam_lines=[None, *ends.tolist()],
    )
