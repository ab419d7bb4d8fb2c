"""Every value that a parameter's rule accepts can be run."""

import json
import os
import random
import warnings
from functools import cache
from unittest.mock import patch

import pytest
from helpers import APPENDICES, LESSONS, REVIEWS, cells, execute, first_verdict, stored_verdicts

from sovlib import openroad, show
from sovlib.cli import notebooks
from sovlib.jamline import remembered_jam_lines
from sovlib.notebook import parameters
from sovlib.notebook.review import FOR_READERS

pytestmark = pytest.mark.slow
NA = "not applicable"
PAIR_HEADWAYS = cache(openroad.pair_headways)
CHANCE, POSITIVE = [0, 0.5, 1], [0.001, [0.5, 0.9], 1]

# For each parameter: the least, an ordinary and a great value. "05 a" overrides "a" in 05.
# One that is not listed keeps its committed value.
ACCEPTED = {
    **dict.fromkeys(["a", "intention", "dawdle", "small_a", "hop_chance"], CHANCE),
    **dict.fromkeys(["03 a", "04 a", "speed_a", "hop_chances"], [0, [0, 0.4], 1]),
    **dict.fromkeys(["05 a", "07 a", "A3 a"], [1e-6, 0.3, 1]),
    **dict.fromkeys(["06 a", "08 a", "check_a"], POSITIVE),
    "A1 a": [0.01, [0.7, 0.9], 1],
    "worst_a": [0.6, 0.8, 1],
    "A3 check_a": [0.001, [0.6, 2], 1000],
    "time_steps": [0.8, [2, 1], 10],
    "d": [0, 2, 2.5],
    "length": [1, 30, 1e2],
    "lengths": [1, [30, 60], 100],
    "A2 length": [6, 30, 50],
    "A4 length": [3, 30, 50],
    "A5 length": [21, 30, 50],
    "vehicles": [0, 12, 100],
    "metastable_vehicles": [1, 10, 100],
    "steps": [1, 2, 50],
    "02 steps": [0, 2, 3000],
    "04 steps": [2, 10, 50],
    "brake_time": [1, 5, 49],
    "burn_in": [0, 1, 200],
    "times": [1, [20, 5, 20], 100],
    "trials": [1, 2, 100],
    "start": ["uniform", "random", "jam"],
    "car_length": [0, 0.5, 10],
    "centre": [0, 1.5, 10],
    "most_vehicles": [2, 2, 3],
    "top_speed": [1, 2, 1000],
    "top_speeds": [1, [2, 3], 20],
    "capacity": [1, 3, 1000],
    "effort": [1e-9, 0.03, 0.1],
    "seed": [0, 7, 2**70],
}


def combinations(path, seed):
    """Three settings that between them give each parameter all its values, paired at random."""
    key, shuffler = notebooks.key(path), random.Random(seed)
    options = {
        name: ACCEPTED.get(f"{key} {name}") or ACCEPTED.get(name) or [committed] * 3
        for name, committed in notebooks.defaults(path).items()
    }
    while True:
        columns = [shuffler.sample(values, 3) for values in options.values()]
        rows = [dict(zip(options, row, strict=True)) for row in zip(*columns, strict=True)]
        try:
            for row in rows:
                parameters.checked(key, row)
            return rows
        except ValueError as error:
            assert any(limit in str(error) for limit in ("at most length", "below steps"))


@pytest.fixture(autouse=True)
def quick(monkeypatch):
    """Lay out and save nothing, and do only once what several runs have in common."""
    monkeypatch.setattr("matplotlib.figure.Figure.savefig", lambda *args, **options: None)
    monkeypatch.setattr(show, "gallery", lambda: None)
    monkeypatch.setattr(openroad, "pair_headways", PAIR_HEADWAYS)
    monkeypatch.setattr("sovlib.measure_jam_lines", remembered_jam_lines)


def finish_lesson(path, variables):
    """Run the sketches and the exercises, which are the cells of a lesson that a review skips."""
    for cell in cells(path):
        tags = set(cell["metadata"].get("tags", []))
        if cell["cell_type"] == "code" and tags & (FOR_READERS - {"install", "explorer"}):
            exec("".join(cell["source"]), variables)


@pytest.mark.parametrize("path", [*REVIEWS, *APPENDICES], ids=lambda path: path.stem)
def test_ordinary_and_edge_values_work(path, tmp_path):
    # The check of the simulator is long, and takes only the seed. test_simulator.py varies that.
    stop = first_verdict(path) if path == REVIEWS[0] else None
    for changes in combinations(path, os.environ.get("SOVLIB_SHUFFLE", "0")):
        with warnings.catch_warnings(action="error", category=RuntimeWarning):
            warnings.simplefilter("ignore", UserWarning)
            print(changes)
            claims, variables = execute(path, changes, tmp_path, stop)
            if path in REVIEWS:
                finish_lesson(notebooks.lesson_of(path), vars(variables["lesson"]))
        json.dumps(claims, allow_nan=False)
        assert stop or len(claims) == len(stored_verdicts(path))  # none has dropped out
        assert all(claim["reason"] for claim in claims.values() if claim["verdict"] == NA)
        if "figure" in variables:
            assert max(variables["figure"].bbox.size) <= 5000


SHORT = {"effort": 0.25}


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize(
    ("figure", "changes", "expected", "words"),
    [
        (1, {"a": 0.999}, {"fig1": NA, "eq13": "confirmed"}, "that we recorded"),
        (1, {"d": 3, "vehicles": 280}, {"fig1": NA}, "that we recorded"),
        (1, {"length": 2000}, {"fig1": NA}, "there is no loop"),
        (2, {"start": "jam", "effort": 0.1}, {"fig2-backward": NA}, "one jam"),
        (2, {"burn_in": 1000, "effort": 0.1}, {"fig2-backward": NA}, "steps 1,000 to"),
        (2, {"length": 4000, "effort": 0.1}, {"fig2-backward": NA, "fig2-clusters": NA}, "no jam"),
        (3, {"a": 0.5, "d": 3} | SHORT, {"fig3": NA, "eq14": "confirmed", "eq15": "confirmed"}, ""),
        (3, {"a": 1} | SHORT, {"coexistence": NA, "eq15": "confirmed"}, ""),
        (3, {"a": 0.8, "intention": 0.9} | SHORT, {"eq14": NA, "eq15": NA, "coexistence": NA}, ""),
        (4, {"length": 2000, "effort": 0.02, "a": 0.8}, {"fig4-final": NA, "fig4-lifetime": NA},
         "334 vehicles, with room"),
        (4, {"a": 1, "effort": 0.02}, {"fig4-lifetime": NA, "probability-one": NA}, "jam line"),
        (8, {"steps": 20, "a": [0.8], "effort": 0.5}, {"fig8": "inconclusive"}, ""),
        (8, {"start": "uniform", "a": [0.4]} | SHORT, {"fig8-decline": NA}, "evenly spaced"),
    ],
)  # fmt: skip
def test_a_claim_that_has_lost_its_footing_says_so(figure, changes, expected, words, tmp_path):
    with patch.object(show, "publish", wraps=show.publish) as publish:
        claims, variables = execute(REVIEWS[figure], changes, tmp_path, part="claims")
    _fig, _name, _numbers, _out, caption, *_ = publish.call_args.args
    assert {name: claims[name]["verdict"] for name in expected} == expected
    assert all(claim["reason"] for claim in claims.values() if claim["verdict"] == NA)
    assert words in caption
    assert all(
        f"{name} = " in variables["figure"].get_suptitle() for name in changes.keys() - {"effort"}
    )
    labels = [line.get_label() for ax in variables["figure"].axes for line in ax.lines]
    no_jam_line = changes.get("d") == 3 or (figure, changes.get("length")) == (4, 2000)
    assert not (no_jam_line and any("16" in label for label in labels if label[0] != "_"))


def test_only_the_value_without_a_theory_is_left_out(tmp_path):
    claims, _ = execute(REVIEWS[3], {"a": [0, 0.8]} | SHORT, tmp_path, part="claims")
    assert {point["at"].split(", ")[1] for point in claims["fig3"]["points"]} == {"a = 0.8"}
    assert "a = 0" in claims["fig3"]["reason"]


def test_a_short_ring_and_a_long_record_give_a_picture_that_is_no_sliver(tmp_path):
    changes = {"length": 20, "vehicles": 8, "effort": 0.01, "speed_a": 0.5}
    _, variables = execute(LESSONS[2], changes, tmp_path)
    shorter, longer = sorted(variables["figure"].bbox.size)
    assert longer < 3 * shorter
