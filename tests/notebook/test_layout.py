"""How the committed notebooks are laid out. nbval, not this file, checks their numbers."""

import json
import re
import symtable

import nbformat
import pytest
from helpers import APPENDICES, LESSONS, NOTEBOOKS, REVIEWS, TOP, cells, position
from lessons import headed_tables, parameters, stored_output

from sovlib.cli.notebooks import defaults
from sovlib.explore import still


def each_of(paths):
    return pytest.mark.parametrize("path", paths, ids=lambda path: path.stem)


each_notebook = each_of(NOTEBOOKS)
each_lesson_and_its_review = pytest.mark.parametrize(
    ("lesson", "review"), list(zip(LESSONS, REVIEWS, strict=True)), ids=lambda path: path.name[:2]
)


def source_of(cell):
    return "".join(cell["source"])


def tags_of(cell):
    return cell["metadata"].get("tags", [])


def prose(path):
    return "\n".join(source_of(cell) for cell in cells(path) if cell["cell_type"] == "markdown")


def links(path):
    """The files to which a notebook's relative links lead."""
    targets = re.findall(r"\]\((?!\w+:)([^)#\s]+)[^)\s]*\)", prose(path))
    return {(path.parent / target).resolve() for target in targets}


def verdicts_under(cell):
    """The paragraph of each claim that a cell judged."""
    judged = (x for x in cell.get("outputs", []) if "claim" in x.get("metadata", {}))
    return ["".join(output["data"]["text/markdown"]) for output in judged]


@each_notebook
def test_a_notebook_is_stored_executed_small_and_clean(path):
    notebook = nbformat.read(path, as_version=4)
    nbformat.validate(notebook)
    assert path.stat().st_size < 10**6
    code = [cell for cell in notebook.cells if cell.cell_type == "code"]
    assert [cell.execution_count for cell in code] == list(range(1, len(code) + 1))
    assert [cell.metadata.get("tags") for cell in code].count(["parameters"]) == 1
    assert set(notebook.metadata) == {"kernelspec", "language_info"}
    assert all(set(cell.metadata) <= {"tags"} for cell in notebook.cells if cell.id != "install")
    for cell in code:
        lax = any(tag.startswith("nbval") for tag in tags_of(cell))
        has_the_table = path in REVIEWS and "set-up" in tags_of(cell)  # which a test below reads
        assert not lax or "explorer" in tags_of(cell) or has_the_table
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
    assert first == cells(LESSONS[0])[1]
    assert first["id"] == "install" and tags_of(first) == ["install"]
    assert first["outputs"] == []


@each_notebook
def test_only_the_installer_is_folded_in_jupyterlab_and_on_colab(path):
    for cell in cells(path):
        in_jupyterlab = cell["metadata"].get("jupyter", {}).get("source_hidden", False)
        on_colab = cell["metadata"].get("cellView") == "form"
        has_a_title = source_of(cell).startswith("# @title ")
        assert in_jupyterlab == on_colab == has_a_title == (cell["id"] == "install")
        assert "hide-input" not in tags_of(cell)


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
    assert caption.items() <= defaults(LESSONS[figure]).items()


@each_of(LESSONS[1:])
def test_the_figure_comes_before_the_exercises(path):
    answers = (i for i, cell in enumerate(cells(path)) if "<summary>Answer" in source_of(cell))
    explorer = next(answers) - 1
    order = [position(path, tag) for tag in ("parameters", "figure", "exercise", "check")]
    order.append(explorer)
    assert order == sorted(order)
    assert "explorer" in cells(path)[explorer]["metadata"]["tags"]
    assert "image/png" in cells(path)[explorer]["outputs"][0]["data"]
    stem = f"fig{path.stem[1:]}"
    assert all((TOP / "figures" / f"{stem}.{kind}").is_file() for kind in ("pdf", "png", "csv"))


@each_of(LESSONS[1:])
def test_a_reader_who_goes_straight_to_an_exercise_is_told_to_run_all_cells(path):
    """Neither an exercise nor an explorer can run without the cells above it."""
    just_above = cells(path)[position(path, "exercise") - 1]
    assert "Run All Cells" in source_of(just_above)
    assert "Run All Cells" in still.HINT


@each_of(NOTEBOOKS)
def test_no_notebook_advises_the_run_all_that_fails_once_the_kernel_has_ended(path):
    for text in still.HINT, *map(source_of, cells(path)):
        assert not re.search(r"(?i)(?<!Restart Kernel and )run all\b", text)


@each_of(LESSONS)
def test_a_lesson_has_no_claim(path):
    for cell in cells(path):
        assert verdicts_under(cell) == []
        assert cell["cell_type"] != "code" or "Evidence" not in source_of(cell)


@each_lesson_and_its_review
def test_a_lesson_and_its_review_link_to_each_other(lesson, review):
    assert review in links(lesson)
    assert lesson in links(review)


@each_notebook
def test_every_relative_link_leads_to_a_file(path):
    assert [target for target in links(path) if not target.is_file()] == []


@each_of([*REVIEWS, *APPENDICES])
def test_each_test_has_a_cell_of_its_own(path):
    """One test may give a verdict for each start."""
    counts = []
    for cell in cells(path):
        notes = (output.get("metadata", {}) for output in cell.get("outputs", []))
        ids = (each["claim"] for each in notes if "claim" in each)
        counts.append(len({re.sub("-(uniform|jam)$", "", name) for name in ids}))
    assert max(counts) == 1


@each_of(REVIEWS)
def test_a_review_opens_with_a_table_of_its_claims_and_their_verdicts(path):
    first = next(cell for cell in cells(path) if stored_output(cell).strip())
    header, rows = next(headed_tables(path.name[:2]))
    assert "set-up" in tags_of(first) and " | ".join(header) in stored_output(first)
    paragraphs = [paragraph for cell in cells(path) for paragraph in verdicts_under(cell)]
    assert len(rows) == len(paragraphs) > 0
    for (statement, whose, place, test, verdict), paragraph in zip(rows, paragraphs, strict=True):
        target = re.fullmatch(r"\[.*\]\(#(.*)\)", test)[1]
        anchor = f'<span class="notebook-only"><a id="{target}"></a></span>'
        opening = f"> **{verdict.strip('*').capitalize()}.**{anchor} {statement} ({place}; {whose})"
        assert paragraph.startswith(opening)


@each_lesson_and_its_review
def test_a_review_has_the_parameters_of_its_lesson(lesson, review):
    assert parameters(review.name[:2]) == parameters(lesson.name[:2])


def globals_read(scope):
    """The global names that a piece of code reads, or any function in it."""
    read = {x.get_name() for x in scope.get_symbols() if x.is_global() and x.is_referenced()}
    return read.union(*map(globals_read, scope.get_children()))


@each_of(REVIEWS)
def test_a_claim_takes_its_settings_from_the_measurement_and_never_from_a_parameter(path):
    """A reader may have changed a parameter since the measurement was made."""
    ids = [cell["id"] for cell in cells(path)]
    for cell in cells(path)[ids.index("lesson") + 1 :]:
        if cell["cell_type"] == "code":
            read = globals_read(symtable.symtable(source_of(cell), cell["id"], "exec"))
            assert read & set(parameters(path.name[:2])) == set(), cell["id"]


@pytest.mark.parametrize("number", range(1, 31))
def test_each_equation_has_one_home_to_which_the_guide_leads(number):
    anchor, tag = f'<a id="eq-{number}"></a>', rf"\tag{{{number}}}"
    (home,) = (path for path in NOTEBOOKS if anchor in prose(path))
    assert [path for path in NOTEBOOKS if tag in prose(path)] == [home]
    paragraph = prose(home).split(anchor)[1].split("\n\n")[0]
    assert re.search(rf"Eq\. {number}\b", paragraph)
    assert f'<h6 hidden="hidden"><pre>eq-{number}</pre></h6>' in prose(home)
    assert f"#eq-{number})" in prose(LESSONS[0])
    for path in NOTEBOOKS:
        for target in re.findall(rf"\]\(([\w./]*)#eq-{number}\)", prose(path)):
            assert (path.parent / (target or path.name)).resolve() == home
