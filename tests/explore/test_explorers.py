"""Callbacks, called directly: in a notebook their errors would be swallowed."""

import base64
import io
import itertools
import re
from html import escape

import matplotlib
import numpy as np
import pytest
from helpers import NOTEBOOKS, cells
from ipywidgets import Button, IntSlider
from ipywidgets.widgets import widget
from PIL import Image

import sovlib
from sovlib import explore, show
from sovlib.explore import still, views

NAMES = [name for name in explore.__all__ if name not in ("Explorer", "live_road")]
# A missing number, a range with equal ends, a count of one in the plural, or a share of nothing.
NONSENSE = re.compile(r"\bnan|\binf\b| (\d\.\d+) to \1\b|(?<!of) 1 (trips|cars|pairs)|counted 0")
pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning", "error::UserWarning")


@pytest.fixture(autouse=True)
def short_ring(monkeypatch):
    """The jam dissolves on its long ring in test_answers.py."""
    monkeypatch.setattr(views, "LAP", 300)


@pytest.fixture
def unrendered(monkeypatch):
    """Making the PNG is most of the cost, and many tests read only the axes and the note."""
    monkeypatch.setattr(show, "png", lambda figure: b"")


@pytest.fixture
def outputs(monkeypatch):
    shown = []
    monkeypatch.setattr(still, "display", lambda data, **options: shown.append(data | options))
    return shown


def grey_lines(ax):
    return [line.get_xydata() for line in ax.lines if line.get_color() == show.GREY]


@pytest.mark.slow
@pytest.mark.parametrize("name", NAMES)
def test_every_corner_of_the_controls_draws_and_makes_sense(name):
    explorer = getattr(explore, name)()
    ends = {
        key: control.options if hasattr(control, "options") else (control.min, control.max)
        for key, control in explorer.controls.items()
    }
    fewer = {"a": (0, 0.01, 1), "d": (1, 2, 5), "pairs": (1, 10_000), "history": (1,)}
    ends |= {key: values for key, values in fewer.items() if key in ends}
    for corner in itertools.product(*ends.values()):
        values = dict(zip(ends, corner, strict=True))
        explorer.clear()
        text = explorer.draw(explorer.axes, **values)
        no_theory = values["a"] == 0 or values.get("d", 2) != 2
        assert ("no prediction" in text) == (no_theory and name != "phase_loop"), values
        assert ("empty" in text) == (values.get("density") == 0 and name != "ring_road"), values
        assert text and not NONSENSE.search(text), values
        if values.get("d", 2) == 2:
            explorer.figure.draw_without_rendering()


@pytest.mark.parametrize("name", NAMES)
def test_a_slider_redraws_in_place_and_leaves_nothing_behind(name, unrendered):
    def census():
        return len(widget._instances), [len(ax.get_children()) for ax in explorer.figure.axes]

    explorer = getattr(explore, name)(a=0.5)
    first, before = explorer.text, census()
    explorer.controls["a"].value = 0.95
    assert explorer.text != first
    explorer.controls["a"].value = 0.5
    assert explorer.text == first and census() == before
    assert explorer.figure.get_figwidth() <= 5.2  # a phone can show it
    assert {ax.get_gridspec().ncols for ax in explorer.figure.axes} == {1}


@pytest.mark.parametrize("name", ["cluster", "phase_loop"])
def test_the_users_matplotlib_settings_neither_change_nor_show(name):
    plain = bytes(getattr(explore, name)().image.value)
    with matplotlib.rc_context({"font.size": 20, "lines.linewidth": 7, "patch.edgecolor": "red"}):
        theirs = dict(dict.items(matplotlib.rcParams))
        assert bytes(getattr(explore, name)().image.value) == plain
        assert dict(dict.items(matplotlib.rcParams)) == theirs


def test_two_explorers_of_a_kind_live_side_by_side_until_they_are_closed(unrendered):
    before = len(widget._instances)
    pair = [explore.cluster("entering"), explore.cluster("leaving from headway 0")]
    assert all(explorer.widget.comm for explorer in pair)
    for explorer in pair:
        explorer.close()
    assert len(widget._instances) == before


def test_the_still_is_described_by_the_note(outputs):
    explorer = explore.many_pairs()
    explorer._ipython_display_()
    stored, fallback = outputs
    assert stored["metadata"]["image/png"]["alt"] == stored["text/plain"] == explorer.text
    assert escape(explorer.text) in explorer.note.value
    assert f'alt="{escape(explorer.text)}"' in fallback["text/html"]


def test_the_banner_fits_the_narrowest_still(outputs):
    explore.many_pairs()._ipython_display_()
    for view in explore.live.VIEWS:
        explore.live_road(view=view)._ipython_display_()
    for output in outputs[::2]:
        picture = Image.open(io.BytesIO(base64.b64decode(output["image/png"])))
        has_ink = (np.asarray(picture.convert("L"))[:30] < 128).any(axis=0)
        assert has_ink.any() and not has_ink[-10:].any()


def test_each_view_of_the_road_has_its_own_still_and_says_what_to_install(outputs):
    for view in explore.live.VIEWS:
        explore.live_road(view=view)._ipython_display_()
    stored = dict(zip(explore.live.VIEWS, outputs[::2], strict=True))
    heights = {
        view: Image.open(io.BytesIO(base64.b64decode(output["image/png"]))).height
        for view, output in stored.items()
    }
    assert sorted(heights, key=heights.get) == ["opening", "closeup", "controls", "all"]
    for view, output in stored.items():
        alt = output["metadata"]["image/png"]["alt"]
        assert ("close-up" in alt) == (view in ("all", "closeup"))
        assert ("plot" in alt) == (view in ("all", "controls"))
    assert all("pip install anywidget" in output["text/html"] for output in outputs[1::2])


def test_every_road_of_the_notebooks_has_a_still_that_is_true_of_its_settings(outputs):
    sources = ("".join(cell["source"]) for path in NOTEBOOKS for cell in cells(path))
    calls = [source.splitlines()[-1] for source in sources if "explore.live_road(" in source]
    assert len(calls) >= 5
    for call in calls:
        road = eval(call, {"explore": explore})
        road._ipython_display_()
        alt, cars = outputs[-2]["text/plain"], round(road.density * road.length)
        assert alt.startswith(f"There are {cars} cars on a ring road of {road.length} sites."), call
        run = sovlib.simulate(road.length, cars, road.a, 240, start=road.start)
        jammed = road.brake_at >= 0 or run.state.intentions.min() < 0.5
        assert ("red" in alt.split()) == jammed, call
        still = Image.open(io.BytesIO(base64.b64decode(outputs[-2]["image/png"])))
        ring = np.asarray(still, int)[30 : 160 if road.view == "closeup" else 250]
        assert (ring[..., 0] - ring[..., 2] > 100).any() == jammed, call


def test_a_road_with_no_still_of_its_own_says_that_the_picture_is_of_another(outputs):
    explore.live_road(density=0.1, view="controls")._ipython_display_()
    assert "other settings than yours" in outputs[0]["text/plain"]


@pytest.mark.parametrize(
    ("name", "setting", "dragged", "lower"),
    [
        ("space_time", "density", 0.283, 0.27),
        ("dissolving_jam", "density", 0.26, 0.259),
        ("cluster", "a", 0.24, 0.23),
    ],
)
def test_buttons_reach_what_a_pointer_would_overshoot(name, setting, dragged, lower, unrendered):
    explorer = getattr(explore, name)(**{setting: dragged})
    down, up = (part for part in explorer.widget.children[0].children if isinstance(part, Button))
    down.click()
    assert explorer.controls[setting].value == lower
    assert explorer.text == getattr(explore, name)(**{setting: lower}).text
    explorer.controls[setting].value = 1
    up.click()
    assert explorer.controls[setting].value == 1


def test_the_grey_line_of_a_dissolving_jam_is_named_and_its_height_is_given(unrendered):
    explorer = explore.dissolving_jam(density=0.4)
    assert "as the paper predicts" in explorer.axes.get_legend_handles_labels()[1]
    share = (1 / 0.4 - 1 - 2.783) / (0.289 - 2.783)  # Eq. 17, with the headways at a = 1/2
    assert f"predict, which is {120 * share:.0f}." in explorer.text


@pytest.mark.parametrize(
    ("name", "setting", "value"),
    [
        ("ring_road", "d", 7),
        ("ring_road", "d", 2.5),
        ("ring_road", "d", 0),
        ("ring_road", "a", 0.123),
        ("ring_road", "density", 1 / 3),
        ("cluster", "history", 50),
        ("many_pairs", "pairs", 7),
        ("many_pairs", "pairs", 20_000),
    ],
)
def test_a_slider_makes_room_for_what_the_model_allows(name, setting, value, unrendered):
    given, moved = getattr(explore, name)(**{setting: value}), getattr(explore, name)()
    moved.controls[setting].value = value
    assert given.text == moved.text
    for control in given.controls[setting], moved.controls[setting]:
        assert control.value == value
        if setting != "pairs":  # the browser would round a value that is between two steps
            steps = (value - control.min) / control.step
            assert steps == pytest.approx(round(steps))


@pytest.mark.parametrize("label", ["sensitivity", "t", ""])
def test_a_slider_keeps_its_rule_under_another_label(label, unrendered):
    controls = explore.cluster().controls
    controls["a"].description = label
    controls["a"].value = 0.5
    assert controls["a"].value == 0.5
    with pytest.raises(ValueError, match="^a must"):
        controls["a"].value = 2
    controls["history"].description = "a"
    with pytest.raises(ValueError, match="^history must be a whole number"):
        controls["history"].value = 0.5


@pytest.mark.slow
@pytest.mark.parametrize("name", NAMES)
def test_a_picture_does_not_depend_on_the_one_before(name):
    moved = getattr(explore, name)(a=0.9)
    for a in 0, 0.3:
        moved.controls["a"].value = a
        assert bytes(moved.image.value) == bytes(getattr(explore, name)(a=a).image.value)


def test_a_users_own_explorer_gets_fresh_axes_each_time(unrendered):
    def draw(ax, top):
        ax.plot([0, top])
        return ""

    slider = IntSlider(value=100)
    explorer = explore.Explorer(draw, {"top": slider})
    slider.value = 1
    assert explorer.axes.get_ylim()[1] < 2


def test_a_widened_slider_reaches_the_model(unrendered):
    flux = sovlib.simulate(120, 30, 0.5, 50, sovlib.step_ov(2.5), "jam").flux
    road = explore.ring_road(0.5, 0.25, 2.5, "jam")
    road.advance(49)
    assert road.flux.tolist() == flux.tolist()
    late = explore.cluster("leaving from headway 1")
    late.controls["t"].value = 30
    assert late.text.startswith("At t = 30 ")


@pytest.mark.parametrize(
    ("name", "setting", "value"),
    [
        ("phase_loop", "a", 7),
        ("ring_road", "density", -0.1),
        ("ring_road", "d", float("nan")),
        ("cluster", "history", 1.5),
        ("many_pairs", "stood_at", 2),
        ("many_pairs", "pairs", 0),
    ],
)
def test_what_the_model_forbids_is_refused(name, setting, value, unrendered):
    with pytest.raises(ValueError, match=f"^{setting} must"):
        getattr(explore, name)(**{setting: value})
    control = getattr(explore, name)().controls[setting]
    before = control.value
    with pytest.raises(ValueError, match=f"^{setting} must"):
        control.value = value
    assert control.value == before


@pytest.mark.parametrize(
    "name", ["a", "density", "d", "start", "length", "seed", "brake_at", "view"]
)
def test_the_live_road_names_a_bad_value(name):
    with pytest.raises((TypeError, ValueError), match=f"^{name} must"):
        explore.live_road(**{name: -1})


def test_the_live_road_refuses_a_bad_value_from_code():
    road = explore.live_road()
    with pytest.raises(ValueError, match=r"^a must"):
        road.a = 7


@pytest.mark.parametrize("a", [0.2, 0.8])
def test_the_share_quoted_is_that_of_the_grey_loop(a, unrendered):
    explorer = explore.phase_loop(a)
    (loop,) = grey_lines(explorer.axes)
    run = sovlib.simulate(300, 120, a, 600, burn_in=600, record=True)
    made = [trip[:, 0] for own in sovlib.trips.cut(run) for trip in own]
    same = [(h.min(), h[-1]) == (loop[:, 0].min(), loop[-1, 0]) for h in made]
    assert f"{np.mean(same):.0%} take" in explorer.text


@pytest.mark.parametrize("settings", [{"a": 0}, {"a": 0.1}, {"a": 1}, {"density": 1}])
def test_no_loop_is_drawn_where_there_is_none_to_speak_of(settings, unrendered):
    explorer = explore.phase_loop(**settings)
    assert "no loop" in explorer.text and len(explorer.axes.lines) == 1


def test_a_note_says_when_there_is_one_of_a_thing_or_none(unrendered):
    assert "Two fluxes occur at density 0.160." in explore.diagram(d=5, start="both").text
    assert "zero at every density" in explore.diagram(d=600).text
    assert "overshoots" in explore.jam_line(a=0.01, start="jam").text
    assert "overshoots" not in explore.jam_line(a=1, d=1).text


@pytest.mark.parametrize("d", [0, 2, 2.5])
def test_the_jam_line_has_one_flux_axis_that_holds_every_start(d, unrendered):
    explorer = explore.jam_line(a=0.2, d=d)
    limits = explorer.axes.get_ylim()
    for start in "uniform", "jam":
        explorer.controls["start"].value = start
        assert explorer.axes.get_ylim() == limits
        assert views._scan(0.2, d, start).flux.max() < limits[1]


def test_a_jam_that_is_shrinking_is_said_to_be():
    assert "still shrinking" in views._fate(np.linspace(300, 100, 5000))
    assert "shrinking" not in views._fate(np.full(5000, 100))
    assert views._fate(np.arange(1200, -3000, -1).clip(0)) == "No jam is left after step 1,200."


@pytest.mark.parametrize(("a", "stood_at"), [(0.5, 1), (0.5, 0), (0.2, 1), (0.2, 0)])
def test_many_pairs_settle_on_the_formula(a, stood_at, reference, unrendered):
    table = reference("theory")
    (formula,) = table[f"free_headway_{stood_at}"][table["a"] == a]
    explorer = explore.many_pairs(a, stood_at, 10_000)
    grey, each, means = (np.asarray(line.get_ydata()) for line in explorer.axes.lines)
    assert grey == pytest.approx(formula) and f"is {means[-1]:.3f}," in explorer.text
    assert means[:100] == pytest.approx(each.cumsum() / np.arange(1, 101))
    assert each.std() > 0.5  # the hops are random
    assert abs(means[-1] - formula) < 4 * each.std() / np.sqrt(10_000)
    explorer.controls["pairs"].value = 30
    assert explorer.axes.lines[-1].get_ydata().tolist() == means[:30].tolist()


def test_the_ring_road_plays_brakes_and_restarts(unrendered):
    road = explore.ring_road(a=0.3, density=0.335)  # 40 cars, with no site to spare
    road.play.value = 1
    road.advance(100)
    assert road.flux.tolist() == [1 / 3] * 103
    road.brake.click()
    road.advance(300)
    assert road.flux.max() < 1 / 3
    road.restart.click()
    assert road.flux.tolist() == [1 / 3]
