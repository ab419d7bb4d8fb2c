"""What people wrote and stored with earlier releases still works."""

import inspect
import json
import pickle
import sys
from importlib import import_module
from operator import attrgetter

import numpy as np
import pytest
from helpers import (
    ARCHIVE,
    COPIES,
    FORMATS,
    NOTEBOOKS,
    RELEASES,
    TOP,
    cells,
    run,
    write_notebook,
)

import sovlib
from sovlib import show, theory
from sovlib._moved import MOVED
from sovlib._support import files
from sovlib.cli.copies import copy_notebooks
from sovlib.cli.notebooks import defaults
from sovlib.notebook import parameters

FORMAT = FORMATS[-1]
SIGNATURES = [entry for each in FORMATS for entry in each["signatures"].items()]
MODULES = sorted({name for each in RELEASES for name in (each / "modules.txt").read_text().split()})


@pytest.mark.parametrize("name", MODULES)
def test_a_module_path_imports_as_its_new_home(name):
    module = import_module(name)
    assert module.__name__ == MOVED.get(name, name)
    assert module is sys.modules[module.__name__]


def test_old_paths_load_no_second_copy_when_they_are_imported_first():
    code = f"import sys, {', '.join(MOVED)}; print([sys.modules[x].__name__ for x in {[*MOVED]}])"
    assert run([sys.executable, "-c", code], TOP).strip() == str([*MOVED.values()])


@pytest.mark.parametrize(("place", "arguments"), SIGNATURES)
def test_a_public_name_takes_its_arguments_and_needs_no_more(place, arguments):
    module, name = place.split(":")
    thing = attrgetter(name)(import_module(module))
    if arguments is None:  # a constant, or an exception
        return
    now = inspect.signature(thing).parameters.values()
    by_position = [each.name for each in now if each.kind <= each.POSITIONAL_OR_KEYWORD]
    kept = [name for name in arguments if name in by_position]
    assert by_position[: len(kept)] == kept
    assert [each.name for each in now if each.name in arguments] == arguments
    needed = [x for x in now if x.default is x.empty and x.kind != x.VAR_KEYWORD]
    assert {each.name for each in needed} <= set(arguments)


def test_notebooks_keep_their_parameters():
    now = {path.stem: defaults(path) for path in NOTEBOOKS}
    for each in FORMATS:
        for stem, names in each["parameters"].items():
            assert set(names) <= set(now[stem]), stem


@pytest.mark.parametrize(("stem", "columns"), FORMAT["columns"].items())
def test_a_figures_csv_keeps_its_columns(stem, columns):
    header = (TOP / "figures" / f"{stem}.csv").read_text(encoding="utf-8").partition("\n")[0]
    assert header.split(",")[: len(columns)] == columns


@pytest.fixture(params=["1.1", "1.3", "1.4"])
def unpickled(request):
    """Loads a result that a release pickled. Each release made its own by the same calls."""
    return lambda name: pickle.loads((ARCHIVE / request.param / f"{name}.pickle").read_bytes())


def test_pickled_runs_carry_on_as_one_long_run(unpickled):
    for name, ov in ("run", sovlib.step_ov(2)), ("smooth_run", sovlib.tanh_ov(2, 0.5)):
        old, whole = unpickled(name), sovlib.simulate(60, 24, 0.5, 50, ov, seed=3, record=True)
        assert np.array_equal(np.r_[old.flux, old.resume(20, backend="auto").flux], whole.flux)
        assert np.array_equal(old.state.headways, whole.headways[30])
    fresh = sovlib.simulate(60, 24, 0.5, 30, seed=3, record=True)
    assert np.array_equal(unpickled("run").intentions, fresh.intentions)
    assert np.array_equal(unpickled("state").headways, fresh.state.headways)


def test_a_pickled_trajectory_has_its_record(unpickled):
    fresh = sovlib.simulate_scheme(lambda w, *_: w, [0.25, 0.75], 60, 24, 30, seed=3, record=True)
    assert np.array_equal(unpickled("trajectory").headways, fresh.headways)


def test_a_pickled_stream_goes_on(unpickled):
    assert np.array_equal(unpickled("stream").random(5), sovlib.Stream(5).random(12)[7:])


def test_pickled_ov_functions_drive_the_same_runs(unpickled):
    for name, ov in {
        "step_ov": sovlib.step_ov(3),
        "tanh_ov": sovlib.tanh_ov(2, 0.5),
        "table_ov": lambda h: np.minimum(h / 4, 1),
    }.items():
        old, new = (sovlib.simulate(60, 15, steps=30, ov=each) for each in (unpickled(name), ov))
        assert np.array_equal(old.flux, new.flux)


@pytest.mark.filterwarnings("ignore:the falling branch")
def test_pickled_measurements_are_what_the_seed_still_gives(unpickled):
    fresh = sovlib.fundamental_diagram(0.5, [0.4, 0.6], 100, steps=100, burn_in=50, replicas=2)
    assert np.array_equal(unpickled("diagram").samples, fresh.samples)
    old, line = unpickled("jam_line"), sovlib.measure_jam_line(0.5, 200, 500, 500, replicas=2)
    assert old.flux(0.4) == pytest.approx(line.flux(0.4), rel=1e-12)
    assert sovlib.fit_jam_line(old.diagram, (0, 1)).slope == pytest.approx(old.slope, rel=1e-12)


def test_a_pickled_run_gives_the_settings_that_it_holds_and_none_for_the_others(unpickled):
    old = unpickled("run")
    assert (old.length, old.vehicles, old.a, old.d, old.burn_in, old.steps) == (
        60,
        24,
        0.5,
        2,
        0,
        30,
    )
    for each in old, old.resume(5), pickle.loads(pickle.dumps(old)):
        assert (each.start, each.intention, each.seed) == (None, None, None)


def test_pickled_measurements_claim_no_settings(unpickled):
    """A default in place of None would put a value in a title that nobody chose."""
    line = unpickled("jam_line")
    assert line.a is None and "JamLine" in repr(line)
    for diagram in unpickled("diagram"), line.diagram:
        for name in "a", "length", "start", "intention", "burn_in", "steps", "seed", "ov", "d":
            assert getattr(diagram, name) is None, name
        assert diagram.replicas == 2


def test_a_pickled_claim_can_be_shown_and_saved(unpickled, tmp_path):
    show.verdicts([unpickled("claim")], "mine", tmp_path)
    (saved,) = json.loads((tmp_path / "mine.claims.json").read_bytes())
    assert (saved["verdict"], saved["control"]["verdict"]) == ("confirmed", "not reproduced")
    assert [point["measured"] for point in saved["points"]] == [0.1, 0.2]


def test_a_pickled_series_and_its_comparison_can_be_read(unpickled):
    series, comparison = unpickled("series"), unpickled("comparison")
    a, density = series.points.T
    assert series.name == "theirs" and "theirs" in repr(series)
    assert density == pytest.approx(theory.critical_density(a), abs=5e-5)
    assert comparison.series[0]["sentence"] in str(comparison)
    assert json.loads(comparison.files["fig8_compare.json"]) == comparison.series


@pytest.mark.parametrize("release", ["1.2", "1.3", "1.4"])
def test_pickled_evidence_can_be_judged(release):
    found = pickle.loads((ARCHIVE / release / "evidence.pickle").read_bytes()).judge()
    assert (found.verdict, found.control.verdict) == ("confirmed", "not reproduced")
    assert found.trials == 100


def test_a_folder_of_copies_still_knows_which_of_them_were_edited(tmp_path, monkeypatch, capsys):
    """Release 1.3 made the folder. Since then, the originals of all its files have changed."""
    untouched, edited, page = NOTEBOOKS[5].name, NOTEBOOKS[6].name, "docs/install.md"
    folder, package = tmp_path / "mine", tmp_path / "sovlib"
    for name in ".sovlib-copies.json", untouched, edited, page:
        files.write(folder / name, (ARCHIVE / "1.3/copies" / name).read_bytes())
    mine = (folder / edited).read_bytes().replace(b"seed = 0", b"seed = 7")
    (folder / edited).write_bytes(mine)
    (package / "notebooks").mkdir(parents=True)
    for name in untouched, edited:
        write_notebook(package / "notebooks" / name, ("figure", "a_new_lesson = True"))
    files.write(package / page, b"A new page.")
    monkeypatch.setattr(files, "PACKAGE", package)

    copy_notebooks(folder)
    said = capsys.readouterr().out
    assert f"{untouched}: the original has changed, and you have not edited yours" in said
    assert f"{edited}: the original has changed, and yours is kept" in said
    assert (folder / edited).read_bytes() == mine
    assert (folder / page).read_bytes() == b"A new page."


def code_of(path):
    return [cell["source"] for cell in cells(path) if cell["cell_type"] == "code"]


def test_a_folder_of_copies_gains_the_reviews_and_loses_nothing(tmp_path):
    """Release 1.4 made the folder, when each lesson still ended with the tests of its claims."""
    untouched, edited, record = NOTEBOOKS[5].name, NOTEBOOKS[6].name, ".sovlib-copies.json"
    made = ARCHIVE / "1.4/copies"
    mine = {
        untouched: (made / untouched).read_bytes(),
        edited: (made / edited).read_bytes().replace(b"seed = 0", b"seed = 7"),
        "docs/install.md": (made / "docs/install.md").read_bytes() + b"A note of my own.",
        "output/fig5.claims.json": b"[]",
        "review/my_notes.md": b"I already had a folder of this name.",
    }
    for name, data in {record: (made / record).read_bytes(), **mine}.items():
        files.write(tmp_path / name, data)

    copy_notebooks(tmp_path)
    assert {name: (tmp_path / name).read_bytes() for name in mine} == mine
    reviews = sorted(tmp_path.glob("review/*.ipynb"))
    assert [path.name[:2] for path in reviews] == [f"R{number}" for number in range(9)]
    for path in reviews:
        assert code_of(path) == code_of(TOP / "notebooks/review" / path.name)
    before, after = (json.loads((folder / record).read_bytes()) for folder in (made, tmp_path))
    assert before.keys() < after.keys()


def test_what_import_sovlib_gave_is_still_at_hand():
    code = (
        "import sovlib as s; print(s.read_points.__name__, s.compare.PRECISION, s.machine.__name__)"
    )
    said = run([sys.executable, "-c", code], TOP)
    assert said == "read_points 0.003 sovlib.machine\n"


@pytest.mark.parametrize("path", COPIES, ids=lambda path: f"{path.parent.name} {path.stem}")
def test_a_readers_copy_is_told_just_which_values_were_changed(path):
    """test_released_notebooks.py runs the whole of it."""
    (cell,) = (cell for cell in json.loads(path.read_bytes()) if "parameters" in cell["tags"])
    variables = {}
    exec(cell["source"], {}, variables)
    if path.parent.name != "1.0":  # that release's notebooks never ask
        assert parameters.settle(path.name[:2], variables) == ""
    variables["seed"] = 5
    changed = parameters.settle(path.name[:2], variables)
    assert type(changed) is str and "seed = 5" in changed
