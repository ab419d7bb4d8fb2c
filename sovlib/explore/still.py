"""Shows a widget together with a still picture, for whoever opens the notebook with no kernel."""

import base64
import io
from html import escape
from typing import Any

from IPython.display import display
from PIL import Image, ImageDraw, ImageOps

HINT = "This is a still picture. Run the cell to bring it to life."
MISSING = (
    "Have you run it, and still see this? Then JupyterLab lacks the package {0}. Run "
    "<code>pip install {0}</code> in the environment from which you start JupyterLab, "
    "which may not be the kernel's. Then restart JupyterLab, and reload this page."
)

# JupyterLab prefers a dead widget's error message to a picture in the same output. So a second
# output holds the picture again, and this style swaps the two while the widget has no live view.
DEAD = ".jp-OutputArea-child:not(:has(.sovlib-live, img))"
STYLE = f"""<style>
.sovlib-still, {DEAD}:has(+ * .sovlib-still) {{ display: none !important }}
{DEAD} + * .sovlib-still {{ display: block !important }}
</style>"""


def display_with_still(
    widget: Any, png: bytes, description: str, needs: str = "ipywidgets"
) -> None:
    """The widget's view must have the class "sovlib-live". The browser ``needs`` a package."""
    with Image.open(io.BytesIO(png)) as picture:
        still = ImageOps.expand(picture.convert("RGB"), (0, 30, 0, 0), "#e4e4e4")
    ImageDraw.Draw(still).text((10, 6), HINT, "black", font_size=15)
    still.save(buffer := io.BytesIO(), "png")
    data = base64.b64encode(buffer.getvalue()).decode()
    view = {"model_id": widget.model_id, "version_major": 2, "version_minor": 0}
    bundle = {"application/vnd.jupyter.widget-view+json": view, "image/png": data}
    metadata = {"image/png": {"alt": description}}
    display(bundle | {"text/plain": description}, metadata=metadata, raw=True)
    source = f"data:image/png;base64,{data}"
    image = f'<img class="sovlib-still" alt="{escape(description)}" src="{source}">'
    advice = f'<p class="sovlib-still">{MISSING.format(needs)}</p>'
    display({"text/html": STYLE + image + advice}, raw=True)
