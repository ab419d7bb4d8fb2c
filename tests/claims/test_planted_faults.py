"""The tests of the paper's assertions have teeth: a model for which they are false fails them.

That any fault in the simulator is noticed at all is the job of test_simulator.py.
"""

import pytest
from helpers import REVIEWS, cells, execute

from sovlib.engine import ring
from sovlib.jamline import remembered_jam_lines

faults = pytest.importorskip("faults", reason="the faulty simulators need numba")
pytestmark = [pytest.mark.slow, pytest.mark.filterwarnings("ignore::UserWarning")]

# Enough to reject a claim. It is mostly too little to confirm one, and need not be.
CROSSES = {"a": 0.6, "steps": 3000, "burn_in": 3000, "effort": 0.5}
LEAST = {
    1: {"length": 300, "vehicles": 120, "steps": 600},
    2: {"speed_a": 0.8, "effort": 0.25},
    3: {"a": 0.4, "length": 600, "steps": 500, "burn_in": 1500, "effort": 0.5},
    4: {"a": 0.8, "effort": 0.0625},
    6: CROSSES,
    8: CROSSES,
}

# The assertions that each fault makes plainly false, and why.
DIAGRAM = {"fig3", "fig6", "fig8"}
FREE_FLOW = {"eq15", "coexistence", "two-classes", "probability-one"}
JAMS = {"fig1", "fig2-backward", "fig2-clusters"}
# These depend on freezing, and can fail for the true model too.
FALSE_ANYWAY = {"fig3-uniform", "fig3-jam"} | {
    f"fig6-{test}-{start}" for test in ("vanishes", "readings") for start in ("uniform", "jam")
}
FALSE = {
    "none": set(),
    "step at d + 1": DIAGRAM | FREE_FLOW | JAMS,  # free flow ends at 1/4, and 0.4 is a standstill
}


def main_verdicts(folder):
    verdicts = {}
    for figure, changes in LEAST.items():
        sources = ["".join(cell["source"]) for cell in cells(REVIEWS[figure])]
        last = max(i for i, source in enumerate(sources) if "role=" in source)
        judged = next(i for i in range(last, len(sources)) if "verdicts.add(" in sources[i])
        claims, _ = execute(REVIEWS[figure], changes, folder, judged + 1, "claims")
        verdicts |= {name: c["verdict"] for name, c in claims.items() if c["headline"]}
    return verdicts


@pytest.mark.parametrize("fault", FALSE)
def test_what_a_fault_makes_false_is_rejected_and_nothing_is_excused(fault, monkeypatch, tmp_path):
    monkeypatch.setattr("matplotlib.figure.Figure.savefig", lambda *args, **options: None)
    monkeypatch.setattr("sovlib.measure_jam_lines", remembered_jam_lines)  # for Figs. 6 and 8
    if fault != "none":
        monkeypatch.setattr(ring, "backend_class", lambda name: faults.BACKENDS[fault])
    remembered_jam_lines.cache_clear()
    try:
        verdicts = main_verdicts(tmp_path)
    finally:
        remembered_jam_lines.cache_clear()

    def having(verdict):
        return {name for name in verdicts if verdicts[name] == verdict}

    assert set(verdicts) > DIAGRAM | FREE_FLOW | JAMS
    assert having("not applicable") == {"fig8-decline-uniform"}  # whatever the model
    assert FALSE[fault] <= having("not reproduced")
    assert bool(having("not reproduced") - FALSE_ANYWAY) == (fault != "none")
    assert not DIAGRAM & having("confirmed")  # the formulas are exact for none of these models
