"""Lets a notebook keep its symbols when it is exported to PDF."""

import builtins
from pathlib import Path

TEX = Path(__file__).with_name("symbols.tex")


def prepare_for_pdf() -> None:
    """Leave some TeX among the running cell's outputs, where only an export to PDF will read it.

    Every other viewer prefers HTML to TeX, and the HTML is empty.
    """
    shell = getattr(builtins, "get_ipython", object)()  # IPython provides it while a cell runs
    if hasattr(shell, "kernel"):
        from IPython.display import display

        display({"text/html": "<span></span>", "text/latex": TEX.read_text("utf-8")}, raw=True)
