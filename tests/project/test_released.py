"""What people wrote and stored with earlier releases still works."""

import csv
import inspect
import json
import os
import pickle
import re
import sys
from importlib import import_module
from operator import attrgetter
from pathlib import Path

import numpy as np
import pytest
from helpers import NOTEBOOKS, SOVLIB, TOP, cells, contents, own_pyplot, run, write_notebook
from records import COPIES, FORMATS, having, label, recorded, unpack, version

import sovlib
from sovlib import show, theory
from sovlib._moved import MOVED
from sovlib._support import files
from sovlib.cli import main
from sovlib.cli.copies import copy_notebooks
from sovlib.cli.notebooks import defaults
from sovlib.notebook import parameters

SIGNATURES = {repr(entry): entry for each in FORMATS for entry in each["signatures"].items()}
MODULES = sorted({name for path in recorded("modules.txt") for name in path.read_text().split()})


@pytest.mark.parametrize("name", MODULES)
def test_a_module_path_imports_as_its_new_home(name):
    module = import_module(name)
    assert module.__name__ == MOVED.get(name, name)
    assert module is sys.modules[module.__name__]


def test_old_paths_load_no_second_copy_when_they_are_imported_first():
    code = f"import sys, {', '.join(MOVED)}; print([sys.modules[x].__name__ for x in {[*MOVED]}])"
    assert run([sys.executable, "-c", code], TOP).strip() == str([*MOVED.values()])


@pytest.mark.parametrize(("place", "arguments"), SIGNATURES.values())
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


def test_commands_keep_their_flags(capsys):
    for each in FORMATS:
        for command, flags in each.get("flags", {}).items():
            with pytest.raises(SystemExit):
                main([command, "--help"])
            assert set(flags) <= set(re.findall(r"-[\w-]+", capsys.readouterr().out)), command


def test_a_figures_csv_keeps_its_columns():
    for each in FORMATS:
        for stem, columns in each["columns"].items():
            if stem.startswith("fig"):  # cli/test_report.py holds readings.csv
                with (TOP / "figures" / f"{stem}.csv").open(encoding="utf-8") as file:
                    assert next(csv.reader(file))[: len(columns)] == columns


@pytest.mark.parametrize("path", having(".pickle"), ids=label)
def test_every_pickle_loads(path):
    if path.stem == "verdicts" and os.name != "posix":
        pytest.skip("it holds a path, which Python can load only on the same kind of system")
    assert type(pickle.loads(path.read_bytes())).__module__.startswith("sovlib.")


def test_verdicts_load_from_where_release_1_4_had_them(tmp_path):
    """That release's record has no such pickle, so this one is renamed to match."""
    data = pickle.dumps(show.Verdicts("mine", tmp_path), protocol=2)
    assert data.count(b"sovlib.show.judging") == 1
    old = pickle.loads(data.replace(b"sovlib.show.judging", b"sovlib.show.output"))
    assert type(old) is show.Verdicts


@pytest.fixture(params=[path.parent for path in recorded("run.pickle")], ids=label)
def release(request):
    return request.param


@pytest.fixture
def unpickled(release):
    """Loads a result that a release pickled, by the calls that are in tools/record.py."""
    return lambda name: pickle.loads((release / f"{name}.pickle").read_bytes())


def results_knew_their_settings(release):
    return version(release.name) >= (1, 5)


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
@pytest.mark.filterwarnings("error:the fit takes")
def test_pickled_measurements_are_what_the_seed_still_gives(unpickled):
    fresh = sovlib.fundamental_diagram(0.5, [0.4, 0.6], 100, steps=100, burn_in=50, replicas=2)
    assert np.array_equal(unpickled("diagram").samples, fresh.samples)
    old, line = unpickled("jam_line"), sovlib.measure_jam_line(0.5, 200, 500, 500, replicas=2)
    assert old.flux(0.4) == pytest.approx(line.flux(0.4), rel=1e-12)
    assert sovlib.fit_jam_line(old.diagram, (0, 1)).slope == pytest.approx(old.slope, rel=1e-12)


def test_a_pickled_run_gives_the_settings_that_it_holds_and_none_for_the_others(release, unpickled):
    old = unpickled("run")
    assert (old.length, old.vehicles, old.a, old.d) == (60, 24, 0.5, 2)
    assert (old.burn_in, old.steps) == (0, 30)
    expected = ("random", 1, 3) if results_knew_their_settings(release) else (None, None, None)
    for each in old, old.resume(5), pickle.loads(pickle.dumps(old)):
        assert (each.start, each.intention, each.seed) == expected


def test_pickled_measurements_claim_only_the_settings_that_they_hold(release, unpickled):
    """A default in place of None would put a value in a title that nobody chose."""
    line, knew = unpickled("jam_line"), results_knew_their_settings(release)
    assert line.a == (0.5 if knew else None) and "JamLine" in repr(line)
    for diagram in unpickled("diagram"), line.diagram:
        for name in "a", "length", "start", "intention", "burn_in", "steps", "seed", "ov", "d":
            assert (getattr(diagram, name) is not None) == knew, name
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


@pytest.mark.parametrize("path", recorded("evidence.pickle"), ids=label)
def test_pickled_evidence_can_be_judged(path):
    found = pickle.loads(path.read_bytes()).judge()
    assert (found.verdict, found.control.verdict) == ("confirmed", "not reproduced")
    assert found.trials == 100


@pytest.mark.parametrize("made", recorded("copies"), ids=label)
def test_a_folder_of_copies_still_knows_which_of_them_were_edited(
    made, tmp_path, monkeypatch, capsys
):
    untouched, edited, page = NOTEBOOKS[5].name, NOTEBOOKS[6].name, "docs/install.md"
    folder, package = tmp_path / "mine", tmp_path / "sovlib"
    unpack(made, folder)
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


@pytest.mark.parametrize("made", recorded("copies"), ids=label)
def test_a_folder_of_copies_gains_what_it_lacks_and_loses_nothing(made, tmp_path):
    unpack(made, tmp_path)
    edited, record = NOTEBOOKS[6].name, ".sovlib-copies.json"
    mine = {
        edited: (made / edited).read_bytes().replace(b"seed = 0", b"seed = 7"),
        NOTEBOOKS[5].name: (made / NOTEBOOKS[5].name).read_bytes(),
        "docs/install.md": (made / "docs/install.md").read_bytes() + b"A note of my own.",
        "output/fig5.claims.json": b"[]",
        "review/my_notes.md": b"I already had a folder of this name.",
    }
    for name, data in mine.items():
        files.write(tmp_path / name, data)

    copy_notebooks(tmp_path)
    assert {name: (tmp_path / name).read_bytes() for name in mine} == mine
    for name in files.NOTEBOOKS:
        if not (made / name).exists():
            assert code_of(tmp_path / name) == code_of(TOP / "notebooks" / name)
    before, after = (json.loads((folder / record).read_bytes()) for folder in (made, tmp_path))
    assert before.keys() <= after.keys()


@pytest.mark.slow
@pytest.mark.parametrize("made", recorded("figures"), ids=label)
def test_a_folder_of_figures_takes_another_and_keeps_what_it_had(made, tmp_path):
    unpack(made, tmp_path)
    before = contents(tmp_path)
    run([*SOVLIB, "figures", "7", "--out", tmp_path], TOP)
    after = contents(tmp_path)

    old, new = (
        json.loads(each.pop(Path("provenance.json")))["figures"] for each in (before, after)
    )
    assert old.items() < new.items()
    old, new = (each.pop(Path("figures.tex")).decode() for each in (before, after))
    kept = re.findall(r"\\caption.*|\\label.*", old)
    assert kept and all(line in new for line in kept)
    assert before.items() < after.items()


def test_what_import_sovlib_gave_is_still_at_hand():
    code = (
        "import sovlib as s; print(s.read_points.__name__, s.compare.PRECISION, s.machine.__name__)"
    )
    said = run([sys.executable, "-c", code], TOP)
    assert said == "read_points 0.003 sovlib.machine\n"


ASKING = [path for path in COPIES if "settle(" in path.read_text()]


@pytest.mark.parametrize("path", ASKING, ids=label)
def test_a_readers_copy_has_only_the_parameters_that_it_had(path, tmp_path, monkeypatch, capsys):
    """The name of any other may be a reader's own, as `start` is for a timer."""
    monkeypatch.chdir(tmp_path)
    code = json.loads(path.read_bytes())
    (usual,) = (cell["source"] for cell in code if "parameters" in cell["tags"])
    set_up = next(cell["source"] for cell in code if "settle(" in cell["source"])
    variables = dict.fromkeys(parameters.committed(path.name[:2]), "the reader's own")
    with own_pyplot():
        exec(f"{usual}\n{set_up}", variables)
        assert "Changed" not in capsys.readouterr().out
        exec(f"seed = 5\n{set_up}", variables)
        assert "Changed: seed = 5. " in capsys.readouterr().out
