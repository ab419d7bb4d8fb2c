"""Readers' copies of every earlier release's notebooks still run."""

import json
import pickle
import sys
from functools import partial

import nbformat
import pytest
from helpers import stored_verdicts
from nbclient import NotebookClient
from records import COPIES, FORMATS, label, recorded, release_of

import sovlib
from sovlib import openroad
from sovlib.notebook.review import run_lesson

pytestmark = pytest.mark.slow
MEASUREMENTS = {
    sovlib: ["fundamental_diagram", "measure_jam_line", "measure_jam_lines", "phase_headways"],
    openroad: ["entering", "leaving", "pair_headways", "platoon_headways"],
}
MADE = {}
DISTINCT = {path.read_bytes(): path for path in COPIES}.values()  # a release may leave one as it is

# Values that make a notebook quick. Those under a notebook's number replace them.
SMALL = {"effort": 0.25, "steps": 200, "burn_in": 200, "trials": 400, "times": [100, 200]}
SMALLER = {
    "02": {"speed_a": [0.8]},
    "03": {"a": [0.8], "length": 200},
    "04": {"a": [0.8], "brake_time": 100, "steps": 1500},
    "06": {"a": [0.5, 0.8], "steps": 2000},
    "08": {"a": [0.5, 0.8], "steps": 2000},
    "A1": {"a": [0.8, 0.9], "worst_a": 0.8, "lengths": [100, 300], "most_vehicles": 2},
    "A2": {"length": 60, "hop_chances": [0.5], "small_a": 0.1},
    "A3": {"check_a": [1.0], "time_steps": [0.8, 0.4, 0.2]},
    "A4": {"top_speeds": [1, 2], "length": 60},
    "A5": {"length": 60},
    "A6": {"length": 20},
}


def once(function, *arguments, **options):
    """The releases ask for many of the same measurements, and each is made only the first time."""
    try:
        key = pickle.dumps((function.__name__, arguments, options))
    except (pickle.PicklingError, AttributeError):  # an OV function of the notebook's own
        return function(*arguments, **options)
    if key not in MADE:
        MADE[key] = function(*arguments, **options)
    return MADE[key]


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize("path", DISTINCT, ids=label)
def test_a_readers_copy_of_a_notebook_runs(path, tmp_path, monkeypatch):
    """Every code cell runs, explorers included. Only the rendering of pictures is left out."""
    monkeypatch.chdir(tmp_path)
    headings = []  # of the figures that are saved as PDF, which only the paper's are

    def note_heading(canvas, file, **options):
        if options.get("format") == "pdf":
            headings.append(canvas.figure.get_suptitle().replace("\n", " "))

    monkeypatch.setattr("matplotlib.backend_bases.FigureCanvasBase.print_figure", note_heading)
    monkeypatch.setattr("sovlib.explore.views.LAP", 300)
    for module, names in MEASUREMENTS.items():
        for name in names:
            monkeypatch.setattr(module, name, partial(once, getattr(module, name)))
    variables = {}
    code = [cell for cell in json.loads(path.read_bytes()) if "install" not in cell["tags"]]
    for cell in code:
        exec(cell["source"], variables)
        if "parameters" in cell["tags"]:
            small = SMALL | SMALLER.get(path.name[:2].replace("R", "0"), {})
            small = {name: x for name, x in small.items() if variables.get(name, x) != x}
            variables |= small
    if "changed" in variables:
        assert all(f"{name} = " in variables["changed"] for name in small)
        if "01" <= path.name[:2] <= "08":
            (heading,) = headings
            assert heading == f"Changed: {variables['changed']}"
    saved = [json.loads(file.read_bytes()) for file in tmp_path.glob("output/*.claims.json")]
    assert bool(saved) == any("show.verdicts(" in cell["source"].lower() for cell in code)
    assert {claim["id"] for claims in saved for claim in claims} <= set(FORMATS[-1]["ids"])


def test_release_1_5s_review_of_fig_8_still_gets_its_first_declines(tmp_path):
    (record,) = (path for path in recorded("claims/claims.json") if release_of(path) == "1.5")
    (claim,) = (each for each in json.loads(record.read_bytes()) if each["id"] == "fig8-decline")
    own = {"a": [0.2], "steps": 500, "burn_in": 500, "out": tmp_path, "times": "the review's own"}
    found = run_lesson("08", own).declines.density
    assert found[0] == pytest.approx([point["measured"] for point in claim["points"][:3]])


@pytest.mark.parametrize("stored", recorded("executed"), ids=label)
def test_a_notebook_that_was_saved_beside_its_figure_opens_and_runs(stored, tmp_path):
    """It was made by `sovlib figures 5 --notebooks -p a 0.3`."""
    notebook = nbformat.reads((stored / "fig5_entering_a_jam.ipynb").read_bytes(), as_version=4)
    nbformat.validate(notebook)
    client = NotebookClient(notebook, resources={"metadata": {"path": tmp_path}})
    client.create_kernel_manager().kernel_spec.argv[0] = sys.executable
    client.execute()

    (figure,) = (cell for cell in notebook.cells if "figure" in cell.metadata.get("tags", []))
    picture, caption = figure.outputs
    assert "image/png" in picture.data
    assert "Changed from the default settings: a = 0.3" in caption.data["text/markdown"]
    name = "fig5_entering_a_jam.csv"
    assert (tmp_path / "output" / name).read_bytes() == (stored / name).read_bytes()
    nbformat.write(notebook, tmp_path / "again.ipynb")
    before = stored_verdicts(stored / "fig5_entering_a_jam.ipynb")
    assert stored_verdicts(tmp_path / "again.ipynb") == before
