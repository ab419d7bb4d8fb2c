"""What notebook 01 and its review say, checked by longer runs and by other methods."""

import re
from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pytest
from lesson_tools import by_hand, definitions, note
from lessons import assert_states, code_with

import sovlib
from sovlib import explore, trips

# The answer that the lesson gives, which a longer run checks below.
COMMONEST_ROUTE = {0.8: 6, 0.2: 2}  # for each a, how many trips in ten take it


def all_trips(run):
    return [trip for own in trips.cut(run) for trip in own]


@pytest.mark.slow
def test_slower_drivers_take_more_and_wider_routes():
    explorer, widths = explore.phase_loop(), []
    for a, tenths in COMMONEST_ROUTE.items():
        made = all_trips(sovlib.simulate(1000, 400, a, 1500, burn_in=1500, seed=1, record=True))
        _, counts = np.unique([(t[:, 0].min(), t[-1, 0]) for t in made], axis=0, return_counts=True)
        assert round(10 * counts.max() / len(made)) == tenths
        assert round(int(re.search(r"(\d+)%", note(explorer, a=a))[1]) / 10) == tenths
        widths.append(np.mean([np.ptp(trip[:, 0]) for trip in made]))
    explorer.close()
    assert widths[1] > 2 * widths[0]


def test_the_loop_has_its_upright_edges_with_or_without_the_exclusion_rule():
    loops = []
    for exclusion in True, False:
        run = by_hand(np.arange(200) * 5 // 2, 500, 0.8, 1000, exclusion=exclusion)
        assert (run.headways.min() >= 0) == exclusion
        loop, _ = trips.widest_common(all_trips(run))
        loops.append({tuple(point) for point in loop.round(1).tolist()})
    assert loops[0] == loops[1]
    assert {(0, 0.2), (0, 0), (3, 0.8), (3, 1)} <= loops[0]
    assert {(2, 1), (2, 0)} <= loops[0]  # the two intentions at one headway


def test_only_the_intention_at_headway_3_tells_memory_from_none():
    def pairs(a):
        made = all_trips(sovlib.simulate(200, 80, a, 400, burn_in=200, record=True))
        return {tuple(point) for trip in made for point in trip.round(1).tolist()}

    assert {(2, 1), (2, 0), (3, 0.8)} <= pairs(0.8)
    assert {(2, 1), (2, 0)} <= pairs(1) and {v for h, v in pairs(1) if h >= 3} <= {1}


def test_drivers_with_no_memory_make_trips_that_enclose_no_area():
    area = definitions("R1")["area"]
    made = all_trips(sovlib.simulate(200, 80, 1, 200, burn_in=200, record=True))
    assert len(made) > 100
    assert {area(trip) for trip in made} == {0}


@pytest.mark.parametrize("factor", [0.9, 1, 1.05])
def test_eq_13_tells_a_slightly_wrong_sensitivity(factor):
    names, added = definitions("R1"), []
    really_run = sovlib.simulate(100, 40, factor * names["a"], 20, record=True)
    names["run"] = replace(really_run, a=names["a"])
    names["verdicts"] = SimpleNamespace(add=added.append)
    exec(code_with("R1", 'Evidence("eq13"'), names)
    claim = added[0].judge()
    assert claim.verdict == ("confirmed" if factor == 1 else "not reproduced")
    assert not claim.role and not claim.control


def intentions(a, first, headways):
    """Eq. 7 at d = 2: the intention after each of these headways."""
    found = [first]
    for headway in headways:
        found.append((1 - a) * found[-1] + a * (headway >= 2))
    return found[1:]


def test_the_worked_intentions():
    a = 1 / 2
    assert_states("01", "29e6841b", given=[a], computed=intentions(a, 0, [2, 2, 2]))
    assert_states("01", "188fb8c7", given=[a], computed=intentions(a, 1, [2, 1, 1, 2]))


def test_the_numbers_on_trips_and_routes():
    assert_states("01", "290616cd", given=[trips.COMMON])
    assert_states("01", "20c8a82d", computed=intentions(0.8, 0, [2]), among_others=True)
    assert_states("01", "d605070b", given=list(COMMONEST_ROUTE))
    assert_states("01", "5847f713", given=[*COMMONEST_ROUTE.items(), 10])
