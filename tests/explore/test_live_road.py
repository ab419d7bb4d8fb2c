"""The live road in Chromium, on a plain page: it is the library's model, and a good citizen."""

import numpy as np
import pytest

import sovlib
from sovlib import explore, theory

pytestmark = pytest.mark.slow
ROAD = "document.querySelector('.sovlib-road').road"


def load(page, **settings):
    page.on("pageerror", lambda error: pytest.fail(str(error)))
    page.set_content(f"{explore.live_road(**settings).html()}<div style='height: 4000px'></div>")
    page.wait_for_function(f"document.querySelector('.sovlib-road') && {ROAD}")


def part(page, name):
    return page.locator(f"[data-part={name}]")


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
    page.get_by_role("button", name="Brake one car").click()
    part(page, "ring").click(position={"x": 20, "y": 100})
    page.get_by_role("button", name="Pause").click()
    brakings, time, later = page.evaluate(
        f"""() => {{
            const road = {ROAD}, time = road.ring.time, later = [];
            for (let t = 0; t < 200; t++, road.step())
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
    page.get_by_role("button", name="Pause").click()
    page.get_by_role("button", name="Restart").click()
    size = part(page, "ring").bounding_box()["width"]
    part(page, "ring").click(
        position={"x": 0.94 * size, "y": size / 2}
    )  # a quarter of the way round
    assert page.evaluate(f"{ROAD}.brakings") == [[0, 24]]


@pytest.mark.parametrize(("density", "healed"), [(0.15, 20), (0.333, 0)])
def test_the_tally_counts_brakings_that_healed(page, density, healed):
    load(page, a=0.3, density=density, brake_at=None)
    page.get_by_role("button", name="Try 20 brakings").click()
    page.get_by_text("of 20 brakings healed").wait_for()
    assert part(page, "tally").inner_text() == f"{healed} of 20 brakings healed."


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


@pytest.mark.parametrize("density", [0, 1])
def test_an_empty_and_a_full_road_survive_every_button(page, density):
    load(page, density=density, start="random")
    for name in "brake", "trials", "restart", "ring":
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
    page.get_by_role("button", name="Play").click()
    assert moves(page)


@pytest.mark.parametrize("name", ["a", "density", "d", "start", "length", "seed", "brake_at"])
def test_bad_values_are_named(name):
    with pytest.raises((TypeError, ValueError), match=f"^{name} must"):
        explore.live_road(**{name: -1})
