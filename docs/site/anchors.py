"""Finds where the test of each claim begins, so that a link to ``#claim-ID`` can lead there."""

import re
from typing import Any

HEADING = re.compile(r"^#{2,3} ", re.MULTILINE)


def _claims(cell: Any) -> list[str]:
    """The ids of the claims whose verdicts a cell shows."""
    notes = (output.get("metadata", {}) for output in cell.get("outputs", []))
    return [each["claim"] for each in notes if "claim" in each]


def claim_targets(cells: list[Any]) -> dict[int, str]:
    """MyST's targets for the claims, by the number of the cell that they go before.

    A test begins at the heading above its verdict. Where one section tests several claims, each
    later test begins just after the verdict before it.
    """
    targets, start = {}, 0
    for number, cell in enumerate(cells):
        if cell.cell_type == "markdown" and HEADING.search(cell.source):
            start = number
        if claims := _claims(cell):
            targets[start] = "\n".join(f"(claim-{claim})=" for claim in claims)
            start = number + 1
    return targets
