"""provenance.json and figures.tex stay true of a folder, whatever is done to it."""

import hashlib
import json
import os
import re
import shlex
import threading
from importlib import metadata
from itertools import count
from pathlib import Path

import nbformat
import pytest
from helpers import LESSONS, SOVLIB, TOP, commit, contents, copy_project, run
from lessons import parameters
from PIL import Image

import sovlib
from sovlib._support import files
from sovlib._support.page import USUAL
from sovlib.cli import figure_record, figures, main, provenance, runner, tex

FIVE, SIX, SEVEN = (files.FIGURES[LESSONS[number].name] for number in (5, 6, 7))


def pretend_to_run(plan, part, page):
    """Stands in for the kernels. The files depend on the values, and Fig. 7 fails at seed 13."""
    for path, changes in plan.items():
        stem = files.FIGURES[path.name]
        if stem == SEVEN and changes.get("seed") == 13:
            raise runner.RunError("it failed")
        values = repr(changes).encode()
        figure = {f"{stem}.{suffix}": values for suffix in page.formats}
        figure[f"{stem}.csv"] = b"x\n%d\n" % sum(values)
        figure[f"{stem}.png"] = (TOP / f"figures/{stem}.png").read_bytes()
        figure[f"{stem}.pdf"] = (TOP / f"figures/{stem}.pdf").read_bytes()
        notes = {"image/png": {"caption": f"Made at {changes.get('a')}."}}
        cell = nbformat.v4.new_code_cell(metadata={"tags": ["figure"]})
        cell.outputs = [nbformat.v4.new_output("display_data", metadata=notes)]
        yield path, runner.Result(nbformat.v4.new_notebook(cells=[cell]), figure, [], "")


@pytest.fixture
def command(tmp_path, monkeypatch):
    monkeypatch.setattr(figures, "run_all", pretend_to_run)
    monkeypatch.chdir(tmp_path)

    def command(words, status=0):
        assert main(["figures", *words.split(), "--out", "."]) == status

    return command


def in_tex(folder):
    text = (folder / "figures.tex").read_text(encoding="utf-8")
    return re.findall(r"\\includegraphics.*\{(\w+)", text)


def recorded(folder):
    """The record's entries, having checked them against the files and against figures.tex."""
    entries = json.loads((folder / "provenance.json").read_bytes())["figures"]
    for entry in entries.values():
        for name, digest in entry["files"].items():
            assert hashlib.sha256((folder / name).read_bytes()).hexdigest() == digest
    assert in_tex(folder) == list(entries)
    return entries


def test_each_figure_keeps_the_command_that_made_it(command, tmp_path):
    command("7 -p a 0.3")
    command("5 6 -p a 0.4")
    command("5 -p a 0.2")
    entries = recorded(tmp_path)
    assert list(entries) == [FIVE, SIX, SEVEN]
    assert [entry["parameters"]["a"] for entry in entries.values()] == [0.2, [0.4], 0.3]
    assert entries[SIX]["command"] == "sovlib figures 5 6 -p a 0.4 --out ."
    captions = re.findall(r"Made at (.*)\.\}", (tmp_path / "figures.tex").read_text("utf-8"))
    assert captions == ["0.2", "[0.4]", "0.3"]


def test_a_later_failure_leaves_both_true(command, tmp_path):
    command("5 7 -p a 0.3")
    command("5 7 -p a 0.4 -p seed 13", status=1)
    assert [entry["parameters"]["a"] for entry in recorded(tmp_path).values()] == [0.4, 0.3]


def test_a_figure_whose_pdf_has_gone_or_changed_drops_out_with_a_note(command, tmp_path, capsys):
    command("5 6 7")
    (tmp_path / f"{FIVE}.pdf").unlink()
    (tmp_path / f"{SIX}.pdf").write_text("edited")
    (tmp_path / f"{SEVEN}.png").unlink()
    command("1")
    entries = recorded(tmp_path)
    assert list(entries) == ["fig1_hysteresis_loop", SEVEN]
    assert entries[SEVEN]["files"].keys() == {f"{SEVEN}.csv", f"{SEVEN}.pdf"}
    assert re.findall(r"(\w+) has left", capsys.readouterr().err) == [FIVE, SIX]


def test_figures_stay_in_the_tex_when_their_record_has_gone(command, tmp_path, capsys):
    command("5 -p a 0.3")
    command("6 --format eps")
    before = tex.environments_in((tmp_path / "figures.tex").read_text(encoding="utf-8"))
    (tmp_path / "provenance.json").unlink()
    for _ in range(2):  # The second command finds a record, which lacks them.
        command("7")
        after = tex.environments_in((tmp_path / "figures.tex").read_text(encoding="utf-8"))
        assert list(after) == [FIVE, SIX, SEVEN] and before.items() < after.items()
    (note,) = capsys.readouterr().err.splitlines()
    assert f"{FIVE}, {SIX} will stay" in note

    (tmp_path / f"{FIVE}.pdf").unlink()
    command("7")
    assert in_tex(tmp_path) == [SIX, SEVEN] and f"{FIVE} has left" in capsys.readouterr().err


@pytest.mark.parametrize("after_the_move", [False, True])
def test_ctrl_c_at_any_moment_leaves_a_figure_under_its_own_caption(
    command, tmp_path, monkeypatch, after_the_move
):
    command("5 -p a 0.3")
    before, replace = contents(tmp_path), Path.replace
    for moment in range(7):  # The CSV, the record and the TeX are replaced, and the SVG is new.
        moves = count()

        def interrupted(path, target, moves=moves, moment=moment):
            is_now = next(moves) == moment
            if after_the_move or not is_now:
                replace(path, target)
            if is_now:
                raise KeyboardInterrupt

        monkeypatch.setattr(Path, "replace", interrupted)
        command("5 -p a 0.4 --format svg", status=130)
        assert contents(tmp_path) == before


@pytest.mark.skipif(os.name != "posix", reason="Windows cannot lock a folder")
def test_a_command_waits_while_another_changes_the_record(command, tmp_path, monkeypatch):
    """The first pauses between reading the record and writing it, so that the second can try."""
    with_figure = figure_record.with_figure

    def save(number):
        ((lesson, result),) = pretend_to_run({LESSONS[number]: {}}, "figure", USUAL)
        figures.save_figure(files.Writer(), tmp_path, lesson, result, {})

    second = threading.Thread(target=save, args=[7])

    def slowly(out, lesson, *others):
        made = with_figure(out, lesson, *others)
        if lesson == LESSONS[5]:
            second.start()
            second.join(1)  # It ends only if nothing holds it back.
        return made

    monkeypatch.setattr(figure_record, "with_figure", slowly)
    save(5)
    second.join()
    assert list(recorded(tmp_path)) == [FIVE, SEVEN]


def test_an_earlier_picture_is_never_unpacked_however_large_it_is(command, monkeypatch):
    command("5")
    monkeypatch.setattr(Image, "MAX_IMAGE_PIXELS", 1)
    command("5")


def test_latex_is_not_offered_the_eps_of_an_earlier_figure(command, tmp_path):
    command("5 -p a 0.3 --format eps")
    assert f"{{{FIVE}}}" in (tmp_path / "figures.tex").read_text(encoding="utf-8")
    command("5 -p a 0.4")
    assert f"{{{FIVE}.pdf}}" in (tmp_path / "figures.tex").read_text(encoding="utf-8")


def test_a_further_format_is_written_beside_the_same_figure(command, tmp_path):
    command("5")
    command("5 --format svg")
    assert f"{FIVE}.svg" in recorded(tmp_path)[FIVE]["files"]


def test_a_further_format_of_another_figure_is_disowned_and_later_replaced(
    command, tmp_path, capsys
):
    command("5 -p a 0.3 --format svg")
    command("5 -p a 0.4")
    assert f"{FIVE}.svg is from an earlier command" in capsys.readouterr().err
    assert f"{FIVE}.svg" not in recorded(tmp_path)[FIVE]["files"]
    command("5 -p a 0.4 --format svg")
    assert "0.4" in (tmp_path / f"{FIVE}.svg").read_text()
    assert f"{FIVE}.svg" in recorded(tmp_path)[FIVE]["files"]


@pytest.mark.parametrize("text", [b"", b"\xff", b"[]", b'{"about": "my data"}', b'{"about": "How'])
def test_another_file_in_the_records_place_is_left_alone(command, tmp_path, capsys, text):
    (tmp_path / "provenance.json").write_bytes(text)
    command("5 7")
    assert (tmp_path / "provenance.json").read_bytes() == text
    assert "provenance.json" in capsys.readouterr().err
    assert in_tex(tmp_path) == [FIVE, SEVEN]
    (tmp_path / f"{FIVE}.pdf").unlink()
    command("6")
    assert in_tex(tmp_path) == [SIX, SEVEN]


@pytest.mark.parametrize(
    "damage", [{"files": None}, {"options": {}}, {"figure": 9}, {"options": {"width": "wide"}}]
)
def test_a_damaged_entry_drops_out_and_the_others_stay(command, tmp_path, capsys, damage):
    command("5 6")
    record = json.loads((tmp_path / "provenance.json").read_bytes())
    record["figures"][FIVE] |= damage
    (tmp_path / "provenance.json").write_text(json.dumps(record))
    command("7")
    assert f"{FIVE} in provenance.json is damaged" in capsys.readouterr().err
    assert list(json.loads((tmp_path / "provenance.json").read_bytes())["figures"]) == [SIX, SEVEN]
    assert in_tex(tmp_path) == [FIVE, SIX, SEVEN]


def test_the_users_own_tex_is_never_overwritten(command, tmp_path, capsys):
    command("5")
    own = (tmp_path / "figures.tex").read_bytes().split(b"\n", 1)[1]
    (tmp_path / "figures.tex").write_bytes(own)
    command("7")
    assert (tmp_path / "figures.tex").read_bytes() == own
    assert "figures.tex is your own" in capsys.readouterr().err
    (tmp_path / "figures.tex").unlink()
    command("6")
    assert list(recorded(tmp_path)) == [FIVE, SIX, SEVEN]


def test_the_committed_folder_gets_no_record(tmp_path, monkeypatch):
    monkeypatch.chdir(copy_project(tmp_path))
    monkeypatch.setattr(files, "PACKAGE", tmp_path / "sovlib")
    monkeypatch.setattr(figures, "run_all", pretend_to_run)
    before = contents(tmp_path / "figures")
    assert main(["figures", "5"]) == 0
    assert contents(tmp_path / "figures").keys() == before.keys()


def test_the_commit_is_that_of_the_checkout_if_there_is_one(tmp_path, monkeypatch):
    monkeypatch.setattr(files, "PACKAGE", copy_project(tmp_path) / "sovlib")
    assert provenance.of_this_command()["commit"] is None
    commit(tmp_path)
    head = run(["git", "rev-parse", "HEAD"], tmp_path).strip()
    assert provenance.of_this_command()["commit"] == head
    (tmp_path / "README.md").write_text("edited")
    assert provenance.of_this_command()["commit"] == f"{head} (modified)"


def test_the_source_digest_covers_the_style_and_not_what_a_run_leaves_behind(tmp_path, monkeypatch):
    monkeypatch.setattr(files, "PACKAGE", copy_project(tmp_path) / "sovlib")

    def digest_after_writing(name):
        files.write(tmp_path / "sovlib" / name, b"# edited")
        provenance.begin("")
        return provenance.of_this_command()["source_digest"]

    usual = digest_after_writing("engine/__pycache__/compiled.nbi")
    assert digest_after_writing(".ipynb_checkpoints/model.py") == usual
    shaping = "paper.mplstyle", "cli/figures_head.tex", "show/drawing.py"
    assert len({usual, *map(digest_after_writing, shaping)}) == 4
    provenance.begin("")


@pytest.mark.slow
def test_a_real_command_passes_its_options_to_the_kernel_and_records_them(tmp_path):
    words = "figures 5 -p a 0.3 --width 5in --dpi 120 --format svg,eps --no-heading"
    run([*SOVLIB, *shlex.split(words)], tmp_path)
    out = tmp_path / "figures-custom"
    entry = recorded(out)[FIVE]
    assert entry["command"] == f"sovlib {words}"
    assert entry["version"] == sovlib.__version__
    for package in "numpy", "matplotlib":
        assert entry["packages"][package] == metadata.version(package)
    assert entry["parameters"] | {"out": "output"} == parameters("05") | {"a": 0.3}
    assert entry["options"] == {"width": 5, "dpi": 120, "formats": ["eps", "svg"], "heading": False}
    assert entry["changed"] == "a = 0.3" and "a = 0.3" in entry["caption"]
    assert entry["files"].keys() == {path.name for path in out.glob("fig5*")}
    assert len(entry["files"]) == 5
    assert "no ring was run" in (out / "figures.tex").read_text(encoding="utf-8")
    assert b"Changed" not in (out / f"{FIVE}.svg").read_bytes()
    with Image.open(out / f"{FIVE}.png") as image:
        assert image.width == 600
