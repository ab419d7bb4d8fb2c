"""Sphinx's settings. Every script, font and style is copied into the site."""

from typing import Any

from docutils import nodes  # type: ignore[import-untyped]

project = html_title = "sovlib"
author = "The sovlib developers"
extensions = ["myst_nb"]
suppress_warnings = ["toc.not_included"]

nb_execution_mode = "off"
nb_render_markdown_format = "myst"
myst_enable_extensions = ["dollarmath", "html_image"]
myst_heading_anchors = 3

mathjax_path = "mathjax/tex-chtml.js"
mathjax3_config = {
    "options": {"enableMenu": False},  # it offers builds that are not shipped
    "chtml": {"displayAlign": "left", "displayIndent": "1em"},  # centring wastes a phone's width
}

html_theme = "sphinx_book_theme"
html_theme_options = {
    "navbar_persistent": [],  # the sidebar has the search already
    "use_download_button": False,
    "use_fullscreen_button": False,
}
html_context = {"default_mode": "auto"}  # light or dark, as the reader's system is
templates_path = ["templates"]
html_static_path = ["static"]
html_css_files = ["site.css"]
html_js_files = [(name, {"defer": "defer"}) for name in ("exercise.js", "download.js", "folds.js")]
html_copy_source = html_show_copyright = html_use_index = False

REFEREES_FOLD = '<details class="referees"><summary>The claims, and how we test them</summary>'


def _leave_formulas_as_written(_app: Any, page: Any) -> None:
    """Sphinx would wrap a formula of several lines in an environment that allows no number."""
    for formula in page.findall(nodes.math_block):
        formula[:] = [nodes.Text(rf"\[{formula.astext()}\]")]
        formula["nowrap"] = formula["no-wrap"] = True  # Sphinx 8.2 renamed it


def _fold_the_part_for_referees(_app: Any, page: Any) -> None:
    """In an appendix. Its heading stays in view, and static/folds.js opens it for a link."""
    for section in page.findall(nodes.section):
        if "for-referees" in section["ids"]:
            section.insert(1, nodes.raw(text=REFEREES_FOLD, format="html"))
            section.append(nodes.raw(text="</details>", format="html"))


def setup(app: Any) -> None:
    app.connect("doctree-read", _fold_the_part_for_referees)
    app.connect("doctree-read", _leave_formulas_as_written)
