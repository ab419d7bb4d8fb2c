"""Mends Markdown that was written for Jupyter or GitHub, so that MyST reads it. Code is spared."""

import re
from collections.abc import Callable
from html import escape

from markdown_it import MarkdownIt

# Code in a line: a run of backticks, up to the next run as long in the same paragraph.
INLINE_CODE = re.compile(r"(?<![`\\])(`+)(?!`)(?:(?!\n\s*\n).)+?(?<!`)\1(?!`)", re.DOTALL)
SET_ASIDE = re.compile("\0(\\d+)\0")

HIDDEN_ANCHOR = re.compile(r"<h6 hidden[^>]*>.*?</h6>")  # only JupyterLab needs these
NOTEBOOK_ONLY = r'<span class="notebook-only">(?:<span\b.*?</span>|(?!<span\b|</span>).)*+</span>'
NOTEBOOK_ONLY_LINE = re.compile(rf"^ *(?:[-*] +)?{NOTEBOOK_ONLY} *$\n?", re.DOTALL | re.MULTILINE)
NOTEBOOK_ONLY_WORDS = re.compile(rf"(?:(?<=\S) )?{NOTEBOOK_ONLY}", re.DOTALL)
EQUATION_HEADING = re.compile(r"^(#+) Eq\. (\d+)$", re.MULTILINE)
EQUATION_LINK = re.compile(r"\[([^][]+)\]\((?:([\w./-]+)\.ipynb)?#(eq-\d+)\)")


def raw(html: str) -> str:
    """Markdown that puts this HTML on the page untouched."""
    return f"````{{raw}} html\n{html}\n````\n"


def outside_code(rewrite: Callable[[str], str], text: str) -> str:
    """Rewrite Markdown while its code is set aside, and then put the code back."""
    code: list[str] = []

    def set_aside(piece: str) -> str:
        code.append(piece)
        return f"\0{len(code) - 1}\0"

    lines = text.split("\n")
    for block in reversed(MarkdownIt().parse(text)):
        if block.type in ("fence", "code_block") and block.map:
            rows = slice(*block.map)
            lines[rows] = [set_aside("\n".join(lines[rows]))]
    prose = INLINE_CODE.sub(lambda found: set_aside(found[0]), "\n".join(lines))
    return _put_back(rewrite(prose), code)


def _put_back(text: str, code: list[str]) -> str:
    return SET_ASIDE.sub(lambda found: _put_back(code[int(found[1])], code), text)


def web_markdown(text: str) -> str:
    """Markdown less what only a notebook needs, and with its equations mended."""
    return outside_code(lambda prose: _mend_equations(_drop_notebook_parts(prose)), text)


def _drop_notebook_parts(prose: str) -> str:
    for part in HIDDEN_ANCHOR, NOTEBOOK_ONLY_LINE, NOTEBOOK_ONLY_WORDS:
        prose = part.sub("", prose)
    return prose


def _mend_equations(prose: str) -> str:
    """MyST does not see an equation's anchor, or a formula in the title of a fold, so those links
    and formulas become HTML. A heading "Eq. 21" would take that anchor's id, and is spelt out.
    """

    def link(found: re.Match[str]) -> str:
        words, notebook, anchor = found.groups()
        return f'<a href="{f"{notebook}.html" if notebook else ""}#{anchor}">{words}</a>'

    def formula(found: re.Match[str]) -> str:
        return rf'<span class="math">\({escape(found[1])}\)</span>'

    def title(found: re.Match[str]) -> str:
        return re.sub(r"\$(.+?)\$", formula, found[0])

    prose = EQUATION_HEADING.sub(r"\1 Equation \2", prose)
    return re.sub(r"<summary>.*?</summary>", title, EQUATION_LINK.sub(link, prose))
