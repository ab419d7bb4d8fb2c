"""Tells a column of error bars from a series that merely has a name like one."""

import re

from .names import FLUX, alternates, bare, is_axis, words, x_columns

_WORD = "(std?|[xy])?err(ors?)?|(std?)?dev(iation)?|std|sd|sem?|sigma|σ|uncertainty"
# Every name that may mean errors, as in "flux_err", "SD (cars)", "error bars", "err_Q" or "± Q".
ERROR = re.compile(rf"(?i)(.*[ _.])?({_WORD})[ _.]?(\d*|bars?|[(\[].*)|err(or)?_.*|(±|\+/?-)\D*")
# Those of them that a series may well have, as in "dev", "sigma2" or "model SE".
DOUBTFUL = re.compile(
    r"(?i)(?:(?P<prefix>.*)[ _.])?(?P<word>dev|deviation|std|sd|sem?|sigma|σ)"
    r"[ _.]?(?:(?P<number>\d+)|[(\[].*)?"
)
STATISTICS = {"st", "std", "standard", "abs", "absolute", "rms"}  # as in "std dev"
DESCRIPTIONS = {"with", "without", "no", "and", "zero"}  # as in "dots with error bars"
QUANTITIES = FLUX | {"mean", "average", "avg", "median", "value"}


def error_columns(names: list[str]) -> set[int]:
    """The places of the columns that hold errors. The only y of an x is never among them."""
    suspects = [k for k, name in enumerate(names) if ERROR.fullmatch(name)]
    others = [k for k in range(len(names)) if k not in suspects]
    xs = [others[k] for k in x_columns([names[k] for k in others])]
    if len(names) <= 2 * len(xs) or _are_the_ys_of_pairs(suspects, names):
        return set()
    if not xs:  # the first column is then x, whatever its name
        xs = [0]
    ys = [k for k in others if k not in xs]
    if len(xs) == 1 and not ys:  # as in x,error,sd, where the errors are what was plotted
        return set()
    return {k for k in suspects if k not in xs and _holds_errors(k, names, ys)}


def _are_the_ys_of_pairs(suspects: list[int], names: list[str]) -> bool:
    """As in t1,p,t2,error, where the last column is all that t2 has."""
    return alternates(names) and all(k % 2 == 1 and names.count(names[k]) == 1 for k in suspects)


def _holds_errors(place: int, names: list[str], ys: list[int]) -> bool:
    """Whether a name that may mean errors does so here. ``ys`` are the places of plain series."""
    name = names[place]
    if DESCRIPTIONS.intersection(words(name)[:-1]):
        return False
    doubtful = DOUBTFUL.fullmatch(name)
    if doubtful is None:  # as in "stderr", which means nothing else
        return True

    prefix = doubtful["prefix"] or ""
    if STATISTICS.intersection(words(prefix)):  # as in x,p,standard deviation
        return True
    if prefix and bare(prefix) in map(bare, names):  # as in x,p,p_dev
        return True
    if names.count(name) > 1:  # as in x,p,dev,q,dev
        return True
    if any(_is_a_quantity(names[k]) for k in ys):  # as in x,mean,dev
        return True

    if doubtful["word"].lower() == "dev":  # as in x,prod,dev
        return False
    if doubtful["number"] and _count_numbered(names) > len(ys):  # as in x,theory,sigma1,sigma2
        return False
    # Errors follow the series that they belong to, so x,p,sd has them and x,sigma,tau has not.
    return place == 0 or any(k < place for k in ys)


def _is_a_quantity(name: str) -> bool:
    """Whether a y is named for what was measured, such as "flux", and not for a curve."""
    return is_axis(name) or not QUANTITIES.isdisjoint(words(name))


def _count_numbered(names: list[str]) -> int:
    """How many of the doubtful names end in a number, as "sigma2" does."""
    matches = (DOUBTFUL.fullmatch(name) for name in names)
    return sum(1 for match in matches if match and match["number"])
