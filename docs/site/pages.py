"""Turns a notebook into the source of a web page."""

import re
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import listings
import needs
from exercises import Exercises
from listings import tags
from nbformat.v4 import new_code_cell, new_markdown_cell, new_output
from pictures import Picture, Pictures
from rewrites import raw, web_markdown

REFEREES = re.compile(r"^## For referees$", re.MULTILINE)
NEW_EXERCISE = re.compile(r"^#{2,3} ", re.MULTILINE)


def paper_figures(notebooks: dict[Path, Any]) -> dict[int, Picture]:
    """The paper's figures by number, as their notebooks show them."""
    return {
        int(path.name[:2]): Picture.from_output(output, int(path.name[:2]))
        for path, notebook in notebooks.items()
        for cell in notebook.cells
        if "figure" in tags(cell)
        for output in cell.outputs
        if "image/png" in output.get("data", {})
    }


@dataclass
class Page:
    """The notebook at ``path`` among the ``notebooks``.

    ``binder`` and ``colab`` go before that path to open it there, and are empty if unknown.
    """

    path: Path
    notebooks: dict[Path, Any]
    pictures: Pictures
    exercises: Exercises
    binder: str = ""
    colab: str = ""

    def cells(self) -> list[Any]:
        """The cells that a reader with no kernel needs."""
        originals = self.notebooks[self.path].cells
        cells: list[Any] = []
        said_where = False
        for cell in originals:
            if cell.cell_type == "markdown":
                cells.append(new_markdown_cell(web_markdown(cell.source)))
                said_where &= not NEW_EXERCISE.search(cell.source)
            elif "parameters" in tags(cell):
                cells.append(new_code_cell(cell.source, metadata={"tags": ["parameters"]}))
            elif "explorer" in tags(cell):
                html = self.exercises.html(self.path.name[:2], needs.code_for(cell, originals))
                cells.append(new_markdown_cell(raw(html)))
            elif "exercise" in tags(cell):
                cells.append(new_markdown_cell(self._task(cell.source, said_where)))
                said_where = True
            elif "check" not in tags(cell):
                cells += self._code(cell)
        title, _, rest = cells[0].source.partition("\n")
        cells[0].source = f"{title}\n\n{self._ways_to_run()}\n\n{rest}"
        _share_out_parameters(cells)
        return [cell for cell in cells if cell.source.strip()]

    def _download(self, words: str) -> str:
        return f'<a href="{self.path.name}" download="{self.path.name}">{words}</a>'

    def _ways_to_run(self) -> str:
        install = "../" * len(self.path.parent.parts) + "docs/install.md"
        line = f"{self._download('Download this notebook')} to run it [with sovlib]({install})"
        if self.binder:
            line += f", or [run it on Binder]({self.binder}{self.path.as_posix()})"
        if self.colab:
            line += f". [Open in Colab]({self.colab}{self.path.as_posix()})"
        return f'<small class="files">{line}.</small>'

    def _task(self, stub: str, said_where: bool) -> str:
        calls, hints = listings.task(stub)
        where = f" in {self._download('the downloaded notebook')}, which checks your work"
        return f"Write {calls}{'' if said_where else where}. {hints}"

    def _code(self, cell: Any) -> list[Any]:
        """A cell's listing and its outputs, with any line that the site adds."""
        source = listings.listing(cell)
        if "show.gallery(" in cell.source:
            return [new_markdown_cell(self._gallery())]
        if "compare.in_folder(" in cell.source:  # its output is about the reader's own files
            where = f"This runs in {self._download('the downloaded notebook')}."
            return [new_code_cell(source), new_markdown_cell(where)]
        figure = int(self.path.name[:2]) if "figure" in tags(cell) else None
        visible = (output for output in cell.outputs if "text/latex" not in output.get("data", {}))
        outputs = [self._output(output, figure) for output in visible]
        if not source and not outputs:
            return []
        shown = new_code_cell(source or cell.source, outputs=outputs)
        shown.metadata.tags = [] if source else ["remove-input"]
        if figure is None:
            return [shown]
        stem = f"../figures/fig{self.path.stem[1:]}"
        links = (f"{{download}}`{kind.upper()} <{stem}.{kind}>`" for kind in ("pdf", "png", "csv"))
        line = f'<small class="files">Download this figure: {" · ".join(links)}</small>'
        return [shown, new_markdown_cell(line)]

    def _output(self, output: Any, figure: int | None) -> Any:
        data = output.get("data", {})
        if "image/png" in data:
            text = raw(self.pictures.html(Picture.from_output(output, figure), self.path))
        elif "text/markdown" in data:
            text = web_markdown(data["text/markdown"])
        else:
            return output
        return new_output("display_data", {"text/markdown": text})

    def _gallery(self) -> str:
        """The figures one by one, since on a single sheet they are too small to read."""
        figures = paper_figures(self.notebooks)
        items = (
            f'<div><a href="{path.stem}.html">{notebook.cells[0].source.splitlines()[0][2:]}</a>'
            f"{self.pictures.html(figures[int(path.name[:2])], self.path)}</div>"
            for path, notebook in self.notebooks.items()
            if any("figure" in tags(cell) for cell in notebook.cells)
        )
        return raw(f'<div class="gallery">{"".join(items)}</div>')


def _share_out_parameters(cells: list[Any]) -> None:
    """Keep the parameters that the lesson uses, and give the referees those that only they use."""
    start = 1 + next(i for i, cell in enumerate(cells) if REFEREES.search(cell.source))
    lesson, referees = listings.names(cells[:start]), listings.names(cells[start:])
    (parameters,) = (cell for cell in cells if "parameters" in tags(cell))
    theirs = listings.parameters(parameters.source, referees - lesson)
    parameters.source = listings.parameters(parameters.source, lesson)
    cells.insert(start, new_code_cell(theirs))
