"""``make animation``: film the ring-road explorer for the README."""

import io
from pathlib import Path

from PIL import Image

from sovlib import explore


def main() -> None:
    road, frames = explore.ring_road(a=0.3), []
    for frame in range(140):
        road.advance(2, brake=frame == 25)
        with Image.open(io.BytesIO(road.image.value)) as picture:
            frames.append(picture.convert("L").point(lambda grey: round(grey / 17) * 17))
    path = Path(__file__).with_name("ring_road.gif")
    frames[0].save(path, save_all=True, append_images=frames[1:], duration=90, loop=0)
    print(f"Wrote {path.name}, {path.stat().st_size // 1000} kB")


if __name__ == "__main__":
    main()
