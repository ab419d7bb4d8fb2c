"""Installs outside any checkout. The report's tests run every notebook from a wheel."""

import os
import sys
from pathlib import Path

import helpers
import pytest
from helpers import NOTEBOOKS, TOP, contents, fetch, misleading_jupyter, run, serving

pytestmark = [pytest.mark.slow, pytest.mark.skipif(os.name != "posix", reason="assumes bin/")]


@pytest.fixture(scope="module")
def installed(tmp_path_factory):
    with helpers.installed("git", tmp_path_factory.mktemp("git")) as prefix:
        yield prefix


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
    expected |= {path.relative_to(TOP): path for path in TOP.glob("figures/**/*.*")}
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


def test_refresh_is_refused(installed, user):
    assert "pip install -e" in run([installed / "bin/sovlib", "refresh"], *user, status=2)


def test_lab_serves_editable_copies_and_keeps_edits(installed, user):
    folder, env = user
    mine = folder / "sovlib-notebooks" / NOTEBOOKS[3].name
    mine.parent.mkdir()
    mine.write_text("my work")
    env["JUPYTERLAB_DIR"] = str(Path(sys.prefix, "share/jupyter/lab"))
    with serving([installed / "bin/sovlib", "lab"], folder, env) as (url, token):
        listing = fetch(f"{url}/api/contents?token={token}")["content"]
        kernel = fetch(f"{url}/api/kernelspecs?token={token}")["kernelspecs"]["python3"]
    assert {item["name"] for item in listing} == {path.name for path in NOTEBOOKS[:9]} | {
        "appendix"
    }
    assert kernel["spec"]["argv"][0] == str(installed / "bin/python")
    assert mine.read_text() == "my work"
    copy = mine.with_name(NOTEBOOKS[0].name)
    assert copy.read_bytes() == NOTEBOOKS[0].read_bytes()
    assert copy.stat().st_mode & 0o200
