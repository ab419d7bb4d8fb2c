"""Each number in the README's prose is one that is computed."""

import re
import tomllib

import findings
import notebook_runs
import pytest
from helpers import NOTEBOOKS, TOP
from lessons import assert_text_states, parameters

pytestmark = pytest.mark.slow


def oldest_python():
    project = tomllib.loads((TOP / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    return float(project["requires-python"].removeprefix(">="))


def test_every_number_is_held_to_its_source():
    equations = sum(path.read_bytes().count(rb"<a id=\"eq-") for path in NOTEBOOKS)
    errors = findings.headway_errors()
    assert_text_states(
        (TOP / "README.md").read_text(encoding="utf-8"),
        "README.md",
        given=[
            findings.grid(),
            parameters("06")["times"],
            parameters("03")["a"],
            equations,
            oldest_python(),
        ]
        + [90],  # the minutes of a class
        computed=[
            [errors[0.4], 1 + errors[0.2]],
            [findings.shares(name).min() for name in ("fitted_critical", "fitted_max")],
            findings.ends("first_decline", start=findings.JAMMED),
            findings.ends("flux_vanishes"),
        ],
    )


def test_its_table_has_todays_verdicts():
    text = (TOP / "README.md").read_text(encoding="utf-8")
    rows = re.findall(r"^\| Fig\. .*? \| (.*) \|$", text, re.MULTILINE)
    tests = "fig3", "fig8", "fig8-decline", "fig6", "fig6-vanishes", "fig6-readings"
    claims = notebook_runs.claims()
    for row, test in zip(rows, tests, strict=True):
        verdicts = [claims[test + start]["verdict"] for start in ("", "-uniform", "-jam")]
        assert row.replace("*", "").split(" | ") == verdicts
