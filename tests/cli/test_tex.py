"""figures.tex compiles, and prints the text that it was given."""

import re
import shutil
import string
import unicodedata

import matplotlib.style
import pytest
from helpers import TOP, require, run
from matplotlib.figure import Figure
from records import label, recorded, unpack

from sovlib._support import files
from sovlib.cli import tex
from sovlib.show import output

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
    options = {"width": inches}
    return {"figure": number, "version": "9.9", "caption": caption, "options": options, "files": {}}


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


ONE = "fig1_hysteresis_loop"
WORDS = {".": "Home", "review": "Brisk", "slow": "Sluggish"}  # Each needs letters of its own.


@pytest.fixture
def folders(tmp_path):
    """Three folders with a Fig. 1, whose picture and caption both have that folder's word."""
    for folder, word in WORDS.items():
        fig = Figure(figsize=(2, 0.5))
        fig.text(0.1, 0.4, f"{word}picture")
        with matplotlib.style.context("sovlib.paper"):
            made = {f"{ONE}.{suffix}": output._drawing(fig, suffix) for suffix in ("pdf", "eps")}
        environment = tex.environment(ONE, entry(1, f"{word}caption", inches=2) | {"files": made})
        made["figures.tex"] = tex.document({ONE: environment}).encode()
        files.write_all((tmp_path / folder / name, data) for name, data in made.items())
    return tmp_path


def typeset(folder, body, preamble="", program="pdflatex"):
    """The words of a two-column document, and what LaTeX warned of."""
    for needed in program, "pdftotext", *(["dvips", "ps2pdf"] if program == "latex" else []):
        require(needed)
    head = rf"\documentclass[twocolumn]{{article}}\usepackage{{graphicx}}{preamble}"
    (folder / "paper.tex").write_text(rf"{head}\begin{{document}}{body}\end{{document}}")
    for _ in range(2):
        log = run([program, "-interaction=nonstopmode", "-halt-on-error", "paper.tex"], folder)
    if program == "latex":
        run(["dvips", "-q", "paper.dvi", "-o", "paper.ps"], folder)
        run(["ps2pdf", "paper.ps"], folder)
    words = without_spaces(run(["pdftotext", "-raw", "paper.pdf", "-"], folder))
    return words, re.findall(r"(?:LaTeX|sovlib) Warning.*", log)


@pytest.mark.slow
@pytest.mark.parametrize("program", ["pdflatex", "xelatex", "latex"])
@pytest.mark.parametrize("preamble", ["", r"\graphicspath{{review/}{slow/}}\usepackage{hyperref}"])
def test_each_caption_has_its_own_picture_and_a_label_of_its_own(folders, program, preamble):
    body = (
        r"\input{slow/figures}\input{review/figures}\input{figures}"
        r"\begin{figure}\caption{Mine}\label{mine}\end{figure}"
        r"See \ref{review/fig:sov-1}, \ref{slow/fig:sov-1}, \ref{./fig:sov-1}, \ref{fig:sov-1}, "
        r"\ref{mine}."
    )
    words, warnings = typeset(folders, body, preamble, program)
    pairs = re.findall(r"([A-Z][a-z]+)picture.*?([A-Z][a-z]+)caption", words)
    assert pairs == [(word, word) for word in reversed(WORDS.values())]
    assert "See2,1,3,1,4." in words and warnings == []
    assert "Type 3" not in run(["pdffonts", "paper.pdf"], folders)


@pytest.mark.slow
def test_a_picture_that_has_to_be_found_elsewhere_gets_a_warning(folders):
    (folders / "parts").mkdir()
    (folders / "slow/figures.tex").rename(folders / "parts/figures.tex")
    (folders / f"{ONE}.pdf").unlink()
    words, (warning,) = typeset(folders, r"\input{parts/figures}", r"\graphicspath{{slow/}}")
    assert "Sluggishpicture" in words and "not in parts/" in warning


@pytest.mark.slow
@pytest.mark.parametrize("made", recorded("figures"), ids=label)
def test_a_released_folder_serves_its_document_before_and_after_it_is_rewritten(made, tmp_path):
    unpack(made, tmp_path / "review")
    path = tmp_path / "review/figures.tex"
    old = path.read_text(encoding="utf-8")
    cited = "".join(re.findall(r"\\label(\{.*\})", old)).replace("{", r" \ref{")
    document = rf"\input{{review/figures}}{cited}", r"\graphicspath{{review/}}"
    before = typeset(tmp_path, *document)
    path.write_text(tex.document(tex.environments_in(old)), encoding="utf-8")
    assert typeset(tmp_path, *document) == before and cited and before[1] == []


@pytest.mark.slow
def test_pandoc_reads_the_captions_and_nothing_else(folders):
    require("pandoc")
    few_megabytes = ["+RTS", "-M500m", "-RTS"]  # A macro that calls itself would take them all.
    words = run(["pandoc", *few_megabytes, "slow/figures.tex", "-t", "html"], folders)
    assert "Sluggishcaption" in words and words.startswith("<figure") and "@" not in words
