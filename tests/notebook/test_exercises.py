"""Each figure's code exercise: unanswered, answered wrongly, and with its folded solution."""

import re

import numpy as np
import pytest
from helpers import NOTEBOOKS, cells, execute, position

from sovlib.notebook import exercise

QUICK = {"effort": 0.01, "steps": 50, "burn_in": 50, "brake_time": 10}


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize("path", NOTEBOOKS[1:9], ids=lambda path: path.stem)
def test_the_check_tells_the_solution_from_a_near_miss(path, tmp_path, capsys, monkeypatch):
    monkeypatch.setattr("matplotlib.figure.Figure.savefig", lambda *args, **options: None)
    place = position(path, "check")
    stub, check, solution = ("".join(cell["source"]) for cell in cells(path)[place - 1 : place + 2])
    _, variables = execute(path, QUICK | {"a": 0.5}, tmp_path, stop=place)

    def checked():
        capsys.readouterr()
        exec(check, variables)
        return capsys.readouterr().out

    assert checked().startswith("Not answered yet")
    assert solution.startswith("<details><summary>Solution")
    exec(re.search("```python\n(.*?)```", solution, re.DOTALL)[1], variables)
    assert checked().startswith("Right")
    name = re.match(r"def (\w+)", stub)[1]
    right = variables[name]
    variables[name] = lambda *arguments: 1.1 * np.array(right(*arguments))
    assert checked().startswith("Not yet")


@pytest.mark.parametrize("wrong", ["1, 2", ..., 1, [1, 2, 3], [1, np.nan], [1, [2]], iter([1, 2])])
def test_an_answer_of_the_wrong_kind_gets_a_sentence(wrong, capsys):
    exercise.check(lambda x: wrong, {(5,): [1, 2]})
    assert re.fullmatch(r"Not yet: <lambda>\(5\) gives .*\[1 2\]\.\n", capsys.readouterr().out)
