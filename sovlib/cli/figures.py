"""``sovlib figures`` and ``sovlib refresh``: regenerate what the repository commits."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

from .._support import files
from .._support.page import USUAL, Page
from . import cells, figure_differences, figure_record, notebooks, page_options
from .notebooks import Parameters, Plan, UsageError
from .runner import Result, RunError, run_all

WIDGET = "application/vnd.jupyter.widget-view+json"


def regenerate(
    names: Sequence[str],
    out: Path | None,
    typed: Sequence[Sequence[str]],
    whole: bool = False,
    page: Page = USUAL,
) -> None:
    """Run figure notebooks. A figure's files are replaced only once its notebook has finished.

    With ``whole``, every cell is run, and the executed lesson and its review are saved beside the
    figure.
    """
    chosen = notebooks.select(names, notebooks.figure_notebooks(), "figure")
    known = notebooks.read_defaults(chosen)
    plan = notebooks.plan(chosen, typed, known)
    if out is None:
        out = Path("figures-custom" if any(plan.values()) or page != USUAL else "figures")
    prepare(out, plan, page)
    _note_ignored_parameters(plan)
    page_options.warn_if_too_narrow(page, [int(notebooks.key(path)) for path in chosen])
    if whole:
        plan |= notebooks.for_reviews(plan)

    with files.Writer() as writer:
        for path, result in run_all(plan, "all" if whole else "figure", page=page):
            lesson = notebooks.lesson_of(path)
            if path == lesson:
                save_figure(writer, out, lesson, result, known[path] | plan[path], page)
            if whole:  # It takes the figure's name, so that it cannot replace an original.
                stem = files.FIGURES[lesson.name] + ("" if path == lesson else "_review")
                writer.write({out / f"{stem}.ipynb": _stored(result.notebook)})
    print(f"Figures and executed notebooks are in {out}" if whole else f"Figures are in {out}")


def _note_ignored_parameters(plan: Plan) -> None:
    for path, changes in plan.items():
        ignored = cells.ignored_by_figure(path, changes)
        if ignored:
            notebooks.note(
                f"Fig. {notebooks.short_name(path)} does not depend on {' or '.join(ignored)}; "
                "only a table in its lesson and the claims in its review do"
            )


def prepare(out: Path, plan: Plan, page: Page = USUAL) -> None:
    """Check before the run that its figures may be written in ``out``, and can be."""
    rewriting = files.holds_committed_figures(out)
    if rewriting and (any(plan.values()) or page != USUAL):
        raise UsageError(
            f"{out} holds the committed figures, which use the captions' parameters and their "
            "usual size and formats. Choose another --out for a run that changes any of those."
        )
    require_writable(out)
    notebooks.confirm_checkout(rewriting)


def require_writable(out: Path) -> None:
    """Make the folder, or refuse the command."""
    try:
        files.probe(out)
    except OSError as error:
        raise UsageError(f"cannot write in the folder {out}: {files.explain(error)}") from None


def save_figure(
    writer: files.Writer,
    out: Path,
    lesson: Path,
    result: Result,
    parameters: Parameters,
    page: Page = USUAL,
) -> None:
    """Write a lesson's figure, and with it its record, unless ``out`` is the committed folder."""
    with files.in_turn(out):  # or two commands could each leave the other's figure unrecorded
        contents = dict(figure_files(result, out))
        if not files.holds_committed_figures(out):
            contents |= figure_record.with_figure(out, lesson, result, parameters, page)
        writer.write(contents)


def figure_files(result: Result, out: Path) -> Iterator[tuple[Path, bytes]]:
    """A notebook's figure files and where they go, less those that are there already.

    Says which earlier files they will replace.
    """
    committed = files.holds_committed_figures(out)
    if result.figure and result.changed and committed:
        raise RunError(
            f"a cell changed the figure's settings to {result.changed}, so "
            f"{next(iter(result.figure))} was not replaced in {out}. "
            "Choose another --out, or undo the change."
        )
    earlier = {}
    for name in result.figure:
        with suppress(OSError):
            earlier[name] = (out / name).read_bytes()
    # Only a checkout needs its pixels compared, and any other folder may hold a huge picture.
    if committed and figure_differences.same_figure(earlier, result.figure):
        return
    for name, data in result.figure.items():
        if earlier.get(name) == data:
            continue
        if name in earlier:
            print(f"      replacing {name}, which differs")
        yield out / name, data


def refresh(names: Sequence[str]) -> None:
    """Store fresh outputs in the notebooks, leaving out whatever differs from run to run."""
    if not files.own_checkout():
        raise UsageError(
            "refresh rewrites the repository's notebooks, so it needs sovlib to be installed "
            "from a checkout with `pip install -e .`"
        )
    chosen = notebooks.select(names, notebooks.every_notebook(), "notebook")
    notebooks.confirm_checkout(rewriting=True)
    results = run_all({path: {} for path in chosen}, as_written=True)
    files.write_all((path, _with_outputs(path, result)) for path, result in results)


def _with_outputs(path: Path, result: Result) -> bytes:
    notebook = cells.load(path)
    for cell, executed in zip(cells.code(notebook), cells.code(result.notebook), strict=True):
        cell.execution_count = executed.execution_count
        cell.outputs = executed.outputs
    return _stored(notebook)


def _stored(notebook: Any) -> bytes:
    """An executed notebook as a file, with still pictures in place of its widgets."""
    import nbformat

    for cell in cells.code(notebook):
        cell.outputs = _stable(cell.outputs)
    notebook.metadata.pop("widgets", None)
    notebook.metadata.get("papermill", {}).pop("input_path", None)  # it is the whole notebook again
    return (nbformat.writes(notebook) + "\n").encode()


def _stable(outputs: list[Any]) -> list[Any]:
    """Drop widgets and spent progress bars, and join text that timing happened to split."""
    kept: list[Any] = []
    for output in outputs:
        if output.get("metadata", {}).get("sovlib_stands_in_for_widget"):
            continue
        if "data" in output:
            output.data.pop(WIDGET, None)
            if not output.data:
                continue
        if kept and _same_stream(kept[-1], output):
            kept[-1].text += output.text
        else:
            kept.append(output)
    return kept


def _same_stream(first: Any, second: Any) -> bool:
    return first.output_type == second.output_type == "stream" and first.name == second.name
