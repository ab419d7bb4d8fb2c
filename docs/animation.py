"""``make animation``: film the live road for the README, and take the notebooks' stills of it."""

import io
import os
import shutil
from pathlib import Path

from PIL import Image, PngImagePlugin
from playwright.sync_api import Page, sync_playwright

from sovlib import explore

# The film is the clock: each of its frames takes two steps, and settles any open question.
TWO_STEPS = """() => {
    const {road} = document.querySelector(".sovlib-road");
    road.traffic.runTo(road.ring.time + 2);
    road.traffic.ponder(Infinity);
    road.draw();
}"""
INTO_THE_JAM = """() => {
    const {road} = document.querySelector(".sovlib-road");
    road.traffic.runTo(240);
    road.skipTo("entering");
    road.traffic.runTo(road.ring.time + 3);
    road.traffic.ponder(Infinity);
    road.playing = true;
    road.draw();
    road.root.insertAdjacentHTML("beforeend", "<small>The cell's own settings may differ.</small>");
}"""
BEFORE_BRAKING = """() => {
    const {road} = document.querySelector(".sovlib-road");
    road.playing = true;
    road.draw();
}"""
RING = "Cars on a ring road. Most are blue and moving, but a stretch of red cars stands in a jam."
PLOTS = "One plot shows the jam drifting backward, and another the flux against the density."
CLOSE_UP = "A close-up follows one car into the jam: its intention falls, step by step."
# What each still shows. It is kept in the picture's own file, and becomes its alt text.
DESCRIPTIONS = {
    "all": f"{RING} {PLOTS} {CLOSE_UP}",
    "opening": "Cars on a ring road, evenly spaced. All are blue and moving.",
    "closeup": f"{RING} {CLOSE_UP}",
    "controls": f"{RING} {PLOTS}",
}
WIDTH, STILL_WIDTH, MARGIN = 800, 460, 10  # a still must be legible on a phone


def load(page: Page, view: str, width: int) -> None:
    page.set_viewport_size({"width": width, "height": 1400})
    road = explore.live_road(view=view, brake_at=None if view == "opening" else 40)
    page.set_content(f'<body style="margin: {MARGIN}px">{road.html()}')
    page.wait_for_selector(".sovlib-road")


def shot(page: Page, down_to: str) -> Image.Image:
    """The page from its top to the foot of an element."""
    foot = page.locator(down_to).first.evaluate("part => part.getBoundingClientRect().bottom")
    width = page.evaluate("innerWidth")
    png = page.screenshot(clip={"x": 0, "y": 0, "width": width, "height": round(foot) + 2})
    return Image.open(io.BytesIO(png)).convert("RGB")


def take_still(page: Page, view: str) -> None:
    """A jam has formed, and a car has just driven into it. The opening gives nothing away."""
    load(page, view, STILL_WIDTH)
    page.evaluate(BEFORE_BRAKING if view == "opening" else INTO_THE_JAM)
    still = shot(page, down_to=".sovlib-road").quantize(64, Image.Quantize.FASTOCTREE)
    notes = PngImagePlugin.PngInfo()
    notes.add_text("Description", DESCRIPTIONS[view])
    still.save(explore.live.HERE / "stills" / f"{view}.png", optimize=True, pnginfo=notes)


def main() -> None:
    frames = []
    with sync_playwright() as playwright:
        path = shutil.which(os.environ.get("SOVLIB_BROWSER", "chromium"))
        page = playwright.chromium.launch(executable_path=path).new_page()
        page.add_init_script("window.requestAnimationFrame = () => 1")
        page.goto("about:blank")
        for view in explore.live.VIEWS:
            take_still(page, view)
        load(page, "controls", WIDTH)
        for _ in range(120):
            page.evaluate(TWO_STEPS)
            frames.append(shot(page, down_to=".buttons"))
    palette = frames[-1].quantize(16, Image.Quantize.FASTOCTREE)  # the default merges red and black
    first, *rest = (frame.quantize(palette=palette, dither=Image.Dither.NONE) for frame in frames)
    film = Path(__file__).with_name("ring_road.gif")
    first.save(film, save_all=True, append_images=rest, duration=60, loop=0)
    print(f"Wrote {film.name}, {film.stat().st_size // 1000} kB, and the still pictures")


if __name__ == "__main__":
    main()
