"""The numbers in the text of Appendix 4, against other answers."""

import numpy as np
from lessons import assert_states


def test_the_worked_die_and_coin():
    die = np.array([0.1, 0.2, 0.3, 0.4])
    reloaded = (die + [0, 1, 0, 0]) / 2
    v, site, longest_move = 3 / 4, 10, die.size - 1
    assert_states(
        "A4",
        "5f597e0d",
        given=[die, longest_move, v, 1 - v, site, site + 1],
        computed=[reloaded, reloaded[2:].sum(), site + v],
    )
