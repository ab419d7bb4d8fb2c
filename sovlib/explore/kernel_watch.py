"""Tells a reader when an explorer's kernel has ended, as Binder's do after ten idle minutes."""

from pathlib import Path

import anywidget
import traitlets

HERE = Path(__file__).parent


class KernelWatch(anywidget.AnyWidget):
    """Has the browser put a notice on a widget of the class "sovlib-live" when the kernel ends.

    ``watched`` is that widget's ``model_id``. The watch is never displayed, so a front end that
    lacks anywidget shows no error. It sends no messages, so it keeps no idle kernel alive.
    """

    _esm = (HERE / "kernel_watch.js").read_text(encoding="utf-8")
    _css = (HERE / "kernel_watch.css").read_text(encoding="utf-8")

    watched = traitlets.Unicode().tag(sync=True)
