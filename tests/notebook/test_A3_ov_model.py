"""What Appendix 3 says, and its search for a metastable branch, against other answers."""

import ast
from types import SimpleNamespace

import numpy as np
import pytest
from lessons import assert_states, code_with, parameters

from sovlib import theory


@pytest.fixture(scope="module")
def appendix():
    """The functions that look for the branch, with nothing simulated."""
    names = parameters("A3")
    for words in "parameters.settle", "def discrete", "def continuous", "def ov_velocities":
        exec(code_with("A3", words), names)
    features = ast.parse(code_with("A3", "def features")).body[0]
    exec(ast.unparse(features), names)
    return SimpleNamespace(**names)


@pytest.mark.parametrize("a", [0.5, 0.9])
def test_the_ov_model_has_the_branch_and_ends_at_eq_21(appendix, a):
    branch, end = appendix.features(appendix.ov_velocities, a, 0)
    assert branch
    assert 1 / end == pytest.approx(theory.ov_jam_headway(a), abs=0.02)


def test_drivers_with_no_memory_have_no_branch(appendix):
    branch, _ = appendix.features(appendix.sov_velocities, 1, 1)
    assert not branch


def test_the_worked_step_of_the_ov_model():
    a, velocity, headway = 1 / 2, 0.2, 3
    speeding_up, braking = a * (1 - velocity), a * (0 - velocity)
    assert_states(
        "A3",
        "71dfcaa4",
        given=[a, velocity, headway],
        computed=[speeding_up, braking, velocity + speeding_up],
    )


def test_sigma_and_the_headways_that_it_gives():
    guesses = [2]
    for _ in range(50):
        guesses.append(2 * (1 - np.exp(-guesses[-1])))
    sigma, a = guesses[-1], parameters("A3")["a"]
    headways = [2 - sigma / (2 * a), 2 + sigma / (2 * a)]
    assert_states("A3", "7224f1b8", given=[a], computed=[guesses[:4], sigma, headways])
    assert_states("A3", "a62cb8ad", computed=[sigma / (2 * 2)], among_others=True)
    assert_states("A3", "7a405c46", computed=[sigma])


def test_the_sov_jam_line_ends_where_the_reference_does(appendix, reference):
    fits = reference("jam_line_fit")
    branch, end = appendix.features(appendix.sov_velocities, 0.8, 1)
    assert branch
    assert end == pytest.approx(fits[fits["a"] == 0.8]["max_density"].item(), abs=0.01)
