"""A write that fails names the file, and gives the advice that fits the cause."""

import errno
import os

import pytest

from sovlib._support import files
from sovlib.cli import main


def fail_with(monkeypatch, code):
    def write_bytes(path, data):
        raise OSError(code, os.strerror(code))

    monkeypatch.setattr("pathlib.Path.write_bytes", write_bytes)


@pytest.mark.parametrize(
    ("code", "advice"),
    [
        (errno.ENOSPC, ["space", "TMPDIR"]),
        (errno.EDQUOT, ["space", "TMPDIR"]),
        (errno.EACCES, ["permissions", "close"]),
        (errno.EROFS, []),
        (errno.EISDIR, []),
    ],
)
def test_advice_fits_the_cause(tmp_path, monkeypatch, capsys, code, advice):
    fail_with(monkeypatch, code)
    with pytest.raises(OSError, match="fig.csv") as failure:
        files.write_all([(tmp_path / "fig.csv", b"1")])
    assert main(["figures", "5", "--out", str(tmp_path)]) == 2
    for message in str(failure.value), capsys.readouterr().err:
        words = message.partition(os.strerror(code))[2]
        assert words
        assert [x for x in ("space", "TMPDIR", "permissions", "close") if x in words] == advice


def test_a_probe_makes_the_folder_and_leaves_it_empty(tmp_path):
    files.probe(tmp_path / "new" / "folder")
    assert not list((tmp_path / "new" / "folder").iterdir())
