"""The records of the releases, which tests/reference/README.md describes."""

import json
import zipfile

from helpers import TOP

from sovlib._support import files

REFERENCE = TOP / "tests/reference"


def version(release):
    """A release's name as numbers, so that 1.10 comes after 1.9."""
    return tuple(map(int, release.split(".")))


_archives = map(zipfile.Path, REFERENCE.glob("released*.zip"))
_folders = (folder for archive in _archives for folder in archive.iterdir())
RELEASES = sorted(_folders, key=lambda folder: version(folder.name))


def recorded(name):
    """The file or folder of this name in each record that has one, from the oldest on."""
    return [folder / name for folder in RELEASES if (folder / name).exists()]


def having(suffix):
    """The files of one kind at the top of every record."""
    return [path for folder in RELEASES for path in folder.iterdir() if path.suffix == suffix]


def release_of(path):
    """The name of the release whose record has this file, such as "1.4"."""
    return path.at.partition("/")[0]


def label(path):
    """What to call a recorded file in a test's name."""
    return path.at


def unpack(folder, target):
    """Copy a recorded folder to the disk."""
    for path in folder.iterdir():
        if path.is_dir():
            unpack(path, target / path.name)
        else:
            files.write(target / path.name, path.read_bytes())


_formats = [*sorted(REFERENCE.glob("format_*.json")), *recorded("names/format.json")]
FORMATS = [json.loads(path.read_bytes()) for path in _formats]
COPIES = having(".json")  # each has the code cells of one notebook
