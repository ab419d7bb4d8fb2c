"""The built site, opened from files in Chromium."""

import io
import os
import re
import shutil
import sys
from html import escape
from pathlib import Path
from urllib.parse import urlencode, urlsplit
from urllib.request import url2pathname

import numpy as np
import pytest
from helpers import NOTEBOOKS, TOP, cells, copy_project, run
from PIL import Image

from sovlib import explore, theory

pytestmark = pytest.mark.slow
BUILD = [sys.executable, "docs/site/build.py"]
WIDTHS = 375, 1400
EQUATIONS = range(1, 31)

# What a reader cannot get to: it starts left of its box, or ends past a box that does not scroll.
# On a desktop, a table must not even need scrolling.
CLIPPED = """() => {
    const scrolls = box => getComputedStyle(box).overflowX == "auto";
    const things = "table, pre, img, mjx-math, mjx-mtable, blockquote, p, input, select, button";
    return [...document.querySelectorAll(`article :is(${things})`)].filter(thing => {
        let box = thing.parentElement;
        while (box.tagName != "ARTICLE" && !scrolls(box)) box = box.parentElement;
        const [own, room] = [thing, box].map(each => each.getBoundingClientRect());
        const mayScroll = scrolls(box) && (innerWidth < 500 || thing.tagName != "TABLE");
        const tooWide = own.right > room.right + 1 && !mayScroll;
        return own.width && (own.left < room.left - 1 || tooWide);
    }).map(thing => [innerWidth, thing.tagName, thing.parentElement.textContent.slice(0, 60)]);
}"""
# Text outside code, where a sign of Markdown or LaTeX means that something was not rendered.
PROSE = """article => {
    const copy = article.cloneNode(true);
    for (const part of copy.querySelectorAll("pre, code, script, style")) part.remove();
    return copy.textContent;
}"""


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    """From a copy that has an address and a report."""
    top = copy_project(tmp_path_factory.mktemp("site") / "paper {v2}")
    for name in "docs", "tests/reference":
        shutil.copytree(TOP / name, top / name)
    shutil.copy(TOP / "CITATION.cff", top)
    (top / "report").mkdir()
    (top / "report" / "report.html").write_text("<!DOCTYPE html><title>A stand-in</title><body>")
    run([sys.executable, "binder/links.py", "OWNER/REPO"], top)
    run(BUILD, top)
    return top / "site"


def visit(page, address):
    """Open a page, and wait until its formulas have been set."""
    page.goto(address)
    page.evaluate(
        "async () => { await window.MathJax?.startup.promise; await document.fonts.ready }"
    )


def page_of(site, number):
    (path,) = site.glob(f"notebooks/{number}_*.html")
    return path.as_uri()


def test_every_page_stands_alone_and_fits_a_desktop_and_a_phone(site, page):
    faults, links, ids = [], set(), {}
    page.on("pageerror", lambda error: faults.append((page.url, error.message)))
    page.on("requestfailed", lambda request: faults.append(request.url))
    page.route(lambda url: not url.startswith("file:"), lambda route: route.abort())
    page.on("request", lambda r: site in local(r.url).parents or faults.append(r.url))
    page.emulate_media(reduced_motion="reduce")
    sources = {site / path.relative_to(TOP).with_suffix(".html"): path for path in NOTEBOOKS}
    manual = [site / "docs" / f"{path.stem}.html" for path in TOP.glob("docs/*.md")]
    for path in [site / "index.html", *sources, *manual]:
        visit(page, path.as_uri())
        if path in sources:
            tags = [cell["metadata"].get("tags", []) for cell in cells(sources[path])]
            folded = sum("hide-input" in each and "explorer" not in each for each in tags)
            assert page.locator("article details.hide:not([open])").count() == folded
            assert page.locator("mjx-merror, mjx-mtext[style*=red]").count() == 0, path
            prose = page.locator("article").evaluate(PROSE)
            faults += re.findall(
                r".{,30}(?:\$|\|:?--|\\[a-z(]|\]\(|\*\*|still picture).{,30}", prose
            )
        assert page.evaluate("[...document.images].every(image => image.naturalWidth)")
        links |= set(page.eval_on_selector_all("a[href]", "all => all.map(link => link.href)"))
        ids[path] = page.eval_on_selector_all("[id]", "all => all.map(element => element.id)")
        page.eval_on_selector_all("article details", "all => all.forEach(x => x.open = true)")
        for width in WIDTHS:
            page.set_viewport_size({"width": width, "height": 900})
            assert page.evaluate("document.documentElement.scrollWidth") <= width, path
            faults += [(path.name, thing) for thing in page.evaluate(CLIPPED)]
            if folder := os.environ.get("SOVLIB_SCREENSHOTS"):
                page.wait_for_timeout(500)
                page.screenshot(path=Path(folder, f"site_{path.stem}_{width}.png"), full_page=True)
    assert faults == []
    for link in (link for link in links if link.startswith("file:")):
        target, fragment = local(link), urlsplit(link).fragment
        assert target.is_file() and site in target.parents, link
        assert not fragment or fragment in ids[target], link
    names = {link.rsplit("/", 1)[1] for link in links}
    assert {path.name for path in [*TOP.glob("figures/fig*"), *NOTEBOOKS]} <= names
    assert sum("mybinder.org/v2/gh/OWNER/REPO" in link for link in links) == len(NOTEBOOKS)


def test_the_site_is_small_and_gives_the_real_notebooks(site, page):
    assert sum(path.stat().st_size for path in site.rglob("*") if path.is_file()) < 40e6
    for path in NOTEBOOKS:
        assert (site / path.relative_to(TOP)).read_bytes() == path.read_bytes()
    page.goto(page_of(site, "05"))
    with page.expect_download() as download:
        page.get_by_role("link", name="Download this notebook").click()
    assert download.value.suggested_filename == NOTEBOOKS[5].name
    assert Path(download.value.path()).read_bytes() == NOTEBOOKS[5].read_bytes()


def test_the_report_leads_back_to_the_site(site, page):
    page.goto((site / "index.html").as_uri())
    page.get_by_role("link", name="report for referees").click()
    page.get_by_role("link", name="Back to the site").click()
    page.wait_for_url("**/index.html")


def search(page, site, words):
    """The addresses that a search finds, best first."""
    page.goto(f"{(site / 'search.html').as_uri()}?{urlencode({'q': words})}")
    page.get_by_text("Places found").wait_for()
    assert not re.search(r"[\\$]", page.inner_text("#search-found")), words
    return page.eval_on_selector_all("#search-found a", "all => all.map(link => link.href)")


def test_each_equation_has_one_home_which_the_guide_and_the_search_lead_to(site, page):
    texts = {path: path.read_text(encoding="utf-8") for path in site.glob("notebooks/**/*.html")}
    page.goto(page_of(site, "00"))
    guide = page.eval_on_selector_all("article a[href]", "all => all.map(link => link.href)")
    for n in EQUATIONS:
        homes = [path for path, text in texts.items() for _ in re.findall(f'id="eq-{n}"', text)]
        assert len(homes) == 1, f"Eq. {n} has {len(homes)} homes"
        home = (homes[0], f"eq-{n}")
        assert home in [(local(link), urlsplit(link).fragment) for link in guide]
        spelling = ["Eq. {}", "{}", "equation ({})", "eq{}"][(n - 1) % 4].format(n)
        first = search(page, site, spelling)[0]
        assert (local(first), urlsplit(first).fragment) == home, spelling


@pytest.mark.parametrize("width", WIDTHS)
def test_a_search_from_the_box_ends_with_the_equation_in_view(site, page, width):
    page.set_viewport_size({"width": width, "height": 700})
    page.emulate_media(reduced_motion="reduce")
    page.goto(page_of(site, "02"))
    page.locator(".search-button__button:visible").first.click()
    page.keyboard.type("Eq. 25\n")
    page.locator("#search-found a").first.click()
    page.wait_for_url("**#eq-25")
    page.wait_for_selector("mjx-container", state="attached")
    page.evaluate("async () => { await MathJax.startup.promise; await document.fonts.ready }")
    top_bar = page.locator(".bd-header-article").bounding_box()["height"]
    assert top_bar <= page.locator("p:has(> #eq-25)").bounding_box()["y"] < 350


def test_words_are_found_and_their_snippets_hold_no_latex(site, page):
    assert "07_leaving_a_jam.html" in search(page, site, "Figure 7")[0]
    assert any("07_leaving_a_jam.html" in found for found in search(page, site, "theta"))
    assert search(page, site, "ρ") and page.locator("#search-found mjx-container").count()
    assert any("api.html" in found for found in search(page, site, "measure_jam_line"))
    assert search(page, site, "<img src=x> zebra") == []


class Exercise:
    """A page's slider exercise, worked by keyboard."""

    def __init__(self, page, site, number):
        page.set_viewport_size({"width": 375, "height": 700})
        page.emulate_media(reduced_motion="reduce")
        page.goto(page_of(site, number))
        self.form = page.locator(".sovlib-exercise")

    def note(self, **values):
        for name, value in values.items():
            control = self.form.locator(f"[name={name}]")
            if isinstance(value, str):
                control.select_option(value)
                continue
            control.press("Home")
            for _ in range(int(control.get_attribute("max"))):
                if float(control.get_attribute("aria-valuetext")) < value:
                    control.press("ArrowRight")
                else:
                    break
            assert float(self.form.locator(f"[name={name}] + span").inner_text()) == value
        return self.form.locator("output").inner_text()

    def number(self, before, **values):
        return float(re.search(rf"{before} (\d+\.?\d*\d)", self.note(**values))[1])


def test_an_exercise_shows_the_explorers_own_picture_and_note(site, page):
    exercise, explorer = Exercise(page, site, "03"), explore.diagram(a=0.7, d=3, start="both")
    assert escape(exercise.note(a=0.7, d=3)) in explorer.note.value
    address = exercise.form.locator("img").evaluate("async x => (await x.decode(), x.src)")
    files = local(address), io.BytesIO(explorer.image.value)
    shown, drawn = (np.asarray(Image.open(file).convert("L"), int) for file in files)
    assert abs(shown - drawn).max() <= 255 / 15 / 2  # it is stored in 16 greys


def test_every_slider_exercise_leads_to_its_answer(site, page):
    loops = Exercise(page, site, "01")
    assert [round(loops.number("Of these,", a=a) / 10) for a in (0.8, 0.2)] == [6, 2]

    ring = Exercise(page, site, "02")
    for start, free, jammed in ("random", 0.26, 0.28), ("jam", 0.26, 0.28), ("uniform", 0.33, 0.34):
        assert ring.number("there is", start=start, density=free) == free
        assert ring.number("there is", density=jammed) < jammed

    diagram = Exercise(page, site, "03")
    assert "No overhang" in diagram.note(a=1) and "Two fluxes" in diagram.note(a=0.5, d=3)

    entering = Exercise(page, site, "05")
    assert entering.number("last site is", a=0.23) < 0.01 < entering.number("last site is", a=0.24)
    assert ["headway 1" in entering.note(a=0.3, t=t) for t in (2, 3)] == [True, False]

    fit = Exercise(page, site, "06")
    assert abs(fit.number("to", start="uniform") - fit.number("to", start="random")) < 0.01

    leaving = Exercise(page, site, "07")
    assert [n for n in range(1, 9) if "falls" in leaving.note(history=n)] == [3, 5]

    jam = Exercise(page, site, "08")
    for a, dissolves, lasts in (0.2, 0.18, 0.182), (0.5, 0.257, 0.264), (0.9, 0.3215, 0.322):
        assert "No jam is left" in jam.note(a=a, density=dissolves)
        assert "still standing" in jam.note(density=lasts) and lasts < theory.critical_density(a)


def test_a_code_exercise_says_where_it_runs(site):
    for path in NOTEBOOKS:
        count = sum("exercise" in cell["metadata"].get("tags", []) for cell in cells(path))
        text = (site / path.relative_to(TOP).with_suffix(".html")).read_text(encoding="utf-8")
        assert text.count("the downloaded notebook</a>") == count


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
