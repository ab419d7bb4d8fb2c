"""Puts text and pictures before the reader: typeset in a notebook, and plain in a script."""

import re
from typing import Any

from IPython.core.getipython import get_ipython
from IPython.display import display

# The tags that we add ourselves, and what stands for them in plain text.
PLAIN = {
    r"<sub>(\w+)</sub>": r"_\1",
    r"<sup>(\w+)</sup>": r"^\1",
    r'<small class="caption"><em>|</em></small>|</?details>|</?summary>|<br>(?= )': "",
}


def in_ipython() -> bool:
    """Whether this is a notebook's kernel, or some other IPython, and not a plain script."""
    return get_ipython() is not None


def markdown(text: str, **options: Any) -> None:
    """Show Markdown. ``options`` are those of IPython's ``display``."""
    if in_ipython():
        display({"text/markdown": text}, raw=True, **options)
        return
    for tag, plain in PLAIN.items():
        text = re.sub(tag, plain, text)
    print(text.rstrip())


def image(png: bytes, description: str, notes: dict[str, Any]) -> None:
    """Show a picture, with ``notes`` as its metadata. A script prints its description instead."""
    if in_ipython():
        bundle = {"image/png": png, "text/plain": description}
        display(bundle, metadata={"image/png": notes}, raw=True)
    else:
        print(f"Picture: {description}")
