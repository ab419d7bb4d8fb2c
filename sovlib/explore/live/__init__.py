"""The live road, which simulates in the browser. Python supplies its theory and its keys."""

import json
import re
from pathlib import Path
from typing import Any

import anywidget
import numpy as np
import traitlets
from PIL import Image

from ... import theory
from ..._support import check
from ...engine import stream
from ..frame import checked
from ..still import display_with_still

HERE = Path(__file__).parent
SETTINGS = ("a", "density", "d", "length", "start")
SENT = (*SETTINGS, "brake_at", "view", "stream_keys", "jam_lines", "markup")
VIEWS = ("all", "opening", "closeup", "controls")


def _read(name: str) -> str:
    return (HERE / name).read_text(encoding="utf-8")


# All the modules as one, since neither anywidget nor a page opened from a file can import.
SCRIPT = re.sub(r"(?m)^import .*$", "", "".join(_read(x.name) for x in sorted(HERE.glob("*.js"))))


class LiveRoad(anywidget.AnyWidget):
    """Setting ``a``, ``density``, ``d``, ``length`` or ``start`` moves that control."""

    _esm, _css = SCRIPT, _read("road.css")
    a, density, d, length, start = (traitlets.Any().tag(sync=True) for _ in SETTINGS)
    view = traitlets.Unicode("all").tag(sync=True)
    brake_at = traitlets.Int().tag(sync=True)
    stream_keys: Any = traitlets.List().tag(sync=True)
    jam_lines: Any = traitlets.List().tag(sync=True)
    markup = traitlets.Unicode(_read("road.html")).tag(sync=True)

    @traitlets.validate(*SETTINGS)
    def _check(self, proposal: Any) -> Any:
        return checked(proposal.trait.name, proposal.value)

    @traitlets.observe("a")
    def _send_theory(self, _change: object) -> None:
        """Rows of a and the ends of its jam line, for the present a and the slider's stops."""
        a = [x for x in (self.a, *np.arange(101) / 100) if not theory.why_not(x)]
        ends = np.round([theory.critical_density(a), theory.max_density(a)], 5)
        self.jam_lines = np.column_stack([a, *ends]).tolist()

    def html(self) -> str:
        """The road for a plain web page, with no kernel and nothing to fetch."""
        values = json.dumps({name: getattr(self, name) for name in SENT}).replace("<", r"\u003c")
        place = f"sovlib-{self.model_id}"
        return (
            f'<style>{_read("road.css")}</style><div id="{place}"></div>'
            f'<script type="module">{SCRIPT}const values = {values};\n'
            f'const el = document.getElementById("{place}");'
            "render({model: {get: name => values[name]}, el});</script>"
        )

    def _ipython_display_(self) -> None:
        with Image.open(HERE / "stills" / f"{self.view}.png") as still:
            display_with_still(self, still, still.info["Description"], needs="anywidget")


def live_road(
    a: float = 0.4,
    density: float = 0.32,
    d: float = 2,
    start: str = "uniform",
    length: int = 300,
    seed: stream.Seed = 0,
    brake_at: int | None = 40,
    view: str = "all",
) -> LiveRoad:
    """A ring, its space-time picture and its place on the fundamental diagram, all moving.

    It makes the hops of `simulate` with the same seed. Vehicle 0 brakes at step ``brake_at``.
    The ``view`` "opening" is the ring and one button, "closeup" follows one car a step at a time,
    and "controls" is everything but that close-up.
    """
    return LiveRoad(
        **dict(zip(SETTINGS, (a, density, d, length, start), strict=True)),
        brake_at=-1 if brake_at is None else check.count("brake_at", brake_at),
        view=check.choice("view", view, VIEWS),
        stream_keys=[str(key) for key in stream.keys(seed)],  # too long for JSON's numbers
    )
