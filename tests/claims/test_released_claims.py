"""A fresh run gives the claims that were released, on which the fast tests rely."""

import notebook_runs
import pytest
from helpers import APPENDICES, FORMATS, LESSONS, REVIEWS, TOP
from stored_report import stored_claims

pytestmark = pytest.mark.slow
TESTED_IN = dict(zip([*LESSONS, *APPENDICES], [*REVIEWS, *APPENDICES], strict=True))
ROUNDING = 1e-9
each_notebook = pytest.mark.parametrize("path", TESTED_IN, ids=lambda path: path.stem)


@pytest.fixture(scope="module")
def claims():
    return [claim for path in TESTED_IN.values() for claim in notebook_runs.result(path).claims]


def assert_kept(released, fresh, place):
    """Nothing may differ, except that another processor may round a float's last digits."""
    if isinstance(released, dict):
        assert released.keys() == fresh.keys(), f"{place}: a new key belongs in stored_claims"
        for key in released:
            assert_kept(released[key], fresh[key], f"{place}: {key}")
    elif isinstance(released, list):
        assert len(fresh) == len(released), place
        for number, pair in enumerate(zip(released, fresh, strict=True)):
            assert_kept(*pair, f"{place}: {number}")
    elif isinstance(released, float):
        # A relative error is the ratio of two values, less 1, so it has the rounding of both.
        least = 2 * ROUNDING if place.endswith("relative_error") else 1e-12
        assert fresh == pytest.approx(released, rel=ROUNDING, abs=least), place
    else:
        assert fresh == released, place


@each_notebook
def test_every_id_key_and_value_is_the_same(path):
    if path == LESSONS[0]:
        pytest.importorskip("numba", reason="the simulator's claim names the backends that ran")
    released = {x["id"]: x for x in stored_claims().values() if x["notebook"] == path.stem}
    fresh = {x["id"]: x for x in notebook_runs.result(TESTED_IN[path]).claims}
    assert released
    assert_kept(released, {name: fresh[name] for name in released}, path.stem)


@each_notebook
def test_a_claim_names_the_notebook_that_tests_it(path):
    review = TESTED_IN[path]
    assert {TOP / claim["review"] for claim in notebook_runs.result(review).claims} == {review}


@pytest.mark.parametrize("released", FORMATS)
def test_the_ids_and_keys_of_every_release_remain(claims, released):
    ids = {claim["id"] for claim in claims}
    assert len(ids) == len(claims)
    assert set(released["ids"]) <= ids
    for claim in claims:
        assert set(released["keys"]) <= set(claim)
        assert all(set(released["point_keys"]) <= set(point) for point in claim["points"])


def test_a_main_assertion_is_the_papers_and_any_control_of_it_is_rejected(claims):
    for claim in claims:
        assert claim["headline"] == bool(claim["role"]), claim["id"]
        if claim["role"]:
            assert claim["origin"] == "paper" and claim["source"].startswith("Sec. ")
            assert claim["method"] or claim["verdict"] == "not tested"
            assert (
                claim["control"]["verdict"] == "not reproduced"
                if claim["control"]
                else claim["note"]
            )
