"""The library works in a Python that has no threads, no psutil and no numba, as in a browser."""

import json
import sys

from helpers import TOP, run

import sovlib

PROGRAM = """
import json, sys, threading, warnings

def refuse(thread):
    raise RuntimeError("can't start new thread")

threading.Thread.start = refuse
sys.modules.update(psutil=None, numba=None, _multiprocessing=None)
warnings.simplefilter("error")
warnings.filterwarnings("ignore", "numba does not load")

import sovlib
from sovlib import openroad

ring = {"length": 50, "steps": 30, "burn_in": 30, "replicas": 2}
fluxes = [
    sovlib.fundamental_diagram(0.5, [0.4, 0.6], **ring, **options).flux.tolist()
    for options in ({}, {"workers": 3}, {"progress": True})
]
draws = sovlib.Stream(1).random(5_000_000)  # large enough to ask how much memory is free
print(json.dumps([fluxes, draws[-1], openroad.pair_headways(1)]))
"""


def test_sweeps_and_large_requests_give_the_usual_numbers():
    fluxes, draw, headways = json.loads(run([sys.executable, "-c", PROGRAM], TOP))
    usual = sovlib.fundamental_diagram(0.5, [0.4, 0.6], 50, steps=30, burn_in=30, replicas=2)
    assert fluxes == [usual.flux.tolist()] * 3
    assert draw == sovlib.Stream(1).random(5_000_000)[-1]
    assert headways == [1, 2]  # drivers with no memory stop at d - 1, and leave at d
