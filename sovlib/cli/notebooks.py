"""Finds the notebooks, and checks the parameters typed for them before anything runs."""

import ast
import re
import sys
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from types import ModuleType
from typing import Any

from .._support import check, files
from ..notebook import parameters
from . import cells

Parameters = dict[str, Any]
Plan = dict[Path, Parameters]  # the notebooks to run, each with its changed parameters


class UsageError(Exception):
    """The command was refused before it did anything."""


def note(message: str) -> None:
    """Tell the user something that does not stop the command."""
    print(f"sovlib: note: {message}", file=sys.stderr)


def every_notebook() -> dict[str, Path]:
    """All notebooks in reading order, by short name: "0" to "8", then "A1" and so on."""
    paths = (files.shipped("notebooks") / name for name in files.NOTEBOOKS)
    return {path.name[:2].removeprefix("0"): path for path in paths}


def figure_notebooks() -> dict[str, Path]:
    """The notebooks that make Figs. 1 to 8."""
    return {name: path for name, path in every_notebook().items() if path.name in files.FIGURES}


def select(names: Sequence[str], available: dict[str, Path], kind: str) -> list[Path]:
    """The named notebooks, each once, or all of them if none is named."""
    short = [re.sub(r"^(FIG|0)(?=\d)", "", name.upper()) for name in names]
    for name, key in zip(names, short, strict=True):
        if key not in available:
            valid = "".join(f"\n  {key:>2}  {path.stem[3:]}" for key, path in available.items())
            raise UsageError(f"unknown {kind} {name!r}. Choose from:{valid}")
    return [available[key] for key in dict.fromkeys(short or available)]


def confirm_checkout(rewriting: bool) -> None:
    """Warn if the user is in one checkout and this sovlib is another's; if rewriting, refuse.

    That happens when a checkout is copied with its .venv, whose scripts still name the original.
    """
    script, ours = Path(sys.argv[0]).absolute(), files.shipped("notebooks")
    for place in [Path.cwd(), script] if script.stem == "sovlib" else [Path.cwd()]:
        if (here := files.checkout_around(place)) and not (here / "notebooks").samefile(ours):
            message = (
                f"this sovlib runs the notebooks in {ours}, not those in {here}. "
                "To use those, run make there, or `python -m sovlib` at the top of that checkout."
            )
            if rewriting and files.own_checkout():
                raise UsageError(message)
            note(message)
            return


def defaults(notebook: Path) -> Parameters:
    """The values in a notebook's parameters cell, except ``out``, which --out replaces."""
    values: Parameters = {}
    line = ""
    try:
        tagged = (cell for cell in cells.load(notebook).cells if "parameters" in cells.tags(cell))
        for line in map(ast.unparse, ast.parse("\n".join(cell.source for cell in tagged)).body):
            exec(line, {}, values)
    except Exception as error:
        line = (getattr(error, "text", None) or line).strip()  # a SyntaxError brings its own
        fault = f"the line {line!r} fails, so write a plain value there: " if line else ""
        raise UsageError(f"in the parameters of {notebook}, {fault}{error}") from None
    return {name: x for name, x in values.items() if name != "out" and type(x) is not ModuleType}


def plan(notebooks: Sequence[Path], typed: Sequence[Sequence[str]]) -> Plan:
    """For each notebook, its changed parameters: those typed, and those edited in its cell."""
    known = {path: defaults(path) for path in notebooks}
    for name, text in typed:
        if not any(name in values for values in known.values()):
            valid = "".join(f"\n  {path.stem}: {', '.join(known[path])}" for path in known)
            hint = " Use --out for the folder." if name == "out" else ""
            raise UsageError(f"unknown parameter {name!r}.{hint} The parameters are:{valid}")
        if re.fullmatch(r"(.*[\s;\[])?0,\d+(?![.\d]).*", text):
            advice = f"If it is a decimal comma, write {text.replace('0,', '0.')}"
            note(f"in {name} {text}, the comma separates two values. {advice}")
    changes: Plan = {}
    for path, values in known.items():
        key = path.name[:2]
        kinds = values | parameters.committed(key)
        given = {
            name: parse(text, kinds[name], f"{name} in {path.stem}")
            for name, text in typed
            if name in values
        }
        try:
            good = parameters.checked(key, values | given)
        except (ValueError, TypeError) as error:
            raise UsageError(f"in {path.stem}, {error}") from None
        edited = {x: good[x] for x in parameters.changes(key, good) if x not in given}
        if edited:
            note(f"{', '.join(edited)} has been edited in {path}, and counts as given with -p")
        changes[path] = edited | given
    return changes


def parse(text: str, default: Any, name: str) -> Any:
    """Read ``text`` as a value of the same kind as ``default``."""
    if isinstance(default, str):
        return text
    is_list = isinstance(default, list | tuple)
    with suppress(ValueError):
        numbers = [_number(word) for word in re.findall(r"[^\s,]+", text.strip().strip("[]()"))]
        if len(numbers) == 1 or (numbers and is_list):
            return numbers if is_list else numbers[0]
    kind = "numbers, such as 0.2,0.4" if is_list else f"one number, such as {default}"
    hint = " (a comma separates values; decimals take a point)" if "," in text else ""
    raise UsageError(f"{name} must be {kind}, got {text!r}{hint}")


def _number(word: str) -> float:
    """A finite number, as an int if it is whole, so that 1e4 can be a count."""
    value = check.number("value", float(word))
    return int(word) if word.isdigit() else int(value) if value.is_integer() else value
