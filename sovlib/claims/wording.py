"""Puts a claim's numbers into words, the same in a notebook and in the report."""

from collections.abc import Mapping
from typing import Any

WHOSE = {"paper": "the paper's", "cited": "cited", "ours": "ours"}


def number(value: float | None) -> str:
    return "–" if value is None else f"{value:z.4f}"


def measured(claim: Mapping[str, Any]) -> str:
    """The value with its standard error, as in 0.2372 ± 0.0001."""
    error = claim["uncertainty"] or 0
    shown = f"\xa0±\xa0{error:.{4 if error >= 5e-5 else 5}f}" if error > 1e-12 else ""
    return number(claim["measured"]) + shown


def off_by(claim: Mapping[str, Any]) -> str:
    """The relative error and the distance in standard errors, where each has a meaning."""
    if claim["measured"] is None:
        return "–"
    relative, sigmas = claim["relative_error"], claim["sigmas"]
    size = (
        f"{claim['measured'] - claim['paper']:+z.4f}" if relative is None else f"{relative:+z.1%}"
    )
    return size if sigmas is None else f"{size}, {abs(sigmas):.{int(abs(sigmas) < 10)}f}\xa0s.e."


def remarks(claim: Mapping[str, Any]) -> str:
    """What was left out, and why."""
    if not claim["reason"]:
        return ""
    return f"{'Left out where' if claim['points'] else 'Not tested:'} {claim['reason']}."


def control(claim: Mapping[str, Any]) -> str:
    """What the control was, and how it came out."""
    false = claim["control"]
    return f"{false['statement']}: {false['verdict']} ({off_by(false)})" if false else ""


def paragraph(claim: Mapping[str, Any]) -> str:
    """All of it in Markdown, for a notebook."""
    lines = [
        f"**{claim['verdict'].capitalize()}.** {claim['statement']}",
        claim["points"] and f"Measured {measured(claim)} for {number(claim['paper'])}.",
        remarks(claim),
        claim["note"],
        claim["control"] and f"*Control.* {control(claim)}.",
    ]
    return "> " + "<br>".join(filter(None, lines))
