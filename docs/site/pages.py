"""Turns the README and the notebooks into the sources of web pages."""

import re
from html import escape
from pathlib import Path
from typing import Any

import nbformat
from exercises import Exercises
from nbformat.v4 import new_markdown_cell

from sovlib import explore

MANUAL = ["install", "commands", "compare", "api", "method", "performance", "development"]
OPENING = """# How a traffic jam begins

Cars hop round a ring of *sites*, at most one site in each *step* of time. Then one car brakes.

{road}
One car's braking can start a jam that feeds itself.
[Read why](notebooks/00_start_here.ipynb), step by step.
"""
REPORT = '\nThe <a href="report.html">report for referees</a> tests each claim of the paper.\n'
EQUATION_HEADING = re.compile(r"^(#+) Eq\. (\d+)$", re.MULTILINE)
EQUATION_LINK = re.compile(r"\[([^][]+)\]\((?:([\w./-]+)\.ipynb)?#(eq-\d+)\)")


def raw(html: str) -> str:
    return f"````{{raw}} html\n{html}\n````\n"


def web_markdown(text: str) -> str:
    """Markdown as Jupyter reads it, mended for MyST.

    MyST does not see an equation's anchor, or a formula in the title of a fold, so those links
    and formulas become HTML. A heading "Eq. 21" would take that anchor's id, and is spelt out.
    """

    def link(found: re.Match[str]) -> str:
        words, notebook, anchor = found.groups()
        return f'<a href="{f"{notebook}.html" if notebook else ""}#{anchor}">{words}</a>'

    def formula(found: re.Match[str]) -> str:
        return rf'<span class="math">\({escape(found[1])}\)</span>'

    def title(found: re.Match[str]) -> str:
        return re.sub(r"\$(.+?)\$", formula, found[0])

    text = re.sub(r"<h6 hidden.*</h6>", "", text)  # only JupyterLab needs these
    text = EQUATION_HEADING.sub(r"\1 Equation \2", text)
    return re.sub(r"<summary>.*?</summary>", title, EQUATION_LINK.sub(link, text))


def front_page(readme: str, notebooks: list[Path], report: bool) -> str:
    """The live road, and then the README less its title, its film and its badge."""
    body = re.sub(r"^# .*|^<!--.*-->$|^!\[.*ring_road\.gif\)$", "", readme, flags=re.MULTILINE)
    body = re.sub(r"!\[(Launch on Binder)\]\(.*?\)", r"\1", body)
    paths = [path.as_posix() for path in notebooks]
    parts = {
        "The figures": [path for path in paths if "appendix" not in path],
        "Appendices": [path for path in paths if "appendix" in path],
        "Manual": [f"docs/{name}" for name in MANUAL],
    }
    for caption, pages in parts.items():
        body += "\n".join(["\n```{toctree}", ":hidden:", f":caption: {caption}", *pages, "```\n"])
    opening = OPENING.format(road=raw(explore.live_road().html())) + (REPORT if report else "")
    return f"{opening}\n## About\n{web_markdown(body)}"


def _download(path: Path, words: str) -> str:
    return f'<a href="{path.name}" download="{path.name}">{words}</a>'


def _ways_to_run(path: Path, readme: str) -> str:
    """The line under a notebook's title. It has Binder once binder/links.py has been run."""
    install = "../" * len(path.parent.parts) + "docs/install.md"
    line = f"{_download(path, 'Download this notebook')} to run it [with sovlib]({install})"
    if binder := re.search(r"https://mybinder\.org/v2/gh/\S+?urlpath=lab/tree/", readme):
        line += f", or [run it on Binder]({binder[0]}{path.as_posix()})"
    return f"{line}."


def _web_cells(cell: Any, path: Path) -> list[Any]:
    """A cell that is not an explorer, with any line that the site adds to it."""
    tags = cell.metadata.get("tags", [])
    if cell.cell_type == "markdown":
        cell.source = web_markdown(cell.source)
    for output in cell.get("outputs", []):
        if "text/markdown" in output.get("data", {}):
            output.data["text/markdown"] = web_markdown(output.data["text/markdown"])
    if "hide-input" in tags:
        title = cell.source.splitlines()[0].lstrip("# ")
        cell.metadata["mystnb"] = {"code_prompt_show": f"Code: {title}", "code_prompt_hide": "Hide"}
    if "exercise" in tags:
        notebook = _download(path, "the downloaded notebook")
        return [new_markdown_cell(f"*This exercise and its check run in {notebook}.*"), cell]
    if "figure" in tags:
        stem = f"../figures/fig{path.stem[1:]}"
        links = (f"{{download}}`{kind.upper()} <{stem}.{kind}>`" for kind in ("pdf", "png", "csv"))
        return [cell, new_markdown_cell("Download this figure: " + " · ".join(links))]
    return [cell]


def web_notebook(top: Path, path: Path, readme: str, exercises: Exercises) -> Any:
    """The notebook at ``top / path``, with explorers that need no kernel and links to its files."""
    notebook = nbformat.read(top / path, as_version=4)
    parameters = "".join(
        cell.source for cell in notebook.cells if "parameters" in cell.metadata.get("tags", [])
    )
    title, _, rest = notebook.cells[0].source.partition("\n")
    notebook.cells[0].source = f"{title}\n\n{_ways_to_run(path, readme)}\n\n{rest}"
    cells = []
    for cell in notebook.cells:
        if "explorer" in cell.metadata.get("tags", []):
            html = exercises.html(path.stem[:2], f"{parameters}\n{cell.source}")
            cells.append(new_markdown_cell(raw(html)))
        else:
            cells += _web_cells(cell, path)
    notebook.cells = cells
    return notebook
