"""Puts a claim's numbers into words, the same in a notebook and in the report."""

from collections.abc import Mapping, Sequence
from typing import Any

from .rule import CONFIRMED, EXACT, REJECTED, VERDICTS
from .symbols import typeset

Claim = Mapping[str, Any]  # as in claims.json
WHOSE = {"paper": "the paper's", "cited": "cited", "ours": "ours"}


def number(value: float | None) -> str:
    return "–" if value is None else f"{value:z.4f}"


def measured(claim: Claim) -> str:
    """The value with its standard error, as in 0.2372 ± 0.0001."""
    value, error = number(claim["measured"]), claim["uncertainty"] or 0
    if error <= 1e-12:
        return value
    digits = 4 if error >= 5e-5 else 5
    return f"{value}\xa0±\xa0{error:.{digits}f}"


def off_by(claim: Claim) -> str:
    """The number that is judged: the distance from the prediction, as a share of the scale."""
    if claim["measured"] is None:
        return "nothing formed" if claim["points"] else "–"
    return _percent(abs(claim["measured"] - claim["paper"]) / claim["scale"])


def failures(claim: Claim) -> str:
    """For a share of trials, how many went against the claim."""
    trials = claim["trials"]
    if not trials:
        return ""
    return f"{round(trials * (1 - claim['measured']))} of {trials} trials failed"


def margins(claim: Claim) -> str:
    """The fine and the rough margin, in the same unit as `off_by`."""
    if not claim["points"]:
        return "–"
    fine, rough = claim["tolerance"] / claim["scale"], claim["rough_margin"] / claim["scale"]
    return f"{'rounding error' if fine < 2 * EXACT else _percent(fine)} and {_percent(rough)}"


def worst_point(claim: Claim) -> str:
    """What was measured where the claim does worst."""
    if not claim["points"]:
        return ""
    place = f"At {claim['at']}," if claim["at"] else "In our test,"
    if claim["measured"] is None:
        return f"{place} what was predicted did not form."
    values = f"we measure {measured(claim)} where {number(claim['paper'])} is predicted"
    return f"{place} {failures(claim) or values}."


def against_margins(claim: Claim) -> str:
    """How far off the worst point is, if it could be measured."""
    if claim["measured"] is None:
        return ""
    sentence = f"That is off by {off_by(claim)}, against margins of {margins(claim)}."
    scale = number(claim["scale"])
    if scale == number(abs(claim["paper"])):
        return sentence
    return f"{sentence} These are shares of the claim's scale, which is {scale}."


def remarks(claim: Claim) -> str:
    """What was left out, and whatever else belongs beside the verdict."""
    if not claim["reason"]:
        return claim["note"].strip()
    opening = "We leave out the points where" if claim["points"] else "It does not apply, because"
    return f"{opening} {claim['reason']}. {claim['note']}".strip()


def control(claim: Claim) -> str:
    """Whether the test rejected its control, as it should."""
    false = claim["control"]
    if false["verdict"] != REJECTED:
        return f"This is not rejected but {false['verdict']}, so the test is blunt here."
    if false["measured"] is None:
        return "This is rightly rejected, since what was predicted did not form."
    return f"This is rightly rejected, since it is off by {off_by(false)}."


def paragraph(claim: Claim) -> str:
    """All of it in Markdown, for a notebook."""
    whose = f"({claim['source']}; {WHOSE[claim['origin']]})"
    lines = [f"**{claim['verdict'].capitalize()}.** {claim['statement']} {whose}"]
    if claim["points"]:
        lines.append(f"{worst_point(claim)} {against_margins(claim)}".strip())
    lines.append(remarks(claim))
    if claim["control"]:
        lines.append(f"*Control.* {claim['control']['statement']}. {control(claim)}")
    # An export to PDF drops the tag, and then only the space parts the sentences.
    return "> " + "<br> ".join(typeset(line) for line in lines if line)


def count(claims: Sequence[Claim], role: str) -> str:
    """The verdicts on the paper's results, or on its descriptions: "9 confirmed, 1 not tested"."""
    verdicts = [claim["verdict"] for claim in claims if claim["role"] == role]
    return ", ".join(f"{verdicts.count(each)} {each}" for each in VERDICTS if each in verdicts)


def tally(claims: Sequence[Claim]) -> str:
    """Both counts, which are never added up. They mean nothing unless our simulator is right."""
    if [claim["verdict"] for claim in claims if claim["id"] == "simulator"] != [CONFIRMED]:
        return "Our simulator did not pass its own checks, so no verdict can be trusted."
    results, descriptions = count(claims, "result"), count(claims, "description")
    return f"Tests of the paper's results: {results}. Of its descriptions: {descriptions}."


def _percent(share: float) -> str:
    """To a tenth of a per cent, or to one digit if it is less. Rounding errors count as 0."""
    if share < 2 * EXACT:
        return "0%"
    return f"{round(100 * share, 1):g}%" if share >= 0.001 else f"{100 * share:.1g}%"
