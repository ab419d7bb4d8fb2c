"""``sovlib figures`` and ``sovlib refresh``: regenerate what the repository commits."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

from .._support import files
from . import cells, notebooks
from .notebooks import Plan, UsageError
from .runner import Result, RunError, run_all

WIDGET = "application/vnd.jupyter.widget-view+json"


def regenerate(names: Sequence[str], out: Path | None, typed: Sequence[Sequence[str]]) -> None:
    """Run figure notebooks. A figure's files are replaced only once its notebook has finished."""
    plan = notebooks.plan(notebooks.select(names, notebooks.figure_notebooks(), "figure"), typed)
    out = out or Path("figures-custom" if any(plan.values()) else "figures")
    prepare(out, plan)
    for path, changes in plan.items():
        if idle := [name for name in changes if cells.figure_ignores(path, name)]:
            unused = " or ".join(idle)
            notebooks.note(f"Fig. {path.name[1]} does not depend on {unused}; only its claims do")
    results = run_all(plan, "figure")
    files.write_all(file for _, result in results for file in figure_files(result, out))
    print(f"Figures are in {out}")


def prepare(out: Path, plan: Plan) -> None:
    """Check before the run that its figures may be written in ``out``, and can be."""
    if any(plan.values()) and files.holds_committed_figures(out):
        raise UsageError(
            f"{out} holds the committed figures, which use the captions' parameters: "
            "choose another --out for a run with changed ones"
        )
    require_writable(out)
    notebooks.confirm_checkout(rewriting=files.holds_committed_figures(out))


def require_writable(out: Path) -> None:
    """Make the folder, or refuse the command."""
    try:
        files.probe(out)
    except OSError as error:
        raise UsageError(f"cannot write in the folder {out}: {files.explain(error)}") from None


def figure_files(result: Result, out: Path) -> Iterator[tuple[Path, bytes]]:
    """A notebook's figure files and where they go. Says which earlier ones they will replace."""
    if result.figure and result.changed and files.holds_committed_figures(out):
        raise RunError(
            f"a cell changed {', '.join(result.changed)}, so {next(iter(result.figure))} was not "
            f"replaced in {out}: choose another --out, or undo the change"
        )
    for name, data in result.figure.items():
        with suppress(OSError):
            if (out / name).read_bytes() != data:
                print(f"      replacing {name}, which differs")
        yield out / name, data


def refresh(names: Sequence[str]) -> None:
    """Store fresh outputs in the notebooks, leaving out whatever differs from run to run."""
    if not files.own_checkout():
        raise UsageError("refresh rewrites the repository's notebooks: it needs `pip install -e .`")
    chosen = notebooks.select(names, notebooks.every_notebook(), "notebook")
    notebooks.confirm_checkout(rewriting=True)
    results = run_all({path: {} for path in chosen})
    files.write_all((path, _with_outputs(path, result)) for path, result in results)


def _with_outputs(path: Path, result: Result) -> bytes:
    import nbformat

    notebook = cells.load(path)
    for cell, executed in zip(cells.code(notebook), cells.code(result.notebook), strict=True):
        cell.execution_count, cell.outputs = executed.execution_count, _stable(executed.outputs)
    notebook.metadata.pop("widgets", None)
    return (nbformat.writes(notebook) + "\n").encode()


def _stable(outputs: list[Any]) -> list[Any]:
    """Drop widgets and spent progress bars, and join text that timing happened to split."""
    kept: list[Any] = []
    for output in outputs:
        output.get("data", {}).pop(WIDGET, None)
        if "sovlib-still" in output.get("data", {}).get("text/html", ""):
            continue  # this picture stands in for the widget that was just dropped
        if kept and "text" in output and kept[-1].get("name") == output.name:
            kept[-1].text += output.text
        elif output.get("data") != {}:
            kept.append(output)
    return kept
