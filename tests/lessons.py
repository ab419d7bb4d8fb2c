"""Hold the numbers of a lesson to their sources, and leave its wording free.

A test names a Markdown cell by its notebook and its id, and says where its numbers come from:

    assert_states("05", "some-id", given=[0.5], computed=[theory.jam_headway(0.5)])

A given number must stand in the cell exactly, and a computed one to the digits that are printed.
Order and repetition do not matter, and 0.25, 1/4 and 25 % are the same number.

The cell may have no other number, so that a result which stands twice must be right both times.
Where it has some with no source to hold them to, such as a year, pass ``among_others=True``
instead of retyping them. Prose needs 0, 1, 2 and numbers written as words for many things that
are not results, so these are held only if the test lists them.

Signs do matter: "−5 %", "5 % below" and "5 % too low" all state −0.05. Any other number is
positive, so where the text gives only a size, as in "within 5 %", the test gives the size too.

A set cannot tell that one of a cell's numbers has been put in the place of another. So worked
arithmetic, where that is most likely, is also evaluated as it is printed.
"""

import re
from dataclasses import dataclass, replace
from functools import cache
from itertools import pairwise
from math import isclose

import numpy as np
from helpers import NOTEBOOKS, TOP, cells

LABEL = r"\[?\d\d?[a-z]?\b(?![./,]\d|\s*%)\]?"
SECTION = r"[1-9](?:\.\d)?\b(?!\.\d)"
AND = r"(?:\s*[,–-]\s*|,?\s+(?:and|or|to)\s+)"
ONE_NAME = r"Eq\.|Fig\.|Ref\.|Equation|Figure|Appendix|Notebook|Exercise"
MANY_NAMES = r"Eqs\.|Figs\.|Refs\.|Equations|Figures|Appendices|Notebooks|Exercises"
NOT_A_QUANTITY = [
    r"(?s:```.*?```)",  # code, which other tests run
    r"(?s:<!--.*?-->)",
    r"<h6 hidden.*?</h6>",  # an equation's anchor
    r"</?[a-zA-Z]+(?:\s+[\w-]+(?:=\"[^\"]*\")?)*\s*/?>",  # HTML tags
    r"\[\d\d?(?:\s+[A-Z][^\]]*)?(?=\]\()",  # a link that begins with a notebook's number
    r"\]\([^)\s]*\)|https?://\S+",  # where a link leads
    r"&#?\w+;",
    r"(?:arXiv:\s?|cond-mat/)[\d.]+(?:v\d+)?",
    r"\b10\.\d{4,}/[^\s\]]+",  # a DOI
    rf"(?i:\b(?:{MANY_NAMES}))\s+{LABEL}(?:{AND}{LABEL})*",
    rf"(?i:\b(?:{ONE_NAME}))\s*{LABEL}(?:(?:,\s+{LABEL})*\s+or\s+{LABEL})?",
    rf"(?i:\b(?:Secs\.|Sections))\s+{SECTION}(?:{AND}{SECTION})*",
    rf"(?i:\bSec\.|\bSection|§)\s*{SECTION}",
    r"(?i:\b(?:step|move) \d\b(?![.,]\d))",  # a step of an argument
    r"(?<![\d.,-])\b0\d\b",  # a notebook's number
    r"\\tag\{[^}]*\}",  # an equation's number
    r"\\\\\[\d+\w+\]",  # space between the rows of a formula
    r"_\{[^{}]*\}|_\d",  # subscripts
    r"(?m:^[ >#*]*\d[.)](?=\s|\*))",  # the numbering of lists and headings
    r"(?i:Rule\s184)|AVX-512|Zen\s\d",
]
DECIMAL = r"\d{1,3}(?:(?:,|\{,\}|\\,)\d{3})+(?!\d)|\d+(?:\.\d+)?"
TEN_TO = r"10\^(?:\{[-−]?\d+\}|\d)"
NUMBER = re.compile(
    r"\\[dt]?frac\s*(?P<top>\d|\{\d+\})\s*(?P<bottom>\d|\{\d+\})"
    r"|(?<![\d.^])(?P<over>\d+)/(?P<under>[1-9]\d*)(?!\.?\d)"
    rf"|(?P<power>{TEN_TO})"
    rf"|(?P<digits>{DECIMAL})"
    rf"(?P<scale>e[-+]?\d+|\s*(?:\\times|×)\s*{TEN_TO})?"
    r"(?P<per_cent>\$?(?:\s|\\,)*(?:\\?%|per\s?cent\b))?"
)
MINUS_BEFORE = re.compile(r"(?:^|[\s($=|])[-−]$")  # a sign, and not a subtraction or a hyphen
BELOW_AFTER = re.compile(
    r"[$*)]*(?:\s+\([\d.\s]+%\))?"  # as in "0.04 (5%) below", where both are negative
    r"\s+(?:below\b|too\s+low\b|short[.,]|short\s+(?:of|if)\b)"
)
OPERATORS = {r"\times": "*", r"\cdot": "*", "×": "*", "−": "-", "²": "**2", "³": "**3"}
OPERATOR = "|".join(map(re.escape, [*OPERATORS, "+", "-", "/"]))
NAME_WITH_DIGITS = r"(?<![\\\w])[A-Za-z][A-Za-z_]*\d\w*"  # such as A1 or fig3
COUNTING = (
    "zero one two three four five six seven eight nine ten eleven twelve thirteen fourteen "
    "fifteen sixteen seventeen eighteen nineteen twenty"
)
WORDS = {word: value for value, word in enumerate(COUNTING.split())} | {
    "thirty": 30,
    "forty": 40,
    "fifty": 50,
    "sixty": 60,
    "hundred": 100,
    "thousand": 1000,
    "million": 1_000_000,
    "twice": 2,
    "half": 1 / 2,
    "third": 1 / 3,
    "quarter": 1 / 4,
    "fifth": 1 / 5,
    "tenth": 1 / 10,
}


@dataclass(frozen=True)
class Number:
    """A number as it is printed. ``last_digit`` is one unit of its last place, or 0 if exact."""

    text: str
    start: int
    value: float
    last_digit: float = 0

    @property
    def optional(self):
        return self.text in ("0", "1", "2") or self.text.isalpha()

    def equals(self, value):
        return isclose(self.value, value, rel_tol=1e-9, abs_tol=1e-15)

    def is_rounded_from(self, value):
        if self.optional:  # or else any 1 in a formula would pass for 0.6
            return self.equals(value)
        return self.equals(value) or abs(self.value - value) <= 0.500001 * self.last_digit


def without_names(text):
    """The text with spaces in place of whatever has digits but is no quantity."""
    for pattern in [*NOT_A_QUANTITY, NAME_WITH_DIGITS]:
        text = re.sub(pattern, lambda found: re.sub(r".", " ", found[0]), text)
    return text


def power_of_ten(text):
    exponent = re.search(r"([-−]?\d+)\}?$", text)[1]
    return 10.0 ** int(exponent.replace("−", "-"))


def read_number(found):
    text, start = found[0], found.start()
    if found["top"]:
        return Number(text, start, int(found["top"].strip("{}")) / int(found["bottom"].strip("{}")))
    if found["over"]:
        return Number(text, start, int(found["over"]) / int(found["under"]))
    if found["power"]:
        return Number(text, start, power_of_ten(text))
    digits = re.sub(r"[^\d.]", "", found["digits"])
    scale = power_of_ten(found["scale"]) if found["scale"] else 1
    if found["per_cent"]:
        scale /= 100
    places = len(digits.partition(".")[2])
    return Number(text, start, float(digits) * scale, 10.0**-places * scale)


def read_with_sign(found):
    number, text = read_number(found), found.string
    just_before = text[max(found.start() - 2, 0) : found.start()]
    if MINUS_BEFORE.search(just_before) or BELOW_AFTER.match(text, found.end()):
        return replace(number, value=-number.value)
    return number


def numbers_in(text):
    """Every quantity in a piece of Markdown: first those in digits, and then those in words."""
    text = without_names(text)
    in_digits = [read_with_sign(found) for found in NUMBER.finditer(text)]
    in_words = [
        Number(found[0], found.start(), WORDS[found[0].lower()])
        for found in re.finditer(r"[A-Za-z]+", text)
        if found[0].lower() in WORDS
    ]
    return in_digits + in_words


def flat(values):
    return [float(value) for each in values for value in np.ravel(each)]


def roundings_of(value, printed):
    """The printed numbers that state this value. A single digit counts only if none is finer,
    or else a result of 0.672 would excuse every 0.7 beside it."""
    found = [number for number in printed if number.is_rounded_from(value)]
    finer = [x for x in found if x.equals(value) or abs(x.value) > 9.5 * x.last_digit]
    return finer or found


def assert_text_states(text, where, given=(), computed=(), among_others=False):
    """Fail unless the text has all of these numbers, and by default no others. Lists may nest."""
    __tracebackhide__ = True
    given, computed, printed = flat(given), flat(computed), numbers_in(text)
    matches = [(x, [number for number in printed if number.equals(x)]) for x in given]
    matches += [(x, roundings_of(x, printed)) for x in computed]
    missing = [x for x, numbers in matches if not numbers]
    accounted = {number for _, numbers in matches for number in numbers}
    unaccounted = [x.text for x in printed if not x.optional and x not in accounted]
    faults = []
    if unaccounted and not among_others:
        faults.append(
            f"{where} states {', '.join(dict.fromkeys(unaccounted))}, which its test does not "
            "account for. If the text is right, add each number to the call shown above: to "
            "`computed` if it is a result, and to `given` if it is a setting. If it has no source "
            "that the test can read, pass `among_others=True`."
        )
    if missing:
        faults.append(
            f"{where} does not state {', '.join(f'{x:.6g}' for x in dict.fromkeys(missing))}. "
            "Correct the text, or take the number out of the call shown above if it was dropped "
            'on purpose. A number with "below" or "too low" after it is negative.'
        )
    if faults:
        raise AssertionError("\n".join(faults))


def value_of(arithmetic):
    """The value of text that has only numbers and operators, or None if it has anything else."""
    if not re.fullmatch(rf"(?:{OPERATOR}|[\s()#])*", NUMBER.sub("#", arithmetic)):
        return None
    code = NUMBER.sub(lambda found: f"({read_number(found).value})", arithmetic)
    for printed, python in OPERATORS.items():
        code = code.replace(printed, python)
    code = re.sub(r"\)\s*\(", ")*(", code)
    try:
        return float(eval(code))
    except (SyntaxError, TypeError):
        return None


def equations_in(text):
    """The two sides of each equals sign. In a formula they are whole, and in prose or a table
    they reach as far as the numbers and operators do."""
    pieces = re.split(r"\$+", re.sub(r"(?s)```.*?```|`.*?`", "", text))
    for formula in pieces[1::2]:
        yield from pairwise(side.strip(" .,\n") for side in formula.split("="))
    term = r"\d[\d./]*[²³]?"
    side = rf"{term}(?: (?:{OPERATOR}) {term})*"
    for prose in pieces[::2]:
        for left, right in re.findall(
            rf"(?<![\w.] [-+−×] )(?<![\w./])({side}) = (?=({side}))", prose
        ):
            yield left, right.rstrip(".")


def wrong_arithmetic(text):
    """The equations of numbers alone, such as 1/2 × 3/4 = 3/8, whose two sides differ."""
    wrong = []
    for left, right in equations_in(text):
        worked, result = value_of(left), value_of(right)
        if worked is None or result is None:
            continue
        decimals = [x.last_digit for x in numbers_in(right) if "." in x.text]
        rounding = max(decimals, default=0)  # a whole digit, since the inputs are rounded too
        if not isclose(worked, result, abs_tol=0.99 * rounding):
            wrong.append(f"{left} = {right}")
    return wrong


def path_of(notebook):
    """The file of a notebook, named by its first two characters, as in "05", "R5" or "A1"."""
    (path,) = (path for path in NOTEBOOKS if path.name.startswith(notebook))
    return path


@cache
def cells_of(notebook):
    return {cell["id"]: cell for cell in cells(path_of(notebook))}


def source(notebook, cell_id):
    if cell_id not in cells_of(notebook):
        raise LookupError(f"{path_of(notebook).name} has no cell with the id {cell_id!r}.")
    return "".join(cells_of(notebook)[cell_id]["source"])


def sources(notebook, kind):
    """The text of each cell of a kind, "code" or "markdown", by its id."""
    found = cells_of(notebook).items()
    return {name: source(notebook, name) for name, cell in found if cell["cell_type"] == kind}


def prose(notebook):
    """All the Markdown cells of a notebook, as one text."""
    return "\n\n".join(sources(notebook, "markdown").values())


def assert_states(notebook, cell_id, given=(), computed=(), among_others=False):
    """Fail unless a Markdown cell has all of these numbers, and by default no others."""
    __tracebackhide__ = True
    where = f"Cell {cell_id!r} of {path_of(notebook).name}"
    assert_text_states(source(notebook, cell_id), where, given, computed, among_others)


def code_with(notebook, code):
    """The one code cell of a notebook that contains this piece of code."""
    (found,) = (text for text in sources(notebook, "code").values() if code in text)
    return found


def parameters(notebook):
    """The values in a notebook's parameters cell, by name."""
    values = {}
    for name, cell in cells_of(notebook).items():
        if "parameters" in cell["metadata"].get("tags", []):
            exec(source(notebook, name), {}, values)
    return values


def stored_output(cell):
    """The text that a code cell printed or displayed when the notebook was last refreshed."""
    outputs = cell.get("outputs", [])
    texts = (x.get("text") or x.get("data", {}).get("text/markdown", "") for x in outputs)
    return "\n".join("".join(text) for text in texts)


def headed_tables(notebook):
    """Each table in a notebook's stored output, as its header and an array of strings."""
    text = "\n\n".join(stored_output(cell) for cell in cells_of(notebook).values())
    for table in re.findall(r"(?m)(?:^\|.*\n?)+", text):
        header, _, *rows = (row.strip("| ").split(" | ") for row in table.splitlines())
        yield header, np.array(rows)


def stored_tables(notebook):
    """Each table in a notebook's stored output, as an array of strings without its header."""
    return [rows for _, rows in headed_tables(notebook)]


def stored_table(notebook, heading):
    """The one stored table with this heading row, as columns of numbers by their names."""
    names = heading.split(" | ")
    (table,) = (rows for header, rows in headed_tables(notebook) if header == names)
    return dict(zip(names, table.astype(float).T, strict=True))


def figure_table(number):
    """The committed CSV file of a figure, as an array with named columns."""
    (path,) = TOP.glob(f"figures/fig{number}_*.csv")
    return np.genfromtxt(path, delimiter=",", names=True, dtype=None, encoding="utf-8")


def crosses(number):
    """The simulated rows of Fig. 6 or Fig. 8."""
    rows = figure_table(number)
    return rows[rows["series"] == "simulation"]


def shortfalls(number):
    """How far each cross of Fig. 6 or Fig. 8 lies below the formula, as a share of the formula."""
    rows = crosses(number)
    return -rows["residual"] / (rows["density"] - rows["residual"])


def exact(a):
    """The paper's formulas at this sensitivity, from the reference that was summed to 40 digits."""
    rows = np.genfromtxt(TOP / "tests/reference/theory.csv", delimiter=",", names=True)
    (row,) = rows[rows["a"] == a]
    return row
