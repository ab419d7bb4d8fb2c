"""``make site``: build site/ from the committed notebooks and the manual. Nothing is executed.

python docs/site/build.py [FOLDER]
"""

import re
import shutil
import sys
import tempfile
from pathlib import Path
from typing import Any

import nbformat
from sphinx.cmd.build import build_main

from sovlib import explore

HERE = Path(__file__).resolve().parent
TOP = HERE.parent.parent
COPIED = ["docs/*.md", "docs/*.gif", "figures/fig*", "LICENSE", "CITATION.cff"]
COPIED += ["tests/reference/README.md"]
MANUAL = ["install", "commands", "compare", "api", "method", "performance", "development"]
MARK = ".sovlib-site"  # in a folder that an earlier build made, and that may be replaced
STILL = "*This is a still picture. Its controls work in JupyterLab{}.*"


def binder_address(readme: str) -> str:
    """What a notebook's path is added to, once binder/links.py has been run; until then, ""."""
    found = re.search(r"https://mybinder\.org/v2/gh/\S+?urlpath=lab/tree/", readme)
    return found[0] if found else ""


def raw(html: str) -> str:
    return f"````{{raw}} html\n{html}\n````\n"


def front_page(readme: str, notebooks: list[Path], report: bool) -> str:
    """The live road, and then the README less its title, its film and its badge."""
    body = re.sub(r"^# .*|^<!--.*-->$|^!\[.*ring_road\.gif\)$", "", readme, flags=re.MULTILINE)
    body = re.sub(r"!\[(Launch on Binder)\]\(.*?\)", r"\1", body)
    page = "# How a traffic jam begins\n\n" + raw(explore.live_road().html())
    page += "\nOne car brakes, and the jam that it starts feeds itself. "
    page += "[Read why](notebooks/00_start_here.ipynb), with the paper beside you.\n"
    if report:
        page += '\nThe <a href="report.html">referee\'s report</a> gives a verdict on each claim.\n'
    paths = [path.relative_to(TOP).as_posix() for path in notebooks]
    parts = {
        "The figures": [path for path in paths if "appendix" not in path],
        "Appendices": [path for path in paths if "appendix" in path],
        "Manual": [f"docs/{name}" for name in MANUAL],
    }
    for caption, pages in parts.items():
        body += "\n".join(["\n```{toctree}", ":hidden:", f":caption: {caption}", *pages, "```\n"])
    return f"{page}\n## About\n{body}"


def web_notebook(path: Path, binder: str) -> Any:
    """A notebook with live roads for their stills, and links to its files and to Binder."""
    notebook, relative = nbformat.read(path, as_version=4), path.relative_to(TOP).as_posix()
    launch = binder and f"[Run this notebook on Binder]({binder}{relative})"
    cells = []
    for cell in notebook.cells:
        tags, after = cell.metadata.get("tags", []), ""
        if call := re.search(r"^explore\.live_road\(.*\)$", cell.source, re.MULTILINE):
            cell.cell_type, cell.source = (
                "markdown",
                raw(eval(call[0], {"explore": explore}).html()),
            )
            del cell["outputs"], cell["execution_count"]
            cell.metadata.clear()
        elif "explorer" in tags:
            after = STILL.format(binder and f", or [on Binder]({binder}{relative})")
        elif "figure" in tags:
            stem = f"../figures/fig{path.stem[1:]}"
            links = (
                f"{{download}}`{kind.upper()} <{stem}.{kind}>`" for kind in ("pdf", "png", "csv")
            )
            after = "Download this figure: " + " · ".join(links)
        if "hide-input" in cell.metadata.get("tags", []):
            title = cell.source.splitlines()[0].lstrip("# ")
            cell.metadata["mystnb"] = {
                "code_prompt_show": f"Code: {title}",
                "code_prompt_hide": "Hide",
            }
        cells += [cell, nbformat.v4.new_markdown_cell(after)] if after else [cell]
    notebook.cells = [*cells, nbformat.v4.new_markdown_cell(launch)] if launch else cells
    return notebook


def stage(source: Path, report: bool) -> None:
    """Lay out Sphinx's sources as the repository is laid out, so that links hold as they are."""
    readme = (TOP / "README.md").read_text(encoding="utf-8")
    notebooks = sorted(TOP.glob("notebooks/0*.ipynb")) + sorted(
        TOP.glob("notebooks/appendix/A*.ipynb")
    )
    for path in [*notebooks, *(path for pattern in COPIED for path in TOP.glob(pattern))]:
        target = source / path.relative_to(TOP)
        target.parent.mkdir(parents=True, exist_ok=True)
        if path in notebooks:
            nbformat.write(web_notebook(path, binder_address(readme)), target)
        else:
            shutil.copyfile(path, target)
    (source / "index.md").write_text(front_page(readme, notebooks, report), encoding="utf-8")


def main(out: Path) -> None:
    if out.exists() and not (out / MARK).exists() and (out.is_file() or any(out.iterdir())):
        sys.exit(f"{out} holds something other than a built site, and was left alone")
    report = TOP / "report" / "report.html"
    with tempfile.TemporaryDirectory() as scratch:
        source, built = Path(scratch, "source"), Path(scratch, "html")
        stage(source, report.is_file())
        options = ["-q", "-W", "-c", HERE, "-d", Path(scratch, "cache"), source, built]
        if build_main([str(option) for option in options]):
            sys.exit("the site did not build, and the last one was left as it is")
        if report.is_file():
            shutil.copyfile(report, built / "report.html")
        (built / MARK).touch()
        shutil.rmtree(out, ignore_errors=True)
        shutil.copytree(built, out, dirs_exist_ok=True)
    print(f"The site is {str(out / 'index.html')!a}")


if __name__ == "__main__":
    main(Path(sys.argv[1]) if sys.argv[1:] else TOP / "site")
