"""The front page: the road, why it matters, and then the README."""

import re
from dataclasses import replace
from html import unescape
from pathlib import Path

from pictures import Picture, Pictures
from rewrites import outside_code, raw, web_markdown

from sovlib import explore

MANUAL = ["install", "commands", "compare", "api", "method", "performance", "development"]
OPENING = """# How a traffic jam begins

These cars drive round a ring, and nothing is in their way.
**If one of them brakes for a moment, will the traffic recover?**

{road}
Many motorway jams have no crash and no roadworks at their head. Such jams have been made with real
cars, 22 of them on a ring of 230 m (Sugiyama and others, *New Journal of Physics*, 2008).
The road above is a model of that kind of traffic. It is so simple that you can calculate how
crowded a road must be for a jam to last.

**[Start reading](notebooks/00_start_here.ipynb)**, and you will make that calculation yourself.
"""
REPORT = '\nThe <a href="report.html">report for referees</a> tests each claim of the paper.\n'

TITLE_FILM_OR_COMMENT = re.compile(r"\A# .*|!\[[^]]*\]\([^)]*ring_road\.gif\)|<!--(?s:.*?)-->")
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


def about(readme: str, figures: dict[int, Picture], pictures: Pictures) -> str:
    """The README less its title, its film and its badges, with its figures fitted to a phone."""

    def figure(found: re.Match[str]) -> str:
        number, description = found[1] or found[4], found[2] or found[3]
        picture = replace(figures[int(number)], description=unescape(description))
        return pictures.html(picture, Path("index.html"))

    def rewrite(prose: str) -> str:
        return FIGURE.sub(figure, BADGE.sub(r"\1", TITLE_FILM_OR_COMMENT.sub("", prose)))

    return web_markdown(outside_code(rewrite, readme))


def page(about: str, notebooks: list[Path], report: bool) -> str:
    """The whole page, with the lists that make the site's menu."""
    paths = [path.as_posix() for path in notebooks]
    parts = {
        "The figures": [path for path in paths if "appendix" not in path],
        "Appendices": [path for path in paths if "appendix" in path],
        "Manual": [f"docs/{name}" for name in MANUAL],
    }
    menu = "".join(
        "\n".join(["\n```{toctree}", ":hidden:", f":caption: {caption}", *pages, "```\n"])
        for caption, pages in parts.items()
    )
    road = raw(explore.live_road(view="opening", brake_at=None).html())
    return f"{OPENING.format(road=road)}{REPORT if report else ''}\n## About\n{about}{menu}"
