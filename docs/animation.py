"""``make animation``: film the live road for the README, and take the notebooks' stills of it."""

import io
import json
import os
import shutil
from pathlib import Path

import nbformat
import numpy as np
from PIL import Image, PngImagePlugin
from playwright.sync_api import Page, sync_playwright

from sovlib import explore
from sovlib.explore.live import LiveRoad
from sovlib.explore.live.choose_still import STILLS

# The film is the clock: each of its frames takes two steps, and settles any open question.
TWO_STEPS = """() => {
    const {road} = document.querySelector(".sovlib-road");
    road.traffic.runTo(road.ring.time + 2);
    road.traffic.ponder(Infinity);
    road.draw();
}"""
# The road drives by itself until its history is full, and a close-up then follows a car into a jam.
POSE = """() => {
    const {road} = document.querySelector(".sovlib-road");
    road.traffic.runTo(240);
    if (road.root.contains(road.parts.strip)) {
        road.skipTo("entering");
        road.traffic.runTo(road.ring.time + 3);
    }
    road.traffic.ponder(Infinity);
    road.playing = true;
    road.draw();
    return [...road.ring.intentions];
}"""
CLOSE_UP = "A close-up follows one car into a jam, where its intention falls step by step."
WIDTH, STILL_WIDTH, MARGIN = 800, 460, 10  # a still must be legible on a phone
NOTEBOOKS = Path(__file__).resolve().parent.parent / "notebooks"


def roads() -> dict[str, LiveRoad]:
    """The usual road of each view and every other road of the notebooks, by its still's name."""
    found = {view: explore.live_road(view=view) for view in explore.live.VIEWS}
    found["opening"] = explore.live_road(view="opening", brake_at=None)
    for path in sorted(NOTEBOOKS.rglob("[0A][0-9]_*.ipynb")):
        for cell in nbformat.read(path, as_version=4).cells:
            if cell.cell_type == "code" and "explore.live_road(" in cell.source:
                road = eval(cell.source.splitlines()[-1], {"explore": explore})
                if all(road._scene() != other._scene() for other in found.values()):
                    found[f"{road.view}-{path.name[:2]}-{cell.id}"] = road
    return found


def describe(road: LiveRoad, intentions: list[float]) -> str:
    """What a still shows. This is kept in the picture's own file, and becomes its alt text."""
    red = np.array(intentions) < 0.5
    jams = np.sum(red & ~np.roll(red, 1))
    sentences = [f"There are {red.size} cars on a ring road of {road.length} sites."]
    if jams == 0:
        sentences.append("All of them are blue and moving.")
    elif jams < 5:
        sentences.append("The blue ones are moving, but a stretch of red cars stands in a jam.")
    else:
        sentences.append("The blue ones are moving, and the red ones stand in several jams.")
    if road.view in ("all", "controls"):
        past = "the jam drifting backward" if jams else "that no jam has formed"
        sentences.append(f"One plot shows {past}, and another the flux against the density.")
    if road.view in ("all", "closeup"):
        sentences.append(CLOSE_UP)
    return " ".join(sentences)


def load(page: Page, road: LiveRoad, width: int) -> None:
    page.set_viewport_size({"width": width, "height": 1400})
    page.set_content(f'<body style="margin: {MARGIN}px">{road.html()}')
    page.wait_for_selector(".sovlib-road")


def shot(page: Page, down_to: str) -> Image.Image:
    """The page from its top to the foot of an element."""
    foot = page.locator(down_to).first.evaluate("part => part.getBoundingClientRect().bottom")
    width = page.evaluate("innerWidth")
    png = page.screenshot(clip={"x": 0, "y": 0, "width": width, "height": round(foot) + 2})
    return Image.open(io.BytesIO(png)).convert("RGB")


def take_stills(page: Page) -> None:
    for outdated in STILLS.glob("*-*.png"):
        outdated.unlink()
    for name, road in roads().items():
        load(page, road, STILL_WIDTH)
        notes = PngImagePlugin.PngInfo()
        notes.add_text("Description", describe(road, page.evaluate(POSE)))
        notes.add_text("Scene", json.dumps(road._scene()))
        still = shot(page, down_to=".sovlib-road").quantize(64, Image.Quantize.FASTOCTREE)
        still.save(STILLS / f"{name}.png", optimize=True, pnginfo=notes)


def main() -> None:
    frames = []
    with sync_playwright() as playwright:
        path = shutil.which(os.environ.get("SOVLIB_BROWSER", "chromium"))
        page = playwright.chromium.launch(executable_path=path).new_page()
        page.add_init_script("window.requestAnimationFrame = () => 1")
        page.goto("about:blank")
        take_stills(page)
        load(page, explore.live_road(view="controls"), WIDTH)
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
