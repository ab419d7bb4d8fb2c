"""A figure that is made for a manuscript has the size that was asked for, and can be read."""

import io
import re
import zlib
from functools import cache
from itertools import combinations
from typing import Any, NamedTuple
from unittest.mock import patch
from xml.etree import ElementTree

import numpy as np
import pytest
from helpers import cells, position
from lessons import numbers_in, parameters, path_of
from matplotlib.patches import FancyBboxPatch
from matplotlib.text import Text
from PIL import Image

from sovlib import theory
from sovlib._support import page
from sovlib._support.page import Page

pytestmark = pytest.mark.slow
CM = 1 / 2.54
NARROWEST = {1: 8.6, 2: 12, 3: 8.6, 4: 8.6, 5: 12, 6: 8.6, 7: 12, 8: 8.6}  # as the manual says
LINES = {"a": [0.2, 0.8], "length": 120, "burn_in": 300, "steps": 200, "effort": 0.25}
# Each of these changes something, so that there is a heading. Figs. 2 and 4 keep their long axes.
QUICK = {
    1: {"length": 60, "vehicles": 24, "steps": 50},
    2: {"seed": 1},
    3: {"length": 60, "burn_in": 300, "steps": 50, "effort": 0.25},
    4: {"seed": 1},
    5: {"a": 0.45},
    6: LINES,
    7: {"a": 0.45},
    8: LINES,
}


class Made(NamedTuple):
    fig: Any
    files: dict  # by suffix
    caption: str
    variables: dict


def code_up_to_the_figure(number):
    path = path_of(f"0{number}")
    between = cells(path)[position(path, "parameters") + 1 : position(path, "figure") + 1]
    return [
        "".join(cell["source"])
        for cell in between
        if cell["cell_type"] == "code" and "illustration" not in cell["metadata"].get("tags", [])
    ]


@pytest.fixture(scope="module")
def make(tmp_path_factory):
    """Draws a figure as a command's kernel would, measuring only once for each set of values."""
    measured = {}

    def make(number, wanted=page.USUAL, **changes):
        *measuring, drawing = code_up_to_the_figure(number)
        key = number, repr(changes)
        if key not in measured:
            variables = parameters(f"0{number}") | QUICK[number] | changes
            for source in measuring:
                exec(source, variables)
            measured[key] = variables
        variables = measured[key]
        variables["out"] = out = tmp_path_factory.mktemp(f"fig{number}-")
        with patch.object(page, "in_force", wanted), patch("sovlib.show.screen.image") as shown:
            exec(drawing, variables)
        saved = {path.suffix: path.read_bytes() for path in out.iterdir()}
        return Made(variables["fig"], saved, shown.call_args.args[2]["caption"], variables)

    return make


@pytest.fixture(scope="module")
def usual(make):
    return cache(make)


def pdf_width(pdf):
    """In inches."""
    return float(re.search(rb"/MediaBox \[ 0 0 ([\d.]+)", pdf)[1]) / 72


def pdf_font_sizes(pdf):
    """The size in points of each font that the page selects. Its drawing is the first stream."""
    drawing = zlib.decompressobj().decompress(pdf.split(b"stream\n", 1)[1])
    return [float(size) for size in re.findall(rb"/F\d+\s+([\d.]+)\s+Tf", drawing)]


def lettering(fig):
    """The box of each text that is really drawn, which leaves out the ticks beyond an axis."""
    boxes = {}
    draw = Text.draw

    def record(text, renderer):
        draw(text, renderer)
        if text.get_visible() and text.get_text().strip():
            boxes[text] = Text.get_window_extent(text, renderer).frozen()

    with patch.object(Text, "draw", record):
        fig.draw_without_rendering()
    return boxes


def covers_data(legend, ax):
    box = legend.get_window_extent()
    paths = (line.get_transform().transform_path(line.get_path()) for line in ax.lines)
    for line, path in zip(ax.lines, paths, strict=True):
        if line.get_linestyle() == "None":
            if box.count_contains(path.vertices):
                return True
        elif box.overlaps(ax.bbox) and path.intersects_bbox(box, filled=False):
            return True
    return False


def layout_faults(fig):
    boxes = lettering(fig)
    slack = 0.5 * fig.dpi / 72  # a box is more than half a point larger than its ink
    inked = {text: box.padded(-slack) for text, box in boxes.items()}
    faults = []
    for first, second in combinations(inked, 2):
        if inked[first].overlaps(inked[second]):
            faults.append(f"{first.get_text()!r} overlaps {second.get_text()!r}")
    for text, box in inked.items():
        if fig.bbox.count_contains(box.corners()) < 4:
            faults.append(f"{text.get_text()!r} leaves the page")
    for legend in filter(None, [*fig.legends, *(ax.get_legend() for ax in fig.axes)]):
        if any(covers_data(legend, ax) for ax in fig.axes):
            faults.append("a legend covers data")
    for ax in fig.axes:
        cars = [car.get_window_extent() for car in ax.patches if isinstance(car, FancyBboxPatch)]
        for car in cars:
            centre = car.get_points().mean(axis=0)
            (text,) = (x for x in ax.texts if x in inked and inked[x].contains(*centre))
            if car.count_contains(inked[text].corners()) < 4:
                faults.append(f"{text.get_text()!r} does not fit its car")
    return faults


def assert_fits(made, centimetres):
    assert pdf_width(made.files[".pdf"]) == pytest.approx(centimetres * CM, abs=1e-6)
    assert min(pdf_font_sizes(made.files[".pdf"])) >= 7 - 1e-6
    assert layout_faults(made.fig) == []


@pytest.mark.parametrize("heading", [True, False])
@pytest.mark.parametrize("centimetres", [None, 17.2, 30])
@pytest.mark.parametrize("number", NARROWEST)
def test_a_figure_can_be_read_at_each_width(make, usual, number, centimetres, heading):
    centimetres = centimetres or NARROWEST[number]
    made = make(number, Page(width=centimetres * CM, heading=heading))
    assert_fits(made, centimetres)
    assert bool(made.fig.get_suptitle()) == heading
    assert made.caption == usual(number).caption and "Changed" in made.caption
    assert made.files[".csv"] == usual(number).files[".csv"]


@pytest.mark.parametrize("number", [3, 4])
@pytest.mark.parametrize("a", [[0.5], [0.2, 0.8], [0.2, 0.4, 0.6, 0.8]], ids=str)
def test_in_a_column_the_panels_stand_one_above_another(make, number, a):
    made = make(number, Page(width=8.6 * CM), a=a)
    assert_fits(made, 8.6)
    assert min(ax.get_position().width for ax in made.fig.axes) > 0.7
    assert made.fig.get_figheight() < (14 if len(a) <= 2 else 21) * CM  # as the manual says


@pytest.mark.parametrize(
    ("number", "a"),
    [
        (3, [0.2, 0.4, 0.6, 0.8]),
        (4, [0.2, 0.8]),
        (3, [0.5]),
        (3, [0.2, 0.5, 0.8]),
        (3, [0.1, 0.2, 0.4, 0.6, 0.8, 0.9]),
        (4, [0.2, 0.5, 0.8]),
        (7, 0.2),
        (7, 0.1),
    ],
    ids=str,
)
def test_other_sensitivities_fit_too(make, number, a):
    assert_fits(make(number, Page(width=12 * CM), a=a), 12)


@pytest.mark.filterwarnings("ignore:constrained_layout not applied")
@pytest.mark.parametrize(
    ("number", "fault"), [(5, "overlaps"), (5, "does not fit its car"), (6, "leaves the page")]
)
def test_the_faults_of_too_small_a_width_are_seen(make, number, fault):
    assert fault in str(layout_faults(make(number, Page(width=3 * CM)).fig))


def test_a_legend_over_data_is_seen(make):
    fig = make(8).fig
    fig.axes[0].legend(loc="center", fontsize=30)
    assert "a legend covers data" in layout_faults(fig)


@pytest.mark.parametrize("number", [2, 8])
def test_the_further_formats_and_the_resolution(make, usual, number):
    made = make(number, Page(width=5, dpi=130, formats=("csv", "eps", "svg")))
    with Image.open(io.BytesIO(made.files[".png"])) as image:
        assert image.width == 650
        assert image.info["dpi"] == pytest.approx((130, 130), abs=0.02)
    texts = ElementTree.fromstring(made.files[".svg"]).findall(".//{*}text")
    assert made.fig.axes[-1].get_xlabel() in [text.text for text in texts]
    assert set(re.findall(rb"/FontType (\d+)", made.files[".eps"])) == {b"42"}
    assert made.files[".csv"] == usual(number).files[".csv"]
    assert usual(number).files.keys() == {".csv", ".pdf", ".png"}


def test_the_further_formats_are_the_same_each_time_and_have_one_typeface(make, monkeypatch):
    made = []
    for second in "1", "2":
        monkeypatch.setenv("SOURCE_DATE_EPOCH", second)  # matplotlib's clock
        made.append(make(6, Page(formats=("eps", "svg"))).files)
    assert made[0] == made[1]
    (typefaces,) = set(re.findall(rb"'DejaVu Sans'[^;\"]*", made[0][".svg"]))
    assert typefaces.endswith(b"sans-serif") and b"<tspan" in made[0][".svg"]


def test_a_resolution_alone_keeps_the_size(make, usual):
    made, inches = make(1, Page(dpi=50)), pdf_width(usual(1).files[".pdf"])
    assert pdf_width(made.files[".pdf"]) == inches
    with Image.open(io.BytesIO(made.files[".png"])) as image:
        assert image.width == 50 * inches


@pytest.mark.parametrize("number", NARROWEST)
def test_a_caption_states_the_ring_the_run_time_and_the_number_of_runs(usual, number):
    caption = usual(number).caption.split("Changed")[0]
    values = parameters(f"0{number}") | QUICK[number]
    if "length" not in values:
        assert "no ring was run" in caption
        return
    assert f"{values['length']:,} sites" in caption
    times = {values["steps"], values.get("burn_in", values["steps"])}
    if number == 2:  # it gives the first and last times
        times = {values["burn_in"], values["burn_in"] + values["steps"]}
    assert times <= {stated.value for stated in numbers_in(caption)}
    assert re.search(r"\b2 runs" if number in (3, 6, 8) else r"(?i)\bone run", caption)


def test_the_strips_of_fig_3_share_a_scale(usual):
    strips = [ax for ax in usual(3).fig.axes if "theory" in ax.get_ylabel()]
    assert len(strips) == 4
    assert len({strip.get_ylim() for strip in strips}) == 1


def test_fig_3_marks_the_rings_that_froze_before_the_papers_line_ends(usual):
    made = usual(3)
    panels = [ax for ax in made.fig.axes if "flux" in ax.get_ylabel()]
    early, late = [], []
    for panel, pair in zip(panels, made.variables["diagrams"], strict=True):
        frozen = [
            (density, flux)
            for diagram in pair
            for density, flux, rings in zip(
                diagram.density, diagram.flux, diagram.frozen, strict=True
            )
            if rings.any()
        ]
        expected = [point for point in frozen if point[0] < theory.max_density(pair[0].a)]
        (crosses,) = (line for line in panel.lines if line.get_marker() == "x")
        assert sorted(map(tuple, crosses.get_xydata())) == sorted(expected)
        early += expected
        late += set(frozen) - set(expected)
    assert early and late


def test_the_panels_of_fig_4_have_the_letters_of_its_caption(usual):
    made = usual(4)
    for letter, ax in zip(["(a)", "(b)"], made.fig.axes, strict=True):
        assert letter in ax.get_title() + ax.get_title("left")
        assert letter in made.caption


@pytest.mark.parametrize("number", [6, 8])
def test_the_start_reaches_the_runs_and_the_caption(make, usual, number):
    made = make(number, start="jam")
    assert "one jam" in made.caption and "random start" not in made.caption
    assert "random start" in usual(number).caption
    column = "max_density" if number == 6 else "critical_density"
    from_a_jam, at_random = (each.variables["lines"][column] for each in (made, usual(number)))
    assert np.isfinite(from_a_jam).all() and (from_a_jam != at_random).any()
    assert made.files[".csv"] != usual(number).files[".csv"]


def test_fig_4_says_which_ring_has_the_dashed_line(make):
    made = make(4, vehicles=500, metastable_vehicles=300, a=[0.5])
    (dashed,) = (line for line in made.fig.axes[0].lines if line.get_linestyle() == "--")
    assert dashed.get_ydata()[0] == pytest.approx(theory.jam_flux(0.5, 0.5))
    assert "Black: 500 vehicles" in made.caption
    assert "black" in re.search(r"Dashed:[^.]*", made.caption)[0]


@pytest.mark.parametrize(("start", "jammed"), [("jam", True), ("uniform", False)])
def test_fig_2_says_that_there_is_no_jam_only_if_nobody_is_held_up(make, start, jammed):
    """Drivers who never react need only one empty site, and keep their intention of 1."""
    made = make(2, a=0, start=start, vehicles=400)
    assert (made.variables["run"].flux.min() < 0.4) == jammed
    assert ("no jam" in made.caption) != jammed and "dark band" not in made.caption
