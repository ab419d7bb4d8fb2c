"""Turns a notebook into the source of a web page."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

import listings
from anchors import HEADING, claim_targets
from exercises import Exercises
from listings import tags
from nbformat.v4 import new_code_cell, new_markdown_cell, new_output
from pictures import Picture, Pictures
from rewrites import raw, web_markdown

from sovlib._support.files import FIGURES


def figure_number(path: Path) -> int:
    """It is 3 for the lesson 03_fundamental_diagram, and for its review R3_fundamental_diagram."""
    return int(path.name[1])


def paper_figures(notebooks: dict[Path, Any]) -> dict[int, Picture]:
    """The paper's figures by number, as their lessons show them."""
    return {
        figure_number(path): Picture.from_output(output, figure_number(path))
        for path, notebook in notebooks.items()
        if path.name in FIGURES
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
        targets = claim_targets(originals)
        cells: list[Any] = []
        said_where = False
        for number, cell in enumerate(originals):
            if number in targets:
                cells.append(new_markdown_cell(targets[number]))
            if cell.cell_type == "markdown":
                cells.append(new_markdown_cell(web_markdown(cell.source)))
                said_where &= not HEADING.search(cell.source)
            elif "explorer" in tags(cell):
                cells.append(new_markdown_cell(self._explorer(cell)))
            elif "exercise" in tags(cell):
                cells.append(new_markdown_cell(self._task(cell.source, said_where)))
                said_where = True
            elif "gallery" in tags(cell):
                cells.append(new_markdown_cell(self._gallery()))
            elif "own-files" in tags(cell):  # its output is about the reader's own files
                where = f"This runs in {self._download('the downloaded notebook')}."
                cells += [new_code_cell(cell.source), new_markdown_cell(where)]
            elif "check" not in tags(cell):
                cells += self._code(cell)
        title, _, rest = cells[0].source.partition("\n")
        cells[0].source = f"{title}\n\n{self._ways_to_run()}\n\n{rest}"
        return [cell for cell in cells if cell.source.strip()]

    def _address(self, path: str) -> str:
        """A path from the top of the site, as seen from this page."""
        return "../" * len(self.path.parent.parts) + path

    def _download(self, words: str) -> str:
        return f'<a href="{self.path.name}" download="{self.path.name}">{words}</a>'

    def _ways_to_run(self) -> str:
        install = self._address("docs/install.md")
        line = f"{self._download('Download this notebook')} to run it [with sovlib]({install})"
        if self.binder:
            line += f", or [run it on Binder]({self.binder}{self.path.as_posix()})"
        if self.colab:
            line += f". [Open in Colab]({self.colab}{self.path.as_posix()})"
        return f'<small class="files">{line}.</small>'

    def _explorer(self, explorer: Any) -> str:
        """An explorer needs only its notebook's parameters and set-up to have run before it."""
        cells = self.notebooks[self.path].cells
        needed = [cell for cell in cells if tags(cell) & {"parameters", "set-up"}]
        code = "\n".join(cell.source for cell in [*needed, explorer])
        return raw(self.exercises.html(self.path.name[:2], code))

    def _task(self, stub: str, said_where: bool) -> str:
        calls, hints = listings.task(stub)
        where = f" in {self._download('the downloaded notebook')}, which checks your work"
        return f"Write {calls}{'' if said_where else where}. {hints}"

    def _code(self, cell: Any) -> list[Any]:
        """A cell's listing and its outputs, with any line that the site adds."""
        source = listings.listing(cell)
        figure = figure_number(self.path) if "figure" in tags(cell) else None
        visible = (output for output in cell.outputs if "text/latex" not in output.get("data", {}))
        outputs = [self._output(output, figure) for output in visible]
        if not source and not outputs:
            return []
        shown = new_code_cell(source or cell.source, outputs=outputs)
        shown.metadata.tags = [] if source else ["remove-input"]
        if figure is None:
            return [shown]
        stem = self._address(f"figures/fig{self.path.stem[1:]}")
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
        items = []
        for path, notebook in self.notebooks.items():
            if path.name in FIGURES:
                address = self._address(path.with_suffix(".html").as_posix())
                title = notebook.cells[0].source.splitlines()[0].removeprefix("# ")
                picture = self.pictures.html(figures[figure_number(path)], self.path)
                items.append(f'<div><a href="{address}">{title}</a>{picture}</div>')
        return raw(f'<div class="gallery">{"".join(items)}</div>')
