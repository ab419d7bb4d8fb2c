"""figures.tex compiles, and prints the text that it was given."""

import shutil
import string
import unicodedata

import pytest
from helpers import TOP, require, run

from sovlib._support import files
from sovlib.cli import tex

# For each text, what should be read from the page. An apostrophe is always printed curly.
SIGNS = string.punctuation.replace("'", "")
AS_THEY_ARE = [
    SIGNS,
    "".join(2 * sign for sign in SIGNS),
    r"\input{nothing} 50% of burn_in, $x^2$ --- ?` !` \\ \end{figure}",
    "αβγδζηθικλνξπρστυχψω ΓΘΛΞΠΣΦΨ",
    "é ü ñ ç Å ø ß",
    "– — –— ——— “a” ‘‘b’’ !‘ ?‘ − ± × ≈ ≤ ≥",
]
PRINTED = {text: text for text in AS_THEY_ARE} | {
    "one\n\ntwo": "one two",
    "it's ''so''": "it’s ’’so’’",
    "e\u0301": "é",
    "車 🚗 \x00": "[U+8ECA] [U+1F697] [U+0000]",
    "ð Þ": "[U+00F0] [U+00DE]",
}
LATIN = " ".join(map(chr, range(0x120)))
GREEK = " ".join(map(chr, range(0x384, 0x3D8)))


def entry(number, caption, inches=None):
    return {"figure": number, "version": "9.9", "caption": caption, "options": {"width": inches}}


def without_spaces(text):
    return "".join(unicodedata.normalize("NFC", text).split())


def compiled(folder, figures, columns):
    """The text of a document that uses the figures as the manual says."""
    require("pdflatex")
    require("pdftotext")
    (folder / "review").mkdir()
    for stem in figures:
        shutil.copy(TOP / "figures/fig1_hysteresis_loop.pdf", folder / f"review/{stem}.pdf")
    environments = {stem: tex.environment(stem, entry) for stem, entry in figures.items()}
    (folder / "review/figures.tex").write_text(tex.document(environments), encoding="utf-8")
    lines = [
        rf"\documentclass[{columns}]{{article}}",
        r"\usepackage{graphicx}",
        r"\graphicspath{{review/}}",
        r"\pagestyle{empty}",
        r"\begin{document}",
        r"\input{review/figures}",
        r"\end{document}",
    ]
    (folder / "paper.tex").write_text("\n".join(lines), encoding="utf-8")
    log = run(["pdflatex", "-interaction=nonstopmode", "-halt-on-error", "paper.tex"], folder)
    assert "Missing character" not in (folder / "paper.log").read_text(encoding="latin-1"), log
    return run(["pdftotext", "-raw", "-enc", "UTF-8", "paper.pdf", "-"], folder)


@pytest.mark.slow
@pytest.mark.parametrize("columns", ["onecolumn", "twocolumn"])
def test_the_text_that_comes_out_is_the_text_that_went_in(tmp_path, columns):
    figures = {
        "fig1_hysteresis_loop": entry(1, " ".join(PRINTED)),
        "fig3_fundamental_diagram": entry(3, LATIN),
        "fig4_metastable_decay": entry(4, GREEK),
        "fig6_max_density": entry(6, "As in Eq. 20.", inches=3),
    }
    page = without_spaces(compiled(tmp_path, figures, columns))
    for printed in [*PRINTED.values(), "As in Eq. 20."]:
        assert without_spaces(printed) in page
    assert (tmp_path / "paper.aux").read_text(encoding="latin-1").count("{fig:sov-") == 4


@pytest.mark.parametrize(
    ("number", "inches", "environment", "scaled"),
    [
        (6, None, "figure", True),
        (3, None, "figure*", True),
        (3, 9 / 2.54, "figure", False),
        (6, 9.2 / 2.54, "figure*", False),
    ],
)
def test_a_wide_figure_spans_both_columns_and_a_fitted_one_is_not_scaled(
    number, inches, environment, scaled
):
    stem = files.FIGURES[files.LESSONS[number]]
    document = tex.environment(stem, entry(number, "A caption.", inches))
    assert rf"\begin{{{environment}}}" in document and f"{{{stem}.pdf}}" in document
    assert (r"\linewidth" in document) == scaled
