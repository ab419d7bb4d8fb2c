"""The rule behind the verdicts: noise must never earn one."""

from dataclasses import asdict

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from sovlib import Stream, mean_and_error
from sovlib.claims import Evidence, claim, intervals, no_jam, rivals, share, wording

NAN = float("nan")
values, errors = st.floats(0.7, 1.3), st.floats(0, 0.2)
points = st.lists(st.tuples(values, errors), min_size=1, max_size=4)


def judged(measured, stderr=0, **options):
    return claim("id", "Eq. 1", "", 1, measured, stderr, **options)


@pytest.mark.parametrize(
    ("measured", "stderr", "exact", "verdict"),
    [
        (2.009, 0, False, "confirmed"),
        (2.011, 0, False, "approximate"),
        (2.006, 0.001, False, "confirmed"),
        (2.008, 0.001, False, "inconclusive"),
        (2.011, 0.001, False, "inconclusive"),
        (1.81, 0.001, False, "approximate"),
        (1.801, 0.001, False, "inconclusive"),
        (1.79, 0.001, False, "not reproduced"),
        (2.18, 10, False, "inconclusive"),
        (2.4, 10, False, "inconclusive"),
        (2 + 1e-12, 0, True, "confirmed"),
        (2 + 1e-6, 0, True, "approximate"),
        (2.001, NAN, False, "inconclusive"),  # a single run
    ],
)
def test_the_rule(measured, stderr, exact, verdict):
    at = {"a": [0.1, 0.2]}
    found = claim("id", "Eq. 1", "", [1, 2], [1, measured], [0, stderr], at=at, exact=exact)
    assert (found.verdict, found.at, found.measured) == (verdict, "a = 0.2", measured)
    assert found.points[0].verdict == "confirmed"


@given(points)
def test_a_verdict_holds_over_the_whole_interval(points):
    measured, stderr = np.transpose(points)
    off, verdict = abs(measured - 1), judged(measured, stderr).verdict
    least, most = (off - 2.999 * stderr).max(), (off + 2.999 * stderr).max()
    assert {
        "confirmed": most <= 0.005,
        "approximate": least > 0.005 and most <= 0.1,
        "not reproduced": least > 0.1,
        "inconclusive": stderr.any(),
    }[verdict]


@given(points, st.floats(1, 1000), st.sampled_from([2, 8]), st.booleans())
def test_more_noise_or_fewer_runs_can_only_take_a_verdict_away(points, factor, runs, exact):
    measured, stderr = np.transpose(points)
    before = judged(measured, stderr, exact=exact).verdict
    for error, count in (stderr * factor + 1e-6, np.inf), (stderr, runs):
        assert judged(measured, error, runs=count, exact=exact).verdict in (before, "inconclusive")


@pytest.mark.parametrize(("size", "runs"), [(1, 3), (200, 8)])
def test_pure_noise_earns_a_verdict_no_more_often_than_the_stated_risk(size, runs):
    trials, stream = 400, Stream(0)
    noise = (stream.random(size, runs, 12).sum(axis=2) - 6 for _ in range(trials))  # near normal
    found = [judged(*mean_and_error(1 + 5 * x), runs=runs).verdict for x in noise]
    expected = trials * intervals.RISK
    assert trials - found.count("inconclusive") <= expected + 5 * np.sqrt(expected)


def test_students_t_has_its_closed_forms():
    p = 1 - intervals.RISK
    reach = intervals.of_a_mean(np.zeros(3), np.ones(3), np.array([2, 3, np.inf]), 1)[1]
    assert reach == pytest.approx([np.tan(np.pi * p / 2), p * np.sqrt(2 / (1 - p * p)), 3], 1e-5)


@pytest.mark.parametrize(
    ("successes", "trials", "verdict"),
    [
        (8, 8, "inconclusive"),  # no scatter, but far too few
        (82, 82, "confirmed"),
        (830, 1000, "approximate"),
        (0, 2, "inconclusive"),
        (0, 8, "not reproduced"),
    ],
)
def test_a_share_needs_enough_trials(successes, trials, verdict):
    assert share("id", "Fig. 1", "", np.arange(trials) < successes).verdict == verdict


def test_the_size_of_a_discrepancy_is_given_both_ways():
    found = claim("id", "Eq. 18", "", [0.143, 0.89], [0.203, 0.89], 0.001)
    assert (found.relative_error, found.sigmas) == pytest.approx((0.06 / 0.143, 60))


def test_points_without_a_footing_are_left_out_with_the_reason():
    found = judged([1, NAN], at={"a": [0.5, 0]}, unless={"no jam": [False, True], "other": False})
    assert (found.verdict, found.reason, len(found.points)) == ("confirmed", "no jam", 1)
    found = judged(NAN, unless={"no jam": True}, control={"on": "anything", "measured": 2})
    assert (found.verdict, found.headline, found.control) == ("not applicable", True, None)


def test_a_control_is_held_to_the_same_margins():
    found = judged(1, control={"on": "half", "paper": 0.5})
    assert (found.verdict, found.control.verdict) == ("confirmed", "not reproduced")
    assert (found.control.statement, found.control.tolerance) == ("half", found.tolerance)


def test_a_claim_needs_a_measurement_and_a_scale():
    with pytest.raises(ValueError, match="measured must"):
        judged(NAN)
    with pytest.raises(ValueError, match="scale must"):
        claim("id", "Eq. 1", "", 0, 0)


def test_what_was_predicted_and_did_not_form_has_failed():
    evidence = Evidence("id", "Fig. 6", "")
    evidence.add(1, 1, at={"a": 0.2})
    evidence.add_runs(1, [1, NAN], at={"a": 0.4})
    found = evidence.judge()
    assert (found.verdict, found.at, found.measured) == ("not reproduced", "a = 0.4", None)
    assert wording.measured(asdict(found)) == "nothing formed"


@pytest.mark.parametrize(
    ("vehicles", "start", "excuse"),
    [
        (0, "jam", "empty"),
        (270, "jam", "empty"),  # ρ_c = 0.264
        (320, "uniform", "empty"),
        (320, "jam", None),
        (334, "uniform", None),
        (780, "random", "full"),  # ρ_max = 0.776
    ],
)
def test_a_jam_is_due_wherever_the_paper_predicts_one(vehicles, start, excuse):
    reasons = [why for why, holds in no_jam(0.5, 2, 1000, vehicles, start).items() if holds]
    assert [why.split()[4] for why in reasons] == ([excuse] if excuse else [])


def test_the_number_shown_is_the_one_held_against_the_margins():
    found = claim("id", "Fig. 3", "", [0.3, 0.05], [0.3, 0.035], control={"on": "", "paper": 0.02})
    words = wording.paragraph(asdict(found))
    assert "−0.0150\xa0(−30%), and the margins are 0.0015 and 0.03." in words
    assert "rightly rejected" in words
    assert "blunt" in wording.control(asdict(judged(1, control={"on": "", "paper": 1.05})))


def test_a_percentage_is_of_the_points_own_prediction_and_the_margins_are_the_same_for_all():
    at_the_foot = asdict(claim("id", "Fig. 3", "", [0.3, 0.05], [0.3, 0.035]))
    at_the_top = asdict(claim("id", "Fig. 3", "", [0.3, 0.05], [0.285, 0.05]))
    assert wording.difference(at_the_foot).split() == ["−0.0150", "(−30%)"]
    assert wording.difference(at_the_top).split() == ["−0.0150", "(−5.0%)"]
    assert wording.margins(at_the_foot) == wording.margins(at_the_top)


@pytest.mark.parametrize(
    ("value", "shown"),
    [(0.0, "0"), (-1e-15, "0"), (3.0, "3"), (0.89, "0.8900"), (-2e-6, "−2e−6"), (None, "–")],
)
def test_a_count_is_shown_as_a_count_and_no_other_number_as_zero(value, shown):
    assert wording.number(value) == shown


@pytest.mark.parametrize("value", [0, 0.89])
def test_an_exact_match_is_stated_once_and_needs_no_margins(value):
    words = wording.paragraph(asdict(claim("id", "Eq. 1", "", value, value, scale=1, exact=True)))
    assert words.count(f" {wording.number(value)},") == 1 and "as predicted" in words
    assert "margin" not in words and "%" not in words


def test_resolution_finds_the_factors_that_fit_within_twice_the_misfit():
    """For the formula y = a and the data 0.895 a, they are 0.895 ± 0.21."""
    a = np.array([0.1, 0.2, 0.4])
    curves = {"near": 1.1 * a, "far": 1.2 * a, "true": 0.895 * a}
    words = rivals.resolution(np.asarray, a, 0.895 * a, curves)
    assert "under 0.69 or over 1.1." in words
    assert "near fits about as well" in words
    assert "far fits clearly worse" in words and "true fits better" in words


def test_trials_keep_the_margins_that_were_asked_for_and_mix_with_nothing():
    evidence = Evidence("id", "Fig. 1", "", margins=(0.01, 0.02))
    evidence.add_trials(np.arange(2000) < 1900)
    found = asdict(evidence.judge())
    assert found["verdict"] == "not reproduced"
    assert wording.measured(found).split() == ["1900", "of", "2000"]
    evidence = Evidence("id", "Fig. 1", "")
    evidence.add(1, 1)
    with pytest.raises(ValueError, match="cannot take trials"):
        evidence.add_trials([True])


@pytest.mark.parametrize("measured", ["1", np.inf, None])
def test_a_measurement_must_be_a_finite_number(measured):
    with pytest.raises((TypeError, ValueError), match="measured must"):
        judged(measured)


def test_points_that_were_never_measured_resolve_nothing():
    assert "cannot tell" in rivals.resolution(np.asarray, [0.2], np.array([NAN]), {})


def test_values_cannot_follow_trials_either():
    evidence = Evidence("id", "Fig. 1", "")
    evidence.add_trials([True] * 100)
    with pytest.raises(ValueError, match="cannot take measured values"):
        evidence.add(1, 1)
    assert evidence.judge().verdict == "confirmed"


def test_a_control_may_be_started_before_or_after_the_trials():
    found = []
    for early in True, False:
        evidence = Evidence("id", "Fig. 1", "")
        control = evidence.control("false") if early else None
        evidence.add_trials([True] * 100)
        (control or evidence.control("false")).add_runs(1, [0.5, 0.501, 0.499, 0.5])
        found.append(evidence.judge())
    assert found[0] == found[1] and found[0].control.verdict == "not reproduced"


def test_a_control_in_one_call_may_replace_any_argument():
    control = {"on": "wide", "measured": 1.3, "margins": (0.5, 0.6), "at": {"a": 1}, "scale": 2}
    found = judged(1, control=control).control
    assert (found.verdict, found.tolerance, found.at) == ("confirmed", 1, "a = 1")
    with pytest.raises(TypeError, match="mesured"):
        judged(1, control={"on": "a misprint", "mesured": 2})


def test_a_share_counts_its_own_trials_whatever_it_is_told():
    assert share("id", "Fig. 1", "", [True] * 8, runs=99) == share("id", "Fig. 1", "", [True] * 8)


def test_a_sentence_with_no_test_gets_no_verdict_and_needs_no_control():
    found = Evidence(
        "id", "Sec. 4", "", note="Nothing could refute it.", role="description"
    ).judge()
    assert (found.verdict, found.headline, found.control) == ("not tested", True, None)
    assert "Nothing could refute it." in wording.paragraph(asdict(found))


def test_a_control_must_be_measured_and_takes_its_claims_final_scale():
    with pytest.raises(ValueError, match="measured must"):
        judged(1, control={"on": "nothing", "measured": NAN})
    evidence = Evidence("id", "Fig. 1", "", scale=2)
    for each in evidence, evidence.control("false"):
        each.add(1, 1)
    evidence.scale = 10
    assert evidence.judge().control.scale == 10
