"""The front page: the road, why it matters, and what the README has to say to a student."""

import re
from dataclasses import replace
from html import unescape
from pathlib import Path

from pictures import Picture, Pictures
from rewrites import outside_code, raw, web_markdown

from sovlib import explore
from sovlib._support import files

MANUAL = [
    "install",
    "commands",
    "compare",
    "api",
    "recipes",
    "method",
    "performance",
    "development",
]
OPENING = """# How a traffic jam begins

Have you ever waited in a jam, and found nothing at the front of it?
**Can you start one here, with one touch of the brakes?**

{road}
When one driver brakes, the next has to brake too, and on a crowded road the queue can outlast its
cause. You can try other roads and drivers on
<a href="notebooks/00_start_here.html#road-controls">the road with all its controls</a>.

In these lessons you will build this model of traffic in nine lines of Python, and then
calculate how crowded the road must be for a jam to last. You need only basic probability and some
NumPy, and all the sliders work in your browser, with nothing to install.

**[Start reading](notebooks/00_start_here.ipynb)**, or choose a figure from the menu.
"""
CLOSING = """
To do the coding exercises, [install sovlib](docs/install.md) and download a lesson from the top of
its page. The code is under the [MIT licence](LICENSE), and if you use it, please
[cite the paper](CITATION.cff).
"""
REPORT = """
**The [report for referees](report.md)** has these findings on one page, and then our verdict on
each claim of the paper.
"""

# The README's other sections are for those who install or develop sovlib, as the manual is.
FINDINGS = "Does it match the paper?"
SECTIONS = [FINDINGS, "Read along"]
INTRODUCTION_AND_LAUNCHERS = re.compile(r"# .*?\n(.*?)<!-- binder -->(.*?)<!-- /binder -->", re.S)
BADGE = re.compile(r"!\[(Launch on Binder|Open in Colab)\]\(.*?\)")
FIGURE = re.compile(
    r'<img (?=[^>]*src="figures/fig(\d))(?=[^>]*alt="([^"]*)")[^>]*>'
    r"|!\[([^]]*)\]\(figures/fig(\d)[^)]*\)"
)


def binder_address(readme: str) -> str:
    """What goes before a notebook's path to open it on Binder. It is empty if there is no badge."""
    link = re.search(rf"{BADGE.pattern}\]\((\S+?urlpath=lab/tree/)", readme)
    return link[2] if link else ""


def colab_address(readme: str) -> str:
    """What goes before a notebook's path to open it in Colab. It is empty if there is no badge."""
    link = re.search(rf"{BADGE.pattern}\]\((\S+?/github/[^/]+/[^/]+/blob/[^/]+/)", readme)
    return link[2] if link else ""


def for_students(readme: str, report: bool) -> str:
    """The README's introduction, its links to Binder and Colab if it has any, and SECTIONS.

    If the site has the ``report``, the findings end with a link to it.
    """
    top, *sections = re.split(r"^(?=## )", readme, flags=re.MULTILINE)
    by_title = {section.splitlines()[0].removeprefix("## "): section for section in sections}
    opening = INTRODUCTION_AND_LAUNCHERS.match(top)
    if not opening:
        raise LookupError("README.md must begin with a title, an introduction and <!-- binder -->")
    for title in SECTIONS:
        if title not in by_title:
            raise LookupError(f"README.md has no section {title!r}: change SECTIONS in {__file__}")
    if report:
        by_title[FINDINGS] += REPORT
    introduction, launchers = opening.groups()
    if not BADGE.search(launchers):
        launchers = ""  # Until there are badges, this place tells the owner how to make them.
    return "\n\n".join([introduction, launchers, *(by_title[title] for title in SECTIONS)])


def about(readme: str, figures: dict[int, Picture], pictures: Pictures, report: bool) -> str:
    """The part for students, with words in place of its badges and its figures fit for a phone."""

    def figure(found: re.Match[str]) -> str:
        number, description = found[1] or found[4], found[2] or found[3]
        picture = replace(figures[int(number)], description=unescape(description))
        return pictures.html(picture, Path("index.html"))

    def rewrite(prose: str) -> str:
        return FIGURE.sub(figure, BADGE.sub(r"\1", prose))

    return web_markdown(outside_code(rewrite, for_students(readme, report)))


def page(about: str, report: bool) -> str:
    """The whole page, with the lists that make the site's menu."""
    reviews = [f"notebooks/{name}" for name in files.REVIEWS.values()]
    parts = {
        "The figures": [f"notebooks/{name}" for name in files.LESSONS],
        "Appendices": [f"notebooks/{name}" for name in files.APPENDICES],
        "Reviews, for referees": ["report", *reviews] if report else reviews,
        "Manual": [f"docs/{name}" for name in MANUAL],
    }
    menu = "".join(
        "\n".join(["\n```{toctree}", ":hidden:", f":caption: {caption}", *pages, "```\n"])
        for caption, pages in parts.items()
    )
    road = raw(explore.live_road(view="opening", brake_at=None).html())
    return f"{OPENING.format(road=road)}\n## About these lessons\n{about}{CLOSING}{menu}"
