"""Each number in the README's prose is one that is computed."""

import tomllib

import findings
import pytest
from helpers import NOTEBOOKS, TOP
from lessons import assert_text_states

from sovlib.claims.rule import PLOTTED

pytestmark = pytest.mark.slow


def oldest_python():
    project = tomllib.loads((TOP / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    return float(project["requires-python"].removeprefix(">="))


def test_every_number_is_held_to_its_source():
    equations = sum(path.read_text(encoding="utf-8").count("<a id=") for path in NOTEBOOKS)
    assert_text_states(
        (TOP / "README.md").read_text(encoding="utf-8"),
        "README.md",
        given=[equations, oldest_python(), 90],  # the last is the minutes of a class
        computed=[
            abs(findings.critical()).max(),
            findings.shares("fig6").min(),
            findings.vanishing_in_long_runs().min(),
        ],
    )


def test_its_findings_are_true_of_every_reading():
    findings.assert_the_summary_is_true_of_every_reading()
    alert = findings.shares("fig6-vanishes", lambda at: at["a"] >= 0.6)
    assert abs(alert).max() < PLOTTED  # so alert drivers match, to the width of a printed line
