"""A reader's copies: nothing that they wrote is lost, and the checkout stays clean."""

import json
import os
import re
import shutil

import nbformat
import pytest
from helpers import LESSONS, commit, contents, copy_project, require, run

from sovlib._support import files
from sovlib.cli import lab, main

pytestmark = pytest.mark.slow
FIVE = LESSONS[5].name


@pytest.fixture
def top(tmp_path, monkeypatch):
    """A clone, or without git an unpacked archive, which the commands take for their own."""
    top = copy_project(tmp_path / "clone")
    if shutil.which("git"):
        commit(top)
    monkeypatch.setattr(files, "PACKAGE", top / "sovlib")
    monkeypatch.chdir(top)
    return top


@pytest.fixture
def launch(top, capsys, monkeypatch):
    """`sovlib lab` up to its server. Gives what it said, and the folder that it would serve."""
    served = []
    monkeypatch.setattr(lab, "_serve", lambda app, arguments: served.append(lab.Path.cwd()))
    for name in "JUPYTER_PATH", "JUPYTER_CONFIG_PATH":
        monkeypatch.setenv(name, "")
    monkeypatch.setenv("PATH", os.environ["PATH"])  # so that it is restored afterwards

    def launched(*words):
        assert main(["lab", *words]) == 0
        monkeypatch.chdir(top)
        return capsys.readouterr().out, served[-1]

    return launched


def edit(path, text=None):
    """Save a notebook as JupyterLab would after running it, with ``text`` typed into it."""
    notebook = nbformat.read(path, as_version=4)
    for cell in notebook.cells:
        if cell.cell_type == "code":
            cell.outputs, cell.execution_count = [], 99
    notebook.metadata.widgets = {}
    notebook.cells.append(nbformat.v4.new_code_cell(text or ""))
    nbformat.write(notebook, path)


def status(top):
    return run(["git", "status", "--porcelain"], top)


@pytest.mark.parametrize("words", [[], ["--dir", "reading/mine"]])
def test_a_checkout_opens_copies_that_git_ignores(top, launch, words):
    said, folder = launch(*words)
    assert folder == top / (words[1] if words else "sovlib-notebooks")
    assert said == f"Your notebooks are in {folder}\n"
    edit(folder / FIVE, "my answer")
    assert launch(*words)[0] == said and status(top) == ""
    assert "my answer" in (folder / FIVE).read_text("utf-8")


def test_the_originals_can_be_opened_and_get_nothing_added(top, launch):
    said, folder = launch("--dir", "notebooks")
    assert folder == top / "notebooks" and "originals" in said and status(top) == ""


def test_links_in_the_copies_stay_among_them(launch):
    _, folder = launch()
    reached = set()
    for path in [*folder.rglob("*.ipynb"), *folder.glob("docs/*.md")]:
        links = re.findall(r"\]\(([\w./-]+\.(?:ipynb|md))[)#]", path.read_text("utf-8"))
        reached |= {(path.parent / link).resolve() for link in links if "README" not in link}
    assert folder / "docs/method.md" in reached
    assert [path for path in reached if folder not in path.parents or not path.is_file()] == []


def test_after_a_pull_it_tells_a_run_from_an_edit_and_overwrites_neither(top, launch):
    _, folder = launch()
    names = [path.name for path in LESSONS[1:5]]
    edit(folder / names[0])
    edit(folder / names[1], "my answer")
    edit(top / "notebooks" / names[2])  # only its outputs have changed
    for name in names[:2]:
        edit(top / "notebooks" / name, "a new lesson")
    (top / "docs/method.md").write_text("a new method")
    commit(top)
    (folder / names[3]).unlink()
    mine = {name: (folder / name).read_bytes() for name in names[:3]}
    for _ in range(2):
        first, second = launch()[0].splitlines()[1:]
        assert f"{names[0]}: the original has changed, and you have not edited yours" in first
        assert f"{names[1]}: the original has changed, and yours is kept" in second
    assert mine == {name: (folder / name).read_bytes() for name in mine}
    assert (folder / names[3]).is_file()
    assert (folder / "docs/method.md").read_text() == "a new method"
    (folder / names[1]).rename(folder / "old.ipynb")
    assert names[1] not in launch()[0]
    assert "a new lesson" in (folder / names[1]).read_text("utf-8")


def test_work_done_in_the_originals_comes_along_and_outlives_a_restore(top, launch):
    require("git")
    original = top / "notebooks" / FIVE
    edit(original, "my first answer")
    original.with_name("05_my_answers.ipynb").write_bytes(original.read_bytes())
    said, folder = launch()
    assert f"{FIVE}: your edits came along" in said
    assert "my first answer" in (folder / "05_my_answers.ipynb").read_text("utf-8")
    edit(folder / FIVE, "more, in the copy")
    assert FIVE not in launch()[0]
    edit(original, "more, in the original")
    aside = folder / launch()[0].split()[-1]
    run(["git", "restore", "notebooks"], top)
    before = contents(folder)
    launch()
    assert contents(folder) == before
    assert "more, in the original" in aside.read_text("utf-8")
    assert re.search("my first answer.*more, in the copy", (folder / FIVE).read_text("utf-8"), re.S)


@pytest.mark.parametrize("record", [None, "not JSON", "[]"])
def test_copies_from_an_earlier_release_are_kept(top, launch, record):
    folder = top / "sovlib-notebooks"
    files.write(folder / FIVE, b"my work, and no longer even JSON")
    if record:
        (folder / ".sovlib-copies.json").write_text(record)
    assert f"{FIVE}: the original differs from your version" in launch()[0]
    assert (folder / FIVE).read_bytes() == b"my work, and no longer even JSON"


def test_a_readers_own_notebook_comes_along_each_time_that_it_changes(top, launch):
    mine = top / "notebooks/05_my_answers.ipynb"
    mine.write_bytes(LESSONS[5].read_bytes())
    launch()
    edit(mine, "a later answer")
    said, folder = launch()
    assert "a later answer" in (folder / said.split()[-1]).read_text("utf-8")
    assert mine.name not in launch()[0]


def test_a_notebook_with_a_conflict_is_named_and_not_copied(top, launch):
    (top / "notebooks" / FIVE).write_text("{\n<<<<<<< Updated upstream\n")
    said, folder = launch()
    assert "it has a conflict" in said and not (folder / FIVE).exists()


def test_a_checkout_has_one_folder_of_copies_unless_there_is_an_earlier_one(top, launch):
    os.chdir(top / "notebooks")
    assert launch()[1] == top / "sovlib-notebooks"
    (top / "docs/sovlib-notebooks").mkdir()
    os.chdir(top / "docs")
    assert launch()[1] == top / "docs/sovlib-notebooks"


def notebooks_in(folder):
    return sorted(path.relative_to(folder).as_posix() for path in folder.rglob("*.ipynb"))


@pytest.mark.parametrize("name", ["notebooks/mine", "notebooks/class/mine"])
def test_copies_inside_the_notebooks_folder_are_not_copied_again(top, launch, name):
    files.write(top / name / "notes.ipynb", b"there before the first run")
    for _ in range(3):
        said, folder = launch("--dir", name)
        assert notebooks_in(folder) == sorted([*files.NOTEBOOKS, "notes.ipynb"])
        assert said == f"Your notebooks are in {folder}\n"


@pytest.mark.parametrize("mark", [".sovlib-copies.json", files.START])
def test_earlier_copies_inside_the_notebooks_folder_stay_there_and_are_named(top, launch, mark):
    """The first releases left no record, and a later one nested its copies."""
    earlier = top / "notebooks/mine"
    for folder in earlier, earlier / "mine":
        files.write(folder / mark, b"{}")
        files.write(folder / FIVE, b"my answers")
    files.write(top / "notebooks/drafts/idea.ipynb", b"not a copy")
    before = contents(earlier)
    said, folder = launch()
    assert notebooks_in(folder) == sorted([*files.NOTEBOOKS, "drafts/idea.ipynb"])
    assert said.count(str(earlier)) == 1
    assert contents(earlier) == before


def test_the_record_keeps_its_released_format(launch):
    _, folder = launch()
    original, brought = json.loads((folder / ".sovlib-copies.json").read_bytes())[FIVE]
    assert original == brought and len(original) == 64
