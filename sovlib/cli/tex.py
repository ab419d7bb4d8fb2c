"""Writes figures.tex, which has a LaTeX environment for each figure in a folder."""

import re
import unicodedata
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from .._support.page import CENTIMETRE, NARROWEST

FIRST_LINE = "% sovlib rewrites this file. If you edit it, delete this line, and it is left alone."
HEAD = Path(__file__).with_name("figures_head.tex").read_text(encoding="utf-8")
FOOT = r"\endgroup"
ENVIRONMENT = r"(?ms)^\\begin\{figure.*?\{(?P<stem>fig\d\w+)(\.pdf)?\}.*?^\\end\{figure\*?\}"
WIDEST_COLUMN = 9  # centimetres: a wider figure spans both columns of a page that has two

SIGNS = {
    **{sign: rf"\{sign}" for sign in "#$%&{}"},
    "\\": r"\textbackslash{}",
    # LaTeX's usual font lacks these four, and would put a rule or an accent in their place.
    **{sign: rf"\texttt{{\char{ord(sign)}}}" for sign in '_^~"'},
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    "`": r"\textasciigrave{}",
    "\n": " ",
    "\r": " ",
    "\t": " ",
    "\xa0": "~",
    # The braces keep these from joining a neighbour, as two hyphens would join into a dash.
    "-": "{-}",
    "'": "{'}",
    "–": "{--}",
    "—": "{---}",
    "‘": "{`}",
    "’": "{'}",
    "“": "{``}",
    "”": "{''}",
    "…": r"\ldots{}",
    "−": "$-$",
    "±": r"$\pm$",
    "×": r"$\times$",
    "≈": r"$\approx$",
    "≤": r"$\leq$",
    "≥": r"$\geq$",
}
GREEK = re.compile(r"GREEK (SMALL|CAPITAL) LETTER (\w+)")
NO_COMMAND = "οΑΒΕΖΗΙΚΜΝΟΡΤΧ"  # TeX has none for the Greek letters that look like Latin ones
NO_GLYPH = "ÐÞðþ"  # LaTeX's usual font lacks them


def document(environments: Mapping[str, str]) -> str:
    """The whole file, from each figure's environment by the stem of its files."""
    in_order = [environments[stem] for stem in sorted(environments)]
    return "\n\n".join([f"{FIRST_LINE}\n{HEAD.rstrip()}", *in_order, FOOT]) + "\n"


def environments_in(text: str) -> dict[str, str]:
    """The environments from which `document` made this text."""
    found = re.finditer(ENVIRONMENT, text)
    return {each["stem"]: each[0] for each in found}


def environment(stem: str, entry: Mapping[str, Any]) -> str:
    """From an entry of provenance.json. Only a figure that was not made for a width is scaled."""
    number, inches = entry["figure"], entry["options"]["width"]
    centimetres = inches / CENTIMETRE if inches else NARROWEST[number]
    name = "figure*" if round(centimetres, 1) > WIDEST_COLUMN else "figure"
    size = "" if inches else r"[width=\linewidth]"
    # With no suffix, LaTeX takes the PDF or the EPS. It must not find the EPS of an earlier figure.
    picture = stem if f"{stem}.eps" in entry["files"] else f"{stem}.pdf"
    source = (
        f"Fig. {number} of arXiv:0905.2793, reproduced with sovlib {entry['version']}. "
        "The equation numbers are the paper's."
    )
    caption = as_text(f"{source} {entry['caption']}")
    return "\n".join(
        [
            rf"\begin{{{name}}}",
            r"  \centering",
            rf"  \includegraphics{size}{{{picture}}}",
            rf"  \caption{{{caption}}}",
            rf"  \label{{fig:sov-{number}}}",
            rf"\end{{{name}}}",
        ]
    )


def as_text(text: str) -> str:
    r"""TeX that prints this text as it stands, and in which nothing acts as a command.

    >>> print(as_text("50% of the runs, at τ"))
    50\% of the runs, at $\tau$
    """
    tex = "".join(map(_character, unicodedata.normalize("NFC", text)))
    return re.sub(r"\b(Eqs?|Figs?)\. (?=\d)", r"\1.~", tex)


def _character(character: str) -> str:
    if character in SIGNS:
        return SIGNS[character]
    greek = GREEK.fullmatch(unicodedata.name(character, ""))
    if greek and character not in NO_COMMAND and "Α" <= character <= "ω":
        name = greek[2].replace("LAMDA", "LAMBDA")
        return rf"$\{name.lower() if greek[1] == 'SMALL' else name.capitalize()}$"
    if " " <= character <= "~" or ("À" <= character <= "ÿ" and character not in NO_GLYPH):
        return character
    return f"[U+{ord(character):04X}]"  # pdflatex would stop at it
