"""Explorers that run a fresh small simulation for each position of the sliders."""

from collections import Counter
from typing import Any

import numpy as np

from .. import show, theory, trips
from ..engine.state import STARTS
from ..jamline import NoJamLine, fit_jam_line
from ..model import Run, simulate
from ..ov import step_ov
from ..sweep import Diagram, fundamental_diagram
from .frame import Explorer, theory_note
from .settings import control, controls


def phase_loop(a: float = 0.8, density: float = 0.4, d: int = 2) -> Explorer:
    """Where in the headway-intention plane do vehicles go, and by what path?"""

    def draw(ax: Any, a: float, density: float, d: int) -> str:
        run = _ring(300, a, density, d, steps=600, burn_in=600, record=True)
        made = [trip for own in trips.cut(run) for trip in own]
        loop, _ = trips.widest_common(made)
        show.loop(ax, loop, "loop")
        for trip in made[:: len(made) // 12 + 1]:
            ax.plot(*trip.T, "--", color="0.3", lw=0.5)
        edge = np.clip(run.headways.max(initial=0), d + 3, d + 15) + 0.5
        ax.plot([0, d, d, edge], [0, 0, 1, 1])
        show.visits(ax, run)
        ax.set_xlim(-0.5, edge)
        ax.set_title("grey: the loop    dashed: other trips    circles: all vehicles")
        if not made:
            return "No intention goes from 1 to 0 and back, so there is no loop."
        routes = Counter((trip[:, 0].min(), trip[-1, 0]) for trip in made)
        between = np.mean((run.intentions > 0.05) & (run.intentions < 0.95))
        return (
            f"Trips made: {len(made)}. Of these, {max(routes.values()) / len(made):.0%} take the "
            f"commonest route. Intentions spend {between:.0%} of the time between 0.05 and 0.95."
        )

    return Explorer(draw, controls(a=a, density=density, d=d))


def space_time(a: float = 0.8, density: float = 0.4, d: int = 2, start: str = "random") -> Explorer:
    """What does a point of the fundamental diagram look like on the road?"""

    def draw(axes: Any, a: float, density: float, d: int, start: str) -> str:
        run = _ring(300, a, density, d, start=start, steps=269, record=True)
        show.space_time(axes[0], run)
        # One pixel for each cell: any other ratio would paint stripes that are not there.
        axes[0].set_position([70 / 800, 55 / 360, 300 / 800, 270 / 360])
        axes[0].set_title("the first 270 steps")
        flux = run.resume(2000, burn_in=2000).flux.mean()
        show.diagram_lines(axes[1], a, d)
        axes[1].plot(density, flux, "o", ms=8, clip_on=False)
        axes[1].set(ylim=(0, 0.52), title="where the ring is 2000 steps later")
        return f"The flux there is {flux:.3f}. {theory_note(a, d)}"

    return Explorer(draw, controls(a=a, density=density, d=d, start=start), panels=2)


def diagram(a: float = 0.5, d: int = 2, start: str = "uniform") -> Explorer:
    """How does the whole diagram change with a, d and the start? That may also be "both"."""

    def draw(ax: Any, a: float, d: int, start: str) -> str:
        show.diagram_lines(ax, a, d)
        names = ["uniform", "jam"] if start == "both" else [start]
        scans = [_scan(a, d, name) for name in names]
        for name, scan in zip(names, scans, strict=True):
            marks = {"ms": 6, "mfc": "none", "mew": 0.6} if name == "uniform" else {"ms": 3}
            ax.plot(scan.density, scan.flux, "o", label=f"{name} start", clip_on=False, **marks)
        ax.set_ylim(0, 0.52)
        ax.legend(loc="upper right")
        density, flux = scans[0].density, scans[0].flux
        peak = f"The flux peaks at {flux.max():.3f}, at density {density[flux.argmax()]:.3f}."
        overhang = _overhang(*scans) if start == "both" else ""
        return f"{peak}{overhang} {theory_note(a, d)}"

    starts = control("start", start, (*STARTS, "both"))
    return Explorer(draw, controls(a=a, d=d) | {"start": starts})


def jam_line(a: float = 0.4, d: int = 2, start: str = "random") -> Explorer:
    """Where does a cross in Fig. 6 come from?"""

    def draw(ax: Any, a: float, d: int, start: str) -> str:
        scan = _scan(a, d, start)
        show.diagram_lines(ax, a, d)
        ax.plot(scan.density, scan.flux, "o", mfc="none", mew=0.6, label="simulated", clip_on=False)
        ax.set_ylim(0, 1.15 * scan.flux.max())
        try:
            line = fit_jam_line(scan)
        except NoJamLine:
            return f"Too few densities are jammed to fit a line. {theory_note(a, d)}"
        ax.plot(scan.density[line.used], scan.flux[line.used], "o", label="used in the fit")
        ends = [line.critical_density, line.max_density]
        ax.plot(ends, [ends[0], 0], "x-", ms=10, label="fitted line", clip_on=False)
        ax.legend(loc="upper right")
        fit = f"This quick fit runs from density {ends[0]:.3f} to {ends[1]:.3f}."
        if round(ends[1], 3) > 1:
            fit += " It overshoots, since no density is above 1."
        return f"{fit} {theory_note(a, d)}"

    return Explorer(draw, controls(a=a, d=d, start=start))


def dissolving_jam(a: float = 0.5, density: float = 0.28, d: int = 2) -> Explorer:
    """Start with everyone in one jam: at which densities does it dissolve?"""

    def draw(ax: Any, a: float, density: float, d: int) -> str:
        run = _ring(30_000, a, density, d, start="jam", steps=33_000)  # long, for a sharp answer
        vehicles = run.state.positions.size
        standing = (vehicles - np.rint(run.flux * run.length)) / max(vehicles, 1)
        ax.plot(np.arange(0, standing.size, 30), standing[::30], label="simulated")
        if not theory.why_not(a, d):
            flux = theory.jam_flux(a, density)
            expected = 0 if np.isnan(flux) else 1 - flux / density
            ax.axhline(expected, color=show.GREY, lw=3.5, zorder=1, label="Eqs. 14 and 16")
        ax.set(xlabel="time t", ylabel="share of vehicles standing", ylim=(-0.03, 1.03))
        ax.legend(loc="upper right")
        left = round(standing[-1] * vehicles)
        fate = f"Vehicles still standing: {left} of {vehicles}." if left else "No jam is left."
        return f"{fate} {theory_note(a, d)}"

    sliders = controls(a=a, density=density, d=d)
    sliders["density"].step /= 10
    return Explorer(draw, sliders)


def _overhang(even: Diagram, jammed: Diagram) -> str:
    """The densities at which an even start flows freely, and a jammed one does not."""
    two = even.density[(even.flux == even.density) & (jammed.flux < even.flux - 0.002)]
    if two.size > 1:
        return f" Two fluxes occur from density {two[0]:.3f} to {two[-1]:.3f}."
    return f" Two fluxes occur at density {two[0]:.3f}." if two.size else " No overhang shows."


def _ring(length: int, a: float, density: float, d: int, **options: Any) -> Run:
    return simulate(length, round(density * length), a, ov=step_ov(d), **options)


def _scan(a: float, d: int, start: str) -> Diagram:
    densities = np.arange(1, 76) / 75
    return fundamental_diagram(
        a, densities, 600, start, 1500, 1500, replicas=1, ov=step_ov(d), workers=1, progress=False
    )
