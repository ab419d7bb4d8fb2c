"""Shows a widget together with a still picture, for whoever opens the notebook with no kernel."""

import base64
import io
from html import escape
from pathlib import Path
from string import Template

from IPython.display import display
from ipywidgets import DOMWidget
from PIL import Image, ImageDraw, ImageOps

# Plain "Run All Cells" would erase every picture and run nothing, if the kernel has ended.
HINT = (
    "This is a still picture. To bring it to life, open the Run menu\n"
    "and choose Restart Kernel and Run All Cells."
)
FALLBACK = Template(Path(__file__).with_name("still.html").read_text(encoding="utf-8"))


def display_with_still(
    widget: DOMWidget, picture: Image.Image, alt: str, needs: str = "ipywidgets"
) -> None:
    """Display a widget, and a picture that takes its place wherever it cannot run.

    The widget's view must have the class "sovlib-live". ``needs`` names the package that
    JupyterLab must have in order to show it.
    """
    data = _png_with_hint(picture)
    view = {"model_id": widget.model_id, "version_major": 2, "version_minor": 0}
    bundle = {
        "application/vnd.jupyter.widget-view+json": view,
        "image/png": data,
        "text/plain": alt,
    }
    display(bundle, metadata={"image/png": {"alt": alt}}, raw=True)
    # `sovlib refresh` stores no widget, and this mark tells it to drop the fallback as well.
    fallback = FALLBACK.substitute(description=escape(alt), data=data, needs=needs)
    display({"text/html": fallback}, metadata={"sovlib_stands_in_for_widget": True}, raw=True)


def _png_with_hint(picture: Image.Image) -> str:
    """The picture under a banner that says how to bring it to life, as a PNG in base 64."""
    still = ImageOps.expand(picture.convert("RGB"), border=(0, 48, 0, 0), fill="#e4e4e4")
    ImageDraw.Draw(still).text((10, 6), HINT, "black", font_size=15)
    buffer = io.BytesIO()
    still.save(buffer, "png")
    return base64.b64encode(buffer.getvalue()).decode()
