"""One read-only install, outside any checkout, and the whole report that it makes."""

import inspect
import json
import os
import re
import shutil
import sys
import sysconfig
import venv
from functools import cached_property
from importlib import import_module
from importlib.util import find_spec
from pathlib import Path

import pytest
from helpers import (
    APPENDICES,
    FREE_FLOW,
    LESSONS,
    NOTEBOOKS,
    REVIEWS,
    TOP,
    assert_controls_are_rejected,
    commit,
    contents,
    copy_project,
    fetch,
    misleading_jupyter,
    run,
    serving,
    stored_verdicts,
)

pytestmark = [pytest.mark.slow, pytest.mark.skipif(os.name != "posix", reason="assumes bin/")]


@pytest.fixture(scope="module")
def installed(tmp_path_factory):
    """pip builds a wheel from a git address. Dependencies are borrowed, so it needs no network."""
    top = tmp_path_factory.mktemp("install")
    source, prefix = copy_project(top / "source"), top / "environnement à moi"
    commit(source)
    venv.create(prefix, symlinks=True)
    (site,) = prefix.glob("lib/python*/site-packages")
    (site / "borrowed.pth").write_text(sysconfig.get_path("purelib"))
    pip = [prefix / "bin/python", "-m", "pip", "--no-input", "install", "--ignore-installed"]
    run([*pip, "--no-deps", "--no-build-isolation", "--no-index", f"git+{source.as_uri()}"], top)
    source.rename(top / "gone")

    # Permissions do not stop root, but a file where numba wants its cache folder does.
    for cache in site.glob("sovlib/*/__pycache__"):
        shutil.rmtree(cache)
        cache.touch()
    run(["chmod", "-R", "a-w", site / "sovlib"], top)
    before = contents(site / "sovlib")
    yield prefix
    run(["chmod", "-R", "u+w", site / "sovlib"], top)
    assert contents(site / "sovlib") == before


@pytest.fixture
def user(tmp_path):
    """A working folder, and the environment of a user with awkward settings."""
    folder = tmp_path / "mes résultats"
    folder.mkdir()
    env = {"XDG_CACHE_HOME": str(tmp_path / "cache"), "PYTHONPATH": ""}
    return folder, misleading_jupyter(tmp_path) | env


def test_it_holds_the_checkouts_own_files(installed):
    (package,) = installed.glob("lib/python*/site-packages/sovlib")
    kept = {
        name: data for name, data in contents(package).items() if "__pycache__" not in name.parts
    }
    expected = {Path("notebooks", path.relative_to(TOP / "notebooks")): path for path in NOTEBOOKS}
    beside = [*TOP.glob("figures/**/*.*"), *TOP.glob("docs/*.md")]
    expected |= {path.relative_to(TOP): path for path in beside}
    expected |= {
        path.relative_to(TOP / "sovlib"): path
        for path in TOP.glob("sovlib/**/*.*")
        if "__pycache__" not in path.parts
    }
    assert kept == {name: path.read_bytes() for name, path in expected.items()}


def test_a_figure_checks_out_for_a_user_with_no_home(installed, user):
    """Neither numba nor matplotlib has anywhere for its cache, and neither may complain."""
    folder, env = user
    (folder / "file").touch()
    env |= dict.fromkeys(["HOME", "XDG_CACHE_HOME", "XDG_CONFIG_HOME"], str(folder / "file" / "x"))
    output = run([installed / "bin/sovlib", "figures", "4", "--check"], folder, env)
    assert "Fig. 4 matches" in output and "warned" not in output
    code = "import sovlib.show; print(sovlib.__file__)"
    assert run([installed / "bin/python", "-c", code], folder, env).startswith(str(installed))


ON_DASK = """
from distributed import Client

import sovlib


def sweep(client: Client) -> sovlib.Diagram:
    return sovlib.fundamental_diagram(0.4, [0.3], executor=client)
"""


def public_names():
    """Each module of the API reference, with each name that it offers and the thing so named."""
    manual = (TOP / "docs/api.md").read_text(encoding="utf-8")
    for module in map(import_module, re.findall(r"^## (sovlib[\w.]*)$", manual, re.MULTILINE)):
        for name in module.__all__:
            yield module.__name__, name, getattr(module, name)


def methods_and_properties(cls):
    """The public ones that sovlib wrote. A field whose default is a function is neither."""
    for base in cls.__mro__:
        if not base.__module__.startswith("sovlib"):
            continue
        for name, member in vars(base).items():
            if name.startswith("_") or name in inspect.get_annotations(base):
                continue
            if inspect.isfunction(member) or isinstance(member, property | cached_property):
                yield name


def questions():
    """Lines of a program that asks mypy for the type of everything public."""
    for number, (module, name, thing) in enumerate(public_names()):
        yield f"import {module}"
        yield f"reveal_type({module}.{name})"
        if inspect.isclass(thing):
            yield f"instance_{number}: {module}.{name}"
            for member in methods_and_properties(thing):
                yield f"reveal_type(instance_{number}.{member})  # of {name}"


def is_vague(revealed):
    """Whether a type, or a function's result, has an `Any` other than an array's shape or dtype."""
    text = revealed
    if text.startswith("Overload("):
        text = text.removeprefix("Overload(").removesuffix(")")
    while "(" in text:  # the arguments may be anything
        text = re.sub(r"\([^()]*\)", "", text)
    text = re.sub(r"ndarray\[(tuple\[Any, \.\.\.\]|Any)|dtype\[Any\]", "", text)
    return re.search(r"\bAny\b", text) is not None


def test_a_users_program_type_checks_and_nothing_public_gives_any(installed, user):
    folder, env = user
    env |= {"MYPYPATH": ""}
    python = installed / "bin/python"
    searched = run([python, "-c", "import sys; print(*sys.path, sep='\\n')"], folder, env)
    holding_sovlib = [x for x in searched.splitlines() if (folder / x / "sovlib").exists()]
    assert holding_sovlib == [str(site) for site in installed.glob("lib/python*/site-packages")]

    shutil.copy(Path(__file__).with_name("typed_program.py"), folder)
    lines = list(questions())
    (folder / "questions.py").write_text("\n".join(lines))
    if find_spec("distributed"):
        (folder / "on_dask.py").write_text(ON_DASK)
    said = run([python, "-m", "mypy", "--config-file=", "--strict", "."], folder, env)

    answers = re.findall(r'^questions.py:(\d+): note: Revealed type is "(.*)"$', said, re.MULTILINE)
    assert len(answers) == sum(line.startswith("reveal_type") for line in lines)
    assert [lines[int(number) - 1] for number, answer in answers if is_vague(answer)] == []


def test_refresh_is_refused(installed, user):
    assert "pip install -e" in run([installed / "bin/sovlib", "refresh"], *user, status=2)


def test_lab_serves_editable_copies_and_keeps_edits(installed, user):
    folder, env = user
    mine = folder / "sovlib-notebooks" / LESSONS[3].name
    mine.parent.mkdir()
    mine.write_text("my work")
    env["JUPYTERLAB_DIR"] = str(Path(sys.prefix, "share/jupyter/lab"))
    with serving([installed / "bin/sovlib", "lab"], folder, env) as (url, token):
        listing = fetch(f"{url}/api/contents?token={token}")["content"]
        kernel = fetch(f"{url}/api/kernelspecs?token={token}")["kernelspecs"]["python3"]
    folders = {"appendix", "docs", "review"}
    assert {item["name"] for item in listing} == {path.name for path in LESSONS} | folders
    assert kernel["spec"]["argv"][0] == str(installed / "bin/python")
    assert mine.read_text() == "my work"
    copy = mine.with_name(LESSONS[5].name)
    assert copy.read_bytes() == LESSONS[5].read_bytes()
    assert copy.stat().st_mode & 0o200


@pytest.fixture(scope="module")
def report(installed, tmp_path_factory):
    """On other random numbers than the committed notebooks', from inside a broken checkout."""
    folder = copy_project(tmp_path_factory.mktemp("report") / "another checkout")
    (folder / "sovlib/__init__.py").write_text("raise ImportError('the wrong library')")
    (folder / "figures/published/fig3.jpeg").write_bytes(b"\xff\xd8\xff\xe0\0\x10JFIF\0")
    (folder / "figures/published/fig3.csv").write_text(FREE_FLOW)
    env = {"PYTHONIOENCODING": "cp1252:strict", "NUMBA_CACHE_DIR": str(folder / "cache")}
    run([installed / "bin/sovlib", "report", "--seed", "1", "--out", "für R&D ρ"], folder, env)
    return folder / "für R&D ρ"


def test_every_verdict_is_decided_and_holds_on_a_fresh_seed(report):
    claims = json.loads((report / "claims.json").read_bytes())
    undecided = [x["id"] for x in claims if x["verdict"] in ("inconclusive", "not applicable")]
    assert undecided == ["fig8-decline-uniform"]  # which the paper does not claim
    assert_controls_are_rejected(claims)
    for path in [*REVIEWS, *APPENDICES]:
        verdicts = [claim["verdict"] for claim in claims if TOP / claim["review"] == path]
        assert verdicts == stored_verdicts(path) != [], path.stem
    fresh, committed = contents(report / "figures"), contents(TOP / "figures")
    records = {Path("figures.tex"), Path("provenance.json")}
    assert fresh.keys() == {name for name in committed if len(name.parts) == 1} | records
    assert fresh[Path("fig6_max_density.csv")] != committed[Path("fig6_max_density.csv")]


def test_the_report_stands_alone_fits_a_phone_and_its_first_page_fits_a4(report, page):
    requests = []
    page.on("request", lambda request: requests.append(request.url))
    page.goto((report / "report.html").as_uri())
    assert len([url for url in requests if not url.startswith("data:")]) == 1
    assert page.evaluate("[...document.images].every(image => image.naturalWidth)")
    assert page.locator("#printed img").count() == 1 and "seed = 1" in page.inner_text("#changed")
    page.set_viewport_size({"width": 390, "height": 600})
    assert page.evaluate("document.documentElement.scrollWidth") <= 390

    millimetre = 96 / 25.4
    page.emulate_media(media="print")
    page.set_viewport_size({"width": int((210 - 2 * 16) * millimetre), "height": 600})
    assert page.locator("#first-page").bounding_box()["height"] <= (297 - 2 * 14) * millimetre
    sizes = "all => all.map(each => parseFloat(getComputedStyle(each).fontSize))"
    pixels = page.eval_on_selector_all("#first-page :not(sub, sup)", sizes)
    assert round(min(pixels) * 72 / 96, 2) >= 10
