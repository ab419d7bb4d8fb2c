"""``make animation``: film the live road for the README, and take the notebooks' still of it."""

import io
import os
import shutil
from pathlib import Path

from PIL import Image
from playwright.sync_api import sync_playwright

from sovlib import explore

ROAD = "document.querySelector('.sovlib-road').road"


def main() -> None:
    frames = []
    with sync_playwright() as playwright:
        path = shutil.which(os.environ.get("SOVLIB_BROWSER", "chromium"))
        page = playwright.chromium.launch(executable_path=path).new_page()
        page.set_viewport_size({"width": 800, "height": 480})
        page.add_init_script("window.requestAnimationFrame = () => 1")  # the film is the clock
        page.goto("about:blank")
        page.set_content(f'<body style="margin: 10px">{explore.live_road().html()}')
        page.wait_for_selector(".sovlib-road")
        for _ in range(110):
            page.evaluate(f"for (const _ of [1, 2]) {ROAD}.step(); {ROAD}.draw()")
            shot = page.screenshot(clip={"x": 0, "y": 0, "width": 800, "height": 345})
            frames.append(Image.open(io.BytesIO(shot)).convert("RGB"))
        whole = Image.open(io.BytesIO(page.screenshot())).convert("RGB").crop((0, 0, 800, 450))
    whole.quantize(128).save(explore.live.HERE / "still.png")
    palette = frames[-1].quantize(12)
    first, *rest = (frame.quantize(palette=palette, dither=Image.Dither.NONE) for frame in frames)
    film = Path(__file__).with_name("ring_road.gif")
    first.save(film, save_all=True, append_images=rest, duration=60, loop=0)
    print(f"Wrote {film.name}, {film.stat().st_size // 1000} kB, and the still picture")


if __name__ == "__main__":
    main()
