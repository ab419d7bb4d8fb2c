"""Each number in the README's prose is one that is computed, or measured in the manual."""

import re
import tomllib

import notebook_runs
from helpers import NOTEBOOKS, TOP

from sovlib.claims import wording

README = (TOP / "README.md").read_text(encoding="utf-8")
# Code, addresses, HTML, the table of contents, and the names of things
NOT_A_QUANTITY = (
    r"(?s:```.*?```)|\]\(.*?\)|<.*?>|(?m:^\|.*)|arXiv:[\d.]+|Figs?\. [\d, and]+|AVX-512|Zen \d"
)


def test_every_number_is_held_to_its_source():
    found = [claim for path in NOTEBOOKS for claim in notebook_runs.result(path).claims]
    claims = {claim["id"]: claim for claim in found}

    def gaps(name):
        return [point["measured"] - point["paper"] for point in claims[name]["points"]]

    lessons = "".join(path.read_text(encoding="utf-8") for path in NOTEBOOKS)
    python = tomllib.loads((TOP / "pyproject.toml").read_text())["project"]["requires-python"]
    speeds = (TOP / "docs/performance.md").read_text(encoding="utf-8")
    zen_4, zen_3 = re.findall(r"^\| step, jammed \| 400 \|.* ([\d.]+) \|$", speeds, re.MULTILINE)
    both = re.search(r"a = ([\d.]+) and a = ([\d.]+)\.", claims["fig6-readings"]["statement"])
    decline = gaps("fig8-decline")
    sentences = [
        f"all {lessons.count('<a id=')} equations",
        f"Python {python.removeprefix('>=')} or later",
        f"up to {-min(gaps('fig8')):.2g} below the formula. Read as",
        f"from {-min(decline):.2g} below to {max(decline):.2g} above",
        f"up to {-min(gaps('fig6')):.2g} below the formula. No reading",
        f"at both a = {both[1]} and {both[2]}.",
        f"counted apart: {wording.count(found, 'description')}.",
        f"{zen_4} times as fast as a plain C loop",
        f"about {float(zen_3):.0f} times as fast",
    ]
    prose = " ".join(re.sub(NOT_A_QUANTITY, "", README).split())
    for sentence in sentences:
        assert sentence in prose
        prose = prose.replace(sentence, "")
    assert re.findall(r".{,20}\d.{,20}", prose) == []

    assert {claim["verdict"] for claim in found if claim["role"] == "result"} == {"approximate"}
    for name in "simulator", "cause", "fig6-readings", "freezing":
        assert claims[name]["verdict"] == "confirmed"
