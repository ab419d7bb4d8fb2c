"""The report, rendered from today's claims. test_install.py makes a whole one."""

import csv
import io
import json
import re
from copy import deepcopy
from pathlib import Path

import findings
import notebook_runs
import numpy as np
import pytest
from bs4 import BeautifulSoup
from findings import shares
from helpers import (
    FREE_FLOW,
    LESSONS,
    REVIEWS,
    TOP,
    copy_project,
    execute,
    position,
    report_html,
    spoil,
    usual_parameters,
)
from lessons import assert_text_states, parameters, source
from PIL import Image
from records import FORMATS

from sovlib._support import files
from sovlib.claims import wording
from sovlib.cli import main, report, runner
from sovlib.compare import compare
from sovlib.engine.state import STARTS

pytestmark = pytest.mark.slow
TESTS = ["fig3", "fig8", "fig8-decline", "fig6", "fig6-vanishes", "fig6-readings"]
RESULTS = [test + start for test in TESTS for start in ("", "-uniform", "-jam")]
READINGS = ["fitted_critical", "first_decline", "fitted_max", "flux_vanishes"]


@pytest.fixture(scope="module")
def results():
    return notebook_runs.results()


@pytest.fixture(scope="module")
def claims(results):
    return {claim["id"]: claim for result in results.values() for claim in result.claims}


def rendered(results, changes=None, plan=None, out=Path("report")):
    """The page, once each claim or reading named in ``changes`` has been through its function."""
    changed = {}
    for path, each in results.items():
        claims, readings = deepcopy((each.claims, each.readings))
        for thing in claims + readings:
            (changes or {}).get(thing.get("id") or thing["reading"], len)(thing)
        changed[path] = each._replace(claims=claims, readings=readings)
    return BeautifulSoup(report_html(changed, plan, out), "html.parser")


def text(page, selector="#first-page"):
    return " ".join(page.select_one(selector).get_text().split())


@pytest.fixture(scope="module")
def page(results):
    return rendered(results)


def test_the_first_page_stands_alone(page):
    first = page.select_one("#first-page")
    assert len(first.select("img[alt]")) == 2 and not first.select("table, #warning")
    assert [item["id"] for item in first.select("li")] == ["picture", "fitted", "readings"]
    assert not re.search("margin|control|claim|rms|Appendix|notebook", text(page))
    assert page.select_one("#results #closure")


def holds(page, selector, **numbers):
    assert_text_states(text(page, selector), selector, **numbers)


def as_printed(shares):
    """In "1% to 5% below" only the second number has a sign, and "up to 5%" leaves out a 0."""
    return [x for x in (shares.min(), abs(shares.max())) if abs(x) >= 0.0005]


def test_each_range_is_that_of_the_table_and_its_settings_are_named(page):
    times = parameters("06")["times"]
    holds(page, "#settings", given=[findings.grid(), times])
    headways = [x["relative_error"] for x in notebook_runs.claims()["eq20"]["points"]]
    headways += [x["relative_error"] for x in notebook_runs.claims()["eq22"]["points"]]
    holds(page, "#picture", given=findings.grid()[:2], computed=[max(map(abs, headways))])

    fitted = [shares(name).reshape(3, -1) for name in ("fitted_critical", "fitted_max")]
    moved = max(np.ptp(each, axis=0).max() for each in fitted)
    holds(page, "#fitted", computed=[*map(as_printed, fitted), moved], among_others=True)
    errors = findings.headway_errors()
    holds(page, "#headway", computed=[errors[0.4], errors[0.2]], among_others=True)

    declines = shares("first_decline", start=findings.JAMMED)
    holds(page, "#decline", given=[1 / 3], computed=as_printed(declines))
    ever, late = shares("flux_vanishes"), shares("flux_vanishes", T=times[-1:])
    holds(page, "#vanishing", given=times[-1:], computed=[as_printed(ever), as_printed(late)])


def test_it_gives_the_share_that_recovers_at_each_sensitivity(results, page, claims):
    counts = re.findall(r"(\d+) of (\d+) rings at a = (0\.\d+)", claims["two-classes"]["note"])
    recovered, rings, a = np.array(counts, float).T
    holds(page, "#larger", given=[a], computed=[recovered / rings])
    assert not rendered(results, {"two-classes": none_recovers}).select("#larger")


def verdict(word):
    return lambda claim: claim.update(verdict=word)


def moved(share):
    """Puts every row of a reading this share away from its formula."""
    return lambda row: row.update(density=row["formula"] * (1 + share))


def moved_by_a_jam(row):
    row["density"] *= 1.05 if row["start"] == "jam" else 1


def no_line(row):
    row["density"] = None


def on_another_ring(row):
    row["length"] *= 2


def none_recovers(claim):
    claim["numbers"] = dict.fromkeys(claim["numbers"], 0)


def left_out(claim):
    claim.update(verdict="not applicable", points=[], measured=None, control=None, numbers=None)


def never_formed(claim):
    claim.update(verdict="not reproduced", measured=None)
    claim["points"][0].update(measured=None, sigmas=None, relative_error=None, uncertainty=None)


@pytest.mark.parametrize(
    ("changes", "said", "unsaid"),
    [
        ({"simulator": verdict("not reproduced")}, "^Our simulator did not", "matches|not perfect"),
        ({"simulator": verdict("inconclusive")}, "nothing below can be trusted", "matches"),
        (
            {"fitted_max": moved(0.03)},
            "maximum density lies 3.0% above its formula",
            "maximum density lies from",
        ),
        ({"fitted_max": moved_by_a_jam}, r"by at most 5\.\d%", "definite"),
        ({"fitted_critical": no_line}, "no jam line formed.*could not be found", "definite"),
        ({"first_decline": moved(-0.04)}, "first decline lies 4.0% below", "decline lies from"),
        (dict.fromkeys(READINGS, moved(0)), "hardly differed.*lies on its", "no single|by luck"),
        ({"flux_vanishes": on_another_ring}, "1,000 sites.*critical.*2,000 sites", "000, from all"),
        ({"fig6-long-ring": verdict("inconclusive")}, "no single value", "ten times"),
        ({"eq20": verdict("approximate")}, "not perfect", "is right"),
        ({"cause": verdict("not reproduced")}, "not perfect", "assumptions"),
        ({"eq18-ring": left_out}, "not perfect", "itself"),
        (dict.fromkeys(RESULTS, left_out), "does not decide", "not perfect"),
        (dict.fromkeys(RESULTS, verdict("approximate")), "not perfect", "do not reproduce"),
        (dict.fromkeys(RESULTS, verdict("confirmed")), "find the same", "not perfect"),
    ],
)
def test_it_says_only_what_the_run_supports(results, page, changes, said, unsaid):
    words = text(rendered(results, changes))
    assert re.search(said, words) and not re.search(unsaid, words)
    for phrase in unsaid.split("|"):
        assert phrase in text(page), "The usual page lacks this too, so its absence shows nothing."


@pytest.mark.parametrize("change", [verdict("inconclusive"), left_out, never_formed])
def test_it_is_whole_even_if_no_claim_could_be_judged(results, claims, change):
    tested = [name for name, claim in claims.items() if claim["points"]]
    page = rendered(results, dict.fromkeys(tested, change))
    assert len(page.select(".claim")) == len(claims)
    page.select_one("#tests").decompose()
    assert not re.search(r"\b(None|nan)\b", text(page, "body"))


def test_the_second_page_has_the_main_verdicts_the_slips_and_the_questions(page, claims):
    assert [part["id"] for part in page.select("body > section")[:2]] == [
        "first-page",
        "second-page",
    ]
    cells = page.select("#by-start a")
    shown = [(link["href"], link.get_text()) for link in cells]
    assert [href for href, _ in shown] == [f"#{name}" for name in RESULTS]
    rows = page.select("#main-verdicts table:not(#by-start) tr:has(.verdict)")
    shown += [(row.a["href"], row.select_one(".verdict").get_text()) for row in rows]
    main = [(f"#{name}", claim["verdict"]) for name, claim in claims.items() if claim["role"]]
    assert sorted(shown) == sorted(main)

    items = re.findall(r"^- \W*(\w+)", source("R0", "4cf3a42e"), re.MULTILINE)
    assert len(page.select("#second-page #slips li")) == items.count("Slip") > 0
    assert len(page.select("#slips li, #choices li")) == len(items)
    assert len(page.select("#second-page #questions li")) == 4
    assert page.select_one("#second-page #rerun")


def test_the_second_page_explains_the_verdicts_that_it_gives_and_no_others(results, page):
    for each in page, rendered(results, {"jam-line-end": verdict("inconclusive")}):
        given = {x.get_text() for x in each.select("#main-verdicts .verdict")}
        explained = re.findall(r"([A-Z][a-z ]+) means that", text(each, "#meanings"))
        assert {x.lower() for x in explained} == given
        assert ("inconclusive" in given) == (each is not page)


def test_an_inconclusive_claim_says_why(results, page):
    undecided = rendered(results, {"jam-line-end": verdict("inconclusive")})
    assert "too few data" in text(undecided, "#jam-line-end")
    assert "too few data" not in text(page, "#jam-line-end")


def test_every_claim_links_to_the_code_that_judges_it(page, claims):
    for name, claim in claims.items():
        (link,) = page.select(f"#{name} a.test")
        assert link["data-notebook"] == claim["review"]
        anchor = page.select_one(f"#tests {link['href']}")
        assert anchor.find_previous("h3").get_text() == claim["review"]
        code = anchor.find_next("pre").get_text()
        name = name if f'"{name}"' in code else name.rpartition("-")[0]  # less its start
        assert f'"{name}"' in code, name
        if "verdicts.add(" not in code:  # Then a function from further up does the judging.
            function = re.search(rf'(\w+)\(\s*"{name}"', code)[1]
            above = (listing.get_text() for listing in anchor.find_all_previous("pre"))
            assert any(f"def {function}(" in x and "verdicts.add(" in x for x in above), name


def test_every_link_within_the_file_has_one_target(page):
    ids = [thing["id"] for thing in page.select("[id]")]
    assert len(set(ids)) == len(ids)
    assert {link["href"][1:] for link in page.select('a[href^="#"]')} <= set(ids)


def test_no_sentence_about_margins_is_repeated(page):
    blocks = (" ".join(x.get_text().split()) for x in page.select("p, li, td, figcaption"))
    sentences = [each for block in blocks for each in re.split(r"(?<=\.) (?=[A-Z])", block)]
    patterns = [re.sub(r"[\d.]+", "#", each) for each in sentences if "margin" in each]
    assert 0 < len(set(patterns)) == len(patterns)


def cells_of(row):
    return [" ".join(cell.get_text(" ").split()) for cell in row.select("td")]


def test_a_count_is_shown_as_a_count(page, claims):
    for name, claim in claims.items():
        _, predicted, measured, *_ = cells_of(page.select_one(f"#{name} tr"))
        assert not re.search(r"\.0000\b", f"{predicted} {measured}"), name
        if trials := claim["trials"]:
            assert measured == f"{claim['measured'] * trials:.0f} of {trials}"


def percentages(words):
    return re.findall(r"\(([−+][\d.]+)%\)", words)


@pytest.mark.parametrize(("number", "readings"), [(0, READINGS[:2]), (1, READINGS[2:])])
def test_a_table_has_every_row_under_its_own_start_and_time(page, number, readings):
    rows = page.select(".points")[number].select("tr:has(td)")
    listed = [[float(x.replace("−", "-")) for x in percentages(row.get_text())] for row in rows]
    fitted, read = readings
    ways = [(fitted, None), *((read, time) for time in parameters("06")["times"])]
    expected = [shares(name, T=[time], start=[x]) for name, time in ways for x in STARTS]
    assert np.transpose(listed) == pytest.approx(100 * np.array(expected), abs=0.051, rel=0.05)


def test_readings_csv_has_every_row_and_its_released_columns():
    rows = notebook_runs.readings()
    saved = list(csv.DictReader(report.as_csv(rows).splitlines()))
    assert [float(x["density"]) for x in saved] == pytest.approx([x["density"] for x in rows])
    assert {x["T"] for x in saved if x["reading"].startswith("fitted")} == {""}
    assert list(saved[0])[:7] == ["reading", "a", "start", "length", "T", "density", "stderr"]
    for each in FORMATS:
        assert set(each["columns"].get("readings", [])) <= set(saved[0])


def test_a_users_claim_is_shown_as_it_was_typed(results):
    typed = "n_runs x^2 <b> & `ρ_c` $x_i$"
    page = rendered(results, {"eq19": lambda claim: claim.update(statement=f"{typed} of ρ_c")})
    assert f"{typed} of ρc" in text(page, "#eq19") and len(page.select("#eq19 sub, #eq19 sup")) == 1


def test_changed_parameters_are_named_and_escaped(results):
    changes = {REVIEWS[2]: {"start": "<script>x</script>"}, REVIEWS[6]: {"length": 300}}
    page = rendered(results, plan=changes, out=Path("<script>&out"))
    assert not page.select("script")
    assert "start = <script>x</script>, length = 300" in text(page)
    assert "<script>&out" in text(page, "#rest")


def test_a_digitised_comparison_is_shown_only_if_there_is_one(results, page, tmp_path):
    assert not page.select("#printed")
    assert not any("printed" in heading.get_text() for heading in page.select("#rest h2"))
    points = tmp_path / "fig3.csv"
    points.write_text(f"x,<b>C\n{FREE_FLOW}")
    found = report.Findings(results, usual_parameters(), {path: {} for path in results})
    shown = report.render(found, tmp_path, [compare(3, [points])])
    assert "“<b>C”" in text(BeautifulSoup(shown, "html.parser"), "#printed")


def test_results_and_descriptions_are_kept_apart_and_every_claim_is_shown_once(page, claims):
    def ids(section):
        return sorted(entry["id"] for entry in page.select(f"{section} .claim"))

    def having(role):
        return sorted(name for name, claim in claims.items() if claim["role"] == role)

    assert ids("body") == sorted(claims)
    assert having("result") == sorted(RESULTS) and set(RESULTS) < set(ids("#results"))
    assert having("description") == ids("#descriptions")
    counts = re.findall(r"(\d+) [a-z]", wording.tally(list(claims.values())).split(". ")[1])
    assert sum(map(int, counts)) == len(having("description"))
    assert "trusted" in wording.tally([claims["fig3"], claims["simulator"] | {"verdict": "?"}])


def test_every_picture_is_there_and_no_symbol_is_raw(results):
    page = rendered(results)  # of its own, since parts are taken out of it
    cells = (cell for each in results.values() for cell in each.notebook.cells)
    exhibits = [x for cell in cells for x in cell.metadata.get("tags", []) if "exhibit-" in x]
    assert len(page.select("img")) == 8 + len(exhibits)
    assert page.select_one("table:has(#cause) + figure img")
    assert all(len(image["alt"].split()) > 8 for image in page.select("img"))
    for names in page.select(
        "#tests, #rerun, .long"
    ):  # in code, and of files, claims and parameters
        names.decompose()
    assert re.findall(r"\S*[_^$*<]\S+", text(page, "body")) == []


def test_a_file_that_cannot_be_replaced_costs_nothing_else(results, tmp_path, monkeypatch, capsys):
    monkeypatch.setattr(report, "run_all", lambda plan, part: results.items())
    stuck = tmp_path / "figures" / "fig5_entering_a_jam.csv"
    (stuck / "a folder in its place").mkdir(parents=True)
    assert main(["report", "--out", str(tmp_path)]) == 1
    assert str(stuck) in capsys.readouterr().err
    assert len(json.loads((tmp_path / "claims.json").read_bytes())) > 60
    assert (tmp_path / "report.html").is_file() and (tmp_path / "readings.csv").is_file()
    assert list(tmp_path.glob("figures/fig5_*")) == [stuck]  # its files come together or not at all
    assert len(list(tmp_path.glob("figures/fig[!5]_*"))) == 21


def printed_pages(page):
    return len(re.findall(rb"/Type /Page\b", page.pdf(prefer_css_page_size=True)))


ANSWERS = {"a": [0.2, 0.4, 0.6, 0.8], "start": "uniform", "times": [1000], "burn_in": 1000}


@pytest.mark.parametrize("changes", [{}, ANSWERS], ids=["usual", "changed"])
def test_it_prints_on_about_fourteen_pages_of_which_the_first_two_stand_alone(
    results, browser, changes
):
    page = browser.new_page(viewport={"width": int((210 - 2 * 16) * 96 / 25.4), "height": 900})
    page.set_content(report_html(results, {REVIEWS[6]: changes, REVIEWS[8]: changes}))
    page.emulate_media(media="print")
    too_wide = """all => all.filter(table => {
        const right = thing => thing.getBoundingClientRect().right;
        return right(table) > right(table.parentElement) + 1 || right(table) > innerWidth + 1;
    }).map(table => table.textContent.slice(0, 80))"""
    assert page.eval_on_selector_all("table", too_wide) == []
    assert 13 <= printed_pages(page) <= 15

    remove = "all => all.forEach(part => part.remove())"
    page.eval_on_selector_all("#second-page ~ section", remove)
    assert printed_pages(page) == 2  # The second begins a new page, so each has just one.
    page.close()


def test_a_value_edited_in_a_lesson_reaches_its_review(results, tmp_path, monkeypatch):
    checkout = copy_project(tmp_path / "checkout")
    spoil(checkout, 5, "a = 0.3\ncheck_a = [0.35]\ntrials = 1000", "parameters")
    monkeypatch.setattr(files, "PACKAGE", checkout / "sovlib")
    monkeypatch.chdir(checkout)

    def run_only_what_has_changed(plan, part):
        changed = {path: changes for path, changes in plan.items() if changes}
        assert [path.name for path in changed] == [REVIEWS[5].name]
        yield from runner.run_all(changed, part)
        for path in plan.keys() - changed.keys():
            yield path, results[TOP / path.relative_to(checkout)]

    monkeypatch.setattr(report, "run_all", run_only_what_has_changed)
    out = tmp_path / "report"
    assert main(["report", "--out", str(out)]) == 0
    (eq18,) = (x for x in json.loads((out / "claims.json").read_bytes()) if x["id"] == "eq18")
    assert [point["at"] for point in eq18["points"]] == ["a = 0.35"]
    rows = (out / "figures/fig5_entering_a_jam.csv").read_text(encoding="utf-8").splitlines()
    assert float(rows[3].split(",")[1]) == 0.7  # the intention after one step
    page = BeautifulSoup((out / "report.html").read_bytes(), "html.parser")
    assert "check_a = [0.35]" in text(page, "#changed")


def test_more_effort_buys_smaller_errors(tmp_path):
    def error(effort):
        quick = {"a": [0.5], "steps": 2000, "burn_in": 2000, "effort": effort}
        _, variables = execute(LESSONS[8], quick, tmp_path, position(LESSONS[8], "figure"))
        return variables["lines"]["critical_stderr"]

    # The ratio should be 5. From 7 densities of 8 runs, the larger error is known to about 13 %.
    assert error(1) / error(report.THOROUGH_EFFORT) == pytest.approx([5], rel=3 * 0.13)


def test_its_data_are_offered_at_the_top_and_download_from_a_lone_file(
    results, claims, browser, tmp_path
):
    (tmp_path / "report.html").write_text(report_html(results), encoding="utf-8")
    page = browser.new_page(viewport={"width": 375, "height": 667})
    page.goto((tmp_path / "report.html").as_uri())
    saved = {}
    for name in "claims.json", "readings.csv":
        link = page.get_by_role("link", name=name).first
        assert link.bounding_box()["y"] < 667
        with page.expect_download() as download:
            link.click()
        saved[download.value.suggested_filename] = download.value.path().read_text("utf-8")
    assert json.loads(saved["claims.json"]) == list(claims.values())
    assert saved["readings.csv"] == report.as_csv(notebook_runs.readings())
    page.close()


# Only the two grids of numbers may need scrolling. A formula's subscripts are small by nature.
HARD_TO_READ = """() => {
    const box = thing => thing.getBoundingClientRect();
    const faults = [];
    for (const thing of document.querySelectorAll("body *:not(sub, sup)")) {
        if (!thing.checkVisibility()) continue;
        const fault = what => faults.push(`${what}: ${thing.textContent.slice(0, 50)}`);
        if (parseFloat(getComputedStyle(thing).fontSize) < 12) fault("small");
        if (box(thing).right > innerWidth && !thing.closest(".wide")) fault("cut off");
        if (thing.matches(".claim td:first-child") && box(thing).width < 300) fault("narrow");
        const isBroken = thing.getClientRects().length > thing.textContent.split(" ").length;
        if (thing.matches(".verdict") && isBroken) fault("broken");
    }
    return document.documentElement.scrollWidth > innerWidth ? ["too wide", ...faults] : faults;
}"""


def greys(page, selector):
    """The commonest grey in a picture of something, which is its ground, and that of its ink."""
    picture = Image.open(io.BytesIO(page.locator(selector).first.screenshot()))
    pixels = np.asarray(picture.convert("L"), int).ravel()
    ground = np.bincount(pixels).argmax()
    return ground, pixels[abs(pixels - ground).argmax()]


@pytest.mark.parametrize("theme", ["light", "dark"])
def test_it_can_be_read_on_a_phone_in_either_theme_and_prints_black_on_white(
    results, browser, theme
):
    page = browser.new_page(viewport={"width": 375, "height": 667}, color_scheme=theme)
    page.set_content(report_html(results))
    assert page.evaluate(HARD_TO_READ) == []
    page.add_style_tag(
        content='body { font-family: Verdana, "DejaVu Sans"; letter-spacing: 0.02em }'
    )
    assert page.evaluate(HARD_TO_READ) == []

    for part in "#method", ".details", "#by-start .approximate", "#by-start .not-reproduced", "pre":
        ground, ink = greys(page, part)
        assert (ground < 80 if theme == "dark" else ground > 200) and abs(ground - ink) > 100, part
    link = page.locator("#main-verdicts a").first
    assert link.evaluate("link => getComputedStyle(link).textDecorationLine") == "underline"

    page.emulate_media(media="print")
    ground, ink = greys(page, "#conclusion")
    assert (ground, ink) == (255, 0)
    page.close()
