"""The pieces that more than one figure or explorer is made of."""

import math
from collections.abc import Callable, Sequence
from typing import Any, Literal, overload

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import LinearSegmentedColormap
from matplotlib.figure import Figure
from matplotlib.layout_engine import LayoutEngine
from matplotlib.patches import FancyBboxPatch
from numpy.typing import ArrayLike
from PIL import Image

from .. import theory
from .._support import Floats
from ..model import Trajectory
from .style import StyledFigure, in_our_style

Layout = Literal["constrained", "compressed", "tight", "none"] | LayoutEngine | None

GREY = "0.68"
A_GRID = np.arange(1, 201) / 200  # where curves against a are drawn
# The colour of a car, as on the live road: vermilion at intention 0, and sky blue at 1.
INTENTION = LinearSegmentedColormap.from_list("intention", ["#c84000", "#56b4e9"])
PALEST = 190  # the grey of a car at intention 1, where 255 is the white of an empty site
LARGEST_IMAGE = 2000  # cells along a side; more are averaged


@overload
def figure(
    rows: Literal[1] = 1,
    columns: Literal[1] = 1,
    size: tuple[float, float] = ...,
    layout: Layout = ...,
    *,
    squeeze: Literal[True] = True,
    **options: Any,
) -> tuple[Figure, Axes]: ...


@overload
def figure(
    rows: int = 1,
    columns: int = 1,
    size: tuple[float, float] = ...,
    layout: Layout = ...,
    *,
    squeeze: bool = True,
    **options: Any,
) -> tuple[Figure, np.ndarray]: ...


def figure(
    rows: int = 1,
    columns: int = 1,
    size: tuple[float, float] = (6, 4),
    layout: Layout = "constrained",
    *,
    squeeze: bool = True,
    **options: Any,
) -> tuple[Figure, Axes | np.ndarray]:
    """Make a figure in the project's style. matplotlib's own settings stay as they are.

    The figure shows itself when it stands on a cell's last line. pyplot never hears of it, so it
    needs no closing.

    Parameters
    ----------
    rows, columns : int
        The grid of axes.
    size : (float, float)
        The width and the height, in inches.
    layout : str or LayoutEngine
        As for `matplotlib.figure.Figure`.
    squeeze, **options
        As for ``Figure.subplots``.

    Returns
    -------
    fig : Figure
    axes : Axes or ndarray of Axes
        An array if there are several. Axes that you add later have the same style.

    Examples
    --------
    >>> from sovlib import show, theory
    >>> fig, ax = show.figure(size=(4, 3))
    >>> (line,) = ax.plot(show.A_GRID, theory.critical_density(show.A_GRID))
    >>> line.get_color()
    'black'
    """
    with in_our_style():
        fig = StyledFigure(figsize=size, layout=layout)  # type: ignore[arg-type]  # it takes "none"
    return fig, fig.subplots(rows, columns, squeeze=squeeze, **options)


def panels_with_strips(count: int, width: float = 4.2) -> tuple[Figure, list[tuple[Axes, Axes]]]:
    """A figure of panels, two to a row, each above a strip for its residuals."""
    with in_our_style():
        fig = StyledFigure(layout="constrained")
    return fig, add_panels(fig, count, width)


def add_panels(fig: Figure, count: int, width: float = 4.2) -> list[tuple[Axes, Axes]]:
    """Size an empty figure for the panels and strips of `panels_with_strips`, and add them."""
    rows, columns = (count + 1) // 2, min(count, 2)
    fig.set_size_inches(width * columns, 3.7 * rows)
    axes = fig.subplots(2 * rows, columns, squeeze=False, height_ratios=[2.6, 1] * rows)
    panels = list(zip(axes[::2].flat, axes[1::2].flat, strict=True))
    for spare in np.ravel(panels[count:]):
        spare.set_axis_off()
    return panels[:count]


def diagram_lines(ax: Axes, a: float, d: float | None = 2, marks: bool = False) -> None:
    """Label a fundamental diagram, and draw Eq. 14 in thick grey, and Eq. 16 where it applies.

    With ``marks``, name the densities at which those lines end. If ``d`` is None, as it is for
    a smooth OV function, the paper has no lines to draw.
    """
    ax.set(xlim=(0, 1), xlabel="density ρ", ylabel="flux Q")
    if d is None:
        return
    top = theory.highest_flux_density(d)
    line: dict[str, Any] = {"color": GREY, "lw": 3.5, "zorder": 1}
    if theory.why_not(a, d):
        ax.plot([0, top], [0, top], label="Eq. 14", **line)
        if marks:
            _mark_density(ax, r"$\rho_h$", top, top, "left")
        return
    critical, maximum = float(theory.critical_density(a)), float(theory.max_density(a))
    density = [0, top, np.nan, critical, maximum, 1]  # NaN parts the two lines
    flux = [0, top, np.nan, critical, 0, 0]
    ax.plot(density, flux, label="Eqs. 14 and 16", **line)
    if marks:
        _mark_density(ax, r"$\rho_h$", top, top, "left")
        _mark_density(ax, r"$\rho_c$", critical, critical, "right")
        _mark_density(ax, r"$\rho_\mathrm{max}$", maximum, 0, "right" if maximum > 0.9 else "left")


def _mark_density(ax: Axes, name: str, density: float, flux: float, align: str) -> None:
    """A dotted line from the axis up to the end of a grey line, with a name beside it."""
    ax.plot([density, density], [0, max(flux, 0.06)], ":", color="0.4", lw=0.8, zorder=0)
    height = 0.03 if flux else 0.05
    shift = 3 if align == "left" else -3
    ax.annotate(name, (density, height), (shift, 0), textcoords="offset points", ha=align)


def against_a(
    symbol: str,
    crosses: tuple[ArrayLike, ArrayLike, ArrayLike],
    curve: Callable[[Any], Any],
    equation: str,
) -> tuple[Figure, Axes]:
    """Crosses (a, value, error) on a thick theory curve, above a strip of their residuals.

    Returns the figure and its upper axes.
    """
    fig, (top, strip) = figure(2, size=(6, 5), sharex=True, height_ratios=[3, 1])
    a, value, error = crosses
    top.plot(A_GRID, curve(A_GRID), color=GREY, lw=3.5, label=f"SOV theory, {equation}")
    top.errorbar(a, value, error, fmt="x", ms=6, label="SOV simulation")
    strip.axhline(0, color=GREY, lw=3.5)
    strip.errorbar(a, value - curve(a), error, fmt="x", ms=5, capsize=2)
    top.set_ylabel(symbol)
    strip.set(xlim=(0, 1), xlabel="sensitivity a", ylabel="simulation\n− theory")
    return fig, top


def space_time(ax: Axes, run: Trajectory, first_step: int = 0, colour: bool = False) -> None:
    """A recorded run as an image, a row for each step. A vehicle is darker the slower it is.

    With ``colour`` it has the colours of `cars`; otherwise the greys of Fig. 2.
    """
    rows, intention = len(run.positions), run.intentions
    if intention.ndim == 3:  # the general scheme: the chance of any hop at all
        intention = 1 - intention[..., 0]
    cells = np.full((rows, run.length), 255, dtype=np.uint8)
    np.put_along_axis(cells, run.positions, np.rint(PALEST * intention), axis=1)
    if colour:
        palette = np.full((256, 3), 255, dtype=np.uint8)
        palette[: PALEST + 1] = INTENTION(np.linspace(0, 1, PALEST + 1), bytes=True)[:, :3]
        cells = palette[cells]
    if max(cells.shape) > LARGEST_IMAGE:
        down, across = (math.ceil(side / LARGEST_IMAGE) for side in cells.shape[:2])
        cells = np.asarray(Image.fromarray(cells).reduce((across, down)))
    extent = (-0.5, run.length - 0.5, first_step - 0.5, first_step + rows - 0.5)
    image = ax.imshow(cells, "gray", vmin=0, vmax=255, origin="lower", extent=extent, aspect="auto")
    image.set_interpolation("none")
    ax.set(xlabel="site x", ylabel="time t")


def loop(ax: Axes, trip: Floats, label: str) -> None:
    """A path of (headway, intention) in thick grey, with an arrow on each long move."""
    ax.plot(*trip.T, color=GREY, lw=6, solid_joinstyle="round", zorder=1, label=label)
    arrow = {"arrowstyle": "-|>", "color": "0.25", "mutation_scale": 22, "lw": 0}
    for tail, move in zip(trip, np.diff(trip, axis=0), strict=False):
        if abs(move).max() > 0.5:
            ax.annotate("", tail + 0.6 * move, tail + 0.4 * move, arrowprops=arrow)


def visits(ax: Axes, run: Trajectory) -> Floats:
    """Circles whose areas show how often a recorded run was at each (headway, intention).

    Intentions are rounded to 0.02. Returns rows of headway, intention and share of all visits.
    """
    headway, intention, share = found = count_visits(run)
    ax.scatter(headway, intention, 1 + 1500 * share, "none", edgecolors="black", lw=0.6, zorder=3)
    ax.set(xlabel="headway Δx", ylabel="intention v", ylim=(-0.12, 1.12))
    ax.locator_params(axis="x", integer=True)
    return found


def count_visits(run: Trajectory) -> Floats:
    """The numbers that `visits` draws and returns."""
    # Each pair of a headway and one of the 51 rounded intentions has a number, for counting.
    levels = np.rint(run.intentions * 50).astype(int)
    counts = np.bincount((run.headways * 51 + levels).ravel())
    visited = np.flatnonzero(counts)
    headway, level = np.divmod(visited, 51)
    intention = level / 50
    share = counts[visited] / max(counts.sum(), 1)
    return np.array([headway, intention, share])


def road(
    ax: Axes, row: float, length: int, sites: ArrayLike, labels: Sequence[str], dark: int = 1
) -> None:
    """One row of Fig. 5 or 7: ``length`` cells, with a labelled vehicle on each of ``sites``.

    The first ``dark`` vehicles are black and the others grey. Rows count downward.
    """
    _cells(ax, row, length)
    for i, (site, label) in enumerate(zip(np.asarray(sites), labels, strict=True)):
        body, ink = ("black", "white") if i < dark else ("0.8", "black")
        _vehicle(ax, row, site, label, ink, 8, fc=body, lw=0)


def cars(
    ax: Axes,
    row: float,
    length: int,
    sites: ArrayLike,
    intentions: ArrayLike,
    *,
    numbers: bool = True,
    headways: Sequence[object] = (),
    followed: int | None = None,
) -> None:
    """One row of a teaching picture, drawn as the live road's close-up is. Rows count downward.

    A car's colour is its intention, and so is the number on it. Its headway, if given, stands
    under it. The car with the index ``followed`` has an outline.
    """
    _cells(ax, row, length)
    for i, (site, v) in enumerate(np.broadcast(sites, intentions)):
        label = _short(v) if numbers else ""
        ink = "white" if v < 0.4 else "black"
        outline = 1.6 if i == followed else 0
        _vehicle(ax, row, site, label, ink, 10, fc=INTENTION(float(v)), lw=outline)
    for site, headway in zip(np.asarray(sites), headways, strict=False):
        ax.text(site, -row - 0.42, str(headway), ha="center", va="top")


def _short(intention: float) -> str:
    """An intention in few enough digits to fit on a car: 0, .25, .5 or 1."""
    return f"{intention:.2f}".strip("0").rstrip(".") or "0"


def _cells(ax: Axes, row: float, length: int) -> None:
    edges = np.arange(length + 1) - 0.5
    ax.vlines(edges, -row - 0.36, -row + 0.36, GREY, lw=0.7)
    ax.hlines([-row - 0.36, -row + 0.36], edges[0], edges[-1], GREY, lw=0.7)
    ax.set_axis_off()


@in_our_style()
def _vehicle(ax: Axes, row: float, site: int, label: str, ink: str, size: int, **body: Any) -> None:
    ax.add_patch(FancyBboxPatch((site - 0.32, -row - 0.16), 0.64, 0.32, "round,pad=0.1", **body))
    ax.text(site, -row, label, color=ink, ha="center", va="center_baseline", size=size)
