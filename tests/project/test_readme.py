"""Each number in the README's prose is one that is computed, or measured in the manual."""

import re
import tomllib

import pytest
from helpers import NOTEBOOKS, TOP, released_claims
from lessons import assert_text_states

from sovlib.cli.summary import Summary


@pytest.fixture(scope="module")
def claims():
    return released_claims()


def claim_named(name, claims):
    return next(claim for claim in claims if claim["id"] == name)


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
    summary = Summary({claim["id"]: claim for claim in claims})
    assert_text_states(
        (TOP / "README.md").read_text(encoding="utf-8"),
        "README.md",
        given=[
            equations,
            oldest_python(),
            90,  # the minutes of a class
            summary.short_run.time,
            summary.short_run.a,
        ],
        computed=[
            summary.with_measured_headways,
            summary.gap("fig8").share,
            summary.gap("fig6").share,
            summary.short_run.within,
            -summary.short_run_shortfall,
            -summary.freezing_shortfall,
            ratios_to_c(),
        ],
    )


def test_the_verdicts_are_those_that_the_readme_reports(claims):
    assert {claim["verdict"] for claim in claims if claim["role"] == "result"} == {"approximate"}
    assert claim_named("two-classes", claims)["numbers"]["share_recovering"] > 0.5  # "often"
    assert claim_named("fig3", claims)["numbers"]["fails_with_frozen"]
    for name in "simulator", "eq20", "eq22", "cause", "fig6-readings", "freezing":
        assert claim_named(name, claims)["verdict"] == "confirmed"
