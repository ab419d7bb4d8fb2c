"""The live road in Chromium, on a plain page: it is the library's model, and a good citizen."""

import re
from functools import partial

import numpy as np
import pytest

import sovlib
from sovlib import explore, show, theory
from sovlib.engine.stream import Stream

pytestmark = pytest.mark.slow
ROAD = "document.querySelector('.sovlib-road').road"


@pytest.fixture(scope="module")
def tab(browser):
    """Opening a tab costs more than most of these tests."""
    tab = browser.new_page()
    tab.set_default_timeout(120_000)
    tab.errors = []
    tab.on("pageerror", lambda error: tab.errors.append(str(error)))
    return tab


@pytest.fixture
def page(tab):
    tab.set_viewport_size({"width": 900, "height": 1000})
    tab.emulate_media(media="screen", reduced_motion="no-preference")
    tab.errors.clear()
    yield tab
    tab.goto("about:blank")
    assert tab.errors == []


def load(page, **settings):
    page.set_content(f"{explore.live_road(**settings).html()}<div style='height: 4000px'></div>")
    page.wait_for_function(f"document.querySelector('.sovlib-road') && {ROAD}")


def part(page, name):
    return page.locator(f"[data-part={name}]")


def press(page, name):
    page.get_by_role("button", name=name).click()


def reaches(page, time):
    page.wait_for_function(f"{ROAD}.ring.time >= {time}")


def moves(page):
    """Whether the ring takes a step within some frames."""
    frames = "for (let i = 0; i < 8; i++) await new Promise(requestAnimationFrame)"
    return page.evaluate(
        f"async ({{ring}}) => {{ {frames}; const t = ring.time; {frames}; return ring.time > t }}",
        page.evaluate_handle("window.kept ?? " + ROAD),
    )


@pytest.mark.parametrize(
    ("a", "density", "d", "start", "seed"),
    [
        (0.4, 0.32, 2, "uniform", 0),
        (0.8, 0.41, 2, "random", 2**70),  # an odd number of cars, so draws straddle words
        (0.3, 0.7, 1, "random", (3, 1)),
        (0.95, 0.25, 3, "jam", 7),
    ],
)
def test_it_makes_exactly_the_hops_of_simulate_braking_included(page, a, density, d, start, seed):
    load(page, a=a, density=density, d=d, start=start, seed=seed, brake_at=2)
    part(page, "speed").fill("12")
    reaches(page, 300)
    press(page, "Brake one car")
    part(page, "ring").click(position={"x": 20, "y": 100})
    press(page, "Pause")
    brakings, time, later = page.evaluate(
        f"""() => {{
            const road = {ROAD}, time = road.ring.time, later = [];
            for (let t = 0; t < 200; t++, road.traffic.step())
                later.push([[...road.ring.positions], [...road.ring.intentions]]);
            return [road.brakings, time, later];
        }}"""
    )
    assert len(brakings) == 3
    run = sovlib.simulate(300, round(300 * density), a, 0, sovlib.step_ov(d), start, seed=seed)
    for when, car in brakings:
        run = run.resume(when - run.state.time).resume(1, brake=car)
    run = run.resume(199, burn_in=time - run.state.time, record=True)
    assert np.array_equal(later, np.stack([run.positions, run.intentions], axis=1))


def test_a_jam_forms_by_itself_and_a_click_brakes_the_car_under_it(page):
    load(page)
    part(page, "speed").fill("9")
    reaches(page, 250)  # under ten seconds at the usual speed
    assert page.evaluate(f"{ROAD}.ring.intentions.filter(v => v < 0.1).length") > 15
    press(page, "Pause")
    press(page, "Restart")
    size = part(page, "ring").bounding_box()["width"]
    part(page, "ring").click(position={"x": 0.94 * size, "y": size / 2})
    [[time, car]] = page.evaluate(f"{ROAD}.brakings")
    quarter_way = 300 / 4
    assert (
        abs(sovlib.simulate(300, 96, 0.4, time, start="uniform").state.positions[car] - quarter_way)
        < 2
    )


def read_close_up(page):
    """Its site numbers, and for each row the (intention, headway, outlined) on each of them."""
    return part(page, "strip").evaluate(
        """strip => {
            const cells = [...strip.children], rows = [];
            while (cells.length) rows.push(cells.splice(0, 13).slice(1));
            const number = part => Number(part.textContent);
            const read = cell =>
                cell.firstChild && [...[...cell.children].map(number), cell.matches(".followed")];
            return [rows[0].map(number), rows.slice(1).map(row => row.map(read))];
        }"""
    )


def numbers(page, name):
    return [float(word) for word in re.findall(r"\d+\.?\d*", part(page, name).inner_text())]


@pytest.mark.parametrize(
    ("a", "d", "scene"), [(0.4, 2, "Enter"), (0.4, 2, "Leave"), (0.7, 3, "Enter")]
)
def test_the_close_up_shows_the_numbers_of_simulate(page, a, d, scene):
    page.emulate_media(reduced_motion="reduce")
    load(page, a=a, d=d, density=0.4, start="random", seed=5, brake_at=None)
    run = sovlib.simulate(300, 120, a, 400, sovlib.step_ov(d), "random", seed=5, record=True)
    drawn = Stream(5).random(400, 120)
    press(page, f"{scene} a jam")
    car, began = page.evaluate(f"[{ROAD}.traffic.followed, {ROAD}.ring.time]")
    for now in range(began + 1, began + 13):
        press(page, "One step")
        sites, rows = read_close_up(page)
        assert len(sites) == 12 and len(rows) == 4 and run.positions[now, car] in sites
        for t, row in enumerate(rows, now - 3):
            on_site = {site: i for i, site in enumerate(run.positions[t])}
            for site, cell in zip(sites, row, strict=True):
                assert (cell is None) == (site not in on_site)
                if cell:
                    i = on_site[site]
                    assert cell[0] == pytest.approx(run.intentions[t, i], abs=0.00501)
                    assert cell[1:] == [run.headways[t, i], i == car]
        headway, (old, new) = run.headways[now - 1, car], run.intentions[now - 1 : now + 1, car]
        assert numbers(page, "look") == [headway, d, headway >= d]
        expected = [1, 1 - a, old, a, headway >= d, new]
        assert numbers(page, "adjust") == pytest.approx(np.array(expected), abs=0.000501)
        assert numbers(page, "hop") == pytest.approx(
            [drawn[now - 1, car]] * bool(headway), abs=5e-4
        )
        hopped = run.positions[now, car] != run.positions[now - 1, car]
        assert ("hopped" in part(page, "hop").inner_text()) == hopped
    intentions = run.intentions[began : began + 13, car]
    if scene == "Enter":
        assert intentions[0] > 0.8 and intentions.min() < 0.1
    else:
        assert intentions[0] < 0.1 and intentions.max() > 0.8


def test_the_close_up_tells_of_a_braking_and_of_a_road_with_no_jam(page):
    load(page, density=0.1, brake_at=None)
    press(page, "Enter a jam")
    assert "Found no car entering" in part(page, "prompt").inner_text() and moves(page)
    press(page, "One step")
    assert not moves(page)
    press(page, "Brake one car")
    assert "made to brake" in part(page, "adjust").inner_text()
    press(page, "One step")
    assert "0.60 × 0.000 + 0.40 × 1 = 0.400" in part(page, "adjust").inner_text()


@pytest.mark.parametrize(("density", "heals"), [(0.2, True), (0.33, False)])
def test_a_paused_road_foretells_whether_simulate_heals(page, density, heals):
    page.emulate_media(reduced_motion="reduce")
    load(page, density=density, brake_at=40)
    answer = page.get_by_text("Looking ahead,").inner_text()
    calm = sovlib.simulate(300, round(300 * density), 0.4, 40, start="uniform")
    run = calm.resume(1 + 5 * 300, brake=0, record=True)
    free = ((run.intentions > 0.9999) & (run.headways >= 2)).all(axis=1)[1:]
    assert free.any() == heals
    assert answer.endswith(f"heals at time {41 + free.argmax()}." if heals else "within 5 laps.")
    assert page.evaluate(f"{ROAD}.ring.time") == 240


@pytest.mark.parametrize(("density", "healed"), [(0.15, 20), (0.333, 0)])
def test_the_tally_counts_brakings_that_healed_until_the_road_changes(page, density, healed):
    load(page, a=0.3, density=density, brake_at=None)
    for change in part(page, "restart").click, lambda: part(page, "a").press("ArrowLeft"), None:
        press(page, "Try 20 brakings")
        assert page.get_by_text("brakings healed").inner_text().startswith(f"{healed} of 20 ")
        if change:
            change()
            assert "healed" not in part(page, "tally").inner_text()


@pytest.mark.parametrize(
    ("button", "finished", "answer"),
    [
        ("trials", True, "20 of 20 brakings healed"),
        ("trials", False, "20 of 20 brakings healed"),
        ("brake", True, "A car braked. Looking ahead, we find that the flow heals"),
    ],
)
def test_the_automatic_braking_leaves_the_readers_answer(page, button, finished, answer):
    page.emulate_media(reduced_motion="reduce")  # The road waits at step 240.
    load(page, a=0.3, density=0.15, brake_at=242)
    page.evaluate(
        f"""([button, finished]) => {{
            const road = {ROAD};
            road.parts[button].click();
            if (finished) road.traffic.ponder(Infinity);
            road.traffic.runTo(250);
            road.traffic.ponder(Infinity);
            road.draw();
        }}""",
        [button, finished],
    )
    assert part(page, "tally").inner_text().startswith(answer)
    assert len(page.evaluate(f"{ROAD}.brakings")) == 1


@pytest.mark.parametrize("width", [320, 390, 540, 780, 900])
def test_nothing_moves_or_spills_when_a_text_changes(page, width):
    page.set_viewport_size({"width": width, "height": 1000})
    page.emulate_media(reduced_motion="reduce")
    load(page)
    states = page.evaluate(
        f"""() => {{
            const road = {ROAD}, all = selector => [...road.root.querySelectorAll(selector)];
            const set = (name, value) => () => {{
                road.parts[name].value = value;
                road.parts[name].dispatchEvent(new Event("input"));
            }};
            const clicks = all("button").map(button => () => button.click());
            const changes = [set("a", 0.35), set("density", 0.1), set("length", 3000),
                set("density", 1), set("d", 5), set("density", 0)];
            return changes.flatMap(change => [change, ...clicks]).map(act => {{
                act();
                if (road.ring.length < 3000) road.traffic.ponder(Infinity);
                road.draw();
                const places = all("button, input, select").map(x => x.getBoundingClientRect());
                const spilt = all("figcaption, [role=status], [data-part=arithmetic] > *, label")
                    .filter(x => x.scrollHeight > x.clientHeight || x.scrollWidth > x.clientWidth)
                    .map(x => x.innerText);
                return [JSON.stringify([places, road.root.offsetHeight]), spilt];
            }});
        }}"""
    )
    assert len({places for places, _ in states}) == 1
    assert {text for _, spilt in states for text in spilt} == set()
    assert page.evaluate("document.documentElement.scrollWidth") <= width


def test_it_works_by_keyboard_and_shows_pythons_theory(page):
    load(page)
    page.keyboard.press("Tab")
    page.keyboard.press("Tab")
    page.keyboard.press("Enter")
    assert not moves(page)
    for key in "Tab", "Tab", "Tab", "ArrowRight":
        page.keyboard.press(key)
    assert f"{theory.critical_density(0.41):.3f}" in part(page, "legend").inner_text()
    part(page, "d").press("End")
    assert "no jam line" in part(page, "legend").inner_text()


@pytest.mark.parametrize("width", [320, 390, 560, 760, 1280])
def test_a_pointer_reaches_every_density_that_the_lessons_ask_for(page, width):
    page.set_viewport_size({"width": width, "height": 1000})
    page.emulate_media(reduced_motion="reduce")
    load(page, length=1000, brake_at=None, view="controls")
    box, reached = part(page, "density").bounding_box(), set()
    page.mouse.move(box["x"] + 0.2 * box["width"], y := box["y"] + box["height"] / 2)
    page.mouse.down()
    for x in range(round(0.23 * box["width"]), round(0.38 * box["width"]), 1 + width // 400):
        page.mouse.move(round(box["x"]) + x, y)
        reached.update(numbers(page, "density-value"))
    page.mouse.up()
    assert {0.25, 0.26, 0.27, 0.28, 0.32} <= reached


def test_two_buttons_move_the_density_by_hundredths_and_stop_at_its_ends(page):
    page.emulate_media(reduced_motion="reduce")
    load(page, length=1000, density=0.271, brake_at=None)
    for name, cars in ("thinner", 260), ("thinner", 250), ("denser", 260):
        box = part(page, name).bounding_box()
        assert min(box["width"], box["height"]) >= 36  # enough for a finger
        part(page, name).click()
        assert page.evaluate(f"{ROAD}.ring.positions.length") == cars
    for key, name, end in ("Home", "thinner", 0), ("End", "denser", 1):
        part(page, "density").press(key)
        part(page, name).click()
        assert page.evaluate(f"{ROAD}.settings.density") == end


@pytest.mark.parametrize("length", [50, 300, 3000])
def test_each_arrow_key_adds_or_removes_one_car_and_each_button_at_least_one(page, length):
    page.emulate_media(reduced_motion="reduce")
    load(page, length=length, brake_at=None)
    count = f"{ROAD}.ring.positions.length"
    for key, change in [("Right", 1), ("Up", 1), ("Left", -1), ("Down", -1)] * 2:
        before = page.evaluate(count)
        part(page, "density").press(f"Arrow{key}")
        assert page.evaluate(count) == before + change
    for _ in range(2):
        before = page.evaluate(count)
        part(page, "denser").click()
        assert page.evaluate(count) > before


@pytest.mark.parametrize("density", [0, 1])
def test_an_empty_and_a_full_road_survive_every_button(page, density):
    load(page, density=density, start="random")
    for name in "brake", "trials", "restart", "ring", "entering", "leaving", "step", "play":
        part(page, name).click()
    assert moves(page) and "flux 0.000" in part(page, "clock").inner_text()


def test_it_rests_out_of_sight_and_when_removed(page):
    load(page)
    assert moves(page)
    page.evaluate("scrollTo(0, 3000)")
    assert not moves(page)
    page.evaluate("scrollTo(0, 0)")
    assert moves(page)
    page.evaluate(f"window.kept = {ROAD}; kept.root.remove()")
    assert not moves(page)


def test_with_reduced_motion_it_starts_as_a_still_of_a_jam(page):
    page.emulate_media(reduced_motion="reduce")
    load(page)
    assert not moves(page) and not page.evaluate(f"{ROAD}.ring.flowing()")
    press(page, "Play")
    assert moves(page)


def test_with_reduced_motion_every_control_leaves_a_history_and_a_flux(page):
    page.emulate_media(reduced_motion="reduce")
    load(page)
    oldest_row = "canvas => canvas.getContext('2d').getImageData(0, 239, 50, 1).data.some(Boolean)"
    changes = [("density", "0.45"), ("d", "3"), ("length", "500"), ("a", "0.7")]
    actions = [partial(part(page, name).fill, value) for name, value in changes]
    actions += [partial(part(page, "start").select_option, "jam")]
    actions += [part(page, name).click for name in ("restart", "trials", "brake", "leaving")]
    for act in actions:
        act()
        assert part(page, "history").evaluate(oldest_row) and numbers(page, "clock")[-1] > 0
    assert not moves(page)


def test_the_opening_has_one_button_and_no_word_to_explain(page):
    load(page, view="opening", brake_at=None)
    words = page.locator(".sovlib-road").inner_text()
    assert not re.search("density|flux|headway|intention|sensitivity|site", words, re.IGNORECASE)
    assert page.locator("input, select, svg").count() == 0
    press(page, "tap to pause")
    assert not moves(page)
    press(page, "Brake one car")
    assert moves(page) and not page.evaluate(f"{ROAD}.ring.flowing()")
    press(page, "Start again")
    assert page.evaluate(f"{ROAD}.ring.flowing()") and part(page, "only").inner_text()[0] == "B"


@pytest.mark.parametrize(("density", "outcome"), [(0.2, "no jam lasts"), (0.32, "a jam starts")])
def test_a_double_click_brakes_once_and_the_opening_says_what_follows(page, density, outcome):
    page.set_viewport_size({"width": 320, "height": 1000})
    page.emulate_media(reduced_motion="reduce")  # The road waits, so the braking's time is fixed.
    load(page, view="opening", density=density, brake_at=None)
    part(page, "only").dblclick()
    assert len(page.evaluate(f"{ROAD}.brakings")) == 1
    answer = page.get_by_text("Looking ahead,")
    assert outcome in answer.inner_text() and "time" not in answer.inner_text()  # It has no clock.
    assert answer.evaluate("box => box.scrollHeight <= box.clientHeight")
    part(page, "hold").dblclick()
    assert not moves(page)


@pytest.mark.parametrize("control", ["brake", "ring"])
def test_a_double_click_brakes_once_on_the_road_with_its_controls(page, control):
    load(page, view="controls", brake_at=None)
    part(page, control).dblclick()
    assert len(page.evaluate(f"{ROAD}.brakings")) == 1


@pytest.mark.parametrize("brake_at", [40, None])
def test_the_close_up_alone_waits_at_a_car_that_enters_a_jam(page, brake_at):
    load(page, view="closeup", brake_at=brake_at)
    assert page.get_by_role("button").all_inner_texts() == [
        "One step",
        "Enter a jam",
        "Leave a jam",
    ]
    assert not moves(page) and "car entering" in part(page, "prompt").inner_text()
    for _ in range(3):
        press(page, "One step")
    assert "wanted to stop" in part(page, "look").inner_text()
    _, rows = read_close_up(page)
    colours = part(page, "strip").locator("b").evaluate_all("x => x.map(b => b.style.background)")
    intentions = [cell[0] for row in rows for cell in row if cell]
    drawn = np.array([re.findall(r"\d+", colour) for colour in colours], dtype=int)
    assert abs(drawn - show.INTENTION(np.array(intentions, float), bytes=True)[:, :3]).max() <= 6


def test_roads_on_one_page_are_independent_and_only_those_in_sight_run(page):
    gap = "<div style='height: 2000px'></div>"
    page.set_content(gap.join(explore.live_road(view=v).html() for v in ("opening", "controls")))
    page.wait_for_selector("[data-view=controls]")
    assert page.locator(".closeup").count() == 0
    page.get_by_role("button", name="Brake one car").first.click()
    times = "[...document.querySelectorAll('.sovlib-road')].map(x => x.road.ring.time)"
    reaches(page, 20)
    assert page.evaluate(times)[1] == 1
    part(page, "history").scroll_into_view_if_needed()
    page.wait_for_function(f"{times}[1] > 5")
    assert not moves(page)


def test_no_setting_is_rounded_or_clamped(page):
    page.emulate_media(reduced_motion="reduce")
    load(page, a=0.123, density=0.1234, d=6.5, length=4321, start="jam", brake_at=None)
    run = sovlib.simulate(4321, 533, 0.123, 240, sovlib.step_ov(6.5), "jam")
    assert page.evaluate(f"[...{ROAD}.ring.intentions]") == run.state.intentions.tolist()
    shown = [numbers(page, f"{name}-value") for name in ("a", "d", "length")]
    assert shown == [[0.123], [6.5], [4321]] and part(page, "d").get_attribute("max") == "7"
    part(page, "d").fill("2")
    assert f"{theory.critical_density(0.123):.3f}" in part(page, "legend").inner_text()


def test_it_prints_in_black_with_no_buttons_from_a_dark_page(page):
    load(page)
    page.add_style_tag(content="body { --pst-color-text-base: white }")
    page.emulate_media(media="print")
    assert page.locator("button:visible, input:visible").count() == 0
    assert part(page, "look").evaluate("x => getComputedStyle(x).color") == "rgb(0, 0, 0)"
