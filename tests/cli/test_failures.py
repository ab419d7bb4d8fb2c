"""A run that cannot give what was asked for says so, and says why."""

import os
import shutil

import pytest
from helpers import LESSONS, run, write_notebook

from sovlib.cli import environment, main, runner


@pytest.mark.parametrize("command", ["figures", "report"])
@pytest.mark.parametrize("name", ["effort", "trials", "steps"])
def test_an_impossible_amount_of_work_is_refused_at_the_start(command, name, tmp_path, capsys):
    assert main([command, "-p", name, "1e300", "--out", str(tmp_path / "new")]) == 2
    assert f"{name} must be" in capsys.readouterr().err and not (tmp_path / "new").exists()


@pytest.mark.slow
@pytest.mark.parametrize(
    ("last_line", "failure"), [("pass", "did not save"), ("raise KeyError(7)", "KeyError: 7")]
)
def test_a_failure_includes_what_the_notebook_printed(tmp_path, last_line, failure):
    code = f"print('The ring was', 'too short.')\n{last_line}"
    path = write_notebook(tmp_path / LESSONS[5].name, ("figure", code))
    with pytest.raises(runner.RunError, match=rf"(?s){failure}.*The ring was too short\."):
        list(runner.run_all({path: {}}, "figure"))


@pytest.mark.slow
def test_papermill_fails_if_the_folder_that_it_was_given_cannot_be_written_to(tmp_path):
    (tmp_path / "ro").touch()  # a file in the folder's place stops even root
    activated = environment.for_shell() | {"JUPYTER_PREFER_ENV_PATH": "1"}
    papermill = shutil.which("papermill", path=activated["PATH"])
    output = run([papermill, LESSONS[5], "o.ipynb", "-p", "out", "ro"], tmp_path, activated, 1)
    assert "could not be saved in out = 'ro'" in output


FULL_DISK = """
import errno, os
from sovlib._support import files
from sovlib.show import saving

def write_together(contents):
    raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

files.write_together = write_together
saving.save(saving.DEFAULT, {"fig.png": b""})
"""


@pytest.mark.slow
def test_a_full_temporary_folder_is_named(tmp_path, monkeypatch):
    """Its long name also leaves no room for a socket file, so the kernel must use ports."""
    temporary = tmp_path / ("long " * 20 + "name")
    temporary.mkdir()
    monkeypatch.setattr("tempfile.tempdir", str(temporary))
    path = write_notebook(tmp_path / "n.ipynb", ("x", FULL_DISK))
    with pytest.raises(runner.RunError, match="TMPDIR") as failure:
        list(runner.run_all({path: {}}))
    assert f"folder {temporary}." in str(failure.value) and "set out" not in str(failure.value)


@pytest.mark.slow
@pytest.mark.skipif(os.name != "posix", reason="Windows has no socket files")
def test_a_kernel_has_no_port_that_another_command_could_take(tmp_path):
    code = "from ipykernel import get_connection_info\nprint(get_connection_info(unpack=True))"
    ((_, result),) = runner.run_all({write_notebook(tmp_path / "n.ipynb", ("x", code)): {}})
    assert "'transport': 'ipc'" in result.notebook.cells[-1].outputs[0].text
