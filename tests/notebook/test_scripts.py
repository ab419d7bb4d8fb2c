"""A notebook can be exported as a script, which plain Python then runs."""

import sys

import pytest
from helpers import LESSONS, NOTEBOOKS, run

pytestmark = pytest.mark.slow


@pytest.fixture(scope="module")
def scripts(tmp_path_factory):
    """A folder with every notebook as a script."""
    folder = tmp_path_factory.mktemp("scripts")
    export = [sys.executable, "-m", "nbconvert", "--to", "script", "--output-dir", folder]
    run([*export, *NOTEBOOKS], folder, {"JUPYTER_CONFIG_DIR": str(folder / "config")})
    return folder


def test_each_notebook_becomes_a_python_file(scripts):
    exported = {path.name for path in scripts.iterdir() if path.is_file()}
    assert exported == {f"{path.stem}.py" for path in NOTEBOOKS}


def test_a_script_prints_plain_text_and_says_where_its_files_are(scripts, tmp_path):
    script = scripts / f"{LESSONS[5].stem}.py"
    printed = run([sys.executable, script], tmp_path, {"MPLBACKEND": "Agg"})
    for raw in "{'", "b'\\x", "text/markdown", "image/png", "<small":
        assert raw not in printed
    assert "| a | simulated | Eq. 18 |" in printed.splitlines()

    folder = tmp_path.resolve() / "output"
    (line,) = (line for line in printed.splitlines() if str(folder) in line)
    assert sorted(path.suffix for path in folder.iterdir()) == [".csv", ".pdf", ".png"]
    assert all(path.name in line for path in folder.iterdir())
