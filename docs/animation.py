"""``make animation``: film the live road for the README, and take the notebooks' still of it."""

import io
import os
import shutil
from pathlib import Path

from PIL import Image
from playwright.sync_api import Page, sync_playwright

from sovlib import explore

# The film is the clock: each of its frames takes two steps, and settles any open question.
TWO_STEPS = """() => {
    const {road} = document.querySelector(".sovlib-road");
    road.traffic.runTo(road.ring.time + 2);
    road.traffic.ponder(Infinity);
    road.draw();
}"""
WIDTH, MARGIN = 800, 10


def shot(page: Page, down_to: str) -> Image.Image:
    """The page from its top to the foot of an element."""
    foot = page.locator(down_to).first.evaluate("part => part.getBoundingClientRect().bottom")
    png = page.screenshot(clip={"x": 0, "y": 0, "width": WIDTH, "height": round(foot)})
    return Image.open(io.BytesIO(png)).convert("RGB")


def main() -> None:
    frames = []
    with sync_playwright() as playwright:
        path = shutil.which(os.environ.get("SOVLIB_BROWSER", "chromium"))
        page = playwright.chromium.launch(executable_path=path).new_page()
        page.set_viewport_size({"width": WIDTH, "height": 900})
        page.add_init_script("window.requestAnimationFrame = () => 1")
        page.goto("about:blank")
        page.set_content(f'<body style="margin: {MARGIN}px">{explore.live_road().html()}')
        page.wait_for_selector(".sovlib-road")
        for _ in range(120):
            page.evaluate(TWO_STEPS)
            frames.append(shot(page, down_to=".buttons"))
        for button in "entering", "step", "step", "step":
            page.dispatch_event(f"[data-part={button}]", "click")
        shot(page, down_to=".sovlib-road").quantize(128).save(explore.live.HERE / "still.png")
    palette = frames[-1].quantize(16, Image.Quantize.FASTOCTREE)  # the default merges red and black
    first, *rest = (frame.quantize(palette=palette, dither=Image.Dither.NONE) for frame in frames)
    film = Path(__file__).with_name("ring_road.gif")
    first.save(film, save_all=True, append_images=rest, duration=60, loop=0)
    print(f"Wrote {film.name}, {film.stat().st_size // 1000} kB, and the still picture")


if __name__ == "__main__":
    main()
