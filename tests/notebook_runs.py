"""A pytest plugin: nbval runs each notebook once, and any test may read what that run left.

The run is in a scratch folder that all workers share. A lock makes a reader wait for it.
Only the lessons run in the fast suite, so a test that reads another's run must be marked slow.
"""

import json
import os
import shutil
import sys
import tempfile
from functools import cache
from pathlib import Path

import locket
import nbformat
import pytest

pytest.register_assert_rewrite("helpers")

from helpers import JUDGING, LESSONS, NOTEBOOKS, REVIEWS, TOP, run  # noqa: E402

from sovlib.cli import runner  # noqa: E402

RUNS = "SOVLIB_TEST_RUNS"


def pytest_configure(config):
    if RUNS not in os.environ:  # workers inherit it
        os.environ[RUNS] = folder = tempfile.mkdtemp(prefix="sovlib-tests-")
        config.add_cleanup(lambda: shutil.rmtree(folder, ignore_errors=True))


def pytest_ignore_collect(collection_path):
    """A notebook that someone has saved beside ours is none of the tests' business."""
    return (collection_path.suffix == ".ipynb" and collection_path not in NOTEBOOKS) or None


def pytest_itemcollected(item):
    if item.path in JUDGING:
        item.add_marker("slow")


def folder_of(path):
    folder = Path(os.environ[RUNS], path.stem)
    folder.mkdir(exist_ok=True)
    return folder


def call(item, words):
    """Call a function of in_kernel.py in the notebook's kernel, unseen by nbval."""
    name, _, arguments = words.partition("(")
    code = (
        f"__import__('runpy').run_path({str(TOP / 'tests/in_kernel.py')!r})[{name!r}]({arguments}"
    )
    reply = item.parent.kernel.kc.execute(code, silent=True, reply=True)["content"]
    assert reply["status"] == "ok", reply


@pytest.hookimpl(wrapper=True)
def pytest_runtest_call(item):
    if item.path.suffix != ".ipynb":
        return (yield)
    folder = folder_of(item.path)
    if not hasattr(item.parent, "lock"):
        item.parent.lock = locket.lock_file(folder / "lock")
        item.parent.lock.acquire()
        call(item, f"begin({str(folder)!r})")
    result = yield
    checks = [cell for cell in item.parent.nb.cells if "check" in cell.metadata.get("tags", [])]
    if checks and item.cell is checks[-1]:
        call(item, f"do_exercises({str(item.path)!r}, dict(globals()))")
    return result


def pytest_runtest_teardown(item, nextitem):
    if hasattr(item.parent, "lock") and (nextitem is None or nextitem.parent is not item.parent):
        (folder_of(item.path) / "done").touch()
        item.parent.lock.release()


def finished(path):
    """The folder of a notebook's run. If pytest was not given the notebook, it is run here."""
    folder = folder_of(path)
    with locket.lock_file(folder / "lock"):
        done = (folder / "done").exists()
    if not done:
        run([sys.executable, "-m", "pytest", "-p", "no:cacheprovider", path], TOP)
    return folder


def result(path):
    """What a command would gather. The outputs are the stored ones, which nbval has compared."""
    part = "figure" if path in LESSONS else "claims"
    saved = runner.gather(path, part, finished(path) / "output")
    return runner.Result(nbformat.read(path, as_version=4), changed="", **saved._asdict())


def results():
    """What the report is made from."""
    return {path: result(path) for path in JUDGING}


@cache
def claims():
    """Today's claims, by id."""
    return {claim["id"]: claim for each in results().values() for claim in each.claims}


def readings():
    """Today's rows of readings.csv."""
    return [row for path in (REVIEWS[6], REVIEWS[8]) for row in result(path).readings]


def exercises(path):
    """What `in_kernel.do_exercises` was told, in the notebook's own kernel."""
    return json.loads((finished(path) / "exercises.json").read_bytes())
