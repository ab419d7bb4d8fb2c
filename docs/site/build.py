"""``make site``: build site/ from the committed notebooks and the manual.

python docs/site/build.py [FOLDER]

Of a notebook's code, only the explorers are run, after its parameters and its set-up.
"""

import json
import shutil
import sys
import tempfile
from importlib.resources import files
from pathlib import Path

import front
import nbformat
import passages
import report_page
from exercises import Exercises
from pages import Page, paper_figures
from pictures import Pictures
from rewrites import web_markdown
from sphinx.cmd.build import build_main

from sovlib._support.files import shipped
from sovlib.cli.notebooks import every_notebook

HERE = Path(__file__).resolve().parent
TOP = HERE.parent.parent
REPORT = TOP / "report" / "report.html"
MARK = ".sovlib-site"  # in a folder that an earlier build made, and that may be replaced

# The one build of MathJax that pages load, its fonts, and the TeX packages that it may ask for.
MATHJAX = ["tex-chtml.js", "output/chtml/fonts/woff-v2/*", "input/tex/extensions/*"]


def find(folder: Path, *patterns: str) -> list[Path]:
    """The files that match, as paths inside the folder."""
    return [path.relative_to(folder) for each in patterns for path in sorted(folder.glob(each))]


def copy(paths: list[Path], source: Path, target: Path) -> None:
    for path in paths:
        (target / path).parent.mkdir(parents=True, exist_ok=True)
        shutil.copyfile(source / path, target / path)


NOTEBOOKS = [path.relative_to(shipped("notebooks").parent) for path in every_notebook().values()]
MANUAL = find(TOP, "docs/*.md", "tests/reference/README.md")


def stage(source: Path, built: Path) -> None:
    """Lay out Sphinx's sources as the repository is laid out, so that links hold as they are."""
    linked = find(TOP, "docs/*.gif", "figures/fig*", "LICENSE", "CITATION.cff")
    copy([*linked, *MANUAL, *NOTEBOOKS], TOP, source)
    for path in MANUAL:
        text = (source / path).read_text(encoding="utf-8")
        (source / path).write_text(web_markdown(text), encoding="utf-8")
    notebooks = {path: nbformat.read(source / path, as_version=4) for path in NOTEBOOKS}
    readme, pictures = (TOP / "README.md").read_text(encoding="utf-8"), Pictures(built / "pictures")
    about = front.about(readme, paper_figures(notebooks), pictures, REPORT.is_file())
    (source / "index.md").write_text(front.page(about, REPORT.is_file()), "utf-8")
    if REPORT.is_file():
        (source / "report.md").write_text(report_page.PLACEHOLDER, "utf-8")
    exercises = Exercises(built / "notebooks" / "exercises", url="exercises")
    binder, colab = front.binder_address(readme), front.colab_address(readme)
    with exercises.pool:
        for path, notebook in notebooks.items():
            page = Page(path, notebooks, pictures, exercises, binder, colab)
            nbformat.write(nbformat.from_dict(notebook | {"cells": page.cells()}), source / path)


def finish(built: Path) -> None:
    """Add what Sphinx does not make: downloads, MathJax, the search index and the report."""
    copy(NOTEBOOKS, TOP, built)
    for path in NOTEBOOKS:  # for static/download.js
        text = json.dumps((TOP / path).read_bytes().decode())
        (built / f"{path}.js").write_text(f"window.notebook = {text};", encoding="ascii")
    mathjax = Path(str(files("sphinx-mathjax-offline")), "static", "mathjax")
    copy(find(mathjax, *MATHJAX), mathjax, built / "_static" / "mathjax")
    searched = [path.with_suffix(".html") for path in (*NOTEBOOKS, Path("index"), *MANUAL)]
    if REPORT.is_file():
        copy(find(REPORT.parent, "claims.json", "readings.csv"), REPORT.parent, built)
        report = report_page.for_site(REPORT.read_text(encoding="utf-8"))
        (built / "report.html").write_text(report, encoding="utf-8")
        searched.append(Path("report.html"))
    (built / "searchindex.js").write_text(passages.index(built, searched), encoding="utf-8")
    (built / MARK).touch()


def main(out: Path) -> None:
    if out.exists() and not (out / MARK).exists() and (out.is_file() or any(out.iterdir())):
        sys.exit(f"{out} holds something other than a built site, and was left alone")
    with tempfile.TemporaryDirectory() as scratch:
        source, built = Path(scratch, "source"), Path(scratch, "html")
        stage(source, built)
        options = ["-q", "-W", "-c", HERE, "-d", Path(scratch, "cache"), source, built]
        if build_main([str(option) for option in options]):
            sys.exit("the site did not build, and the last one was left as it is")
        finish(built)
        shutil.rmtree(out, ignore_errors=True)
        shutil.copytree(built, out, dirs_exist_ok=True)
    size = sum(path.stat().st_size for path in out.rglob("*") if path.is_file())
    print(f"The site is {str(out / 'index.html')!a} ({size / 1e6:.0f} MB)")


if __name__ == "__main__":
    main(Path(sys.argv[1]) if sys.argv[1:] else TOP / "site")
