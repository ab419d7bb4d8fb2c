"""Today's claims have the ids, keys, verdicts and numbers of every release. Wording is free."""

import json

import notebook_runs
import pytest
from helpers import JUDGING, TOP, assert_controls_are_rejected
from records import FORMATS, label, recorded, release_of, version

pytestmark = pytest.mark.slow
ROUNDING = 1e-9

# The results that we have corrected on purpose, as id: (the last release that was wrong, why).
# Such a claim is still held to its keys, and to its values in any later record.
CORRECTED = {
    "fig3": ("1.5", "It left out frozen rings, and mixed two starts."),
    "fig6-vanishes": ("1.5", "It tried only some of the figure's sensitivities."),
    "fig6-readings": ("1.5", "It counted signs, which hid gaps of up to 14 %."),
    "fig8-decline": ("1.5", "It tried only four sensitivities, and missed 7 % at a = 0.1."),
}


@pytest.fixture(scope="module")
def claims():
    return notebook_runs.claims()


def differences(released, fresh, place):
    """Keys may be added, and another processor may round a float's last digits."""
    if isinstance(released, dict) and isinstance(fresh, dict):
        for key, value in released.items():
            if key in fresh:
                yield from differences(value, fresh[key], f"{place}: {key}")
            else:
                yield f"{place} has lost the key {key}"
    elif isinstance(released, list) and isinstance(fresh, list):
        if len(fresh) != len(released):
            yield f"{place} had {len(released)} items, and has {len(fresh)}"
        for number, pair in enumerate(zip(released, fresh, strict=False)):
            yield from differences(*pair, f"{place}: {number}")
    elif not is_same(released, fresh, place):
        yield f"{place} was {released!r}, and is {fresh!r}"


def is_same(released, fresh, place):
    if isinstance(released, float):
        # A relative error is the ratio of two values, less 1, so it has the rounding of both.
        least = 2 * ROUNDING if place.endswith("relative_error") else 1e-12
        return fresh == pytest.approx(released, rel=ROUNDING, abs=least)
    if isinstance(released, str) and not place.endswith((": id", ": verdict")):
        return isinstance(fresh, str)
    return fresh == released


@pytest.mark.parametrize("record", recorded("claims/claims.json"), ids=label)
def test_every_verdict_and_number_is_the_same_unless_it_was_corrected(claims, record):
    pytest.importorskip("numba", reason="the simulator's claim counts the backends that ran")
    changed = []
    for released in json.loads(record.read_bytes()):
        name = released["id"]
        if name in CORRECTED and version(release_of(record)) <= version(CORRECTED[name][0]):
            assert set(released["numbers"] or {}) <= set(claims[name]["numbers"] or {}), name
        else:
            changed += differences(released, claims[name], name)
    assert not changed, "If this is a correction, list it in CORRECTED.\n" + "\n".join(changed)


@pytest.mark.parametrize("path", JUDGING, ids=lambda path: path.stem)
def test_a_claim_names_the_notebook_that_tests_it(path):
    assert {TOP / claim["review"] for claim in notebook_runs.result(path).claims} == {path}


def test_no_two_claims_share_an_id(claims):
    assert len(claims) == sum(len(each.claims) for each in notebook_runs.results().values())


@pytest.mark.parametrize("released", FORMATS)
def test_the_ids_and_keys_of_every_release_remain(claims, released):
    assert set(released["ids"]) <= set(claims)
    for claim in claims.values():
        assert set(released["keys"]) <= set(claim)
        assert all(set(released["point_keys"]) <= set(point) for point in claim["points"])


def test_a_main_assertion_is_the_papers_and_any_control_of_it_is_rejected(claims):
    for claim in claims.values():
        assert claim["headline"] == bool(claim["role"]), claim["id"]
        if claim["role"]:
            assert claim["origin"] == "paper" and claim["source"].startswith("Sec. ")
            assert claim["method"] or claim["verdict"] == "not tested"
            assert claim["control"] or claim["note"], claim["id"]
    assert_controls_are_rejected(claims.values())
