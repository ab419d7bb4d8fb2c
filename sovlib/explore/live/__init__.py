"""The live road, which simulates in the browser. Python supplies its theory and its keys."""

import json
import re
from pathlib import Path
from typing import Any, cast

import anywidget
import numpy as np
import traitlets

from ... import theory
from ..._support import check
from ...engine import stream
from ..controls import checked
from ..still import display_with_still
from .choose_still import still_of

HERE = Path(__file__).parent
SETTINGS = ("a", "density", "d", "length", "start")
SCENE = (*SETTINGS, "brake_at", "view", "stream_keys")
SENT = (*SCENE, "jam_lines", "markup")
VIEWS = ("all", "opening", "closeup", "controls")


def _read(name: str) -> str:
    return (HERE / name).read_text(encoding="utf-8")


def _bundled_script() -> str:
    """All the modules as one, since neither anywidget nor a page opened from a file can import."""
    modules = "".join(_read(path.name) for path in sorted(HERE.glob("*.js")))
    return re.sub(r"^import .*$", "", modules, flags=re.MULTILINE)


SCRIPT = _bundled_script()


class LiveRoad(anywidget.AnyWidget):
    """Setting ``a``, ``density``, ``d``, ``length`` or ``start`` moves that control."""

    _esm = SCRIPT
    _css = _read("road.css")

    # These five accept any type, so that `_check` can refuse a bad value in the library's words.
    a = cast(float, traitlets.Any().tag(sync=True))
    density = cast(float, traitlets.Any().tag(sync=True))
    d = cast(float, traitlets.Any().tag(sync=True))
    length = cast(int, traitlets.Any().tag(sync=True))
    start = cast(str, traitlets.Any().tag(sync=True))
    view = traitlets.Unicode("all").tag(sync=True)
    brake_at = traitlets.Int().tag(sync=True)
    stream_keys = cast(list[str], traitlets.List().tag(sync=True))
    jam_lines = cast(list[list[float]], traitlets.List().tag(sync=True))
    markup = traitlets.Unicode(_read("road.html")).tag(sync=True)

    @traitlets.validate(*SETTINGS)
    def _check(self, proposal: traitlets.Bunch) -> Any:
        return checked(proposal.trait.name, proposal.value)

    @traitlets.observe("a")
    def _send_theory(self, _change: object) -> None:
        """Rows of a and the ends of its jam line, for the present a and the slider's stops."""
        slider_stops = np.arange(101) / 100
        values = [a for a in (self.a, *slider_stops) if not theory.why_not(a)]
        critical = np.round(theory.critical_density(values), 5)
        maximum = np.round(theory.max_density(values), 5)
        self.jam_lines = np.column_stack([values, critical, maximum]).tolist()

    def html(self) -> str:
        """The road for a plain web page, with no kernel and nothing to fetch."""
        values = json.dumps({name: getattr(self, name) for name in SENT})
        values = values.replace("<", r"\u003c")  # or the markup could end the script element
        place = f"sovlib-{self.model_id}"
        return (
            f'<style>{_read("road.css")}</style><div id="{place}"></div>'
            f'<script type="module">{SCRIPT}const values = {values};\n'
            f'const el = document.getElementById("{place}");'
            "render({model: {get: name => values[name]}, el});</script>"
        )

    def _ipython_display_(self) -> None:
        picture, description = still_of(self._scene())
        display_with_still(self, picture, description, needs="anywidget")

    def _scene(self) -> dict[str, Any]:
        """Everything that decides what the road looks like."""
        return {name: getattr(self, name) for name in SCENE}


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
        a=a,
        density=density,
        d=d,
        length=length,
        start=start,
        brake_at=-1 if brake_at is None else check.count("brake_at", brake_at),
        view=check.choice("view", view, VIEWS),
        stream_keys=[str(key) for key in stream.keys(seed)],  # too long for JSON's numbers
    )
