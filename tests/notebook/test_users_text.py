"""A user's text is shown as it was typed, even where the default folder cannot take it."""

import json
import warnings

import pytest
from markdown_it import MarkdownIt

from sovlib import claims, show

THEIRS = [
    "n_runs",
    "$x_i$",
    "$a^p + ρ_c$",
    "`ρ_c`",
    "``a ` ρ_max``",
    "x^2",
    "v_max",
    "ρ_c_fit",
    "my_ρ_c",
    "ρ_c.csv",
    "ρ_crit",
    "[data](runs/ρ_c)",
    "gamma^p",
]
OURS = {
    "1/ρ_c, ρ_max.": "1/ρ<sub>c</sub>, ρ<sub>max</sub>.",
    "(Δx_J − Δx_F) at ρ_h": "(Δx<sub>J</sub> − Δx<sub>F</sub>) at ρ<sub>h</sub>",
    "1 / (1 + a^p)": "1 / (1 + a<sup>p</sup>)",
    "$5 for ρ_c, or $6": "$5 for ρ<sub>c</sub>, or $6",
}


@pytest.fixture
def shown(monkeypatch):
    """The Markdown that has been displayed."""
    texts = []

    def display(data, **_):
        if "text/markdown" in data:
            texts.append(data["text/markdown"])

    monkeypatch.setattr("sovlib.show.screen.in_ipython", lambda: True)
    monkeypatch.setattr("sovlib.show.screen.display", display)
    monkeypatch.setattr("sovlib.show.output.png", lambda *_, **__: b"")
    return texts


@pytest.fixture(scope="module")
def fig():
    return show.figure(size=(1, 1))[0]


@pytest.mark.parametrize(("typed", "right"), [*((text, text) for text in THEIRS), *OURS.items()])
def test_only_our_own_symbols_are_typeset(typed, right, shown, fig, tmp_path):
    show.table({typed: [1]})
    show.table({"x": [typed]})
    show.table({"x": [1]}, folded=typed)
    show.picture(fig, "", typed)
    show.verdicts([claims.claim("mine", "here", typed, 1, 1)], "mine", tmp_path)
    assert len(shown) == 5 and all(right in text for text in shown)
    assert json.loads((tmp_path / "mine.claims.json").read_bytes())[0]["statement"] == typed


def test_text_stays_inside_its_cell_or_caption(shown, fig):
    show.table({"|x|": ["one\ntwo"], 2: [0.25], "some": [None], "$|y|$": 1})
    show.table({"gaps": [None, 0.25]})
    show.picture(fig, "", "the best a* so far ")
    table, gaps, caption = shown
    html = MarkdownIt().enable("table").render(table.replace("$|y|$", "formula"))
    assert html.count("</th>") == html.count("</td>") == 4
    assert ">|x|<" in html and ">one<br>two<" in html
    assert gaps.endswith("| None |\n| 0.25 |")
    assert "<em>the best a* so far </em>" in MarkdownIt().render(caption)


def test_every_verdict_that_a_claim_can_have_is_listed():
    assert claims.Evidence("mine", "here", "Untried.").judge().verdict in claims.VERDICTS
    named = {getattr(claims, name) for name in ("CONFIRMED", "APPROXIMATE", "REJECTED")}
    named |= {claims.INCONCLUSIVE, claims.NOT_APPLICABLE, claims.NOT_TESTED}
    assert named == set(claims.VERDICTS)


def test_what_the_default_folder_cannot_take_is_still_shown(shown, fig, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "output").touch()  # permissions would not stop root, but a file in the way does
    claim = claims.claim("mine", "here", "So it is.", 1, 1)
    with warnings.catch_warnings(record=True, action="always") as caught:
        show.publish(fig, "fig", [{"x": [1]}], "output", "A caption.")
        show.verdicts([claim, claim], "mine", "output")
    assert [warning.filename for warning in caught] == [__file__] * 2
    assert len(shown) == 3
