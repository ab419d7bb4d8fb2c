"""Puts a claim's numbers into words, the same in a notebook and in the report.

A point has one percentage, which is its difference as a share of its own prediction. Margins are
given in the unit of the measurement, so that they can be held against the difference.
"""

from collections.abc import Mapping, Sequence
from typing import Any

from .rule import CONFIRMED, EXACT, INCONCLUSIVE, REJECTED, VERDICTS
from .symbols import typeset

Claim = Mapping[str, Any]  # as in claims.json; where a function says so, a point will do too
WHOSE = {"paper": "the paper's", "cited": "cited", "ours": "ours"}
ROUNDING = 1e-12  # a smaller number comes from rounding, and stands for 0


def number(value: float | None, sign: str = "") -> str:
    """To four decimals, unless it is whole, as a count is, or too small to show in them."""
    if value is None:
        return "–"
    if abs(value - round(value)) < ROUNDING:
        text = f"{round(value):{sign}d}" if round(value) else "0"
    elif abs(value) < 5e-5:
        text = f"{value:{sign}.0e}".replace("e-0", "e-")
    else:
        text = f"{value:{sign}.4f}"
    return text.replace("-", "−")


def percent(share: float, sign: str = "") -> str:
    """A small percentage has one decimal, or as many as it takes to show a digit."""
    size = abs(100 * share)
    style = ".0f" if size >= 9.95 else ".1f" if size >= 0.05 else ".1g"
    return f"{100 * share:{sign}{style}}%".replace("-", "−")


def predicted(point: Claim) -> str:
    """The prediction at a point, or at a claim's worst point."""
    return "all trials" if point.get("trials") else number(point["paper"])


def measured(point: Claim) -> str:
    """The value at a point with its standard error, as in 0.2372 ± 0.0001, or its trials."""
    if point["measured"] is None:
        return "–" if point["paper"] is None else "nothing formed"
    if trials := point.get("trials"):
        return f"{round(trials * point['measured'])}\xa0of\xa0{trials}"
    value, error = number(point["measured"]), point["uncertainty"] or 0
    if error <= ROUNDING:
        return value
    digits = 4 if error >= 5e-5 else 5
    return f"{value}\xa0±\xa0{error:.{digits}f}"


def difference(point: Claim) -> str:
    """Measured minus predicted, as in −0.0424 (−4.8%). It is empty where it would add nothing."""
    if point["measured"] is None or point.get("trials"):
        return ""
    gap = number(point["measured"] - point["paper"], "+")
    if gap == "0":
        return gap
    if point["relative_error"] is None:  # The prediction is 0, so this would repeat the value.
        return ""
    return f"{gap}\xa0({percent(point['relative_error'], '+')})"


def margins(claim: Claim) -> str:
    """The fine and the rough margin. For trials, they are the shares that may fail."""
    if not claim["points"]:
        return ""
    fine, rough = claim["tolerance"], claim["rough_margin"]
    if claim["trials"]:
        return f"{percent(fine)} and {percent(rough)}"
    return f"{'rounding' if fine < 2 * EXACT * claim['scale'] else f'{fine:.2g}'} and {rough:.2g}"


def worst_point(claim: Claim) -> str:
    """What was measured where the claim does worst."""
    if not claim["points"]:
        return ""
    place = f"At {claim['at']}," if claim["at"] else "In our test,"
    if claim["measured"] is None:
        return f"{place} what was predicted did not form."
    if claim["trials"]:
        return f"{place} it held in {measured(claim)} trials."
    if difference(claim) == "0":
        return f"{place} we measure {measured(claim)}, as predicted."
    return f"{place} we measure {measured(claim)} where {predicted(claim)} is predicted."


def remarks(claim: Claim) -> str:
    """What was left out, and whatever else belongs beside the verdict."""
    sentences = []
    if claim["verdict"] == INCONCLUSIVE:
        sentences.append("We have too few data to decide it, and more effort would give more.")
    if claim["reason"] and claim["points"]:
        sentences.append(f"We leave out the points where {claim['reason']}.")
    elif claim["reason"]:
        sentences.append(f"It does not apply, because {claim['reason']}.")
    return " ".join([*sentences, claim["note"]]).strip()


def control(claim: Claim) -> str:
    """Whether the test rejected its control, as it should."""
    verdict = claim["control"]["verdict"]
    if verdict == REJECTED:
        return "This is rightly rejected."
    return f"This is not rejected but {verdict}, so the test is blunt here."


def paragraph(claim: Claim, anchor: str = "") -> str:
    """All of it in Markdown, for a notebook. The HTML of an ``anchor`` follows the verdict."""
    whose = f"({claim['source']}; {WHOSE[claim['origin']]})"
    found = worst_point(claim)
    if difference(claim) not in ("", "0"):
        found += f" The difference is {difference(claim)}, and the margins are {margins(claim)}."
    lines = [f"**{claim['verdict'].capitalize()}.**{anchor} {claim['statement']} {whose}"]
    lines += [found, remarks(claim)]
    if false := claim["control"]:
        lines.append(f"*Control.* {false['statement']}. {control(claim)} {worst_point(false)}")
    # An export to PDF drops the tag, and then only the space parts the sentences.
    return "> " + "<br> ".join(typeset(line.strip()) for line in lines if line)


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
