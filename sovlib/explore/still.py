"""Shows a widget together with a still picture, for whoever opens the notebook with no kernel."""

import base64
import io
from html import escape
from pathlib import Path
from string import Template
from typing import Any

from IPython.display import display
from PIL import ImageDraw, ImageOps

HINT = "This is a still picture. Run the cell to bring it to life."
FALLBACK = Template(Path(__file__).with_name("still.html").read_text(encoding="utf-8"))


def display_with_still(widget: Any, picture: Any, alt: str, needs: str = "ipywidgets") -> None:
    """The widget's view must have the class "sovlib-live". The browser ``needs`` a package."""
    still = ImageOps.expand(picture.convert("RGB"), (0, 30, 0, 0), "#e4e4e4")
    ImageDraw.Draw(still).text((10, 6), HINT, "black", font_size=15)
    still.save(buffer := io.BytesIO(), "png")
    data = base64.b64encode(buffer.getvalue()).decode()
    view = {"model_id": widget.model_id, "version_major": 2, "version_minor": 0}
    bundle = {"application/vnd.jupyter.widget-view+json": view, "image/png": data}
    display(bundle | {"text/plain": alt}, metadata={"image/png": {"alt": alt}}, raw=True)
    fallback = FALLBACK.substitute(description=escape(alt), data=data, needs=needs)
    display({"text/html": fallback}, raw=True)
