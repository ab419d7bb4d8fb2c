"""VS Code typesets every formula.

Its KaTeX plugin, @vscode/markdown-it-katex, leaves a dollar sign alone while the last piece of
markup in the paragraph is an opening HTML tag. Plain words after the tag make no difference.
"""

import re

import pytest
from helpers import NOTEBOOKS
from lessons import prose
from markdown_it import MarkdownIt

OPENING_TAG = re.compile(r"<\w+.+[^/]>")  # as the plugin has it, so that <b> is too short to count


def left_raw(markdown):
    """The pieces of text in which the plugin would skip a formula."""
    raw = []
    for block in MarkdownIt().enable("table").parse(markdown):
        after_a_tag = False
        for token in block.children or []:
            if token.type != "text":
                after_a_tag = token.type == "html_inline" and OPENING_TAG.fullmatch(token.content)
            elif after_a_tag and "$" in token.content:
                raw.append(token.content)
    return raw


@pytest.mark.parametrize(
    ("markdown", "raw"),
    [
        ('<span class="x">The density is $1/x$.</span>', ["The density is $1/x$."]),
        ('Now <span class="x">$x$</span>', ["$x$"]),
        ('The density is $1/x$. <span class="x">Set `x`.</span>', []),
        ('<span class="x">Set `x` to $1$.</span>', []),
        ('<a id="eq-7"></a>Eq. 7 has $a$.', []),
    ],
)
def test_the_rule_is_that_of_the_plugin(markdown, raw):
    assert left_raw(markdown) == raw


@pytest.mark.parametrize("path", NOTEBOOKS, ids=lambda path: path.stem)
def test_no_formula_follows_an_opening_tag(path):
    assert left_raw(prose(path.name[:2])) == []
