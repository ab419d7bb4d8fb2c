"""Typesets the project's own symbols. Any other text may be a user's, and stays as it was typed."""

import re

SYMBOLS = {
    "ρ_c": "ρ<sub>c</sub>",
    "ρ_h": "ρ<sub>h</sub>",
    "ρ_max": "ρ<sub>max</sub>",
    "Δx_F": "Δx<sub>F</sub>",
    "Δx_J": "Δx<sub>J</sub>",
    "a^p": "a<sup>p</sup>",
}
FORMULA = r"\$\$.+?\$\$|\$[^\s$][^$\n]*\$(?!\d)"

_CODE = r"(?P<ticks>`+).+?(?P=ticks)"
_ADDRESS = r"\]\([^)]*\)|\w+://\S+|<\w[^<>]*>"  # the target of a link, or an HTML tag
# A symbol stands by itself: ρ_c_fit and ρ_c.csv are somebody's names.
_SYMBOL = rf"(?<![\w\\])(?P<symbol>{'|'.join(map(re.escape, SYMBOLS))})(?![\w^]|\.\w)"
_PIECE = re.compile("|".join([_CODE, FORMULA, _ADDRESS, _SYMBOL]), re.DOTALL)


def typeset(text: str) -> str:
    """Give each of `SYMBOLS` a real subscript or superscript, outside code, formulas and links.

    >>> typeset("ρ_c of n_runs, from `ρ_c`")
    'ρ<sub>c</sub> of n_runs, from `ρ_c`'
    """
    return _PIECE.sub(lambda found: SYMBOLS.get(found["symbol"], found[0]), text)
