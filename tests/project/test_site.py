"""The built site, opened from files in Chromium. It is built once, and each page is read once."""

import io
import json
import os
import re
import shutil
import sys
from html import escape
from pathlib import Path
from types import SimpleNamespace
from urllib.parse import urlencode, urlsplit
from urllib.request import url2pathname

import notebook_runs
import numpy as np
import pytest
from helpers import NOTEBOOKS, TOP, cells, copy_project, formulas, report_html, run
from PIL import Image
from playwright.sync_api import expect

from sovlib import explore, theory
from sovlib.cli.report import as_csv

pytestmark = pytest.mark.slow
DESKTOP, PHONE, PAPER = 1280, 390, 657  # the last is A4 less its margins
EQUATIONS = range(1, 31)
SOURCES = {path.relative_to(TOP).with_suffix(".html").as_posix(): path for path in NOTEBOOKS}
LESSONS = [name for name in SOURCES if name.startswith("notebooks/0")]
APPENDICES = [name for name in SOURCES if name.startswith("notebooks/appendix/")]
REVIEWS = [name for name in SOURCES if name.startswith("notebooks/review/")]
FIGURES = LESSONS[1:]
STRAYS = "notebooks/03_fundamental_diagram-Copy1.ipynb", "notebooks/appendix/A7_mine.ipynb"

# Drawing every setting of every slider would take most of the build. So each slider keeps only
# its opening value and its last, and the build notes how many pictures it would have drawn.
THIN_BUILD = """
import math, pathlib, sys
sys.path.insert(0, "docs/site")
import build, exercises
settings_for, counts = exercises.settings_for, []
def thinned(explorer):
    grids = settings_for(explorer)
    counts.extend(math.prod(map(len, grid.values())) for grid in grids)
    return [{name: values[-1:] for name, values in grid.items()} for grid in grids]
exercises.settings_for = thinned
build.main(pathlib.Path("site"))
pathlib.Path("count.txt").write_text(str(sum(counts)))
"""

READY = "async () => { await window.MathJax?.startup.promise; await document.fonts.ready }"
HELPERS = """
    const article = document.querySelector("article");
    const all = selector => [...article.querySelectorAll(selector)];
    const shown = selector => all(selector).filter(thing => thing.checkVisibility());
    const box = thing => thing.getBoundingClientRect();
    const style = thing => getComputedStyle(thing);
    const words = things => things.map(thing => thing.textContent.trim());
"""
AS_IT_OPENS = """
    const prose = article.cloneNode(true);
    for (const part of prose.querySelectorAll("pre, code, script, style")) part.remove();
    return {
        prose: prose.textContent,
        code: words(all("pre")),
        folds: words(all("summary")),
        tasks: words(all("p")).filter(text => text.startsWith("Write ")),
        formulas: all("mjx-container").length,
        bad_formulas: words(all("mjx-merror, mjx-mtext[style*=red]")),
        links: [...document.querySelectorAll("a[href]")].map(link => link.href),
        guide: all("a[href]").map(link => link.href),
        ids: [...document.querySelectorAll("[id]")].map(thing => thing.id),
        menu: Object.fromEntries(
            [...document.querySelectorAll(".bd-docs-nav .caption")].map(caption => [
                caption.textContent.trim(),
                [...caption.nextElementSibling.querySelectorAll("a")].map(link => link.href),
            ]),
        ),
        first_links: all("table").slice(0, 1).flatMap(
            table => [...table.querySelectorAll("a")].map(link => link.hash),
        ),
        first_table: words(all("table").slice(0, 1).flatMap(table => [...table.tBodies[0].rows])),
        table_is_at_the_top: Boolean(article.querySelector(":scope > section > .cell table")),
        notes_above_pictures: all(".sovlib-exercise").map(
            form => box(form.querySelector("output")).bottom <= box(form.querySelector("img")).top,
        ),
        captions: all(".caption").map(caption => ({
            size: parseFloat(style(caption).fontSize) / parseFloat(style(article).fontSize),
            italic: style(caption.firstElementChild ?? caption).fontStyle == "italic",
        })),
    };
"""
REFEREES_SHARE = 'return all("#for-referees").map(part => box(part).height / box(article).height)'
UNFOLD = 'for (const fold of all("details")) fold.open = true'
PICTURES = """
    await new Promise(requestAnimationFrame);  // a new width may choose another file
    return Promise.all(all("img").map(async image => ({
        loads: await image.decode().then(() => true, () => false),
        description: image.alt,
        filter: style(image).filter,
        exercise: Boolean(image.closest(".sovlib-exercise")),
        stacked: image.currentSrc != image.src,
        scale: box(image).width / image.getAttribute("width"),
    })));
"""
# What a reader cannot get to: it starts left of its box, or ends past a box that does not scroll.
# On a desktop, a table must not even need scrolling, and code never may. Paper cannot scroll.
CLIPPED = """
    const scrolls = thing => style(thing).overflowX == "auto" && matchMedia("screen").matches;
    const things = "table, pre, img, mjx-math, mjx-mtable, blockquote, p, input, select, button";
    const clipped = shown(things).filter(thing => {
        let room = thing.parentElement;
        while (room != article && !scrolls(room)) room = room.parentElement;
        const mayScroll = scrolls(room) && (innerWidth < 500 || thing.tagName != "TABLE");
        const tooWide = box(thing).right > box(room).right + 1 && !mayScroll;
        const cut = thing.tagName == "PRE" && thing.scrollWidth > thing.clientWidth + 1;
        return box(thing).left < box(room).left - 1 || tooWide || cut;
    });
    if (document.documentElement.scrollWidth > innerWidth) clipped.push(article);
    return clipped.map(thing => `${thing.tagName}: ${thing.textContent.slice(0, 60)}`);
"""
WRAPPED = """
    return shown(".highlight pre").filter(code => !code.closest(".cell_output")).filter(code => {
        const height = box(code).height;
        code.style.whiteSpace = "pre";
        return box(code).height != height || code.scrollWidth > code.clientWidth;
    }).map(code => code.textContent.slice(0, 60));
"""
PRINTED_FOLDS = """
    const insides = all("details > summary + *");
    const isReferees = thing => thing.closest("#for-referees");
    return {
        lesson_left_out: words(insides.filter(x => !isReferees(x) && !x.checkVisibility())),
        referees: insides.some(thing => isReferees(thing) && thing.checkVisibility()),
    };
"""
NOT_BLACK_ON_WHITE = """
    document.getElementById("pst-back-to-top").style.display = "block";  // as scrolling up does
    const things = document.querySelectorAll("html, body, body *:not(.sovlib-road *, mjx-math *)");
    return [...things].filter(thing => {
        const { color, backgroundColor, position } = style(thing);
        const isWhite = /^rgba.* 0\\)|255, 255, 255/.test(backgroundColor);
        const isPlain = isWhite && color == "rgb(0, 0, 0)";
        const floats = position == "fixed" && box(thing).height;
        return thing.checkVisibility() && (floats || !(isPlain || thing.tagName == "IMG"));
    }).map(thing => thing.cloneNode().outerHTML.slice(0, 80));
"""


def local(url):
    return Path(url2pathname(urlsplit(url).path))


def ask(page, script):
    return page.evaluate(f"async () => {{ {HELPERS} {script} }}")


def tagged(name, tag):
    """The cells of a page's notebook that have this tag."""
    return [cell for cell in cells(SOURCES[name]) if tag in cell["metadata"].get("tags", [])]


def outputs(name, kind):
    """What a page's notebook shows of one kind, apart from its explorers."""
    plain = (cell for cell in cells(SOURCES[name]) if cell not in tagged(name, "explorer"))
    data = (output.get("data", {}) for cell in plain for output in cell.get("outputs", []))
    return ["".join(each[kind]) for each in data if kind in each]


def claims(name):
    """The ids of the claims whose verdicts a page's notebook shows."""
    shown = (output for cell in cells(SOURCES[name]) for output in cell.get("outputs", []))
    return [each["metadata"]["claim"] for each in shown if "claim" in each.get("metadata", {})]


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    """From a copy that has an address, a report, and a reader's files among the notebooks."""
    top = copy_project(tmp_path_factory.mktemp("site") / "paper {v2}")
    for name in "docs", "tests/reference":
        shutil.copytree(TOP / name, top / name, dirs_exist_ok=True)
    shutil.copy(TOP / "CITATION.cff", top)
    (top / "report").mkdir()
    (top / "report" / "report.html").write_bytes(report_html(notebook_runs.results()).encode())
    (top / "report" / "claims.json").write_text(json.dumps(list(notebook_runs.claims().values())))
    (top / "report" / "readings.csv").write_text(as_csv(notebook_runs.readings()))
    run([sys.executable, "binder/links.py", "OWNER/REPO"], top)
    for name in STRAYS:
        shutil.copy(NOTEBOOKS[3], top / name)
    run([sys.executable, "-P", "-c", THIN_BUILD], top)  # with our own sovlib, already compiled
    return top / "site"


def read(page, path):
    """All that the tests ask of one page: as it opens, on paper, and unfolded at each width."""

    def resize(width, media="screen"):
        page.emulate_media(media=media)
        page.set_viewport_size({"width": width, "height": 900})

    page.goto(path.as_uri())
    page.evaluate(READY)
    found = SimpleNamespace(**ask(page, AS_IT_OPENS), share=[], pictures={}, clipped={})
    for width in DESKTOP, PHONE:
        resize(width)
        found.share += ask(page, REFEREES_SHARE)
        if folder := os.environ.get("SOVLIB_SCREENSHOTS"):
            page.screenshot(path=Path(folder, f"site_{path.stem}_{width}.png"), full_page=True)
    resize(PAPER, "print")
    found.printed = ask(page, PRINTED_FOLDS)
    ask(page, UNFOLD)
    found.printed_unfolded = ask(page, PRINTED_FOLDS)
    found.clipped[PAPER], found.not_black = ask(page, CLIPPED), ask(page, NOT_BLACK_ON_WHITE)
    for width in PHONE, DESKTOP:
        resize(width)
        found.pictures[width], found.clipped[width] = ask(page, PICTURES), ask(page, CLIPPED)
    found.wrapped = ask(page, WRAPPED)
    return found


@pytest.fixture(scope="module")
def pages(site, browser):
    """Every page by its name, read in the dark theme, which is the harder one to print."""
    page = browser.new_page(color_scheme="dark", reduced_motion="reduce")
    page.set_default_timeout(120_000)
    faults, found = [], {}
    page.on("pageerror", lambda error: faults.append(error.message))
    page.on("console", lambda line: line.type == "error" and faults.append(line.text))
    page.on("requestfailed", lambda request: faults.append(request.url))
    page.on("request", lambda r: site in local(r.url).parents or faults.append(r.url))
    page.route(re.compile("^(?!file:)"), lambda route: route.abort())
    for name in ["index.html", *SOURCES, *(f"docs/{x.stem}.html" for x in TOP.glob("docs/*.md"))]:
        found[name] = read(page, site / name)
        found[name].faults, faults[:] = faults[:], []
        assert page.evaluate("document.documentElement.dataset.theme") == "dark"
    page.close()
    return found


def wherever(pages, fault):
    """The pages that have a fault, with what was found on each."""
    return {name: found for name, page in pages.items() if (found := fault(page))}


def test_every_page_stands_alone_and_every_link_leads_somewhere(site, pages):
    assert wherever(pages, lambda page: page.faults) == {}
    links = {link for page in pages.values() for link in page.links}
    for link in (link for link in links if link.startswith("file:")):
        target, fragment = local(link), urlsplit(link).fragment
        assert target.is_file() and site in target.parents, link
        assert not fragment or fragment in pages[target.relative_to(site).as_posix()].ids, link
    names = {link.rsplit("/", 1)[-1] for link in links}
    assert {path.name for path in [*TOP.glob("figures/fig*"), *NOTEBOOKS]} <= names
    for name, path in SOURCES.items():
        binder = rf"https://mybinder\.org/v2/gh/OWNER/REPO/.*/{path.name}"
        assert any(re.fullmatch(binder, link) for link in pages[name].links), name
        colab = "https://colab.research.google.com/github/OWNER/REPO/blob/HEAD"
        assert f"{colab}/{path.relative_to(TOP).as_posix()}" in pages[name].links
        assert "Open in Colab" in pages[name].prose, name
    assert "Open in Colab" in pages["index.html"].prose


@pytest.mark.parametrize("width", [DESKTOP, PHONE, PAPER])
def test_nothing_is_cut_off(pages, width):
    assert wherever(pages, lambda page: page.clipped[width]) == {}


def test_on_a_desktop_every_line_of_a_notebooks_code_fits_without_wrapping(pages):
    assert wherever({name: pages[name] for name in SOURCES}, lambda page: page.wrapped) == {}


def test_markdown_and_formulas_are_rendered(pages):
    for name in SOURCES:
        assert pages[name].formulas or not formulas(SOURCES[name]), name
        assert pages[name].bad_formulas == [], name
        signs = r".{,30}(?:\$|\|:?--|\\[a-z(]|\]\(|\*\*|</?[a-z]+>).{,30}"
        assert re.findall(signs, pages[name].prose) == [], name


def test_the_report_and_the_reviews_have_their_own_section_of_the_menu(site, pages):
    sections = list(pages["index.html"].menu.values())
    for names in LESSONS, APPENDICES, ["report.html", *REVIEWS]:
        assert [(site / name).as_uri() for name in names] in sections


def test_the_findings_on_the_front_page_link_to_the_report(site, page):
    page.goto((site / "index.html").as_uri())
    page.locator("#does-it-match-the-paper").get_by_role("link", name="report").click()
    page.locator("#first-page").wait_for()


def test_the_report_leads_to_each_claims_place_in_its_notebook_and_to_claims_json(
    site, pages, page
):
    page.goto((site / "report.html").as_uri())
    script = "all => all.map(link => [link.closest('.claim').id, link.href])"
    links = dict(page.eval_on_selector_all(".claim a.test", script))
    assert links.keys() == notebook_runs.claims().keys()
    for name in SOURCES:
        for claim in claims(name):
            assert links.pop(claim) == f"{(site / name).as_uri()}#claim-{claim}"
            assert f"claim-{claim}" in pages[name].ids
    assert links == {} and page.locator("#tests, .on-paper").count() == 0

    ids = page.eval_on_selector_all("[id]", "all => all.map(thing => thing.id)")
    for link in page.eval_on_selector_all(
        "a:not(.test, [href^=data])", "all => all.map(link => link.href)"
    ):
        assert local(link).is_file() and urlsplit(link).fragment in ["", *ids], link
    for name in "claims.json", "readings.csv":
        assert (site / name).read_bytes() == (site.parent / "report" / name).read_bytes()
        assert page.locator(f"#download a[download='{name}']").count() == 1


def test_each_lesson_and_its_review_link_to_each_other(site, pages):
    assert len(LESSONS) == 9
    for lesson, review in zip(LESSONS, REVIEWS, strict=True):
        assert (site / review).as_uri() in pages[lesson].guide, lesson
        assert (site / lesson).as_uri() in pages[review].guide, review


def test_a_review_opens_with_a_table_that_has_a_row_for_each_claim(pages):
    for name in REVIEWS:
        assert pages[name].table_is_at_the_top, name
        assert len(set(pages[name].first_table)) == len(claims(name)) > 0, name
        assert pages[name].first_links == [f"#claim-{claim}" for claim in claims(name)], name


def test_each_claim_has_one_anchor_on_the_page_that_tests_it(pages):
    for name in SOURCES:
        anchors = [each for each in pages[name].ids if each.startswith("claim-")]
        assert sorted(anchors) == sorted(f"claim-{claim}" for claim in claims(name)), name
        assert bool(anchors) == (name not in LESSONS), name


def test_only_an_appendix_has_a_part_for_referees_which_takes_at_most_a_fifth_of_it(pages):
    assert list(wherever(pages, lambda page: page.share)) == APPENDICES
    for name in APPENDICES:
        on_a_desktop, on_a_phone = pages[name].share
        assert 0 < on_a_desktop <= 1 / 5 and 0 < on_a_phone <= 1 / 5, name


def test_no_code_is_folded_or_shown_that_only_installs_sets_up_or_checks(pages):
    for name in SOURCES:
        written = [cell["source"] for cell in cells(SOURCES[name])] + outputs(name, "text/markdown")
        folds = sum("".join(text).count("<summary>") for text in written)
        for_referees = 1 if name in APPENDICES else 0
        assert len(pages[name].folds) == folds + for_referees, name
        unlisted = [*tagged(name, "install"), *tagged(name, "set-up"), *tagged(name, "check")]
        sources = {"".join(cell["source"]).strip() for cell in unlisted}
        assert len(sources) >= 2 and not sources & set(pages[name].code), name


def test_a_lesson_lists_its_parameters_and_the_code_that_draws_its_figure(pages):
    for name in FIGURES:
        (parameters,), (figure,) = tagged(name, "parameters"), tagged(name, "figure")
        for cell in parameters, figure:
            assert "".join(cell["source"]).strip() in pages[name].code, name


def test_nothing_that_is_meant_for_a_notebook_shows(pages):
    leftovers = (
        r"Not answered|your code|exercise\.check|Shift\+Enter|Run All|[Rr]un (?:the|this) cell"
        r"|still picture|\d figures compared|notebook-only"
    )
    for name in SOURCES:
        text = "\n".join([pages[name].prose, *pages[name].code])
        assert re.findall(f".*(?:{leftovers}).*", text, re.MULTILINE) == [], name


def test_a_code_exercise_says_what_to_write_and_where_and_has_its_solution(pages):
    for name in FIGURES:
        page, stubs = pages[name], ["".join(cell["source"]) for cell in tagged(name, "exercise")]
        tasks = [task for task in page.tasks if re.match(r"Write \w+\(", task)]
        assert "in the downloaded notebook" in tasks[0], name
        for stub, task in zip(stubs, tasks, strict=True):
            call = re.search(r"def (.*):", stub)[1]
            assert call in task and any(f"def {call}" in code for code in page.code), name


def test_every_picture_is_shown_in_its_own_colours_and_is_described(pages):
    for name, page in pages.items():
        for picture in page.pictures[DESKTOP] + page.pictures[PHONE]:
            assert picture["loads"] and picture["filter"] == "none", (name, picture)
            assert len(picture["description"].split()) >= 8, (name, picture)
    for name in SOURCES:
        shown = [x["description"] for x in pages[name].pictures[DESKTOP] if not x["exercise"]]
        assert len(set(shown)) == len(shown) >= len(outputs(name, "image/png")) > 0, name


def test_no_picture_is_too_small_to_read_on_a_phone(pages):
    """At 0.58 of a picture's size, its text of 10 pt is 8 pixels high. Stacking doubles it."""
    for name, page in pages.items():
        for picture in (each for each in page.pictures[PHONE] if not each["exercise"]):
            assert picture["scale"] * (1 + picture["stacked"]) >= 0.58, (name, picture)
        assert not any(picture["stacked"] for picture in page.pictures[DESKTOP]), name


def test_an_exercises_note_stands_between_its_controls_and_its_picture(pages):
    above = [each for page in pages.values() for each in page.notes_above_pictures]
    assert above and all(above)


def test_captions_look_like_captions(pages):
    for name in FIGURES:
        assert pages[name].captions, name
        assert all(each["italic"] and each["size"] < 0.9 for each in pages[name].captions), name


def test_a_page_prints_black_on_white_with_nothing_over_it(pages):
    assert wherever(pages, lambda page: page.not_black) == {}


def test_the_lesson_prints_unfolded_and_the_referees_part_only_if_it_is_open(pages):
    for name in SOURCES:
        assert pages[name].printed == {"lesson_left_out": [], "referees": False}, name
    for name in APPENDICES:
        assert pages[name].printed_unfolded["referees"], name


def test_the_site_is_small_and_has_only_the_projects_own_notebooks(site):
    size = sum(path.stat().st_size for path in site.rglob("*") if path.is_file())
    drawn = [path.stat().st_size for path in site.glob("notebooks/exercises/*")]
    left_out = int((site.parent / "count.txt").read_text()) - len(drawn)
    assert size + left_out * max(drawn) < 40e6
    assert sorted(path.name for path in site.rglob("*.ipynb")) == sorted(x.name for x in NOTEBOOKS)
    for path in NOTEBOOKS:
        relative = path.relative_to(TOP)
        assert (site / relative).read_bytes() == (site.parent / relative).read_bytes()


def search(page, site, words):
    """The addresses that a search finds, best first."""
    page.goto(f"{(site / 'search.html').as_uri()}?{urlencode({'q': words})}")
    page.get_by_text("Places found").wait_for()
    return page.eval_on_selector_all("#search-found a", "all => all.map(link => link.href)")


def best(page, words):
    """What the search page, which must be open, would put first."""
    return page.evaluate("words => search(passages, terms(words))[0]?.address", words)


def test_each_equation_has_one_home_which_the_guide_and_the_search_lead_to(site, pages, page):
    assert search(page, site, "zebra") == []
    for n in EQUATIONS:
        (home,) = (f"{name}#{x}" for name in pages for x in pages[name].ids if x == f"eq-{n}")
        assert f"{site.as_uri()}/{home}" in pages["notebooks/00_start_here.html"].guide
        for spelling in "Eq. {}", "{}", "equation ({})", "eq{}":
            assert best(page, spelling.format(n)) == home


def test_words_are_found_and_their_snippets_hold_no_latex(site, page):
    assert search(page, site, "ρ") and page.locator("#search-found mjx-container").count()
    assert not re.search(r"[\\$]", page.inner_text("#search-found"))
    assert best(page, "Figure 7").startswith(FIGURES[6])
    assert best(page, "measure_jam_line")


def test_a_search_finds_other_forms_of_a_word(site, page):
    found = search(page, site, "metastability")
    assert any(FIGURES[3] in address for address in found[:5])
    for one, other in ("metastability", "metastable"), ("densities", "density"):
        assert search(page, site, one) == search(page, site, other) != []


def in_view(page, selector):
    """Whether a thing is unfolded, and in the upper part of the window below the top bar."""
    page.evaluate(READY)
    top_bar = page.locator(".bd-header-article").bounding_box()["height"]
    thing = page.locator(selector)
    return thing.is_visible() and top_bar <= thing.bounding_box()["y"] < 350


@pytest.mark.parametrize("width", [DESKTOP, PHONE])
def test_a_search_from_the_box_ends_with_the_equation_in_view(site, page, width):
    page.set_viewport_size({"width": width, "height": 700})
    page.emulate_media(reduced_motion="reduce")
    page.goto((site / "index.html").as_uri())
    page.locator(".search-button__button:visible").first.click()
    page.keyboard.type("Eq. 25\n")
    page.locator("#search-found a").first.click()
    page.wait_for_url("**#eq-25")
    assert in_view(page, "p:has(> #eq-25)")


def test_a_search_finds_the_verdicts_of_a_review(site, page):
    page.emulate_media(reduced_motion="reduce")
    address = search(page, site, "confirmed clusters backward trials")[0]
    assert address == f"{(site / REVIEWS[2]).as_uri()}#claim-fig2-backward"
    page.goto(address)
    assert in_view(page, f"#{urlsplit(address).fragment} > h2")


@pytest.mark.parametrize("width", [DESKTOP, PHONE])
@pytest.mark.parametrize(
    ("name", "claim", "level"), [(REVIEWS[2], "fig2-clusters", "h2"), (APPENDICES[0], "eq23", "h3")]
)
def test_a_link_to_a_claim_ends_with_its_heading_in_view(site, page, width, name, claim, level):
    page.set_viewport_size({"width": width, "height": 700})
    page.emulate_media(reduced_motion="reduce")
    page.goto(f"{(site / name).as_uri()}#claim-{claim}")
    assert in_view(page, f"#claim-{claim} > {level}")


def test_a_search_finds_the_reports_findings_and_claims(site, page):
    report = (site / "report.html").as_uri()
    assert f"{report}#first-page" in search(page, site, "no single value")
    assert f"{report}#fig2-backward" in search(page, site, "confirmed clusters backward")


@pytest.mark.parametrize(("system", "chosen"), [("light", "dark"), ("dark", "light")])
def test_the_report_has_the_theme_that_was_chosen_on_the_site(site, page, system, chosen):
    page.emulate_media(color_scheme=system)
    page.goto((site / "index.html").as_uri())
    page.locator(".theme-switch-button:visible").first.click()
    page.locator(f".theme-change-button[data-mode={chosen}]:visible").click()
    assert page.evaluate("document.documentElement.dataset.theme") == chosen
    page.goto((site / "report.html").as_uri())
    ink = "getComputedStyle(document.body).color"
    assert page.evaluate(ink) == ("rgb(255, 255, 255)" if chosen == "dark" else "rgb(0, 0, 0)")
    page.emulate_media(media="print")
    assert page.evaluate(ink) == "rgb(0, 0, 0)"


def test_on_a_laptop_an_exercises_controls_and_whole_picture_fit_the_window(site, page):
    page.set_viewport_size({"width": DESKTOP, "height": 800})
    for name in (name for name in FIGURES if name != FIGURES[3]):  # Fig. 4 has the live road.
        page.goto((site / name).as_uri())
        page.evaluate(READY)
        room = 800 - page.locator(".bd-header-article").bounding_box()["height"]
        forms = page.locator(".sovlib-exercise").all()
        assert forms and max(form.bounding_box()["height"] for form in forms) <= room, name


def test_a_search_and_a_link_open_an_appendixs_part_for_referees(site, page):
    page.emulate_media(reduced_motion="reduce")
    found = search(page, site, "confirmed margins")  # words that only a verdict has
    address = next(address for address in found if "/appendix/" in address)
    page.goto(address)
    assert in_view(page, f"#for-referees #{urlsplit(address).fragment} > h3")
    page.locator(".referees > summary").click()
    assert page.locator(".referees[open]").count() == 0
    page.locator(".nav-link:visible", has_text="For referees").click()
    page.locator(".referees[open]").wait_for(timeout=10_000)


def test_a_slider_shows_the_explorers_own_picture_and_note_and_the_notebook_downloads(site, page):
    page.goto((site / FIGURES[2]).as_uri())
    form = page.locator(".sovlib-exercise")
    image, note = form.locator("img").first, form.locator("output")
    before = image.get_attribute("src"), note.inner_text()
    for name in "a", "d":
        form.locator(f"[name={name}]").press("End")
    a, d = (json.loads(form.locator(f"[name={name}] + span").inner_text()) for name in ("a", "d"))
    assert image.get_attribute("src") != before[0] and note.inner_text() not in (before[1], "")
    explorer = explore.diagram(a=a, d=d, start="both")
    assert escape(note.inner_text()) in explorer.note.value
    files = local(image.evaluate("image => image.src")), io.BytesIO(explorer.image.value)
    shown, drawn = (np.asarray(Image.open(file).convert("RGB"), int) for file in files)
    assert abs(shown - drawn).max() < 64  # it is stored in few colours; a missing dot is far worse

    with page.expect_download() as download:
        page.get_by_role("link", name="Download this notebook").click()
    assert download.value.suggested_filename == NOTEBOOKS[3].name
    assert (
        download.value.path().read_bytes() == (site / "notebooks" / NOTEBOOKS[3].name).read_bytes()
    )


@pytest.mark.parametrize("width", [DESKTOP, PHONE])
def test_a_pointer_moves_the_last_picture_of_fig_8_by_its_slider_and_its_buttons(site, page, width):
    page.set_viewport_size({"width": width, "height": 800})
    page.goto((site / FIGURES[7]).as_uri())
    page.evaluate(READY)
    form = page.locator(".sovlib-exercise").last
    slider, note = form.locator("input"), form.locator("output")
    assert f"{theory.critical_density(0.4):.3f}" in note.inner_text()
    slider.click(position={"x": slider.bounding_box()["width"] - 2, "y": 20})
    assert f"{theory.critical_density(0.9):.3f}" in note.inner_text()
    for name, a in ("Raise a", 0.9), ("Lower a", 0.4), ("Raise a", 0.9):
        form.get_by_role("button", name=name).click()
        assert f"{theory.max_density(a):.3f}" in note.inner_text()


@pytest.mark.parametrize("size", [(DESKTOP, 800), (PHONE, 667)])
def test_it_opens_on_a_running_road_with_one_button_and_one_question(site, page, size):
    page.set_viewport_size(dict(zip(("width", "height"), size, strict=True)))
    page.goto((site / "index.html").as_uri())
    time = "document.querySelector('.sovlib-road').road.ring.time"
    page.locator(".sovlib-road").wait_for()
    page.wait_for_function(f"{time} > {page.evaluate(time)}", timeout=30_000)
    controls = page.locator("article :is(button, input, select):not([data-part=hold]):visible")
    assert controls.all_inner_texts() == ["Brake one car"]  # a tap on the ring also holds it still
    for thing in controls, page.locator("article strong", has_text="?").first:
        assert thing.bounding_box()["y"] + thing.bounding_box()["height"] < size[1]

    page.get_by_role("link", name="all its controls").click()
    road = page.locator(":target .sovlib-road[data-view=controls]")
    road.wait_for()
    page.evaluate(READY)
    expect(road.locator("[data-part=ring]")).to_be_in_viewport(ratio=1)
    expect(road.get_by_role("button", name="Brake one car")).to_be_in_viewport(ratio=1)
    page.go_back()
    page.get_by_role("link", name="report for referees").click()
    page.get_by_role("link", name="Back to the site").click()
    if size[0] == PHONE:
        page.locator("button.primary-toggle:visible").click()
    page.locator("a:visible", has_text="Fig. 2:").first.click()
    page.wait_for_url(f"**/{FIGURES[1]}", wait_until="commit")
