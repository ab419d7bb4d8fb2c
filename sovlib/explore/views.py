"""Explorers that run a fresh small simulation for each position of the sliders."""

from typing import Any

import numpy as np

from .. import show, theory, trips
from .._support import Floats
from ..engine.state import STARTS
from ..jamline import NoJamLine, fit_jam_line
from ..model import Run, simulate
from ..ov import step_ov
from ..sweep import Diagram, fundamental_diagram
from .frame import Explorer, control, controls, theory_note

EMPTY = "The road is empty."
LAP = 30_000  # sites of the ring on which a jam dissolves: long, for a sharp answer


def phase_loop(a: float = 0.8, density: float = 0.4, d: float = 2) -> Explorer:
    """Where in the headway-intention plane do vehicles go, and by what path?"""

    def draw(ax: Any, a: float, density: float, d: float) -> str:
        run = _ring(300, a, density, d, steps=600, burn_in=600, record=True)
        show.visits(ax, run)
        edge = max(d + 6, np.quantile(run.headways, 0.99) if run.headways.size else 0) + 0.5
        ax.plot([0, d, d, edge], [0, 0, 1, 1])
        ax.set(xlim=(-0.06 * edge, edge), title="thin line: the intention that a driver aims for")
        loops = _draw_routes(ax, run) if a < 1 else "With no memory, at a = 1, there is no loop."
        return f"Circles show where cars spend their time. {loops}" if run.headways.size else EMPTY

    return Explorer(draw, controls(a=a, density=density, d=d))


def space_time(
    a: float = 0.8, density: float = 0.4, d: float = 2, start: str = "random"
) -> Explorer:
    """What does a point of the fundamental diagram look like on the road?"""

    def draw(axes: Any, a: float, density: float, d: float, start: str) -> str:
        run = _ring(300, a, density, d, start=start, steps=239, record=True)
        show.space_time(axes[0], run, colour=True)
        # One pixel for each cell: any other ratio would paint stripes that are not there.
        axes[0].set_position([100 / 460, 370 / 640, 300 / 460, 240 / 640])
        axes[0].set_title("blue: intention 1; red: intention 0")
        flux, cars = run.resume(2000, burn_in=2000).flux.mean(), run.state.positions.size
        show.diagram_lines(axes[1], a, d)
        axes[1].plot(cars / 300, flux, "o", ms=8, clip_on=False)
        axes[1].set_ylim(0, 0.52)
        fate = "every car keeps moving" if np.isclose(flux, cars / 300) else "cars are held up"
        later = f"The dot is the same ring 2000 steps later, when {fate if flux else 'none moves'}."
        seen = f"The first plot is the ring's first 240 steps. {later}" if cars else EMPTY
        return f"{seen} The flux there is {flux:.3f}. {theory_note(a, d)}"

    return Explorer(draw, controls(a=a, density=density, d=d, start=start), panels=2)


def diagram(a: float = 0.5, d: float = 2, start: str = "uniform") -> Explorer:
    """How does the whole diagram change with a, d and the start? That may also be "both"."""

    def draw(ax: Any, a: float, d: float, start: str) -> str:
        show.diagram_lines(ax, a, d)
        names = ["uniform", "jam"] if start == "both" else [start]
        scans = [_scan(a, d, name) for name in names]
        for name, scan in zip(names, scans, strict=True):
            marks = {"ms": 6, "mfc": "none", "mew": 0.6} if name == "uniform" else {"ms": 3}
            ax.plot(scan.density, scan.flux, "o", label=f"{name} start", clip_on=False, **marks)
        ax.set_ylim(0, 0.52)
        flux = np.max([scan.flux for scan in scans], axis=0)
        top = f"peaks at {flux.max():.3f}, at density {scans[0].density[flux.argmax()]:.3f}"
        peak = f"The simulated flux {top if flux.any() else 'is zero at every density'}."
        overhang = _overhang(*scans) if start == "both" else ""
        return f"{peak}{overhang} {theory_note(a, d)}"

    starts = control("start", start, (*STARTS, "both"))
    return Explorer(draw, controls(a=a, d=d) | {"start": starts})


def jam_line(a: float = 0.4, d: float = 2, start: str = "random") -> Explorer:
    """Where does a cross in Fig. 6 come from?"""

    def draw(ax: Any, a: float, d: float, start: str) -> str:
        scan = _scan(a, d, start)
        show.diagram_lines(ax, a, d)
        ax.plot(scan.density, scan.flux, "o", mfc="none", mew=0.6, label="simulated", clip_on=False)
        ax.set_ylim(0, 1.3 * scan.flux.max() or 1)
        try:
            line = fit_jam_line(scan)
        except NoJamLine:
            return f"Too few densities are jammed to fit a line. {theory_note(a, d)}"
        ax.plot(scan.density[line.used], scan.flux[line.used], "o", label="used in the fit")
        ends = [line.critical_density, line.max_density]
        ax.plot(ends, [ends[0], 0], "x-", ms=10, label="fitted line", clip_on=False)
        fit = f"The line through the filled dots runs from density {ends[0]:.3f} to {ends[1]:.3f}."
        fit += " It overshoots, since no density is above 1." * (round(ends[1], 3) > 1)
        fit += " These runs are too short for such slow drivers, so the fit is poor." * (a < 0.1)
        return f"{fit} {theory_note(a, d)}"

    return Explorer(draw, controls(a=a, d=d, start=start))


def dissolving_jam(a: float = 0.5, density: float = 0.28, d: float = 2) -> Explorer:
    """Start with everyone in one jam: at which densities does it dissolve?"""

    def draw(ax: Any, a: float, density: float, d: float) -> str:
        run = _ring(LAP, a, density, d, start="jam", steps=160_000)
        cars = run.state.positions.size
        standing, expected = cars - np.rint(run.flux * LAP), 0.0
        ax.plot(np.arange(0, standing.size, 50), standing[::50], label="simulated")
        if not theory.why_not(a, d):
            expected = float(np.nan_to_num(cars - LAP * theory.jam_flux(a, density)))
            ax.axhline(expected, color=show.GREY, lw=3.5, zorder=1, label="Eqs. 14 and 16")
        top = max(400, 1.6 * standing[LAP:].max(), 1.6 * expected)  # after the first lap
        ax.set(xlabel="time t", ylabel="cars standing", xlim=(0, 160_000), ylim=(-top / 40, top))
        ax.xaxis.set(ticks=[0, 50_000, 100_000, 150_000], major_formatter="{x:,.0f}")
        return f"{_fate(standing) if cars else EMPTY} {theory_note(a, d)}"

    sliders = controls(a=a, density=density, d=d)
    sliders["density"].step /= 10
    return Explorer(draw, sliders)


def _draw_routes(ax: Any, run: Run) -> str:
    """A typical trip on each of the commonest routes, unless it wanders to and fro."""
    if not (made := [trip for own in trips.cut(run) for trip in own]):
        return "None goes from full speed to rest and back, so there is no loop."
    routes = trips.by_route(made)
    loops = [trips.typical(route) for route in routes[:5]]
    direct = [loop for loop in loops if abs(np.diff(loop[:, 0])).sum() <= 2 * np.ptp(loop[:, 0])]
    count = f"Trips through a jam: {len(made)}."
    if not direct or direct[0] is not loops[0]:
        return f"{count} The headway wanders to and fro on the way, so no loop is drawn."
    show.loop(ax, loops[0], "_loop")
    for loop in direct[1:]:
        ax.plot(*loop.T, "--", color="0.3", lw=0.7)
    share = f"Of these, {len(routes[0]) / len(made):.0%} take the commonest route: the grey loop."
    return f"{count} {share}" + " Dashed loops are other routes." * (len(direct) > 1)


def _fate(standing: Floats) -> str:
    """What became of a jam, from the number of cars that stood at each step."""
    if not standing[-1000:].any():
        return f"No jam is left after step {np.flatnonzero(standing).max(initial=-1) + 1:,}."
    *_, middle, _, last = (part.mean() for part in np.array_split(standing, 5))
    sizes = f"About {middle:,.0f} cars stand in the middle of the run, and {last:,.0f} near its end"
    trend = ", so it is still shrinking" if last < 0.75 * middle else ""
    return f"The jam has not dissolved by step {standing.size:,}. {sizes}{trend}."


def _overhang(even: Diagram, jammed: Diagram) -> str:
    """The densities at which an even start flows freely, and a jammed one does not."""
    two = even.density[(even.flux == even.density) & (jammed.flux < even.flux - 0.002)]
    if two.size > 1:
        return f" Two fluxes occur from density {two[0]:.3f} to {two[-1]:.3f}."
    return f" Two fluxes occur at density {two[0]:.3f}." if two.size else " No overhang shows."


def _ring(length: int, a: float, density: float, d: float, **options: Any) -> Run:
    return simulate(length, round(density * length), a, ov=step_ov(d), **options)


def _scan(a: float, d: float, start: str) -> Diagram:
    densities = np.arange(1, 76) / 75
    return fundamental_diagram(
        a, densities, 600, start, 1500, 1500, replicas=1, ov=step_ov(d), workers=1, progress=False
    )
