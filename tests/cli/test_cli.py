"""What the commands accept, refuse and choose, before any kernel starts."""

import os

import papermill
import pytest
from helpers import (
    APPENDICES,
    LESSONS,
    NOTEBOOKS,
    REVIEWS,
    contents,
    copy_project,
    retype,
    spoil,
    write_notebook,
)
from records import FORMATS

from sovlib import show
from sovlib._support import files
from sovlib.cli import cells, environment, figures, main, notebooks, runner


@pytest.fixture
def checkout(tmp_path, monkeypatch):
    monkeypatch.chdir(copy_project(tmp_path / "dépôt à moi"))
    return tmp_path / "dépôt à moi"


@pytest.mark.parametrize(
    ("text", "default", "value"),
    [
        ("1e4", 1000, 10_000),
        ("10_000", 1000, 10_000),
        ("1e-3", 0.8, 0.001),
        ("123456789012345678901", 0, 123456789012345678901),
        ("0.2,0.4", [0.8], [0.2, 0.4]),
        ("[0.2, 0.4]", [0.8], [0.2, 0.4]),
        ("(0.2 1e0,)", [0.8], [0.2, 1]),
        ("0.5", [0.8], [0.5]),
        ("jam", "random", "jam"),
    ],
)
def test_values_are_read_as_people_type_them(text, default, value):
    assert repr(notebooks.parse(text, default, "x")) == repr(value)


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("figures 9", "unknown figure '9'. Choose from:\n   1  hysteresis_loop"),
        (
            "figures 3 -p lenght 5",
            "'lenght'. The parameters are:\n  03_fundamental_diagram: a, d, length",
        ),
        ("figures -p out x", "--out"),
        ("figures 1 5 -p a [0.2, 0.4]", "a in 01_hysteresis_loop must be one number"),
        ("figures 3 -p a fast", "must be numbers"),
        ("figures 3 -p steps nan", "must be one number"),
        ("figures 5 -p a 0.3 --out figures", "committed figures"),
        ("figures 5 -p a 0.3 --out notebooks/../figures/", "committed figures"),
        ("figures 5 --out README.md", "cannot write"),
        ("report --seed 1 --out .", "committed figures"),
        ("report --seed x", "--seed must be"),
        ("figures 5 -p check_a 7", "check_a must be a number from 0.001 to 1, got 7"),
        ("figures 3 -p a 0,4", "If it is a decimal comma, write 0.4"),
        ("figures 5 -p a 0,4", "decimals take a point"),
        ("figures 2 -p length 200", "vehicles must be at most length (200)"),
        ("report -p small_a 2", "in A2_solvable_limits, small_a must"),
        ("figures --check -p seed 1", "no --out or -p"),
        ("figures 5", "not those in"),  # the notebooks of the checkout that is being tested
        ("refresh 5", "not those in"),
        ("refresh B7", "unknown notebook"),
    ],
)
def test_mistakes_are_refused_before_anything_runs(checkout, capsys, words, message):
    before = contents(checkout)
    assert main(words.split()) == 2
    output = capsys.readouterr()
    assert message in output.err
    assert not output.out
    assert contents(checkout) == before


def test_a_notebook_cannot_save_over_the_committed_figures(checkout):
    with pytest.raises(ValueError, match="committed figures"):
        show.publish(show.figure()[0], "fig1_hysteresis_loop", [{"x": [1]}], "figures")


@pytest.mark.parametrize("number", range(len(LESSONS)))
def test_a_lesson_and_its_review_accept_every_parameter_that_was_released(number):
    lesson, review = LESSONS[number], REVIEWS[number]
    released = {name for each in FORMATS for name in each["parameters"][lesson.stem]}
    for path in lesson, review:
        assert released <= papermill.inspect_notebook(path).keys()

    values = notebooks.defaults(lesson)
    assert notebooks.defaults(review) == values
    plan = notebooks.plan([lesson], [(name, str(values[name])) for name in released - {"out"}])
    assert plan[lesson].keys() == released - {"out"}
    assert notebooks.for_reviews(plan) == {review: plan[lesson]}


def test_a_decimal_comma_is_still_read_as_a_list(capsys):
    assert notebooks.plan([LESSONS[3]], [("a", "0,1")]) == {LESSONS[3]: {"a": [0, 1]}}
    assert "write 0.1" in capsys.readouterr().err
    notebooks.plan([LESSONS[3]], [("a", "0,0.5,1.0,0.2")])
    assert not capsys.readouterr().err


@pytest.mark.parametrize(
    ("part", "kept"),
    [
        ("all", "install parameters explorer figure exercise check other"),
        ("claims", "parameters figure other"),
        ("figure", "parameters figure"),
    ],
)
def test_a_command_runs_only_the_cells_that_it_needs(tmp_path, part, kept):
    tags = ["install", "parameters", "explorer", "figure", "exercise", "check", "other"]
    path = write_notebook(tmp_path / "n.ipynb", *zip(tags, tags, strict=True))
    assert [cell.source for cell in cells.load(path, part).cells if cell.source] == kept.split()


def test_it_knows_which_parameters_a_figure_uses(tmp_path):
    path = write_notebook(
        tmp_path / "n.ipynb",
        ("parameters", "a = 1\nd = 2\nseed = 0\nsteps = 5"),
        ("exercise", "print(d)"),
        ("figure", '# no seed is needed\ndraw(a, time_steps, added=["d"])'),
        ("claim", "print(steps)"),
    )
    assert cells.ignored_by_figure(path, notebooks.defaults(path)) == ["d", "seed", "steps"]


@pytest.fixture
def readings(monkeypatch):
    """The path of each notebook that is read from now on."""
    paths = []
    load = cells.load

    def counting(path, part="all"):
        paths.append(path)
        return load(path, part)

    monkeypatch.setattr(cells, "load", counting)
    return paths


def test_a_plan_does_not_read_again_what_is_known(readings):
    five = LESSONS[5]
    known = notebooks.read_defaults([five])
    assert notebooks.plan([five], [("a", "0.3")], known) == {five: {"a": 0.3}}
    assert known[five]["a"] == 0.5
    assert readings == [five]


def test_one_reading_tells_all_that_a_figure_ignores(readings):
    assert cells.ignored_by_figure(LESSONS[5], []) == []
    assert readings == []
    assert cells.ignored_by_figure(LESSONS[5], ["a", "seed", "trials"]) == ["seed", "trials"]
    assert readings == [LESSONS[5]]


def test_a_shell_finds_python_and_its_scripts_where_they_lie_apart(tmp_path, monkeypatch):
    """That is the layout of conda's and python.org's installs on Windows."""
    monkeypatch.setattr("sys.executable", str(tmp_path / "python.exe"))
    monkeypatch.setattr("sysconfig.get_path", lambda name: str(tmp_path / "Scripts"))
    monkeypatch.setattr("site.ENABLE_USER_SITE", False)
    monkeypatch.setenv("PATH", os.pathsep.join(["first", "second"]))
    path = environment.for_shell()["PATH"].split(os.pathsep)
    assert path == [str(tmp_path), str(tmp_path / "Scripts"), "first", "second"]


@pytest.fixture
def own(checkout, monkeypatch):
    """A checkout that the commands take for their own."""
    monkeypatch.setattr(files, "PACKAGE", checkout / "sovlib")
    return checkout


def test_only_our_own_notebooks_run(own):
    for name in "05_my_answers.ipynb", "09_mine.ipynb", "appendix/A1_the_gap-Copy1.ipynb":
        (own / "notebooks" / name).write_text("{}")
    assert [x.name for x in notebooks.every_notebook().values()] == [x.name for x in NOTEBOOKS]


@pytest.mark.parametrize(
    ("line", "changes"),
    [
        ("a = 1 / 4", {"a": 0.25}),
        ("a, seed = 0.3, 0", {"a": 0.3}),
        ("import numpy as np\ncheck_a = np.array([0.25, 0.5])", {"check_a": [0.25, 0.5]}),
        ("trials = 2.5e4  # as it was", {}),
        ("out = 'mine'", {}),
    ],
)
def test_an_edited_parameters_cell_counts_as_p_does(own, monkeypatch, capsys, line, changes):
    spoil(own, 5, line, "parameters")
    plans = []
    monkeypatch.setattr(
        figures, "run_all", lambda plan, part, page: plans.extend(plan.values()) or []
    )
    assert main(["figures", "5"]) == 0 and plans == [changes]
    folder = "figures-custom" if changes else "figures"
    assert capsys.readouterr().out == f"Figures are in {folder}\n"
    if changes:
        for words in "figures --out figures", "figures --check", "report --out .":
            assert main(words.split()) == 2


def test_a_review_takes_its_lessons_changes_over_its_own(own):
    lesson = own / "notebooks" / LESSONS[5].name
    review = own / "notebooks/review" / REVIEWS[5].name
    spoil(own, 5, "a = 0.3", "parameters")
    retype(review, "seed = 0", "seed = 5\na = 0.7")
    plan = notebooks.for_reviews(notebooks.plan([lesson], [("trials", "10")]))
    assert plan == {review: {"a": 0.3, "seed": 5, "trials": 10}}


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("a = 1 / 0", "the line 'a = 1 / 0' fails"),
        ("a = np.pi / 4", "the line 'a = np.pi / 4' fails"),
        ("a = 0.5 0.6", "the line 'a = 0.5 0.6' fails"),
        ("a = 7", "a must be a number from"),
    ],
)
def test_a_bad_line_in_a_parameters_cell_is_named(own, capsys, line, message):
    spoil(own, 5, line, "parameters")
    assert main(["figures", "5"]) == 2
    assert message in capsys.readouterr().err


def test_a_run_that_saved_too_little_is_an_error(tmp_path):
    (tmp_path / "fig5_entering_a_jam.csv").touch()
    with pytest.raises(FileNotFoundError, match=r"save fig5\w+.pdf, fig5\w+.png in `out`"):
        runner.gather(LESSONS[5], "figure", tmp_path)
    with pytest.raises(FileNotFoundError, match="did not save its claims"):
        runner.gather(APPENDICES[0], "claims", tmp_path)
    with pytest.raises(FileNotFoundError, match=r"save fig5\w+.pdf, fig5\w+.png, its claims"):
        runner.gather(REVIEWS[5], "claims", tmp_path)


def test_a_command_says_what_a_figure_ignores(tmp_path, monkeypatch, capsys):
    monkeypatch.setattr(figures, "run_all", lambda plan, part, page: [])
    assert main(["figures", "5", "6", "--out", str(tmp_path), "-p", "seed", "7"]) == 0
    (note,) = capsys.readouterr().err.splitlines()
    assert note.startswith("sovlib: note: Fig. 5 does not depend on seed;")
