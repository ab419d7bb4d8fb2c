"""A progress bar for terminals and notebooks that leaves nothing behind."""

import builtins
import sys
from collections.abc import Iterator
from contextlib import closing, contextmanager
from functools import cache
from typing import Any

DELAY = 1.0  # seconds: quick work shows no bar


@contextmanager
def progress_bar(total: int, label: str, show: bool | None) -> Iterator[Any]:
    """A tqdm bar. With ``show=None`` it appears in a terminal or a notebook, but not in a log."""
    tqdm = _bar_class()
    in_notebook = show is not False and _in_a_kernel()
    if show is None:
        in_terminal = sys.stderr is not None and sys.stderr.isatty()
        show = in_notebook or in_terminal
    options = {
        "total": total,
        "desc": label,
        "leave": False,
        "miniters": 1,  # so that slow jobs after quick ones still move the bar
        "delay": DELAY,
        "bar_format": "{l_bar}{bar}| {n}/{total} [{elapsed}]",
    }
    if in_notebook:
        with closing(_NotebookLine()) as line, tqdm(file=line, ncols=80, **options) as bar:
            yield bar
    else:
        with tqdm(disable=not show, **options) as bar:
            yield bar


@cache
def _bar_class() -> Any:
    """tqdm's bar without its watching thread, which a Python in a browser could not start."""
    from tqdm import tqdm

    class Bar(tqdm):
        monitor_interval = 0

    return Bar


def _in_a_kernel() -> bool:
    """Whether a notebook's cell is running. IPython provides ``get_ipython`` meanwhile."""
    get_ipython = getattr(builtins, "get_ipython", None)
    return get_ipython is not None and hasattr(get_ipython(), "kernel")


class _NotebookLine:
    """A file for tqdm that shows its last line in a notebook, by updating one output.

    That output starts and ends empty. nbval ignores updates, so the bar never fails a comparison.
    """

    encoding = "utf-8"

    def __init__(self) -> None:
        from IPython.display import display

        self._output = display({}, raw=True, display_id=True)

    def write(self, text: str) -> None:
        if text.strip():
            self._output.update({"text/plain": text.strip()}, raw=True)

    def close(self) -> None:
        self._output.update({}, raw=True)
