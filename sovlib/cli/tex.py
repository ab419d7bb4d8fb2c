"""Writes figures.tex, which has a LaTeX environment for each figure in a folder."""

import re
import unicodedata
from collections.abc import Mapping
from typing import Any

from .._support.page import CENTIMETRE, NARROWEST

FIRST_LINE = "% sovlib rewrites this file. If you edit it, delete this line, and it is left alone."
ADVICE = r"""% It needs \usepackage{graphicx}. If your document is in another folder than this file,
% say where the pictures are, as in \graphicspath{{figures-custom/}}."""
WIDEST_COLUMN = 9  # centimetres: a wider figure spans both columns of a page that has two

SIGNS = {
    **{sign: rf"\{sign}" for sign in "#$%&_{}"},
    "\\": r"\textbackslash{}",
    "^": r"\textasciicircum{}",
    "~": r"\textasciitilde{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    '"': r"\texttt{\char34}",
    "`": r"\textasciigrave{}",
    "-": "{-}",  # or two of them would become a dash
    "\n": " ",
    "\r": " ",
    "\t": " ",
    "\xa0": "~",
    "–": "--",
    "—": "---",
    "‘": "`",
    "’": "'",
    "“": "``",
    "”": "''",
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


def document(figures: Mapping[str, Mapping[str, Any]]) -> str:
    """The whole file, from the entries of provenance.json."""
    environments = [_environment(stem, entry) for stem, entry in figures.items()]
    return "\n\n".join([f"{FIRST_LINE}\n{ADVICE}", *environments]) + "\n"


def _environment(stem: str, entry: Mapping[str, Any]) -> str:
    """A figure that was made for a width is not scaled. Any other fills its line."""
    number, inches = entry["figure"], entry["options"]["width"]
    centimetres = inches / CENTIMETRE if inches else NARROWEST[number]
    name = "figure*" if round(centimetres, 1) > WIDEST_COLUMN else "figure"
    size = "" if inches else r"[width=\linewidth]"
    source = f"A reproduction of Fig. {number} of arXiv:0905.2793, with its equation numbers."
    caption = as_text(f"{source} {entry['caption']}")
    return "\n".join(
        [
            rf"\begin{{{name}}}",
            r"  \centering",
            rf"  \includegraphics{size}{{{stem}.pdf}}",
            rf"  \caption{{{caption}}}",
            rf"  \label{{fig:sov-{number}}}",
            rf"\end{{{name}}}",
        ]
    )


def as_text(text: str) -> str:
    r"""TeX that prints this text as it stands, and in which nothing acts as a command.

    >>> print(as_text("50% of n_runs, at τ"))
    50\% of n\_runs, at $\tau$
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
    if " " <= character <= "~" or "À" <= character <= "ÿ":
        return character
    return f"[U+{ord(character):04X}]"  # pdflatex would stop at it
