"""The search index: every passage of the built pages, and the place that it leads to.

static/search.js reads it. Sphinx's own search knows no numbers, and needs a server for snippets.
"""

import json
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from bs4 import BeautifulSoup

HEADINGS = ["h1", "h2", "h3", "h4"]
BLOCKS = [*HEADINGS, "p", "li", "tr", "summary", "pre"]
FORMULA_OR_WORD = re.compile(r"\S*\\\(.*?\\\)\S*|\S+", re.DOTALL)  # a snippet never cuts one


def _texts(block: Any) -> list[str]:
    """Prose whole, and code line by line, less any line that holds LaTeX."""
    if block.name == "pre":
        return [line for line in block.get_text().splitlines() if not re.search(r"[\\$]", line)]
    return [block.get_text()]


def _place(block: Any) -> Any:
    """Where a link should lead: to an equation, to a claim in the report, or to a section."""
    equation = block.find(id=re.compile(r"^eq-\d+$"))
    return equation or block.find_parent("tbody", class_="claim") or block.find_parent("section")


def _passages(page: Path, address: str) -> Iterator[dict[str, Any]]:
    whole = BeautifulSoup(page.read_bytes(), "html.parser")
    article: Any = whole.article or whole.body  # The report has no theme around it.
    for furniture in article.select(".headerlink, .files, .referees > summary"):
        furniture.decompose()
    for boundary in article.select("br, td, th"):
        boundary.insert_before(" ")
    title = heading = article.h1.get_text()
    for block in article.find_all(BLOCKS):
        if block.find_parent("tr") or (block.name == "li" and block.p):
            continue
        if block.name in HEADINGS:
            heading = block.get_text()
        place = _place(block)
        for words in filter(None, map(FORMULA_OR_WORD.findall, _texts(block))):
            yield {
                "address": f"{address}#{place['id']}",
                "title": title if heading == title else f"{title} › {heading}",
                "words": words,
                "isHeading": block.name in HEADINGS,
            }


def index(site: Path, pages: list[Path]) -> str:
    """A script, since a page that is opened from a file can load nothing else."""
    passages = [each for page in pages for each in _passages(site / page, page.as_posix())]
    return f"window.passages = {json.dumps(passages, separators=(',', ':'))};\n"
