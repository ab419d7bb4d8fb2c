"""Says what the names in a header mean: which column is x, and whether the columns are pairs."""

import re
from itertools import pairwise

_ACROSS = "(a|(?i:x|t|rho|ρ|density|time|steps?|sensitivity))"
# The name of one of the paper's horizontal axes, as in "x", "# density ρ" or "time (steps)".
AXIS = re.compile(rf"[# ]*{_ACROSS}( {_ACROSS})?( ?[(\[].*)?")
# A name that a digitiser or a reader gives to a curve, as in "Curve1" or "theory".
SERIES = re.compile(r"(?i)(curve|series|theory|sim(ulation)?|fit) ?\d*")
SYMBOLS = {"rho": "ρ", "density": "ρ", "time": "t", "step": "t", "steps": "t", "sensitivity": "a"}
X_SYMBOLS = {"x", "a", "t", "ρ"}
FLUX = {"y", "q", "j", "flux", "flow"}


def bare(name: str) -> str:
    """A name without its capitals, or gnuplot's #."""
    return name.lower().strip("# ")


def words(name: str) -> tuple[str, ...]:
    """The runs of letters in a name, such as x and dots in "X1_dots".

    An equals sign stays with its word, so that the "a=" of "a=0.4" is not taken for an axis.
    """
    return tuple(re.findall(r"[^\W\d_]+(?: ?=)?", name.lower()))


def symbols(name: str) -> list[str]:
    """A name's words, with one symbol for all the names of an axis, or [""] if it has none."""
    return [SYMBOLS.get(word, word) for word in words(name)] or [""]


def is_axis(name: str) -> bool:
    """Whether this is the name of one of the paper's horizontal axes."""
    return AXIS.fullmatch(name) is not None


def x_columns(names: list[str]) -> list[int]:
    """The places of the names that have the best claim to be x. There may be none."""
    if not names:
        return []
    axes = _axes(names)

    # A column that is named x is x wherever it stands, as in y,x.
    if named_x := [k for k, symbol in axes.items() if symbol == "x"]:
        return named_x

    # Next comes a time or a sensitivity, as in rho,a. A density is the y of Figs. 6 and 8, so it
    # has the same claim only beside a flux, as in flux,density.
    fluxes = [k for k, name in enumerate(names) if FLUX.intersection(words(name))]
    density_is_x = bool(fluxes) and (0 in fluxes or 0 in axes)
    if across := [k for k, symbol in axes.items() if symbol != "ρ" or density_is_x]:
        return across

    # Any other density is x if it follows a curve, as in Curve1,rho, or is first, as in rho,p.
    begins_with_curve = SERIES.fullmatch(bare(names[0])) is not None
    if axes and begins_with_curve:
        return list(axes)
    if 0 in axes:
        return [0]

    # If the first column is plainly a y, a name need only mention an axis, as in Q_sim,rho_sim.
    if begins_with_curve or 0 in fluxes:
        mentions = [k for k, name in enumerate(names) if X_SYMBOLS.intersection(symbols(name))]
        return [k for k in mentions if k not in fluxes]
    return []


def _axes(names: list[str]) -> dict[int, str]:
    """The symbol of each name that is an axis, by its place in the header."""
    axes = {k: symbols(name)[0] for k, name in enumerate(names) if is_axis(name)}
    if _a_is_only_a_letter(names):
        return {k: symbol for k, symbol in axes.items() if names[k] != "a"}
    return axes


def _a_is_only_a_letter(names: list[str]) -> bool:
    """Whether "a" means no sensitivity here, as in a,b,c or in the title "Panel, a"."""
    plain = [bare(name) for name in names]
    return ("a", "b") in pairwise(plain) or plain[0].startswith(("fig", "panel"))


def alternates(names: list[str]) -> bool:
    """Whether the names show two or more pairs of columns."""
    if len(names) <= 2 or len(names) % 2 == 1:
        return False
    left, right = names[::2], names[1::2]
    if _is_one_axis(left) or _is_one_axis(right):
        return True
    if _has_a_lone_x(right):
        return False
    return _begin_alike(left, right) or _end_alike(left, right)


def pair_names(names: list[str]) -> list[str]:
    """The name of each pair in a header such as slowx,slowy,fastX,fastY, or [] for any other."""
    xs, ys = names[::2], names[1::2]
    if not all(x.endswith(("x", "X")) for x in xs) or not all(y.endswith(("y", "Y")) for y in ys):
        return []
    stems = [x[:-1] for x in xs]
    return stems if all(stems) and stems == [y[:-1] for y in ys] else []


def _has_a_lone_x(names: list[str]) -> bool:
    """Whether x stands among names of series, as in Curve1,dots,Curve2,x, and so is shared."""
    mentions = [name for name in names if X_SYMBOLS.intersection(symbols(name))]
    return mentions == ["x"]


def _is_one_axis(names: list[str]) -> bool:
    """Whether one axis is repeated, as x is in x,p,x,q and in p,x,q,x."""
    return len(set(names)) == 1 and is_axis(names[0])


def _begin_alike(left: list[str], right: list[str]) -> bool:
    """Whether the left names, and only they, begin with one word, as in a1,rho1,a2,rho2."""
    left_starts = {words(name)[:1] for name in left}
    right_starts = {words(name)[:1] for name in right}
    return len(left_starts) == 1 and all(left_starts) and left_starts.isdisjoint(right_starts)


def _end_alike(left: list[str], right: list[str]) -> bool:
    """Whether each side has its own last word, as in p_x,p_y,q_x,q_y."""
    left_ends = {words(name)[-1:] for name in left}
    right_ends = {words(name)[-1:] for name in right}
    return len(left_ends) == 1 and len(right_ends) == 1 and left_ends != right_ends
