"""No point here is from the paper: they come from the C baseline, formulas and wrong models."""

import doctest
import json
from functools import cache
from pathlib import Path

import matplotlib
import numpy as np
import pytest
from helpers import TOP
from records import FORMATS

import sovlib
from sovlib import compare, theory
from sovlib.cli import main
from sovlib.cli.compare import published
from sovlib.compare import match
from sovlib.compare.decay import decay

RHO = np.arange(1, 40) / 40


@pytest.fixture(autouse=True)
def scratch(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def c_lines(reference, monkeypatch):
    """The C program's jam lines stand in for ours, which take many seconds to measure."""
    fit = reference("jam_line_fit")

    def measure(a, **options):
        formulas = {end: getattr(theory, end) for end in ("critical_density", "max_density")}
        gaps = {end: fit[end] - formula(fit["a"]) for end, formula in formulas.items()}
        return {end: formulas[end](a) + np.interp(a, fit["a"], gaps[end]) for end in gaps}

    monkeypatch.setattr(match, "measure_jam_lines", measure)
    monkeypatch.setattr(match, "_simulated_gaps", cache(match._simulated_gaps.__wrapped__))


@pytest.fixture
def undrawn(monkeypatch):
    """Drawing costs more than comparing, and has its own tests."""
    monkeypatch.setattr("sovlib.compare.overlay.overlay", lambda *_: {"png": b"", "pdf": b""})


def generated(path="generated.csv", click=0.001, **series):
    """Save series as Engauge would, each point off by up to ``click`` in both directions."""
    stream, blocks = sovlib.Stream(0), []
    for name, (x, y) in series.items():
        points = np.c_[x, y] + click * (2 * stream.random(len(x), 2) - 1)
        blocks.append(f"x,{name}\n" + "".join(f"{x:.5f},{y:.5f}\n" for x, y in points))
    Path(path).parent.mkdir(parents=True, exist_ok=True)
    Path(path).write_text("\n".join(blocks), encoding="utf-8")
    return path


def findings(figure, options=None, **series):
    result = compare.compare(figure, generated(**series), **options or {})
    released = set(FORMATS[-1]["compare_keys"][str(figure)])
    assert all(released <= set(each) for each in result.series if each["follows"] != "undecided")
    return {each["name"]: each for each in result.series}


def from_c(reference, a):
    """The C program's jam line, with a free branch and some frozen zeros in the same series."""
    table = reference("jam_flux")
    rows, free = table[table["a"] == a], np.linspace(0.02, 0.33, 9)
    return np.r_[free, rows["vehicles"] / 1000, 0.9, 1], np.r_[free, rows["flux"], 0, 0]


@pytest.mark.slow
def test_the_c_programs_diagrams_give_their_a(undrawn, reference):
    values = [0.1, 0.3, 0.4, 0.6, 0.9]
    found = findings(3, **{str(a): from_c(reference, a) for a in values})
    assert [each["a"] for each in found.values()] == pytest.approx(values, abs=0.02)
    assert {each["follows"] for each in found.values()} <= {"simulation", "both"}
    assert found["0.4"]["follows"] == "simulation"
    assert "does not prove" in found["0.4"]["sentence"]
    assert found["0.4"]["rms_simulation"] < 0.002 < found["0.4"]["rms_theory"]


def test_theory_wrong_models_noise_and_an_empty_road_are_told_apart(c_lines, undrawn):
    def simulated(a, **model):
        return RHO, sovlib.fundamental_diagram(a, RHO, 400, "random", 2000, 2000, 2, **model).flux

    found = findings(
        3,
        theory=(RHO, np.fmin(RHO, theory.jam_flux(0.4, RHO))),
        wider=simulated(0.4, ov=sovlib.step_ov(3)),
        smooth=simulated(0.4, ov=sovlib.tanh_ov()),
        asep=simulated(0, intention=0.6),
        noise=(RHO, RHO.clip(max=0.3) * sovlib.Stream(1).random(RHO.size)),
        empty=([0, 0, 0], [0, 0, 0]),
    )
    assert [x["follows"] for x in found.values()] == ["theory", *["neither"] * 4, "undecided"]
    assert found["theory"]["a"] == pytest.approx(0.4, abs=0.02)


def test_dots_taken_from_a_single_step_as_in_eq_11_still_follow(c_lines, undrawn):
    flux = [sovlib.simulate(1000, round(1000 * x), 0.4, 1, burn_in=5000).flux[0] for x in RHO]
    (found,) = findings(3, dots=(RHO, flux)).values()
    assert found["follows"] in ("simulation", "both")
    assert found["a"] == pytest.approx(0.4, abs=0.02)


def test_a_given_a_is_used_and_coarse_clicks_decide_nothing(c_lines, undrawn, reference):
    dots = from_c(reference, 0.4)
    assert findings(3, {"a": 0.6}, dots=dots)["dots"]["follows"] == "neither"
    assert "cannot tell" in findings(3, {"precision": 0.02}, dots=dots)["dots"]["sentence"]


@pytest.mark.parametrize("ours", [False, pytest.param(True, marks=pytest.mark.slow)])
@pytest.mark.parametrize(("figure", "end"), [(6, "max_density"), (8, "critical_density")])
def test_crosses_thick_and_thin_lines_are_each_recognised(
    undrawn, reference, request, figure, end, ours
):
    if not ours:
        request.getfixturevalue("c_lines")
    fit, a = reference("jam_line_fit"), np.linspace(0.55, 1, 10)
    found = findings(
        figure,
        crosses=(fit["a"], fit[end]),
        thick=(fit["a"], getattr(theory, end)(fit["a"])),
        thin0=(a, getattr(theory, f"ov_{end}")(a, car_length=0)),
        thin1=(a, getattr(theory, f"ov_{end}")(a, car_length=1)),
        invented=(fit["a"], np.sqrt(fit["a"]) / 3 + 0.4 * (figure == 6)),
    )
    follows = ["simulation", "theory", "OV model", "OV model", "neither"]
    assert [each["follows"] for each in found.values()] == follows
    assert [found[f"thin{n}"]["car_length"] for n in (0, 1)] == pytest.approx([0, 1], abs=0.03)


def test_a_decay_is_compared_whenever_it_began(undrawn):
    def trace(a, wait):
        calm = sovlib.simulate(1000, 333, a, wait, start="uniform", seed=99)
        flux = np.r_[calm.flux, calm.resume(3000, brake=100).flux][::50]
        return 50 * np.arange(flux.size), flux

    t, flux = trace(0.2, 700)
    found = findings(
        4,
        early=trace(0.2, 100),
        late=trace(0.2, 2500),
        quick=trace(0.8, 700),
        other_a=trace(0.5, 700),
        slow=(5 * t, flux),
        low_start=(t, flux.clip(max=0.3)),
        flat=([0, 500, 900], [0.333] * 3),
    )
    fits = [each["follows"] in ("simulation", "both") for each in found.values()]
    assert fits == [True] * 3 + [False] * 4
    causes = {"other_a": "final level", "slow": "rate of fall", "low_start": "first level"}
    for name, check in causes.items():
        assert found[name]["failed"] == [check]
        assert f"The {check} fails its check" in found[name]["sentence"]
    assert [found[name]["a"] for name in ("early", "late", "quick")] == [0.2, 0.2, 0.8]
    # The fall ends when the first vehicles to leave, at speed 1, meet the back of the jam.
    duration = 1000 / (1 + 0.333 / (theory.max_density(0.2) - 0.333))
    assert found["late"]["rate"] == pytest.approx((0.333 - 0.146) / duration, rel=0.2)


@pytest.mark.slow
@pytest.mark.parametrize("a", [0.2, 0.8])
def test_true_decays_pass_with_few_and_careless_clicks(a):
    """At 1 failure in 500, two among these 25 would come once in 850 times."""
    random, failures = np.random.default_rng(0), 0
    for seed in range(25):
        flux = sovlib.simulate(1000, 334, a, 3000, start="uniform", seed=seed).flux
        t = random.integers(3000, size=random.integers(10, 31))
        pixels = 2 * random.normal(size=(t.size, 2)) + 2 * random.choice([-1, 1], 2)
        clicked = np.c_[t, flux[t]] + pixels * [3000, 0.35] / 667
        failures += decay(clicked, compare.PRECISION, None).facts["follows"] == "neither"
    assert failures <= 1


def test_the_command_writes_three_files_and_the_way_to_redraw(c_lines, reference, capsys):
    name = r"_$\bad{ <b>=1+1 点"
    path = generated(**{name: from_c(reference, 0.4)})
    assert main(["compare", "3", path, "--out", "out", "--a", "0.4"]) == 0
    printed = capsys.readouterr().out
    assert "sovlib figures 3 -p a 0.4\n" in printed
    assert "(generated.csv, columns 1 and 2, from line 2)" in printed
    assert "does not prove" not in printed
    assert {file.suffix for file in Path("out").glob("fig3_compare.*")} == {".pdf", ".png", ".json"}
    (saved,) = json.loads(Path("out/fig3_compare.json").read_bytes())
    assert (saved["name"], saved["points"], saved["a"]) == (name, 18, 0.4)
    assert saved["columns"] == [1, 2]


A = np.linspace(0.1, 0.9, 9)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("figure", "points"),
    [
        (3, ([0.1, 0.2], [0.1, 0.2])),
        (4, (3000 * A, np.interp(A, [0.2, 0.4], [0.334, 0.146]))),
        (6, (A[4:], theory.ov_max_density(A[4:], car_length=1))),
        (8, (A, theory.critical_density(A))),
    ],
)
def test_every_figure_is_drawn_and_leaves_the_users_settings_alone(c_lines, figure, points):
    with matplotlib.rc_context({"font.size": 20}):
        files = compare.compare(figure, generated(mine=points)).files
        assert matplotlib.rcParams["font.size"] == 20
    assert files[f"fig{figure}_compare.png"].startswith(b"\x89PNG")
    assert files[f"fig{figure}_compare.pdf"].startswith(b"%PDF")


@pytest.mark.parametrize(
    ("words", "points", "message"),
    [
        ("5", (A, A), "it is a schematic"),
        ("2", (A, A), "one random run"),
        ("9", (A, A), "unknown figure"),
        ("3", (600 * A, 400 - 300 * A), "line 2: (60, 370) cannot be a point of Fig. 3"),
        ("4", (600 * A, 400 - 300 * A), "pixel coordinates"),
        ("3", (np.minimum(A, 0.3 - 0.3 * A), A), "swapped"),
        ("4", (0.3 - 0.1 * A, 4000 * A), "swapped"),
        ("6", (theory.max_density(A), A), "swapped"),
        ("8", (theory.critical_density(A), A), "swapped"),
        ("6 --a 0.4", (A, theory.max_density(A)), "only for Figs. 3 and 4"),
        ("3 --precision=", (A, A / 9), "--precision must be one number"),
        ("3 --precision 0", (A, A / 9), "precision must"),
        ("3 missing.csv", (A, A / 9), "cannot read missing.csv"),
    ],
)
def test_what_cannot_be_compared_is_refused_with_the_reason(words, points, message, capsys):
    figure, *others = words.split()
    assert main(["compare", figure, generated(click=0, mine=points), *others]) == 2
    assert message in capsys.readouterr().err
    assert not Path("comparison").exists()


def test_files_named_for_their_figure_are_found_for_the_report(c_lines, undrawn, reference):
    Path("figures/published").mkdir(parents=True)
    assert published() == []
    generated("figures/published/fig3_generated.csv", mine=from_c(reference, 0.4))
    (found,) = published()
    assert found.figure == 3 and "follows our simulation" in str(found)


@pytest.mark.filterwarnings("error")
def test_pictures_of_any_kind_are_passed_over(c_lines, undrawn):
    for kind in "jpeg", "JPG", "png", "gif", "tiff", "bmp", "webp", "heic", "svg", "eps", "pdf":
        Path(f"fig3.{kind}").write_text("<svg>any picture</svg>")
    data = [generated(name, mine=(A, A / 9)) for name in ("fig3", "fig3.dat", "fig3.png.txt")]
    (found,) = compare.in_folder(".")
    assert [each["file"] for each in found.series] == data


def test_no_other_file_is_passed_over_in_silence():
    for name, start in {"fig3.xlsx": b"PK\x03\x04", "fig6.rare": b"picture\0\1"}.items():
        Path(name).write_bytes(start)
        with pytest.warns(UserWarning, match=f"{name} was left out, because it is not text"):
            assert compare.in_folder(".") == []
        Path(name).unlink()
    Path("fig3.dat").write_text("0.1,O.2")
    with pytest.raises(ValueError, match="fig3.dat: line 1"):
        compare.in_folder(".")


def test_a_column_that_is_passed_over_is_told_to_every_caller(undrawn, capsys):
    Path("fig3.csv").write_text("x,mean,std\n0.1,0.1,0.01\n0.2,0.2,0.01\n")
    told = "fig3.csv: column 3 ('std') was passed over"
    with pytest.warns(UserWarning) as caught:
        compare.compare(3, "fig3.csv")
        compare.in_folder(".")
    assert [(told in str(each.message), each.filename) for each in caught] == [(True, __file__)] * 2
    assert main(["compare", "3", "fig3.csv"]) == 0
    assert told in capsys.readouterr().err


def test_a_refusal_shows_the_name_of_a_series_as_it_was_typed():
    with pytest.raises(ValueError) as refusal:
        compare.compare(3, generated(**{r"$\rho_c$": (600 * A, 400 * A)}))
    assert r"'$\rho_c$'" in str(refusal.value)


@pytest.mark.parametrize("function", [sovlib.read_points, compare.compare])
def test_the_example_in_a_docstring_runs_and_leaves_no_file(undrawn, function):
    (example,) = doctest.DocTestFinder().find(function, globs={})
    failed, attempted = doctest.DocTestRunner().run(example)
    assert attempted > 0 and failed == 0
    assert list(Path().iterdir()) == []


def test_the_published_curves():
    comparisons = compare.in_folder(TOP / "figures" / "published")
    if not comparisons:
        pytest.skip("not compared: figures/published holds no points digitised from the paper")
    series = [each for comparison in comparisons for each in comparison.series]
    assert [each["sentence"] for each in series if each["follows"] == "neither"] == []
