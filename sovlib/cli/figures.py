"""``sovlib figures`` and ``sovlib refresh``: regenerate what the repository commits."""

import tempfile
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from .. import files
from . import notebooks
from .notebooks import Parameters, UsageError
from .runner import Result, run_all

WIDGET = "application/vnd.jupyter.widget-view+json"


def regenerate(names: Sequence[str], out: Path | None, typed: Sequence[Sequence[str]]) -> None:
    """Run figure notebooks. A figure's files are replaced only once its notebook has finished."""
    plan = notebooks.plan(notebooks.select(names, notebooks.figure_notebooks(), "figure"), typed)
    out = out or Path("figures-custom" if typed else "figures")
    prepare(out, plan)
    for _, result in run_all(plan):
        save_figure(result, out)
    print(f"Figures are in {out}")


def prepare(out: Path, plan: dict[Path, Parameters]) -> None:
    """Refuse now, rather than after the run, a folder that may not or cannot be written."""
    if any(plan.values()) and files.holds_committed_figures(out):
        raise UsageError(
            f"{out} holds the committed figures, which use the captions' parameters: "
            "choose another --out for a run with changed ones"
        )
    try:
        out.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=out).close()
    except OSError as error:
        raise UsageError(f"cannot write in the folder {out}: {error.strerror}") from None


def save_figure(result: Result, out: Path) -> None:
    """Write a notebook's figure files, and say which earlier ones they replace."""
    for name, data in result.files.items():
        if not name.endswith(".claims.json"):
            path = out / name
            if path.exists() and path.read_bytes() != data:
                print(f"      replacing {name}, which differs")
            files.write(path, data)


def refresh(names: Sequence[str]) -> None:
    """Store fresh outputs in the notebooks, less everything that differs from run to run."""
    import nbformat

    if not files.is_checkout(files.shipped("notebooks").parent):
        raise UsageError("refresh rewrites the repository's notebooks: it needs `pip install -e .`")
    chosen = notebooks.select(names, notebooks.every_notebook(), "notebook")
    for path, result in run_all({path: {} for path in chosen}):
        notebook = nbformat.read(path, as_version=4)
        for cell, executed in zip(notebook.cells, result.notebook.cells, strict=True):
            if cell.cell_type == "code":
                cell.execution_count, cell.outputs = (
                    executed.execution_count,
                    _stable(executed.outputs),
                )
        notebook.metadata.pop("widgets", None)
        files.write(path, (nbformat.writes(notebook) + "\n").encode())


def _stable(outputs: list[Any]) -> list[Any]:
    """Drop widgets and spent progress bars, and join text that timing happened to split."""
    kept: list[Any] = []
    for output in outputs:
        output.get("data", {}).pop(WIDGET, None)
        if kept and "text" in output and kept[-1].get("name") == output.name:
            kept[-1].text += output.text
        elif output.get("data") != {}:
            kept.append(output)
    return kept
