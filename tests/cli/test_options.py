"""What the options for a manuscript, lists of values and the help's examples ask of the kernels."""

import re

import pytest
from helpers import contents, copy_project

from sovlib._support import files
from sovlib._support.page import Page
from sovlib.cli import figures, main, notebooks, page_options, report

OPTIONS = ["--width 12cm", "--dpi 100", "--format svg", "--format pdf", "--no-heading"]


class Started(Exception):
    """A command has come to the point of running notebooks. It has their plan."""


@pytest.fixture(scope="module")
def checkout(tmp_path_factory):
    return copy_project(tmp_path_factory.mktemp("checkout"))


@pytest.fixture(autouse=True)
def no_kernels(checkout, monkeypatch):
    def start(plan, *_, **__):
        raise Started({notebooks.short_name(path): changes for path, changes in plan.items()})

    monkeypatch.chdir(checkout)
    monkeypatch.setattr(files, "PACKAGE", checkout / "sovlib")
    monkeypatch.setattr(figures, "run_all", start)
    monkeypatch.setattr(report, "run_all", start)


def plan_of(words):
    with pytest.raises(Started) as started:
        main(words.split())
    return started.value.args[0]


@pytest.mark.parametrize("width", ["2in", "5.08cm", "50.8mm", "144.54pt", "5.08 CM"])
def test_a_width_is_read_in_each_unit(width):
    assert page_options.read(width, None, [], True).width == pytest.approx(2)


def test_formats_may_be_listed_or_repeated():
    page = page_options.read(None, "600", ["SVG, eps", "svg"], False)
    assert page == Page(dpi=600, formats=("eps", "svg"), heading=False)


@pytest.mark.parametrize(
    "option",
    [
        *(f"--width={x}" for x in ["", "9", "cm", "-9cm", "8,6cm", "nancm", "2.9cm", "61cm"]),
        *(f"--dpi={x}" for x in ["", "0", "49", "1201", "-300", "300.5", "high"]),
        *(f"--format={x}" for x in ["", "tiff", "svg,", "svg,jpg"]),
        "--width=60cm --dpi=1200",
    ],
)
def test_a_bad_value_is_refused_before_any_folder_is_made(tmp_path, capsys, option):
    assert main(["figures", "5", "--out", str(tmp_path / "new"), *option.split()]) == 2
    assert option.partition("=")[0] in capsys.readouterr().err
    assert not (tmp_path / "new").exists()


@pytest.mark.parametrize(
    ("width", "warned"),
    [("12cm", ""), ("11.8cm", "257"), ("8.6cm", "257"), ("8cm", "12345678")],
)
def test_too_small_a_width_gets_a_warning(capsys, width, warned):
    plan_of(f"figures --width {width}")
    assert re.findall(r"Fig. (\d) needs a width", capsys.readouterr().err) == list(warned)


@pytest.mark.parametrize("option", OPTIONS)
def test_any_option_keeps_a_run_out_of_the_committed_figures(checkout, monkeypatch, capsys, option):
    before = contents(checkout / "figures")
    for place in "--out figures", "--out notebooks/../figures", "--check":
        assert main(f"figures 5 {option} {place}".split()) == 2
        assert "committed figures" in capsys.readouterr().err
    monkeypatch.setattr(figures, "run_all", lambda *_, **__: [])
    assert main(f"figures 5 {option}".split()) == 0
    assert capsys.readouterr().out == "Figures are in figures-custom\n"
    assert contents(checkout / "figures") == before


def test_every_example_in_the_help_is_accepted(monkeypatch, capsys):
    monkeypatch.setenv("COLUMNS", "1000")  # so that no example is wrapped

    def help_of(*command):
        with pytest.raises(SystemExit):
            main([*command, "--help"])
        return capsys.readouterr().out

    examples = []
    for command in re.search(r"\{(.*?)\}", help_of())[1].split(","):
        for example in re.findall(r"such as: (.*)", help_of(command)):
            examples.append(f"{command} {example}")
    assert {example.split()[0] for example in examples} >= {"figures", "report"}
    for example in examples:
        assert plan_of(example)

    names = re.search(r"such as (\w+) or (\w+)", help_of("refresh")).groups()
    assert tuple(plan_of(f"refresh {' '.join(names)}")) == names


def test_a_list_goes_to_the_notebooks_that_take_one_and_the_others_are_named(capsys):
    single = plan_of("report -p a 0.3")
    assert "keep their own" not in capsys.readouterr().err
    lessons = notebooks.every_notebook()
    having = {name for name, path in lessons.items() if "a" in notebooks.defaults(path)}
    reviewed = {name for name in having if name[0] in "RA"}
    assert {name for name in single if single[name].get("a") in (0.3, [0.3])} == reviewed

    several = plan_of("report -p a 0.2,0.4")
    given = {name: changes for name, changes in several.items() if changes}
    assert given == {name: {"a": [0.2, 0.4]} for name in ("R3", "R4", "R6", "R8", "A1")}
    named = re.findall(r"\b(\w\d)_\w+ \(", capsys.readouterr().err)
    assert set(named) == {name.replace("R", "0") for name in reviewed - given.keys()}


def test_a_list_is_refused_if_every_chosen_figure_takes_one_number(capsys):
    assert main(["figures", "1", "5", "-p", "a", "0.2,0.4"]) == 2
    assert "must be one number" in capsys.readouterr().err
    assert plan_of("figures 3 5 -p a 0.2,0.4") == {"3": {"a": [0.2, 0.4]}, "5": {}}


def test_a_parameter_may_be_written_with_an_equals_sign():
    plan = plan_of("figures 3 -p a=[0.2, 0.4] --parameter seed=1")
    assert plan == {"3": {"a": [0.2, 0.4], "seed": 1}}


@pytest.mark.parametrize(
    "words", ["figures 5 --width 9cm 7", "figures -p a", "report -p a 0.2 0.4"]
)
def test_a_command_in_the_wrong_form_is_shown_one_that_works(capsys, words):
    with pytest.raises(SystemExit, match="2"):
        main(words.split())
    example = capsys.readouterr().err.splitlines()[-1].partition("sovlib ")[2]
    assert example.split()[0] == words.split()[0] and plan_of(example)


def test_a_length_of_latexs_is_told_how_to_become_a_width(capsys):
    assert main(["figures", "5", "--width", r"\columnwidth"]) == 2
    assert r"\the\columnwidth" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("words", "name", "used", "dropped"),
    [
        ("figures 5 -p a 0.2 -p a 0.4", "a", 0.4, 0.2),
        ("report --thorough -p effort 4", "effort", 25, 4),
        ("report --seed 7 -p seed 3", "seed", 7, 3),
    ],
)
def test_a_note_says_which_of_two_values_is_used(capsys, words, name, used, dropped):
    assert {changes[name] for changes in plan_of(words).values() if name in changes} == {used}
    assert f"{used} is used, and not {dropped}" in capsys.readouterr().err


def test_a_number_and_then_a_list_each_reach_their_own_figures(capsys):
    plan = plan_of("figures 3 5 -p a 0.3 -p a 0.2,0.4")
    assert plan == {"3": {"a": [0.2, 0.4]}, "5": {"a": 0.3}}
    assert "05_entering_a_jam (0.3)" in capsys.readouterr().err
