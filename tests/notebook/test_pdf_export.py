"""A notebook by itself exports to PDF with nbconvert's own template, and loses no symbol."""

import re
import shutil
import string
import sys

import nbformat
import pytest
from helpers import LESSONS, NOTEBOOKS, REVIEWS, cells, position, run
from lesson_tools import displayed
from nbformat.v4 import new_code_cell, new_markdown_cell, new_output

from sovlib import show

each_notebook = pytest.mark.parametrize("path", NOTEBOOKS, ids=lambda path: path.stem)
# The slow test prints all of these, so run it after adding one.
IN_TEXT_FONTS = "\xa0§°±²³·×÷½¼¾éèöü–—‘’“”…•"
IN_MATH_FONT = "αβγδεζηθικλμνξοπρστυφχψωΓΔΘΛΞΠΣΦΨΩ←↑→↓↔⇒∂∈∏∑−∓√∝∞∫∮∼≈≠≡≤≥≪≫⋅⟨⟩"
SYMBOLS = IN_TEXT_FONTS + IN_MATH_FONT


def typeset_texts(some_cells):
    """The sources and outputs that an export prints. A picture's description is not one."""
    for cell in some_cells:
        yield "".join(cell["source"])
        for output in cell.get("outputs", []):
            yield "".join(output.get("text", ""))
            if "image/png" not in output.get("data", {}):
                yield from map("".join, output.get("data", {}).values())


@each_notebook
def test_every_character_has_a_font(path):
    set_up = position(path, "set-up")
    output, *_ = cells(path)[set_up]["outputs"]  # a review's table comes after it
    tex = "".join(output["data"]["text/latex"])
    ranges = re.findall(r"\\SymbolRange\{(\w+)\}\{(\w+)\}", tex)
    for symbol in IN_MATH_FONT:
        assert any(int(first, 16) <= ord(symbol) <= int(last, 16) for first, last in ranges)
    up_to_the_tex = [*cells(path)[:set_up], cells(path)[set_up] | {"outputs": [output]}]
    before_the_tex = "".join(typeset_texts(up_to_the_tex))
    assert set(before_the_tex) - set(string.printable + IN_TEXT_FONTS) == set()
    assert set("".join(typeset_texts(cells(path)))) - set(string.printable + SYMBOLS) == set()


@each_notebook
def test_no_anchor_is_left_for_pandoc_to_print(path):
    assert re.findall(r"<h6 hidden[^>]*>(?!<pre>).*", "\n".join(typeset_texts(cells(path)))) == []


def cells_with_every_symbol(table):
    spaced = " ".join(SYMBOLS)
    prose = f"## {spaced}\n\n{SYMBOLS} *{spaced}* **{spaced}** `{spaced}`"
    outputs = [new_output("stream", text=SYMBOLS), new_output("display_data", table)]
    return [new_markdown_cell(prose), new_code_cell(f'"{spaced}"  # {spaced}', outputs=outputs)]


@pytest.mark.slow
@pytest.mark.parametrize("path", [LESSONS[3], REVIEWS[3]], ids=lambda path: path.stem)
def test_an_exported_notebook_has_its_symbols_and_tables_and_no_anchors(
    path, tmp_path, monkeypatch
):
    for program in "pandoc", "xelatex":
        if shutil.which(program) is None:
            pytest.skip(f"an export to PDF needs {program}, which is not installed")
    shown = displayed(monkeypatch)
    show.table({"ρ_c": [0.25]})
    notebook = nbformat.read(path, as_version=4)
    assert path in REVIEWS or any("<h6 hidden" in cell.source for cell in notebook.cells)
    notebook.cells += cells_with_every_symbol(*shown)
    nbformat.write(notebook, tmp_path / "alone.ipynb")

    # The PDF exporter takes these two steps too, but it deletes the TeX and the log.
    export = [sys.executable, "-m", "nbconvert", "--to", "latex", "alone.ipynb"]
    run(export, tmp_path, {"JUPYTER_CONFIG_DIR": str(tmp_path)})
    tex = (tmp_path / "alone.tex").read_text(encoding="utf-8")
    run(["xelatex", "-interaction=nonstopmode", "alone.tex"], tmp_path)
    log = (tmp_path / "alone.log").read_text(encoding="utf-8", errors="replace")

    assert (tmp_path / "alone.pdf").read_bytes().startswith(b"%PDF")
    assert re.findall("Missing character.*", log) == []
    assert re.findall(r"(?<![#\[{])eq-\d+", tex) == []  # except as the target of a link
    table = tex.split(r"\begin{longtable}")[-1].split(r"\end{longtable}")[0]
    assert "ρc" in table
