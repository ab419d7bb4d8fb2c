"""Shows a widget together with a still picture, for whoever opens the notebook with no kernel."""

import base64
import io
from typing import Any

from IPython.display import display
from PIL import Image, ImageDraw, ImageOps

HINT = "This is a still picture. Run the cell to bring it to life."

# JupyterLab prefers a dead widget's error message to a picture in the same output. So a second
# output holds the picture again, and this style swaps the two while the widget has no live view.
DEAD = ".jp-OutputArea-child:not(:has(.sovlib-live, img))"
STYLE = f"""<style>
.sovlib-still, {DEAD}:has(+ * .sovlib-still) {{ display: none !important }}
{DEAD} + * .sovlib-still {{ display: block !important }}
</style>"""


def display_with_still(widget: Any, png: bytes, remark: str = "") -> None:
    """The widget's view must have the class "sovlib-live"."""
    with Image.open(io.BytesIO(png)) as picture:
        still = ImageOps.expand(picture.convert("RGB"), (0, 30, 0, 0), "#e4e4e4")
    ImageDraw.Draw(still).text((10, 6), f"{HINT} {remark}", "black", font_size=15)
    still.save(buffer := io.BytesIO(), "png")
    data = base64.b64encode(buffer.getvalue()).decode()
    view = {"model_id": widget.model_id, "version_major": 2, "version_minor": 0}
    bundle = {"application/vnd.jupyter.widget-view+json": view, "image/png": data}
    display(bundle | {"text/plain": HINT}, raw=True)
    image = f'<img class="sovlib-still" alt="{HINT}" src="data:image/png;base64,{data}">'
    display({"text/html": STYLE + image}, raw=True)
