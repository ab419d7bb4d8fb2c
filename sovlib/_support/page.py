"""What a manuscript asks of a figure: its width, its resolution, its formats and its heading."""

from dataclasses import dataclass

USUAL_FORMATS = ("csv", "pdf", "png")
FURTHER_FORMATS = ("eps", "svg")
CENTIMETRE = 1 / 2.54  # in inches
# For each figure, the least width in centimetres at which nothing in it overlaps.
NARROWEST = {1: 8.6, 2: 12, 3: 12, 4: 12, 5: 12, 6: 8.6, 7: 12, 8: 8.6}
# Below that width these put their panels one above another, which holds down to this one.
NARROWEST_STACKED = {3: 8.6, 4: 8.6}


@dataclass(frozen=True)
class Page:
    """``width`` is in inches, and ``formats`` are those asked for. None keeps a figure's own."""

    width: float | None = None
    dpi: float | None = None
    formats: tuple[str, ...] = ()
    heading: bool = True


USUAL = Page()
in_force = USUAL  # ``sovlib figures`` replaces it in its own kernels, and nothing else does


def stacks(number: int) -> bool:
    """Whether the width in force is too small for this figure's panels to stand side by side."""
    return bool(in_force.width and round(in_force.width / CENTIMETRE, 1) < NARROWEST[number])
