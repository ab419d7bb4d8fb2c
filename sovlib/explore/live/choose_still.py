"""Chooses the live road's still picture, among those that ``make animation`` has taken."""

import json
from pathlib import Path
from typing import Any

from PIL import Image, ImageDraw, ImageOps

STILLS = Path(__file__).with_name("stills")
OTHER_SETTINGS = "This picture shows a road with other settings than yours."


def still_of(scene: dict[str, Any]) -> tuple[Image.Image, str]:
    """A picture of a road, and its description. Each file names the scene that it shows.

    A road of which there is no picture gets the usual one of its view, which then says so.
    """
    for path in sorted(STILLS.glob(f"{scene['view']}*.png")):
        with Image.open(path) as still:
            if json.loads(still.info["Scene"]) == scene:
                return still.convert("RGB"), still.info["Description"]
    with Image.open(STILLS / f"{scene['view']}.png") as usual:
        picture = ImageOps.expand(usual.convert("RGB"), border=(0, 24, 0, 0), fill="#e4e4e4")
        ImageDraw.Draw(picture).text((10, 0), OTHER_SETTINGS, "black", font_size=15)
        return picture, f"{OTHER_SETTINGS} {usual.info['Description']}"
