"""Fig. 4's sketch, caption and exercise."""

from collections.abc import Callable, Sequence
from functools import partial
from string import ascii_lowercase
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from .. import show, theory
from .._support import Floats, page
from ..engine.stream import Seed
from ..experiments import settled_flux as settled_flux  # where older notebooks look for it
from ..model import Run, simulate
from ..notebook import exercise
from ..ov import tanh_ov
from ..show.tables import Columns
from . import _publishing
from ._publishing import Folder, counted, either, settings_of_all, start_in_words, without_label

# For each panel: the ring that is left alone, and the other ring before and after its braking.
Rings = Sequence[tuple[Run, Run, Run]]


def jam_line(run: Run) -> float:
    """The flux of Eq. 16 at a run's density, or NaN where the paper has no jam line."""
    if not _publishing.has_theory(run.a, run.d):
        return np.nan
    return theory.jam_flux(run.a, run.vehicles / run.length)


def disturbance(braked: Run) -> str:
    """How many vehicles braked at the beginning of a resumed run, and when that was."""
    count = 0 if braked.brake is None else len(set(braked.brake.tolist()))
    if count == 0:
        return "none brakes"
    return f"{'one brakes' if count == 1 else f'{count} brake'} at t = {braked.burn_in}"


def add_panels(fig: Figure, count: int) -> list[Axes]:
    """Size an empty figure for panels that share their flux axis, and add them, two to a row."""
    if page.stacks(4):
        rows, columns, height = count, 1, 2.2
    else:
        rows, columns, height = (count + 1) // 2, min(count, 2), 3.4
    fig.set_size_inches(4.2 * columns, height * rows)
    axes = fig.subplots(rows, columns, sharey=True, squeeze=False)
    for ax in axes[:, 0]:
        ax.set_ylabel("flux Q")
    for spare in axes.flat[count:]:
        spare.set_axis_off()
    for panel, ax in enumerate(axes.flat[:count]):
        ax.set_title(letter(panel), loc="left")
        if page.stacks(4):
            ax.locator_params(axis="x", nbins=4)
    return list(axes.flat[:count])


def letter(panel: int) -> str:
    """The name of a panel, as in the paper's caption: (a) for the first, (b) for the second."""
    return f"({ascii_lowercase[panel % 26] * (panel // 26 + 1)})"


def add_legend(axes: Sequence[Axes], rings: Rings) -> None:
    """Put the legend in the last of the panels that have the most lines, clear of the curves."""
    _, calm, braked = rings[-1]
    flux = np.append(calm.flux, braked.flux)
    stays_high = flux.mean() > flux[0] / 2
    fullest = max(reversed(axes), key=lambda ax: len(ax.lines))
    fullest.legend(loc="lower right" if stays_high else "best")


def publish(fig: Figure, rings: Rings, out: Folder) -> None:
    """Show Fig. 4 with its caption, and save it with its numbers in the folder ``out``."""
    unaided, calm, braked = zip(*rings, strict=True)
    start = either(start_in_words(run.start) for run in unaided + calm)
    panels = ", ".join(
        f"{letter(i)} a = {either(f'{run.a:g}' for run in runs)}" for i, runs in enumerate(rings)
    )
    caption = (
        f"Flux against time from {start}, for {panels}. "
        f"Black: {either(map(_crowding, unaided))}. Grey, also simulated: "
        f"{either(map(_crowding, calm))}; {either(map(disturbance, braked))}."
    )
    if not all(np.isnan(jam_line(run)) for run in unaided):
        caption += " Dashed: the flux on the paper's jam line, at the black curve's density."
    steps = either(counted(steps, "step") for steps in _steps_of_curves(rings))
    sites = either(counted(run.length, "site") for run in unaided + calm)
    caption += f" Each curve is one run of {steps} on a ring of {sites}."
    description = "Flux against time for the two rings, with a panel for each sensitivity."
    changed = _changed(rings)
    if not changed:
        description += (
            " One flux falls from the start, and the other from the braking."
            " Both settle just below the jam line, which is far lower for slow drivers."
        )
    numbers = [_numbers(*panel) for panel in rings]
    _publishing.publish(
        4, fig, numbers, out, caption=caption, description=description, changed=changed
    )


def _crowding(run: Run) -> str:
    vehicles = counted(run.vehicles, "vehicle")
    if run.d is None:
        return vehicles
    fits = run.vehicles / run.length <= theory.highest_flux_density(run.d)
    return f"{vehicles}, {'with room' if fits else 'too many'} to flow freely"


def _steps_of_curves(rings: Rings) -> list[int]:
    black = [unaided.steps for unaided, _, _ in rings]
    grey = [calm.steps + braked.steps for _, calm, braked in rings]
    return black + grey


def _changed(rings: Rings) -> str:
    unaided, calm, braked = zip(*rings, strict=True)
    settings = {"a": either([run.a for run in runs] for runs in (unaided, calm, braked))}
    settings |= settings_of_all(unaided + calm, "d", "length", "start", "intention", "burn_in")
    settings["vehicles"] = either(run.vehicles for run in unaided)
    settings["metastable_vehicles"] = either(run.vehicles for run in calm)
    settings["brake_time"] = either(run.steps for run in calm)
    settings["brake"] = either(run.brake for run in braked)
    settings["steps"] = either(_steps_of_curves(rings))
    seeds = [run.seed for run in unaided] + [without_label(run.seed, 0) for run in calm]
    settings["seed"] = either(seeds)
    middle = [calm[0].vehicles // 2]
    return _publishing.changed(4, settings, start="uniform", burn_in=0, brake=middle)


def _numbers(unaided: Run, calm: Run, braked: Run) -> Columns:
    """If the two rings ran for different times, the shorter column is filled up with NaN."""
    fluxes = {"flux": unaided.flux, "flux_braked": np.append(calm.flux, braked.flux)}
    steps = max(flux.size for flux in fluxes.values())
    for name, flux in fluxes.items():
        fluxes[name] = np.pad(flux, (0, steps - flux.size), constant_values=np.nan)
    return {"a": unaided.a, "t": np.arange(1, steps + 1), **fluxes, "jam_line": jam_line(unaided)}


def settling_table(rings: Rings, settled: Sequence[Floats]) -> None:
    """Show the mean of `settled_flux` for each panel, beside the paper's jam line."""
    columns = {
        "a": [run.a for run, _, _ in rings],
        "settled flux": [fluxes.mean() for fluxes in settled],
        "Eq. 16": [jam_line(run) for run, _, _ in rings],
    }
    show.table(columns, digits=3)
    _publishing.name_the_ring(*(run for run, _, _ in rings))


def beside_a_long_lived_flow(calm: Run, braked: Run, seed: Seed) -> None:
    """Show a flow of Fig. 4 and that of Appendix 2, braked and left alone, for the review."""
    sketch, (upper, lower) = show.figure(2, size=(5, 5))
    t = np.arange(1, calm.steps + braked.steps + 1)
    upper.plot(t, np.append(calm.flux, calm.resume(braked.steps).flux), ":", label="left alone")
    upper.plot(t, np.append(calm.flux, braked.flux), label="one vehicle brakes")
    upper.set_title(f"step function, a = {calm.a:g}, {calm.vehicles} vehicles")

    own_seed = _publishing.substream(seed, 8)
    smooth = simulate(1000, 140, 0.01, 1500, tanh_ov(), "uniform", seed=own_seed)
    for brake, style in (None, ":"), (70, "-"):
        flux = np.append(smooth.flux, smooth.resume(18_500, brake=brake).flux)
        means = flux.reshape(-1, 100).mean(axis=1)
        lower.plot(100 * np.arange(means.size) + 50, means, style)
    lower.set_title("smooth function, a = 0.01, 140 vehicles")

    for ax, when in (upper, calm.steps), (lower, smooth.steps):
        ax.plot(when, 0, "^", ms=9, clip_on=False, label="the braking")
        ax.set(xlabel="time t", ylabel="flux Q", xlim=(0, None), ylim=(0, 1.05 * ax.get_ylim()[1]))
        ax.locator_params(nbins=5)
    sketch.legend(*upper.get_legend_handles_labels(), loc="outside lower center", fontsize=10)
    show.picture(
        sketch,
        "Flux against time for the flow of Fig. 4, and below it for a long-lived flow. "
        "Each is shown left alone, and with one braking.",
        f"Above: the metastable flow of our Fig. 4, on {counted(calm.length, 'site')}. Below: a "
        f"long-lived flow on {smooth.length:,} sites, with an OV function of our choice, averaged "
        "over each 100 steps. Both get the same braking, and each curve is one run.",
    )


def check_final_flux(answer: Callable[..., Any]) -> None:
    """Say whether a reader's flux without certain hops is right."""
    cases = {(1,): 0.333, (0.99,): 0.145}
    slips = {
        'This ring jams by itself. It needs just 333 vehicles, and the start "uniform".': (
            partial(_final_flux, start="random")
        ),
        "A headway of exactly 2 is enough, so use >= and not >.": partial(_final_flux, least=3),
    }
    exercise.check(answer, cases, tolerance=0.015, slips=slips)


def _final_flux(top: float, least: int = 2, start: str = "uniform") -> float:
    run = simulate(1000, 333, 0.2, 4000, lambda headway: top * (headway >= least), start)
    return run.flux[3000:].mean()
