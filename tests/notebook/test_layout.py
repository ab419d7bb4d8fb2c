"""How the committed notebooks are laid out. nbval, not this file, checks their numbers."""

import json
import re

import nbformat
import pytest
from helpers import NOTEBOOKS, TOP, cells, position

from sovlib.cli.notebooks import defaults

each_notebook = pytest.mark.parametrize("path", NOTEBOOKS, ids=lambda path: path.stem)


@each_notebook
def test_a_notebook_is_stored_executed_small_and_clean(path):
    notebook = nbformat.read(path, as_version=4)
    nbformat.validate(notebook)
    assert path.stat().st_size < 10**6
    code = [cell for cell in notebook.cells if cell.cell_type == "code"]
    assert [cell.execution_count for cell in code] == list(range(1, len(code) + 1))
    assert [cell.metadata.get("tags") for cell in code].count(["parameters"]) == 1
    assert set(notebook.metadata) == {"kernelspec", "language_info"}
    assert all(set(cell.metadata) <= {"tags", "jupyter"} for cell in notebook.cells)
    for cell in code:
        folded = "hide-input" in cell.metadata.get("tags", [])
        assert cell.metadata.get("jupyter", {}).get("source_hidden", False) == folded
        assert len(cell.source.splitlines()) <= (30 if folded else 24)
        assert cell.source.startswith("# ") or not folded
    for cell in code:
        lax = any(tag.startswith("nbval") for tag in cell.metadata.get("tags", []))
        assert not lax or "explorer" in cell.metadata.tags
        for output in cell.outputs:
            assert output.output_type != "error" and output.get("name") != "stderr"
            if "text/latex" in output.get("data", {}):  # test_pdf_export.py checks that one
                continue
            assert set(output.get("data", {})) <= {"image/png", "text/plain", "text/markdown"}
            output.get("data", {}).pop("image/png", None)
            assert not re.search(r"(/\w+){2}|\d\d:\d\d|0x\w{6}", json.dumps(output))


@each_notebook
def test_every_notebook_begins_with_the_same_silent_cell_that_looks_for_sovlib(path):
    first = next(cell for cell in cells(path) if cell["cell_type"] == "code")
    assert first == cells(NOTEBOOKS[0])[1]
    assert first["id"] == "install" and first["metadata"]["tags"] == ["hide-input"]
    assert first["outputs"] == []


@pytest.mark.parametrize(
    ("figure", "caption"),
    [
        (1, {"a": 0.8, "d": 2}),
        (2, {"a": 0.8, "d": 2, "length": 1000, "vehicles": 400}),
        (3, {"d": 2, "length": 1000, "intention": 1}),
        (4, {"a": [0.2, 0.8], "length": 1000, "vehicles": 334}),
    ],
)
def test_parameters_are_the_captions(figure, caption):
    assert caption.items() <= defaults(NOTEBOOKS[figure]).items()


def source_of(cell):
    return "".join(cell["source"])


def prose(path):
    texts = ("".join(cell["source"]) for cell in cells(path) if cell["cell_type"] == "markdown")
    return "\n".join(texts)


@pytest.mark.parametrize("path", NOTEBOOKS[1:9], ids=lambda path: path.stem)
def test_the_reader_gets_the_figure_and_the_exercises_before_the_referees_part(path):
    answers = (i for i, cell in enumerate(cells(path)) if "<summary>Answer" in source_of(cell))
    explorer = next(answers) - 1
    order = [position(path, tag) for tag in ("parameters", "figure", "exercise", "check")]
    order += [explorer, position(path, "## For referees")]
    assert order == sorted(order)
    assert "explorer" in cells(path)[explorer]["metadata"]["tags"]
    assert "image/png" in cells(path)[explorer]["outputs"][0]["data"]
    stem = f"fig{path.stem[1:]}"
    assert all((TOP / "figures" / f"{stem}.{kind}").is_file() for kind in ("pdf", "png", "csv"))


@pytest.mark.parametrize("path", NOTEBOOKS[1:], ids=lambda path: path.stem)
def test_each_claim_has_a_visible_cell_of_its_own_under_the_last_heading(path):
    assert re.findall("^## (.*)", prose(path), re.MULTILINE)[-1] == "For referees"
    for number, cell in enumerate(cells(path)):
        source = "".join(cell["source"])
        assert "fmt: skip" not in source or cell["id"] == "install"  # for a long address
        if "verdicts.add(" in source:
            assert number > position(path, "## For referees")
            assert source.count("verdicts.add(") == 1
            assert "hide-input" not in cell["metadata"].get("tags", [])


@pytest.mark.parametrize("number", range(1, 31))
def test_each_equation_has_one_home_to_which_the_guide_leads(number):
    anchor, tag = f'<a id="eq-{number}"></a>', rf"\tag{{{number}}}"
    (home,) = (path for path in NOTEBOOKS if anchor in prose(path))
    assert [path for path in NOTEBOOKS if tag in prose(path)] == [home]
    paragraph = prose(home).split(anchor)[1].split("\n\n")[0]
    assert re.search(rf"Eq\. {number}\b", paragraph)
    assert f'<h6 hidden="hidden"><pre>eq-{number}</pre></h6>' in prose(home)
    assert f"#eq-{number})" in prose(NOTEBOOKS[0])
    for path in NOTEBOOKS:
        for target in re.findall(rf"\]\(([\w./]*)#eq-{number}\)", prose(path)):
            assert (path.parent / (target or path.name)).resolve() == home
