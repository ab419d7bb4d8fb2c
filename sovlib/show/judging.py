"""Shows a notebook's verdicts, and saves them for the report."""

import json
import os
from collections.abc import Sequence
from dataclasses import asdict
from html import escape
from typing import Any
from uuid import uuid4

from ..claims import Claim, Evidence, wording
from ..notebook.export import prepare_for_pdf
from . import saving, screen, tables


class Verdicts:
    """A notebook's claims. Each is shown as it is added, and saved in ``out`` for the report."""

    _table_id = ""  # by which Jupyter finds the table again, once one has been shown

    def __init__(self, name: str, out: str | os.PathLike[str]) -> None:
        self._path = saving.folder_for(out) / f"{name}.claims.json"
        self._claims: dict[str, Any] = {}

    def add(self, evidence: Evidence | Claim) -> None:
        """Judge a claim. Running its cell again replaces it."""
        self._show(evidence)
        saving.save(self._path.parent, self._as_file())

    def table(self) -> None:
        """Show a table of the claims and their verdicts, which gains a row as each is added."""
        if screen.in_ipython():  # A script cannot go back to what it has printed.
            prepare_for_pdf()
            self._table_id = uuid4().hex
            screen.markdown(self._as_table(), display_id=self._table_id)

    def _show(self, evidence: Evidence | Claim) -> None:
        found = asdict(evidence.judge() if isinstance(evidence, Evidence) else evidence)
        self._claims[found["id"]] = found
        # The table's link leads here. The site has an anchor of its own, at the test's heading.
        anchor = f'<span class="notebook-only"><a id="claim-{escape(found["id"])}"></a></span>'
        text = wording.paragraph(found, anchor if self._table_id else "")
        screen.markdown(text, metadata={"claim": found["id"]})
        if self._table_id:
            screen.markdown(self._as_table(), display_id=self._table_id, update=True)

    def _as_file(self) -> dict[str, bytes]:
        return {self._path.name: json.dumps(list(self._claims.values())).encode()}

    def _as_table(self) -> str:
        claims = self._claims.values()
        if not claims:
            return "The verdicts will appear here as the cells below are run."
        columns = {
            "Claim": [claim["statement"] for claim in claims],
            "Whose": [wording.WHOSE[claim["origin"]] for claim in claims],
            "Place": [claim["source"] for claim in claims],
            "Test": [f"[see `{claim['id']}`](#claim-{claim['id']})" for claim in claims],
            "Verdict": [f"**{claim['verdict']}**" for claim in claims],
        }
        return tables.as_markdown(columns, digits=0)


def verdicts(claims: Sequence[Claim], name: str, out: str | os.PathLike[str]) -> None:
    """`Verdicts`, for claims that are all at hand."""
    sheet = Verdicts(name, out)
    for claim in claims:
        sheet._show(claim)
    saving.save(sheet._path.parent, sheet._as_file())
