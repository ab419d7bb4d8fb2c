"""Finds the notebooks, and checks the parameters typed for them before anything runs."""

import ast
import re
import sys
from collections.abc import Mapping, Sequence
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


def lesson_of(notebook: Path) -> Path:
    """The lesson that a review belongs to. Any other notebook stands for itself."""
    for lesson, review in files.REVIEWS.items():
        if notebook.name == Path(review).name:
            return notebook.parent.parent / lesson
    return notebook


def review_of(notebook: Path) -> Path:
    """The notebook that tests a lesson's claims. An appendix tests its own."""
    return notebook.parent / files.REVIEWS.get(notebook.name, notebook.name)


def key(notebook: Path) -> str:
    """What identifies a notebook's parameters, such as "03" or "A1". A review has its lesson's."""
    return lesson_of(notebook).name[:2]


def short_name(notebook: Path) -> str:
    """What a user types for a notebook, such as "3", "A1" or "R3". A figure has its number."""
    return notebook.name[:2].removeprefix("0")


def every_notebook() -> dict[str, Path]:
    """All notebooks in reading order, by short name: "0" to "8", "A1" to "A6" and "R0" to "R8"."""
    paths = (files.shipped("notebooks") / name for name in files.NOTEBOOKS)
    return {short_name(path): path for path in paths}


def figure_notebooks() -> dict[str, Path]:
    """The notebooks that make Figs. 1 to 8."""
    return {name: path for name, path in every_notebook().items() if path.name in files.FIGURES}


def select(names: Sequence[str], available: dict[str, Path], kind: str) -> list[Path]:
    """The named notebooks, each once, or all of them if none is named."""
    if not names:
        return list(available.values())
    chosen = []
    for name in names:
        short = re.sub(r"^(FIG|0)(?=\d)", "", name.upper())  # "fig3" and "03" both mean "3"
        if short not in available:
            choices = "".join(f"\n  {each:>2}  {path.stem[3:]}" for each, path in available.items())
            raise UsageError(f"unknown {kind} {name!r}. Choose from:{choices}")
        if available[short] not in chosen:
            chosen.append(available[short])
    return chosen


def confirm_checkout(rewriting: bool) -> None:
    """Warn if the user is in one checkout and this sovlib is another's; if rewriting, refuse.

    That happens when a checkout is copied with its .venv, whose scripts still name the original.
    """
    ours = files.shipped("notebooks")
    other = _other_checkout(ours)
    if other is None:
        return
    message = (
        f"this sovlib runs the notebooks in {ours}, not those in {other}. "
        "To use those, run make there, or `python -m sovlib` at the top of that checkout."
    )
    if rewriting and files.own_checkout():
        raise UsageError(message)
    note(message)


def _other_checkout(our_notebooks: Path) -> Path | None:
    """A checkout other than ours that holds the current folder, or the script that was run."""
    places = [Path.cwd()]
    script = Path(sys.argv[0]).absolute()
    if script.stem == "sovlib":
        places.append(script)
    for place in places:
        checkout = files.checkout_around(place)
        if checkout and not (checkout / "notebooks").samefile(our_notebooks):
            return checkout
    return None


def defaults(notebook: Path) -> Parameters:
    """The values in a notebook's parameters cell, except ``out``, which --out replaces."""
    values: Parameters = {}
    for statement in _parameter_statements(notebook):
        try:
            exec(statement, {}, values)
        except Exception as error:
            raise _bad_line(notebook, statement, error) from None
    values.pop("out", None)
    return {name: value for name, value in values.items() if not isinstance(value, ModuleType)}


def _parameter_statements(notebook: Path) -> list[str]:
    try:
        all_cells = cells.load(notebook).cells
    except Exception as error:  # nbformat has many ways to fail on a damaged file
        raise UsageError(f"the parameters of {notebook} cannot be read: {error}") from None
    source = "\n".join(cell.source for cell in all_cells if "parameters" in cells.tags(cell))
    try:
        return [ast.unparse(statement) for statement in ast.parse(source).body]
    except SyntaxError as error:
        raise _bad_line(notebook, error.text or "", error) from None


def _bad_line(notebook: Path, line: str, error: Exception) -> UsageError:
    return UsageError(
        f"in the parameters of {notebook}, the line {line.strip()!r} fails, "
        f"so write a plain value there: {error}"
    )


def read_defaults(notebooks: Sequence[Path]) -> dict[Path, Parameters]:
    """The `defaults` of each notebook."""
    return {path: defaults(path) for path in notebooks}


def plan(
    notebooks: Sequence[Path],
    typed: Sequence[Sequence[str]],
    known: Mapping[Path, Parameters] | None = None,
) -> Plan:
    """For each notebook, its changed parameters: those typed, and those edited in its cell.

    A caller that needs the unchanged values too can get them from `read_defaults` and pass them
    as ``known``, so that the notebooks are not read again.
    """
    if known is None:
        known = read_defaults(notebooks)
    chosen = {path: known[path] for path in notebooks}
    given: dict[Path, dict[str, str]] = {path: {} for path in chosen}
    for name, text in typed:
        _require_known(name, chosen)
        _note_decimal_comma(name, text)
        takers = _takers(name, text, {path: chosen[path] | given[path] for path in chosen})
        if dropped := sorted({given[path].get(name, text) for path in takers} - {text}):
            note(
                f"{name} was set more than once, so {text} is used, and not {' or '.join(dropped)}"
            )
        for path in takers:
            given[path][name] = text
    return {path: _changes(path, values, given[path]) for path, values in chosen.items()}


def _takers(name: str, text: str, known: Mapping[Path, Parameters]) -> list[Path]:
    """The notebooks that get a value. Several numbers go only to those that take a list, if any."""
    having = [path for path, values in known.items() if name in values]
    lists = [path for path in having if isinstance(parameters.committed(key(path)).get(name), list)]
    if not lists or len(_words(text)) < 2:
        return having
    kept = [f"{path.stem} ({known[path][name]})" for path in having if path not in lists]
    if kept:
        note(
            f"these notebooks take only one value of {name}, and keep their own: {', '.join(kept)}"
        )
    return lists


def for_reviews(lessons: Plan) -> Plan:
    """The plan for these notebooks' reviews. Each takes its lesson's changes over its own."""
    reviews = {}
    for path, changes in lessons.items():
        review = review_of(path)
        edited = {} if review == path else _changes(review, defaults(review), typed={})
        reviews[review] = edited | changes
    return reviews


def _require_known(name: str, known: Mapping[Path, Parameters]) -> None:
    if any(name in values for values in known.values()):
        return
    message = f"unknown parameter {name!r}."
    if name == "out":
        message += " Use --out for the folder."
    message += " The parameters are:"
    for path, values in known.items():
        message += f"\n  {path.stem}: {', '.join(values)}"
    raise UsageError(message)


def _note_decimal_comma(name: str, text: str) -> None:
    """The text "0,4" is a valid list, but it was probably meant as 0.4."""
    if re.fullmatch(r"(.*[\s;\[])?0,\d+(?![.\d]).*", text):
        note(
            f"in {name} {text}, the comma separates two values. "
            f"If it is a decimal comma, write {text.replace('0,', '0.')}"
        )


def _changes(notebook: Path, values: Parameters, typed: Mapping[str, str]) -> Parameters:
    """Check one notebook's parameters, and return those that were typed or edited."""
    # The committed value says whether a list is due, because an edited one may be of another kind.
    examples = values | parameters.committed(key(notebook))
    given = {}
    for name, text in typed.items():
        if name in values:
            given[name] = parse(text, examples[name], f"{name} in {notebook.stem}")
    try:
        checked = parameters.checked(key(notebook), values | given)
    except (ValueError, TypeError) as error:
        raise UsageError(f"in {notebook.stem}, {error}") from None

    changed = parameters.changes(key(notebook), checked)
    edited = {name: checked[name] for name in changed if name not in given}
    if edited:
        note(f"{', '.join(edited)} has been edited in {notebook}, and counts as given with -p")
    return edited | given


def parse(text: str, default: Any, name: str) -> Any:
    """Read ``text`` as a value of the same kind as ``default``."""
    if isinstance(default, str):
        return text
    is_list = isinstance(default, list | tuple)
    try:
        numbers = [_number(word) for word in _words(text)]
    except ValueError:
        numbers = []
    if is_list and numbers:
        return numbers
    if len(numbers) == 1:
        return numbers[0]

    expected = "numbers, such as 0.2,0.4" if is_list else f"one number, such as {default}"
    message = f"{name} must be {expected}, got {text!r}"
    if "," in text:
        message += ". A comma separates values, so decimals take a point."
    raise UsageError(message)


def _words(text: str) -> list[str]:
    """The items of a list, which may stand in brackets."""
    return text.strip().strip("[]()").replace(",", " ").split()


def _number(word: str) -> float:
    """A finite number, as an int if it is whole, so that 1e4 can be a count."""
    value = check.number("value", float(word))
    if word.isdigit():
        return int(word)  # A long seed would lose digits as a float.
    if value.is_integer():
        return int(value)
    return value
