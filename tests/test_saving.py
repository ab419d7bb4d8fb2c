"""What becomes of a figure or a verdict that cannot be saved."""

import errno
from pathlib import Path

import pytest
from helpers import contents

from sovlib import show
from sovlib._support import files
from sovlib.claims import claim


def publish(name, out, value=1):
    fig, ax = show.figure(size=(1, 1))
    ax.plot([0, value])
    show.publish(fig, name, [{"x": [value]}], out)


@pytest.fixture
def blocked(tmp_path, monkeypatch):
    """A file stands where each of two folders should be, which stops even root."""
    monkeypatch.chdir(tmp_path)
    for name in "output", "mine":
        (tmp_path / name).touch()


def test_a_folder_that_the_user_named_must_be_written_to(blocked):
    with pytest.raises(OSError, match=r"fig\.png.* could not be saved in out = 'mine'"):
        publish("fig", "mine")
    with pytest.raises(OSError, match=r"sheet\.claims\.json could not be saved in out = 'mine'"):
        show.verdicts([claim("mine", "here", "It holds.", 1, 1)], "sheet", "mine")


def test_the_default_folder_only_warns_and_names_each_lost_figure(blocked):
    names = ["first", "second", "third"]
    with pytest.warns(files.NotSavedWarning) as warned:
        for name in names:
            publish(name, "output")
    assert [str(each.message).partition(".")[0] for each in warned] == names


@pytest.mark.parametrize("failing", range(3))
def test_a_full_disk_leaves_all_of_the_older_figure(tmp_path, monkeypatch, failing):
    publish("fig", tmp_path)
    before, write_bytes, writes = contents(tmp_path), Path.write_bytes, iter(range(3))

    def write_until_full(path, data):
        write_bytes(path, data[:10])
        if next(writes) == failing:
            raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(Path, "write_bytes", write_until_full)
    with pytest.raises(OSError, match="No space left on device. Free some space"):
        publish("fig", tmp_path, value=2)
    assert contents(tmp_path) == before


@pytest.mark.parametrize("stuck", ["old", "new", "last"])
def test_a_file_that_cannot_be_replaced_undoes_the_others(tmp_path, stuck):
    (tmp_path / stuck / "a folder in its place").mkdir(parents=True)
    if stuck != "old":
        (tmp_path / "old").write_bytes(b"earlier")
    before = contents(tmp_path)
    with pytest.raises(OSError, match="everything was written except"), files.Writer() as writer:
        assert not writer.write({tmp_path / name: b"later" for name in ("old", "new", "last")})
    assert contents(tmp_path) == before
