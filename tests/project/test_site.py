"""The built site, opened from files in Chromium."""

import os
import shutil
import sys
from pathlib import Path
from urllib.parse import urlsplit
from urllib.request import url2pathname

import pytest
from helpers import NOTEBOOKS, TOP, copy_project, formulas, run

pytestmark = pytest.mark.slow
BUILD = [sys.executable, "docs/site/build.py"]


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    """From a copy that has an address and a report."""
    top = copy_project(tmp_path_factory.mktemp("site") / "paper {v2}")
    for name in "docs", "tests/reference":
        shutil.copytree(TOP / name, top / name)
    shutil.copy(TOP / "CITATION.cff", top)
    (top / "report").mkdir()
    (top / "report" / "report.html").write_text("<!DOCTYPE html><title>A stand-in</title>")
    run([sys.executable, "binder/links.py", "OWNER/REPO"], top)
    run(BUILD, top)
    return top / "site"


def test_every_page_stands_alone_and_fits_a_desktop_and_a_phone(site, page):
    faults, links, ids = [], set(), {}
    page.on("pageerror", lambda error: faults.append((page.url, error.message)))
    page.on("requestfailed", lambda request: faults.append(request.url))
    page.route(lambda url: not url.startswith("file:"), lambda route: route.abort())
    page.on("request", lambda r: site in local(r.url).parents or faults.append(r.url))
    sources = {site / path.relative_to(TOP).with_suffix(".html"): path for path in NOTEBOOKS}
    manual = [site / "docs" / f"{path.stem}.html" for path in TOP.glob("docs/*.md")]
    for path in [site / "index.html", *sources, *manual]:
        page.goto(path.as_uri())
        if path in sources:
            count = formulas(sources[path])
            page.wait_for_function(
                f"document.querySelectorAll('article mjx-container').length == {count}"
            )
            assert page.locator("mjx-merror").count() == 0
            assert page.locator("article details.hide:not([open])").count() > 0  # folded code
            assert "|--" not in page.inner_text("article") and "$" not in page.inner_text("article")
        assert page.evaluate("[...document.images].every(image => image.naturalWidth)")
        links |= set(page.eval_on_selector_all("a[href]", "all => all.map(link => link.href)"))
        ids[path] = page.eval_on_selector_all("[id]", "all => all.map(element => element.id)")
        for width in 375, 1400:
            page.set_viewport_size({"width": width, "height": 900})
            assert page.evaluate("document.documentElement.scrollWidth") <= width, path
            if folder := os.environ.get("SOVLIB_SCREENSHOTS"):
                page.wait_for_timeout(500)
                page.screenshot(path=Path(folder, f"site_{path.stem}_{width}.png"), full_page=True)
    assert faults == []
    for link in (link for link in links if link.startswith("file:")):
        target, fragment = local(link), urlsplit(link).fragment
        assert target.is_file() and site in target.parents, link
        assert not fragment or fragment in ids[target], link
    names = {link.rsplit("/", 1)[1] for link in links}
    assert {path.name for path in TOP.glob("figures/fig*")} | {"report.html"} <= names
    assert sum("mybinder.org/v2/gh/OWNER/REPO" in link for link in links) == len(NOTEBOOKS)


def local(url):
    return Path(url2pathname(urlsplit(url).path))


@pytest.mark.parametrize("size", [(1400, 900), (375, 667)])
def test_it_opens_on_the_road_already_running(site, page, size):
    page.set_viewport_size(dict(zip(("width", "height"), size, strict=True)))
    page.goto((site / "index.html").as_uri())
    page.wait_for_function("document.querySelector('.sovlib-road')?.road.ring.time > 5")
    brake = page.get_by_role("button", name="Brake one car").bounding_box()
    assert brake["y"] + brake["height"] < size[1]
    if size[0] < 500:
        page.locator("button.primary-toggle:visible").click()
    page.locator("a:visible", has_text="Fig. 2: jams").first.click()
    page.wait_for_url("**/02_space_time.html")


def test_a_folder_of_other_things_is_left_alone(site, tmp_path):
    (tmp_path / "mine.txt").write_text("mine")
    assert "left alone" in run([*BUILD, tmp_path], site.parent, status=1)
    assert (tmp_path / "mine.txt").read_text() == "mine"
