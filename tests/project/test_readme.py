"""Each number in the README's prose is one that is computed, or measured in the manual."""

import re
import tomllib
from collections import Counter

import notebook_runs
import pytest
from helpers import NOTEBOOKS, TOP
from lessons import assert_text_states, numbers_in


@pytest.fixture(scope="module")
def claims():
    return [claim for path in NOTEBOOKS for claim in notebook_runs.result(path).claims]


def claim_named(name, claims):
    return next(claim for claim in claims if claim["id"] == name)


def gaps(name, claims):
    return [point["measured"] - point["paper"] for point in claim_named(name, claims)["points"]]


def sensitivities(claim):
    """The values of a that a claim's statement names, which are its only numbers below 1."""
    return [number.value for number in numbers_in(claim["statement"]) if 0 < number.value < 1]


def oldest_python():
    project = tomllib.loads((TOP / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    return float(project["requires-python"].removeprefix(">="))


def ratios_to_c():
    """How many times as fast as C the kernel is at 400 vehicles, on each processor measured."""
    manual = (TOP / "docs/performance.md").read_text(encoding="utf-8")
    ratios = re.findall(r"^\| step, jammed \| 400 \|.* ([\d.]+) \|$", manual, re.MULTILINE)
    return [float(ratio) for ratio in ratios]


def test_every_number_is_held_to_its_source(claims):
    equations = sum(path.read_text(encoding="utf-8").count("<a id=") for path in NOTEBOOKS)
    descriptions = Counter(claim["verdict"] for claim in claims if claim["role"] == "description")
    decline = gaps("fig8-decline", claims)
    assert_text_states(
        (TOP / "README.md").read_text(encoding="utf-8"),
        "README.md",
        given=[
            equations,
            oldest_python(),
            sensitivities(claim_named("fig6-readings", claims)),
            list(descriptions.values()),
        ],
        computed=[
            min(gaps("fig8", claims)),
            min(gaps("fig6", claims)),
            min(decline),
            max(decline),
            ratios_to_c(),
        ],
    )


def test_the_verdicts_are_those_that_the_readme_reports(claims):
    assert {claim["verdict"] for claim in claims if claim["role"] == "result"} == {"approximate"}
    for name in "simulator", "cause", "fig6-readings", "freezing":
        assert claim_named(name, claims)["verdict"] == "confirmed"
