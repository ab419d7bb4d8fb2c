"""A lesson's title, caption and "Changed" words follow the result that its figure shows."""

import re

import matplotlib.pyplot as plt
import numpy as np
import pytest
from helpers import LESSONS, cells, position
from lessons import numbers_in, parameters, path_of

import sovlib
from sovlib import lessons, trips

SMALL_LINES = {"a": [0.8], "length": 120, "burn_in": 300, "steps": 200, "effort": 0.25}

# For each lesson, the settings that make it quick.
SMALL = {
    "01": {"length": 60, "vehicles": 24, "steps": 50},
    "02": {"length": 60, "vehicles": 24, "steps": 50},
    "03": {"a": [0.8], "length": 60, "burn_in": 30, "steps": 50, "effort": 0.25},
    "04": {
        "a": [0.8],
        "length": 60,
        "vehicles": 21,
        "metastable_vehicles": 20,
        "brake_time": 15,
        "steps": 50,
    },
    "05": {},
    "06": SMALL_LINES,
    "07": {},
    "08": SMALL_LINES,
}
# Another value for each parameter, by its name. The rest have no part in any figure.
OTHER = {
    "a": 0.7,
    "d": 3,
    "length": 140,
    "vehicles": 27,
    "metastable_vehicles": 19,
    "start": "jam",
    "intention": 0.5,
    "burn_in": 35,
    "brake_time": 17,
    "steps": 55,
    "car_length": 1.5,
    "effort": 0.375,
    "seed": 9,
}
NOT_IN_A_FIGURE = {"out", "speed_a", "check_a", "trials", "times"}
NOT_IN_THIS_FIGURE = {"02 effort", "04 effort", "05 effort", "07 effort", "05 seed", "07 seed"}
SETTINGS = [
    (lesson, name)
    for lesson in SMALL
    for name in parameters(lesson)
    if name not in NOT_IN_A_FIGURE and f"{lesson} {name}" not in NOT_IN_THIS_FIGURE
]

# Nothing is measured with these, so the figure's own cell passes them to `draw`.
ARGUMENTS_OF_DRAW = {"05": "a", "06": "car_length", "07": "a", "08": "car_length"}


def as_remembered(settings):
    """A result knows its number of runs, and not the effort that asked for them."""
    settings = dict(settings)
    if "effort" in settings:
        settings["replicas"] = round(8 * settings.pop("effort"))
    return settings


def in_title_or_caption(lesson, name):
    """Whether the figure states this setting even when it has not been changed."""
    if name == "d":
        return lesson in ("01", "02")
    if name == "a":
        return lesson not in ("06", "08")  # where it is an axis
    return name not in ("seed", "intention")


def code_up_to_the_figure(lesson):
    """The cells between the parameters and the figure that it needs, and then its own."""
    path = path_of(lesson)
    between = cells(path)[position(path, "parameters") + 1 : position(path, "figure") + 1]
    return [
        "".join(cell["source"])
        for cell in between
        if cell["cell_type"] == "code" and "illustration" not in cell["metadata"].get("tags", [])
    ]


@pytest.fixture
def publish(tmp_path, monkeypatch):
    """Measures, forgets the parameters, and draws. Returns the figure and its picture's notes."""
    notes = []
    monkeypatch.setattr("sovlib.show.screen.image", lambda png, alt, more: notes.append(more))
    monkeypatch.setattr("matplotlib.figure.Figure.savefig", lambda *_, **__: None)

    def publish(lesson, settings, edit=("", "")):
        *measuring, drawing = code_up_to_the_figure(lesson)
        assert edit[0] in "".join(measuring)
        names = parameters(lesson) | settings
        for source in measuring:
            exec(source.replace(*edit), names)
        for name in parameters(lesson).keys() - {ARGUMENTS_OF_DRAW.get(lesson)}:
            del names[name]
        names["out"] = tmp_path
        exec(drawing, names)
        return names["fig"], notes[-1]

    return publish


@pytest.mark.parametrize(("lesson", "name"), SETTINGS)
def test_the_words_follow_each_setting(lesson, name, publish):
    assert name in OTHER, f"Give {name} a value in OTHER, or list it in NOT_IN_A_FIGURE."
    is_list = isinstance(parameters(lesson)[name], list)
    change = {name: [OTHER[name]] if is_list else OTHER[name]}
    fig, notes = publish(lesson, SMALL[lesson] | change)
    assert plt.get_fignums() == []  # or a notebook would show it twice

    expected = {key: str(x) for key, x in as_remembered(SMALL[lesson] | change).items()}
    assert dict(re.findall(r"(\w+) = ([^,]+)", notes["changed"])) == expected
    heading = " ".join(fig.get_suptitle().split()).removesuffix("[...]")  # it has only two lines
    assert "=" in heading and f"Changed: {notes['changed']}".startswith(heading)

    caption, changed = notes["caption"].split("Changed")
    assert notes["changed"] in changed
    labels = (label for ax in fig.axes for label in ax.get_legend_handles_labels()[1])
    words = " ".join([*(ax.get_title() for ax in fig.axes), *labels, caption])
    (value,) = as_remembered(change).values()
    if name == "start":
        assert "from one jam" in words
    elif in_title_or_caption(lesson, name):
        stated = [number.value for number in numbers_in(words)]
        number = value[0] if isinstance(value, list) else value
        if (lesson, name) == ("02", "steps"):  # the caption gives the first and last times
            number += parameters("02")["burn_in"]
        assert number in stated


@pytest.mark.parametrize(
    ("lesson", "old", "new", "in_heading", "in_caption"),
    [
        ("02", "True\n)", "True\n).resume(50, brake=5, record=True)", "brake = [5]", ""),
        ("03", '(each, densities, start="u', '(0.5, densities, start="u', "[0.5] or [0.8]", ""),
        ("03", "0), **settings", '0), **settings | {"steps": 70}', "70 or 50", "over 70 steps"),
        ("03", "(seed, 0)", "7", "seed = 7 or 0", ""),
        ("04", "each, brake_time", "0.5, brake_time", "[0.8] or [0.5]", "(a) a = 0.8 or 0.5"),
        ("04", "steps - brake_time", "10", "steps = 50 or 25", "50 steps or 25 steps"),
        ("04", "length, metastable", "90, metastable", "60 or 90", "60 sites or 90 sites"),
        ("04", "(seed, 0)", "7", "seed = 0 or 7", ""),
    ],
)
def test_the_words_are_true_of_every_run(lesson, old, new, in_heading, in_caption, publish):
    _, notes = publish(lesson, SMALL[lesson], edit=(old, new))
    assert in_heading in notes["changed"]
    assert in_caption in notes["caption"].split("Changed")[0]


@pytest.mark.parametrize(
    ("lesson", "below"), [("03", "densities"), ("04", "ov"), ("06", "runs"), ("08", "runs")]
)
def test_one_number_may_be_typed_in_place_of_a_list_of_sensitivities(lesson, below, publish):
    _, notes = publish(lesson, SMALL[lesson], edit=(f"{below} = ", f"a = 0.7\n{below} = "))
    assert notes["changed"].startswith("a = [0.7],")


def test_fig_1_says_how_its_trip_was_chosen_only_if_it_was_chosen_so(tmp_path, monkeypatch):
    captions = []
    monkeypatch.setattr("sovlib.show.publish", lambda *given: captions.append(given[4]))
    run = sovlib.simulate(200, 80, 0.8, 300, record=True)
    all_trips = [trip for own in trips.cut(run) for trip in own]
    widest, _ = trips.widest_common(all_trips)
    for loop in widest, min(all_trips, key=lambda trip: np.ptp(trip[:, 0])):
        lessons.hysteresis_loop.publish(plt.figure(), run, all_trips, loop, tmp_path)
    assert ["widest" in caption for caption in captions] == [True, False]


@pytest.mark.parametrize("path", LESSONS[1:], ids=lambda path: path.stem)
def test_a_committed_figure_says_that_nothing_was_changed(path):
    outputs = cells(path)[position(path, "figure")]["outputs"]
    (notes,) = (x["metadata"]["image/png"] for x in outputs if "image/png" in x.get("data", {}))
    assert "changed" not in notes and "Changed" not in notes["caption"]
