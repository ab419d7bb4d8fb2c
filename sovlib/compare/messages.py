"""Quotes a user's text in messages, and points warnings at the user's own call."""

import inspect
import os
import unicodedata
import warnings
from collections.abc import Callable

Warn = Callable[[str], None]
UNPRINTABLE = ("Cc", "Cf", "Cs")  # Unicode's control codes, format codes and surrogates


def one_line(text: str) -> str:
    """The text on one line, with nothing in it that a terminal would obey."""
    kept = (" " if unicodedata.category(each) in UNPRINTABLE else each for each in text)
    return " ".join("".join(kept).split())


def quoted(name: str) -> str:
    """A name between quotes, as it was typed. `repr` would double its backslashes."""
    return f"'{one_line(name)}'"


def warn_user(message: str) -> None:
    """Issue a warning from the line that called this package, however deep in it we are."""
    package = os.path.dirname(__file__)
    frame, level = inspect.currentframe(), 1
    while frame is not None and os.path.dirname(frame.f_code.co_filename) == package:
        frame = frame.f_back
        level += 1
    warnings.warn(message, stacklevel=level)
