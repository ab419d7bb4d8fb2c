import os
import shutil
import signal
from contextlib import suppress
from pathlib import Path
from uuid import uuid4

import matplotlib
import numpy as np
import psutil
import pytest
from helpers import own_pyplot
from hypothesis import settings

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")
matplotlib.use("agg")  # The lessons use pyplot, which would otherwise look for a screen.

# A shell ignores SIGINT in a background job, and every command started here would inherit that.
signal.signal(signal.SIGINT, signal.default_int_handler)

SLOWEST = ["A1_the_gap", "test_install", "test_browser", "test_site", "test_released_notebooks"]


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """Whatever needs a browser is slow.

    The notebooks run before the tests, which may read their results. Of each, the longest files
    start first, so that the workers finish together.
    """
    for item in items:
        if "browser" in getattr(item, "fixturenames", []):
            item.add_marker("slow")

    def place(item):
        rank = SLOWEST.index(item.path.stem) if item.path.stem in SLOWEST else len(SLOWEST)
        return item.path.suffix == ".py", rank

    items.sort(key=place)


@pytest.fixture(scope="module", autouse=True)
def no_process_outlives_its_tests():
    """Kernels leave their parent's process group, so they are found by a mark that they inherit."""
    os.environ["SOVLIB_TEST_MARK"] = mark = uuid4().hex
    yield
    del os.environ["SOVLIB_TEST_MARK"]
    for process in psutil.process_iter():
        with suppress(psutil.Error, OSError):  # Windows and macOS hide some processes that way
            marked = process.environ().get("SOVLIB_TEST_MARK") == mark
            helper = "resource_tracker" in " ".join(process.cmdline())  # it ends with this process
            if marked and not helper and process.pid != os.getpid():
                process.kill()


@pytest.fixture(scope="module", autouse=True)
def no_style_outlives_its_tests():
    with own_pyplot():
        yield


@pytest.fixture(params=["numpy", "numba"])
def backend(request):
    if request.param == "numba":
        pytest.importorskip("numba")
    return request.param


@pytest.fixture(scope="session")
def reference():
    folder = Path(__file__).parent / "reference"
    return lambda name: np.genfromtxt(folder / f"{name}.csv", delimiter=",", names=True)


@pytest.fixture(scope="module")
def browser():
    """The system's Chromium, headless."""
    names = os.environ.get("SOVLIB_BROWSER"), "chromium", "google-chrome", "chromium-browser"
    path = next(filter(None, (shutil.which(name) for name in names if name)), None)
    if path is None:
        give_up = pytest.fail if os.environ.get("SOVLIB_REQUIRE_BROWSER") else pytest.skip
        give_up("no browser: install Chromium, or name one in SOVLIB_BROWSER")
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        quiet = ["--disable-quic", "--disable-gpu"]  # an emulated GPU costs more than the page
        browser = playwright.chromium.launch(executable_path=path, args=quiet)
        yield browser
        browser.close()


@pytest.fixture
def page(browser):
    page = browser.new_page(viewport={"width": 1400, "height": 1000})
    page.set_default_timeout(120_000)
    yield page
    page.close()
