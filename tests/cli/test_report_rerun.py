"""The command that the report prints for the authors' answers, run with answers of our own."""

import csv
import json
import re
import shlex

import notebook_runs
import numpy as np
import pytest
from bs4 import BeautifulSoup
from helpers import SOVLIB, report_html, run
from lessons import parameters

import sovlib

pytestmark = pytest.mark.slow
A, START, T = [0.3, 0.6, 0.7], "jam", 700  # none of which is a notebook's own value


@pytest.fixture(scope="module")
def out(tmp_path_factory):
    page = BeautifulSoup(report_html(notebook_runs.results()), "html.parser")
    printed = page.select_one("#rerun").get_text()
    program, *words = shlex.split(printed)
    assert program == "sovlib"
    answers = {"a": ",".join(map(str, A)), "start": START, "times": T, "burn_in": T}
    for name, answer in answers.items():
        words[words.index(name) + 1] = answer
    folder = tmp_path_factory.mktemp("rerun")
    run([*SOVLIB, *words, "-p", "effort", "0.05"], folder)  # one run behind each point
    return folder / words[words.index("--out") + 1]


def table(out, number):
    (path,) = out.glob(f"figures/fig{number}_*.csv")
    return np.genfromtxt(path, delimiter=",", names=True, dtype=None, encoding="utf-8")


def test_the_crosses_of_figs_6_and_8_are_those_of_the_answers(out):
    for number, name in (6, "max_density"), (8, "critical_density"):
        usual = parameters(f"0{number}")
        ring = {key: usual[key] for key in ("length", "steps", "seed")}
        lines = sovlib.measure_jam_lines(A, burn_in=T, start=START, replicas=1, **ring)
        rows = table(out, number)
        crosses = rows[rows["series"] == "simulation"]
        assert crosses["a"].tolist() == A
        assert crosses["density"] == pytest.approx(lines[name], rel=1e-8)


def test_fig_3_has_the_sensitivities_and_the_time_and_keeps_its_own_two_starts(out):
    rows, usual = table(out, 3), parameters("03")
    assert np.unique(rows["a"]).tolist() == A and set(rows["start"]) == {"uniform", "random"}
    dots = rows[(rows["a"] == A[0]) & (rows["start"] == "random")]
    ring = {"length": usual["length"], "steps": usual["steps"], "seed": (usual["seed"], 1)}
    again = sovlib.fundamental_diagram(
        A[0], dots["density"], start="random", burn_in=T, replicas=1, **ring
    )
    assert dots["flux"] == pytest.approx(again.flux, rel=1e-8)


def test_the_papers_own_readings_are_made_at_every_sensitivity_and_at_that_time(out):
    with (out / "readings.csv").open(encoding="utf-8") as file:
        rows = [row for row in csv.DictReader(file) if row["length"] == "1000"]
    for name in "first_decline", "flux_vanishes":
        found = [(float(row["a"]), int(row["T"])) for row in rows if row["reading"] == name]
        assert found == [(a, T) for a in A] * 3


def test_the_report_names_the_answers_and_drops_no_claim(out):
    page = BeautifulSoup((out / "report.html").read_bytes(), "html.parser")
    for answer in f"a = {A}", f"start = {START}", f"burn_in = {T}":
        assert answer in page.select_one("#changed").get_text()
    claims = json.loads((out / "claims.json").read_bytes())
    tests = (re.sub("-(random|uniform|jam)$", "", name) for name in notebook_runs.claims())
    assert [re.sub("-(random|uniform|jam)$", "", claim["id"]) for claim in claims] == list(tests)
    notes = {claim["id"]: claim["note"] for claim in claims}
    assert "one jam" in notes["fig6-vanishes"] and "at random" in notes["fig6-vanishes-random"]
