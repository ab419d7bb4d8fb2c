"""``sovlib figures --check`` sees a misplaced line, and forgives another matplotlib's layout."""

import io
import json
import re
import shutil
from pathlib import Path

import notebook_runs
import numpy as np
import pytest
from helpers import LESSONS, SOVLIB, TOP, contents, copy_project, misleading_jupyter, run
from PIL import Image, ImageDraw, PngImagePlugin

from sovlib import show
from sovlib.cli import runner
from sovlib.cli.figure_differences import differences
from sovlib.cli.figures import figure_files

HALVE_THE_JAM_LINE = """
from sovlib import show

def halving(fig, *others, publish=show.publish, **options):
    for line in fig.axes[0].lines:
        if line.get_label().startswith("jam line"):
            line.set_ydata([y / 2 for y in line.get_ydata()])
    show.publish = publish
    return publish(fig, *others, **options)

show.publish = halving
"""


@pytest.fixture
def draw(tmp_path):
    def files(height=0.5, text_size=10, renderer=None):
        fig, ax = show.figure()
        ax.plot([0, 1], [0, 1], lw=3)
        ax.plot([0, 1], [height, height], "--", lw=0.5, label="jam line")
        ax.set_ylabel("flux", size=text_size)
        show.publish(fig, "fig", [{"x": [1, 2]}], tmp_path)
        found = {path.suffix: path.read_bytes() for path in tmp_path.iterdir()}
        if renderer:
            found[".pdf"] = re.sub(rb"backend v[\w.]+", b"backend v" + renderer, found[".pdf"])
        return found

    return files


@pytest.mark.parametrize("other", [{}, {"text_size": 12, "renderer": b"9.9"}])
def test_a_thin_line_moved_by_a_pixel_is_caught_under_any_renderer(draw, other):
    committed = draw()
    assert differences(committed, draw(**other)) == ([], b"")
    faults, _ = differences(committed, draw(height=0.502, **other))
    assert ".png: line 2 (jam line) of panel 1 has moved" in faults


def test_the_same_renderer_is_forgiven_nothing(draw):
    faults, marked = differences(draw(), draw(text_size=11))
    assert [fault[:4] for fault in faults] == [".pdf", ".png"]
    assert (np.asarray(Image.open(io.BytesIO(marked))) == [220, 0, 0]).all(axis=2).any()


@pytest.mark.parametrize("renderer", [None, b"9.9"])
def test_a_line_painted_into_the_picture_is_located(draw, renderer):
    committed, buffer, notes = draw(), io.BytesIO(), PngImagePlugin.PngInfo()
    picture = Image.open(io.BytesIO(committed[".png"]))
    notes.add_text("Lines", picture.info["Lines"])
    ImageDraw.Draw(picture).line([200, 100, 300, 100], "black")
    picture.save(buffer, "png", pnginfo=notes)
    (fault,), _ = differences(committed | {".png": buffer.getvalue()}, draw(renderer=renderer))
    assert "x = 200 to 300, y = 100 to 100" in fault


@pytest.mark.parametrize(
    ("suffix", "data", "fault"),
    [
        (".csv", b"x\n1\n2.000001\n", "line 3, column 1"),
        (".csv", b"x\n1\n", "line 3"),
        (".png", b"junk", "damaged"),
        (".pdf", b"junk", "damaged"),
        (".pdf", None, "missing"),
    ],
)
def test_changed_damaged_and_missing_files_are_named(draw, suffix, data, fault):
    fresh = draw()
    committed = {kind: x for kind, x in (fresh | {suffix: data}).items() if x is not None}
    (found,), _ = differences(committed, fresh)
    assert found.startswith(suffix) and fault in found


def compressed_otherwise(png):
    picture, notes, buffer = Image.open(io.BytesIO(png)), PngImagePlugin.PngInfo(), io.BytesIO()
    notes.add_text("Lines", picture.info["Lines"])
    picture.save(buffer, "png", pnginfo=notes, compress_level=1)
    return buffer.getvalue()


def test_a_committed_figure_is_replaced_only_if_its_pixels_or_numbers_differ(
    draw, tmp_path_factory
):
    out = copy_project(tmp_path_factory.mktemp("checkout")) / "figures"

    def replaced(fresh, there):
        for suffix, data in there.items():
            (out / f"fig{suffix}").write_bytes(data)
        figure = {f"fig{suffix}": data for suffix, data in fresh.items()}
        due = figure_files(runner.Result(None, figure, [], ""), out)
        return sorted(path.suffix for path, _ in due)

    usual = draw()
    elsewhere = draw(renderer=b"9.9") | {".png": compressed_otherwise(usual[".png"])}
    assert elsewhere[".png"] != usual[".png"] and replaced(elsewhere, usual) == []
    assert replaced(draw(text_size=11, renderer=b"9.9"), usual) == [".pdf", ".png"]
    assert replaced(usual | {".csv": b"x\n1\n3\n"}, usual) == [".csv"]
    assert replaced(usual, usual | {".pdf": usual[".pdf"][:-100]}) == [".pdf"]


@pytest.mark.parametrize("path", LESSONS[1:], ids=lambda path: path.stem)
def test_the_committed_figure_is_what_its_notebook_makes(path):
    made = notebook_runs.result(path).figure
    committed = {Path(name).suffix: (TOP / "figures" / name).read_bytes() for name in made}
    faults, _ = differences(committed, {Path(name).suffix: data for name, data in made.items()})
    assert faults == []


@pytest.mark.slow
def test_fig_4_with_its_jam_line_at_half_height_fails(tmp_path):
    top = copy_project(tmp_path / "paper {v2}")
    notebook = top / "notebooks" / LESSONS[4].name
    text = json.loads(notebook.read_bytes())
    (cell,) = (cell for cell in text["cells"] if "figure" in cell["metadata"].get("tags", []))
    cell["source"].insert(0, HALVE_THE_JAM_LINE)
    notebook.write_text(json.dumps(text))
    (top / "figures" / "fig5_entering_a_jam.old.png").write_text("not one of ours")
    before = contents(top / "figures")
    words = [*SOVLIB, "figures", "4", "5", "--check"]
    buffered = {"PYTHONUNBUFFERED": ""}
    output = run(words, top, misleading_jupyter(tmp_path) | buffered, status=1)
    assert output.splitlines()[-1].startswith("sovlib: "), "the error overtook the output"
    kept = Path(output.split("are in ")[-1].strip())
    assert (kept / "fig4_metastable_decay.marked.png").is_file()
    shutil.rmtree(kept)
    assert "Fig. 4 DIFFERS" in output and re.search(r"\(jam line.* 1 has moved", output)
    assert "Fig. 5 matches" in output and ".csv" not in output
    assert contents(top / "figures") == before
