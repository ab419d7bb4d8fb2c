import os
import shutil
from pathlib import Path

import numpy as np
import pytest
from hypothesis import settings

pytest.register_assert_rewrite("helpers")
settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")


@pytest.fixture(params=["numpy", "numba"])
def backend(request):
    if request.param == "numba":
        pytest.importorskip("numba")
    return request.param


@pytest.fixture(scope="session")
def reference():
    folder = Path(__file__).parent / "reference"
    return lambda name: np.genfromtxt(folder / f"{name}.csv", delimiter=",", names=True)


@pytest.fixture
def page():
    """A page in the system's Chromium, headless."""
    names = os.environ.get("SOVLIB_BROWSER"), "chromium", "google-chrome", "chromium-browser"
    path = next(filter(None, (shutil.which(name) for name in names if name)), None)
    if path is None:
        give_up = pytest.fail if os.environ.get("SOVLIB_REQUIRE_BROWSER") else pytest.skip
        give_up("no browser: install Chromium, or name one in SOVLIB_BROWSER")
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=path, args=["--disable-quic"])
        page = browser.new_page(viewport={"width": 1400, "height": 1000})
        page.set_default_timeout(120_000)
        yield page
        browser.close()
