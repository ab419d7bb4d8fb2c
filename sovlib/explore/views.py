"""Explorers that run a fresh small simulation for each position of the sliders."""

from collections import Counter
from typing import Any

import numpy as np

from .. import show, theory, trips
from ..engine.state import STARTS
from ..jamline import fit_jam_line
from ..model import Run, simulate
from ..ov import step_ov
from ..sweep import Diagram, fundamental_diagram
from .frame import Explorer, chooser, controls, slider, theory_note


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
        ax.set(
            xlim=(-0.5, edge),
            title="grey: the loop    dashed: other trips    circles: all vehicles",
        )
        if a == 0:
            return "At a = 0 intentions never change, so there is no loop."
        between = ((run.intentions > 0.05) & (run.intentions < 0.95)).sum()
        share = between / max(run.intentions.size, 1)
        routes = Counter((trip[:, 0].min(), trip[-1, 0]) for trip in made)
        commonest = max(routes.values(), default=0) / max(len(made), 1)
        return (
            f"{len(made)} trips take {len(routes)} routes, and {commonest:.0%} take the commonest. "
            f"Vehicles spend {share:.0%} of their time with an intention between 0.05 and 0.95."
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
        axes[1].set(ylim=(0, 0.52), title="where the ring settles")
        return f"The flux settles at {flux:.3f}. {theory_note(a, d)}"

    return Explorer(draw, controls(a=a, density=density, d=d, start=start), panels=2)


def diagram(a: float = 0.5, d: int = 2, start: str = "uniform") -> Explorer:
    """How does the whole diagram change with a, d and the start? That may also be "both"."""

    def draw(ax: Any, a: float, d: int, start: str) -> str:
        show.diagram_lines(ax, a, d)
        scans = {
            name: _scan(a, d, name)
            for name in (("uniform", "jam") if start == "both" else (start,))
        }
        for name, scan in scans.items():
            marks = {"ms": 6, "mfc": "none", "mew": 0.6} if name == "uniform" else {"ms": 3}
            ax.plot(scan.density, scan.flux, "o", label=f"{name} start", clip_on=False, **marks)
        ax.set_ylim(0, 0.52)
        ax.legend(loc="upper right")
        first, top = (best := next(iter(scans.values()))).flux, best.flux.argmax()
        note = f"The flux peaks at {first[top]:.3f}, at density {best.density[top]:.3f}."
        if start == "both":
            two = scan.density[(first == scan.density) & (scan.flux < first - 0.002)]
            note += (
                f" Two fluxes occur from {two[0]:.2f} to {two[-1]:.2f}."
                if two.size
                else " No overhang shows."
            )
        return f"{note} {theory_note(a, d)}"

    starts = chooser("start", start, (*STARTS, "both"))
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
        except ValueError:
            return f"Too few densities are jammed to fit a line. {theory_note(a, d)}"
        ax.plot(scan.density[line.used], scan.flux[line.used], "o", label="used in the fit")
        ends = [line.critical_density, line.max_density]
        ax.plot(ends, [ends[0], 0], "x-", ms=10, label="fitted line", clip_on=False)
        ax.legend(loc="upper right")
        fit = f"This quick fit runs from density {ends[0]:.3f} to {ends[1]:.3f}."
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
        fate = f"{left} of {vehicles} vehicles are still standing." if left else "No jam is left."
        return f"{fate} {theory_note(a, d)}"

    fine = slider("density", density, 0, 1, 0.0005)
    return Explorer(draw, controls(a=a) | {"density": fine} | controls(d=d))


def _ring(length: int, a: float, density: float, d: int, **options: Any) -> Run:
    return simulate(length, round(density * length), a, ov=step_ov(d), **options)


def _scan(a: float, d: int, start: str) -> Diagram:
    densities = np.arange(1, 76) / 75
    return fundamental_diagram(
        a, densities, 600, start, 1500, 1500, replicas=1, ov=step_ov(d), workers=1, progress=False
    )
