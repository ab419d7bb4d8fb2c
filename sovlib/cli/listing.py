"""Gathers the code of a notebook's tests, for a reader who has only the report."""

import re
from dataclasses import dataclass, field
from typing import Any

from . import cells


@dataclass
class Section:
    """The code cells under one heading, and the ids of the claims that they judge."""

    heading: str
    code: list[str] = field(default_factory=list)
    claims: list[str] = field(default_factory=list)


def measurement(lesson: Any) -> Section:
    """The code that a review runs from its lesson, which was loaded for its "claims"."""
    ran = [cell.source for cell in cells.code(lesson) if "parameters" not in cells.tags(cell)]
    return Section("The lesson's own cells, which run_lesson runs", list(filter(None, ran)))


def sections(notebook: Any) -> list[Section]:
    """Those sections of an executed notebook in which some code ran."""
    found = [Section("")]
    for cell in notebook.cells:
        if cell.cell_type == "markdown":
            found += map(Section, re.findall(r"^#+ (.*)", cell.source, re.MULTILINE))
        elif cell.source:
            found[-1].code.append(cell.source)
            notes = (output.get("metadata", {}) for output in cell.outputs)
            found[-1].claims += [each["claim"] for each in notes if "claim" in each]
    return [section for section in found if section.code]
