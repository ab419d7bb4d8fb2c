"""Each code exercise: unanswered, answered wrongly, with each known slip, and with its solution."""

import notebook_runs
import numpy as np
import pytest
from helpers import LESSONS, cells
from lesson_tools import definitions
from lessons import code_with

from sovlib.notebook import exercise


@pytest.mark.parametrize("path", LESSONS[1:], ids=lambda path: path.stem)
def test_the_checks_tell_the_solution_from_a_near_miss_and_name_each_slip(path):
    exercises = notebook_runs.exercises(path)
    assert exercises
    for notes in exercises:
        assert notes["unanswered"].startswith("Not answered yet")
        assert notes["solved"].startswith("Right")
        assert notes["wrong"].startswith("Not yet") and "np." not in notes["wrong"]
        assert notes["slips"]
        for advice, answer in notes["slips"].items():
            assert answer.startswith("Not yet") and answer.endswith(f"\n{advice}\n")


@pytest.mark.parametrize("path", LESSONS[1:], ids=lambda path: path.stem)
def test_a_check_sets_none_of_the_readers_names(path):
    names = definitions(path.name[:2])
    checks = [cell for cell in cells(path) if "check" in cell["metadata"].get("tags", [])]
    assert checks
    for check in checks:
        set_by_the_check = {}
        exec("".join(check["source"]), names, set_by_the_check)
        assert set_by_the_check == {}


def test_a_right_answer_may_use_a_variable_of_the_readers_own(capsys):
    names = definitions("05")
    answer = """
steps = 200

def stopping_headway(a, v0):
    return np.prod([1 - v0 * (1 - a) ** t for t in range(1, steps)])
"""
    exec(answer, names)
    exec(code_with("05", "check_stopping_headway"), names)
    assert capsys.readouterr().out.startswith("Right")


@pytest.mark.parametrize("wrong", ["1, 2", ..., 1, [1, 2, 3], [1, [2]], iter([1, 2])])
def test_an_answer_of_the_wrong_kind_is_told_what_is_wanted(wrong, capsys):
    exercise.check(lambda x: wrong, {(5,): [1, 2]})
    ending = "but should give [1, 2].\nThe function should return 2 numbers.\n"
    assert capsys.readouterr().out.endswith(ending)


@pytest.mark.parametrize(
    ("found", "shown", "advice"),
    [
        ([1, np.nan], "[1, nan]", "One of those numbers is NaN"),
        ([-np.inf, 2], "[-inf, 2]", "One of those numbers is infinite"),
        ((np.float64(1 / 3), np.int64(2)), "[0.33333, 2]", "on paper"),
        (np.array([0.5005, 2]), "[0.5005, 2]", "That is close"),
        ([2, 0.5], "[2, 0.5]", "Swap them."),
    ],
)
def test_a_wrong_answer_gets_plain_numbers_and_help(found, shown, advice, capsys):
    slips = {"Halve them.": lambda x: [1, 4], "Swap them.": lambda x: [2, 0.5]}
    exercise.check(lambda x: found, {((0.1, 0.2),): np.array([0.5, 2])}, slips=slips)
    verdict, rest = capsys.readouterr().out.splitlines()
    assert verdict == f"Not yet: <lambda>([0.1, 0.2]) gives {shown}, but should give [0.5, 2]."
    assert advice in rest
