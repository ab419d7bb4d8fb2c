"""What notebook 00 and its review say, checked by longer runs and by other methods."""

import inspect
import re

import findings
import numpy as np
import pytest
from helpers import LESSONS
from lessons import assert_states, parameters, prose, source

import sovlib
from sovlib import explore, theory

THINNER = 0.25  # a density at which most brakings heal


def test_a_braking_usually_lasts_on_the_opening_road_and_usually_heals_on_a_thinner_one():
    road = {name: x.default for name, x in inspect.signature(explore.live_road).parameters.items()}
    length, tries = road["length"], 200

    def healed(density):
        cars = round(density * length)
        evens = (
            sovlib.simulate(length, cars, road["a"], 0, start="uniform", seed=seed)
            for seed in range(tries)
        )
        return sum(
            even.resume(10 * length, brake=0).state.intentions.min() > 0.99 for even in evens
        )

    luck = 5 * np.sqrt(tries) / 2
    assert healed(road["density"]) < tries / 2 - luck
    assert healed(THINNER) > tries / 2 + luck
    assert theory.critical_density(road["a"]) < THINNER < road["density"] < 1 / 3
    given = [THINNER, theory.highest_flux_density()]
    assert_states("00", "8525aaa8", given=given, among_others=True)


def test_the_worked_step_of_eq_7():
    a = 0.4
    run = sovlib.simulate(3, 2, a, 2, start=[0, 2], intention=[1, 0], record=True)
    assert_states("00", "105cdad5", given=[a], computed=[run.intentions[1:, 0]], among_others=True)


@pytest.mark.slow
def test_the_findings_are_true_of_every_reading():
    fitted = [findings.shares(name).min() for name in ("fitted_critical", "fitted_max")]
    assert_states("00", "d31fe176", given=findings.grid(), computed=fitted)


def test_the_open_choices_are_those_of_the_notebooks():
    window, decay = parameters("02"), parameters("04")
    given = [
        *(decay["vehicles"], 3 * decay["vehicles"], decay["length"], decay["metastable_vehicles"]),
        *(window["burn_in"], window["burn_in"] + window["steps"]),
        parameters("03")["a"],
    ]
    assert_states("R0", "4cf3a42e", given=given, among_others=True)


def route():
    """The rows of the route's table: the minutes, the lesson, its last heading and a remark."""
    rows = []
    for line in re.findall(r"(?m)^\| \d.*", source("00", "class-route")):
        minutes, lesson, heading, remark = (text.strip() for text in line.split("|")[1:-1])
        link = re.search(r"\((\d\d)_\w+\.ipynb\)", lesson)
        rows.append((int(minutes), link[1] if link else "00", heading.strip('"'), remark))
    return rows


def read_as_far_as(lesson, heading):
    """A lesson's prose, to the end of the section that has this heading."""
    before, rest = prose(lesson).split(f"\n## {heading}\n")
    return before + rest.split("\n## ")[0]


def equations_named(text):
    lists = re.findall(r"Eqs?\. (\d+(?:(?:, | and )\d+)*)", text)
    return {number for each in lists for number in re.findall(r"\d+", each)}


def equations_stated(text):
    return set(re.findall(r"\\tag\{(\d+)\}", text))


def test_the_minutes_of_the_route_add_up_to_one_class():
    minutes = [row[0] for row in route()]
    assert_states("00", "class-route", given=minutes, computed=[sum(minutes)])


def test_the_route_leaves_out_nothing_that_the_last_lesson_depends_on():
    """Whatever a part of the route links to or uses is on the route, and so on from there."""
    read = {lesson: read_as_far_as(lesson, heading) for _, lesson, heading, _ in route()}
    assert list(read) == sorted(read) and "08" in read
    in_any_lesson = equations_stated("".join(prose(path.name[:2]) for path in LESSONS))
    on_the_route = equations_stated("".join(read.values()))
    for lesson, text in read.items():
        assert set(re.findall(r"\]\((\d\d)_\w+\.ipynb", text)) <= set(read), lesson
        assert equations_named(text) & in_any_lesson <= on_the_route, lesson


def test_each_part_of_the_route_has_the_equations_that_its_row_promises():
    for _, lesson, heading, remark in route():
        assert equations_named(remark) <= equations_stated(read_as_far_as(lesson, heading))
