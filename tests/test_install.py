"""Installs outside any checkout. Dependencies are borrowed from this environment, so no network."""

import os
import sys
import sysconfig
import venv
from pathlib import Path

import pytest
from helpers import (
    NOTEBOOKS,
    assert_committed_figures,
    contents,
    copy_project,
    fetch,
    misleading_jupyter,
    run,
    serving,
)

pytestmark = [pytest.mark.slow, pytest.mark.skipif(os.name != "posix", reason="assumes bin/")]
PIP = ["-m", "pip", "--no-input"]
OFFLINE = ["--no-deps", "--no-build-isolation", "--no-index"]


@pytest.fixture(scope="module", params=["wheel", "git"])
def installed(request, tmp_path_factory):
    """The prefix of a new environment, whose sovlib is read-only."""
    top = tmp_path_factory.mktemp(request.param)
    source, prefix = copy_project(top / "source"), top / "environnement à moi"
    if request.param == "wheel":
        run([sys.executable, *PIP, "wheel", *OFFLINE, "-w", top, source], top)
        (target,) = top.glob("*.whl")
    else:
        identity = ["-c", "user.name=test", "-c", "user.email=test@example.invalid"]
        for command in ["init"], ["add", "."], [*identity, "commit", "--no-gpg-sign", "-m", "test"]:
            run(["git", *command], source)
        target = f"git+{source.as_uri()}"
    venv.create(prefix, symlinks=True)
    (site,) = prefix.glob("lib/python*/site-packages")
    (site / "borrowed.pth").write_text(sysconfig.get_path("purelib"))
    run([prefix / "bin/python", *PIP, "install", "--ignore-installed", *OFFLINE, target], top)
    source.rename(top / "gone")

    # Permissions do not stop root, but a file where numba wants its cache folder does.
    run(["rm", "-r", site / "sovlib/engine/__pycache__"], top)
    (site / "sovlib/engine/__pycache__").touch()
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
    return folder, misleading_jupyter(tmp_path) | {"XDG_CACHE_HOME": str(tmp_path / "cache")}


def test_all_eight_figures(installed, user):
    run([installed / "bin/sovlib", "figures", "--out", "les figures"], *user)
    assert_committed_figures(user[0] / "les figures")


def test_it_runs_with_no_folder_for_numbas_cache(installed, user):
    folder, env = user
    (folder / "file").touch()
    env |= {"XDG_CACHE_HOME": str(folder / "file" / "cache"), "HOME": str(folder / "file")}
    code = "import sovlib; print(sovlib.simulate().backend, sovlib.__file__)"
    assert run([installed / "bin/python", "-c", code], folder, env).startswith(f"numba {installed}")


def test_the_gallery_is_shipped_and_refresh_is_refused(installed, user):
    code = "from sovlib import files; print(len(list(files.shipped('figures').glob('*.png'))))"
    assert run([installed / "bin/python", "-c", code], *user).strip() == "8"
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
