"""Explorers that run a fresh small simulation for each position of the sliders."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from numpy.typing import NDArray

from .. import show, theory, trips
from ..engine.state import STARTS
from ..jamline import NoJamLine, fit_jam_line
from ..model import Run, simulate
from ..ov import step_ov
from ..sweep import Diagram, fundamental_diagram
from .controls import choices, sliders
from .frame import Explorer, theory_note
from .nudges import nudges

EMPTY = "The road is empty."
SHORT_RING = 300  # sites of the ring whose cars are drawn one by one
LAP = 30_000  # sites of the ring on which a jam dissolves: long, for a sharp answer
DISSOLVING_STEPS = 160_000


def phase_loop(a: float = 0.8, density: float = 0.4, d: float = 2) -> Explorer:
    """Where in the headway-intention plane do vehicles go, and by what path?"""
    return Explorer(_draw_phase_loop, sliders(a=a, density=density, d=d), keep_axes=True)


def _draw_phase_loop(ax: Axes, a: float, density: float, d: float) -> str:
    run = _ring(SHORT_RING, a, density, d, steps=600, burn_in=600, record=True)
    show.visits(ax, run)
    has_cars = run.headways.size > 0
    widest = np.quantile(run.headways, 0.99) if has_cars else 0
    edge = max(d + 6, float(widest)) + 0.5
    ax.plot([0, d, d, edge], [0, 0, 1, 1])
    ax.set(xlim=(-0.06 * edge, edge), title="thin line: the intention that a driver aims for")
    if not has_cars:
        return EMPTY
    no_memory = "At a = 1 drivers have no memory, so we draw no loop."
    loops = _draw_routes(ax, run) if a < 1 else no_memory
    return f"The circles show where cars spend their time. {loops}"


def _draw_routes(ax: Axes, run: Run) -> str:
    """Draw a typical trip on each of the commonest routes, and describe them."""
    made = [trip for trips_of_one_car in trips.cut(run) for trip in trips_of_one_car]
    if not made:
        return "No car goes from full speed to rest and back, so there is no loop."
    routes = trips.by_route(made)
    commonest, *others = [trips.typical(route) for route in routes[:5]]
    count = f"We counted {len(made)} {'trip' if len(made) == 1 else 'trips'} through a jam."
    if _wanders(commonest):
        return f"{count} The headway wanders to and fro on the way, so no loop is drawn."

    show.loop(ax, commonest, "_loop")
    share = len(routes[0]) / len(made)
    note = f"{count} Of these, {share:.0%} take the commonest route, which is the grey loop."
    direct = [loop for loop in others if not _wanders(loop)]
    for loop in direct:
        ax.plot(loop[:, 0], loop[:, 1], "--", color="0.3", lw=0.7)
    if direct:
        note += " The dashed loops are other routes."
    return note


def _wanders(loop: NDArray[np.float64]) -> bool:
    """Whether the headway travels further than once down its range and once back up."""
    headways = loop[:, 0]
    return bool(abs(np.diff(headways)).sum() > 2 * np.ptp(headways))


def space_time(
    a: float = 0.8, density: float = 0.4, d: float = 2, start: str = "random"
) -> Explorer:
    """What does a point of the fundamental diagram look like on the road?"""
    controls = {**sliders(a=a, density=density, d=d), "start": choices("start", start)}
    buttons = nudges(controls["density"], 0.01)
    return Explorer(_draw_space_time, controls, panels=2, buttons=buttons, keep_axes=True)


def _draw_space_time(axes: Sequence[Axes], a: float, density: float, d: float, start: str) -> str:
    road, plot = axes
    run = _ring(SHORT_RING, a, density, d, start=start, steps=239, record=True)
    show.space_time(road, run, colour=True)
    # Each cell gets one of the picture's 460 by 640 pixels, because any other ratio would paint
    # stripes that are not there.
    road.set_position((100 / 460, 370 / 640, SHORT_RING / 460, 240 / 640))
    road.set_title("blue: intention 1; red: intention 0")

    flux = run.resume(2000, burn_in=2000).flux.mean()
    cars = run.state.positions.size
    show.diagram_lines(plot, a, d)
    plot.plot(cars / SHORT_RING, flux, "o", ms=8, clip_on=False)
    plot.set_ylim(0, 0.52)

    ending = f"The flux there is {flux:.3f}. {theory_note(a, d)}"
    if cars == 0:
        return f"{EMPTY} {ending}"
    if flux == 0:
        fate = "no car moves"
    elif np.isclose(flux, cars / SHORT_RING):
        fate = "every car keeps moving"
    else:
        fate = "cars are held up"
    return (
        "The upper plot shows the ring's first 240 steps. In the lower one, "
        f"the dot is the same ring 2000 steps later, when {fate}. {ending}"
    )


def diagram(a: float = 0.5, d: float = 2, start: str = "uniform") -> Explorer:
    """How does the whole diagram change with a, d and the start? That may also be "both"."""
    controls = {**sliders(a=a, d=d), "start": choices("start", start, (*STARTS, "both"))}
    return Explorer(_draw_diagram, controls, keep_axes=True)


def _draw_diagram(ax: Axes, a: float, d: float, start: str) -> str:
    show.diagram_lines(ax, a, d)
    starts = ["uniform", "jam"] if start == "both" else [start]
    scans = {name: _scan(a, d, name) for name in starts}
    for name, scan in scans.items():
        (dots,) = ax.plot(scan.density, scan.flux, "o", ms=3, label=f"{name} start", clip_on=False)
        if name == "uniform":  # These are rings, so that another start's dots show inside them.
            dots.set(markersize=6, markerfacecolor="none", markeredgewidth=0.6)
    ax.set_ylim(0, 0.52)

    sentences = [_peak(list(scans.values()))]
    if start == "both":
        sentences.append(_overhang(scans["uniform"], scans["jam"]))
    sentences.append(theory_note(a, d))
    return " ".join(sentences)


def _peak(scans: list[Diagram]) -> str:
    """Say where the highest flux of any of these scans is."""
    flux = np.max([scan.flux for scan in scans], axis=0)
    if not flux.any():
        return "The simulated flux is zero at every density."
    density = scans[0].density[flux.argmax()]
    return f"The simulated flux peaks at {flux.max():.3f}, at density {density:.3f}."


def _overhang(even: Diagram, jammed: Diagram) -> str:
    """Name the densities at which an even start flows freely, and a jammed one does not."""
    flows_freely = even.flux == even.density
    stays_jammed = jammed.flux < even.flux - 0.002
    densities = even.density[flows_freely & stays_jammed]
    if densities.size == 0:
        return "No overhang shows, because no density has two fluxes."
    if densities.size == 1:
        return f"Two fluxes occur at density {densities[0]:.3f}."
    return f"Two fluxes occur from density {densities[0]:.3f} to {densities[-1]:.3f}."


def jam_line(a: float = 0.4, d: float = 2, start: str = "random") -> Explorer:
    """Where does a cross in Fig. 6 come from?"""
    controls = {**sliders(a=a, d=d), "start": choices("start", start)}
    return Explorer(_draw_jam_line, controls, keep_axes=True)


def _draw_jam_line(ax: Axes, a: float, d: float, start: str) -> str:
    scan = _scan(a, d, start)
    show.diagram_lines(ax, a, d)
    ax.plot(scan.density, scan.flux, "o", mfc="none", mew=0.6, label="simulated", clip_on=False)
    # The axis holds the highest flux that free flow can have, so that it is the same for any start.
    least_headway = max(np.ceil(d), 1)
    ax.set_ylim(0, 1.3 / (1 + least_headway))
    try:
        line = fit_jam_line(scan)
    except NoJamLine:
        return f"Too few densities are jammed to fit a line. {theory_note(a, d)}"
    critical = line.critical_density
    maximum = line.max_density
    ax.plot(scan.density[line.used], scan.flux[line.used], "o", label="used in the fit")
    ax.plot([critical, maximum], [critical, 0], "x-", ms=10, label="fitted line", clip_on=False)

    note = f"The line through the filled dots runs from density {critical:.3f} to {maximum:.3f}."
    if round(maximum, 3) > 1:
        note += " It overshoots, since no density is above 1."
    if a < 0.1:
        note += " These runs are too short for such slow drivers, so the fit is poor."
    return f"{note} {theory_note(a, d)}"


def dissolving_jam(a: float = 0.5, density: float = 0.28, d: float = 2) -> Explorer:
    """Start with everyone in one jam: at which densities does it dissolve?"""
    controls = sliders(a=a, density=density, d=d)
    controls["density"].step /= 10
    buttons = nudges(controls["density"], 0.001)
    return Explorer(_draw_dissolving_jam, controls, buttons=buttons, keep_axes=True)


def _draw_dissolving_jam(ax: Axes, a: float, density: float, d: float) -> str:
    run = _ring(LAP, a, density, d, start="jam", steps=DISSOLVING_STEPS)
    cars = run.state.positions.size
    standing = cars - np.rint(run.flux * LAP)
    ax.plot(np.arange(0, standing.size, 50), standing[::50], label="in our simulation")
    expected = 0.0
    prediction = ""
    if not theory.why_not(a, d):
        expected = float(np.nan_to_num(cars - LAP * theory.jam_flux(a, density)))
        ax.axhline(expected, color=show.GREY, lw=3.5, zorder=1, label="as the paper predicts")
        prediction = (
            " The grey line is the number of standing cars that the paper's Eqs. 14 and 16 "
            f"predict, which is {abs(expected):,.0f}."
        )

    after_first_lap = standing[LAP:]
    top = max(400, 1.6 * after_first_lap.max(), 1.6 * expected)
    ax.set(xlabel="time t", ylabel="cars standing")
    ax.set(xlim=(0, DISSOLVING_STEPS), ylim=(-top / 40, top))
    ax.xaxis.set(ticks=[0, 50_000, 100_000, 150_000], major_formatter="{x:,.0f}")
    outcome = _fate(standing) if cars else EMPTY
    return f"{outcome}{prediction} {theory_note(a, d)}"


def _fate(standing: NDArray[np.float64]) -> str:
    """What became of a jam, from the number of cars that stood at each step."""
    if not standing[-1000:].any():
        last_jammed_step = np.flatnonzero(standing).max(initial=-1) + 1
        return f"No jam is left after step {last_jammed_step:,}."
    fifths = np.array_split(standing, 5)
    middle = fifths[2].mean()
    last = fifths[4].mean()
    sizes = f"About {middle:,.0f} cars stand in the middle of the run, and {last:,.0f} near its end"
    if last < 0.75 * middle:
        sizes += ", so it is still shrinking"
    return f"The jam has not dissolved by step {standing.size:,}. {sizes}."


def _ring(length: int, a: float, density: float, d: float, **options: Any) -> Run:
    return simulate(length, round(density * length), a, ov=step_ov(d), **options)


def _scan(a: float, d: float, start: str) -> Diagram:
    densities = np.arange(1, 76) / 75
    return fundamental_diagram(
        a,
        densities,
        length=600,
        start=start,
        steps=1500,
        burn_in=1500,
        replicas=1,
        ov=step_ov(d),
        workers=1,
        progress=False,
    )
