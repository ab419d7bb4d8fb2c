"""The SOV model on a ring: Eqs. 3 and 7."""

from copy import copy
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from ._support import Floats, Ints, check, require_memory
from .engine.ring import Ring, choose_backend
from .engine.state import State, headways_of, initial_state
from .engine.stream import Seed
from .ov import OV, PAPER_OV, step_of, tabulate

Tape = tuple[Ints, Floats]  # the positions and the intentions at every recorded step


@dataclass(frozen=True, eq=False)
class Trajectory:
    """What a simulation returns.

    Attributes
    ----------
    length : int
    flux : ndarray, shape (steps,)
        For each step after the burn-in: the sites that all vehicles advance, divided by ``length``.
    positions, headways, intentions : ndarray, shape (steps + 1, vehicles)
        With ``record=True``. Row 0 is the end of the burn-in. Positions are sites from 0 to
        ``length - 1``, and vehicle i follows vehicle i + 1.
    """

    length: int
    flux: Floats = field(repr=False)
    _tape: Tape | None = field(repr=False)

    @property
    def positions(self) -> Ints:
        """Each vehicle's site at every recorded step."""
        positions, _ = self._recorded("positions")
        return positions

    @cached_property
    def headways(self) -> Ints:
        """The empty sites in front of each vehicle at every recorded step."""
        positions, _ = self._recorded("headways")
        return headways_of(positions, self.length)

    @property
    def intentions(self) -> Floats:
        """Each vehicle's intention at every recorded step."""
        _, intentions = self._recorded("intentions")
        return intentions

    def _recorded(self, name: str) -> Tape:
        if self._tape is None:
            raise AttributeError(f"{name} were not recorded: run with record=True")
        return self._tape


@dataclass(frozen=True, eq=False)
class Run(Trajectory):
    """A `Trajectory` of the SOV model, which knows its settings and can be continued.

    Attributes
    ----------
    state : State
        The ring after the last step.
    a, ov, backend, vehicles, steps, burn_in, d
        The settings of the measured steps.
    start, intention, seed
        What `simulate` was given for time 0. They are None in a run that was pickled before
        release 1.5.
    brake : ndarray or None
        The vehicles that `resume` made to brake at the beginning of this run.
    """

    state: State = field(repr=False)
    a: float
    ov: OV
    backend: str
    start: ArrayLike | None = field(default=None, repr=False)
    intention: ArrayLike | None = field(default=None, repr=False)
    seed: Seed | None = field(default=None, repr=False)
    brake: Ints | None = field(default=None, repr=False)

    @property
    def vehicles(self) -> int:
        """The number of vehicles on the ring."""
        return self.state.positions.size

    @property
    def steps(self) -> int:
        """The number of steps that were measured."""
        return self.flux.size

    @property
    def burn_in(self) -> int:
        """The steps before the measured ones, including those of any run that this one resumed."""
        return self.state.time - self.steps

    @property
    def d(self) -> float | None:
        """The headway at which ``ov`` steps from 0 to 1, or None if it is no `step_ov`."""
        return step_of(self.ov)

    def resume(
        self,
        steps: int = 1000,
        *,
        brake: ArrayLike | None = None,
        intention: ArrayLike | None = None,
        a: float | None = None,
        burn_in: int = 0,
        record: bool = False,
        backend: str | None = None,
    ) -> "Run":
        """Carry on from the last state, as a new `Run`; this one is left as it is.

        If nothing is changed, the two runs together equal one long run, bit for bit.

        Parameters
        ----------
        steps : int
            Steps to measure, after the burn-in.
        brake : int or list of ints, optional
            Vehicles that stand still for the first step and end it with intention 0.
        intention : float or array of shape (vehicles,), optional
            Replaces the intentions before the first step.
        a : float, optional
            A new sensitivity, from 0 to 1. By default it stays as it was.
        burn_in : int
            Steps to take first, which are not measured.
        record : bool
            Keep positions, headways and intentions at every measured step.
        backend : {"auto", "numba", "numpy"}, optional
            By default, the one that made this run.

        Returns
        -------
        Run
            The new steps alone. Its ``state.time`` counts from the start of the first run.

        See Also
        --------
        simulate : Start a run.

        Examples
        --------
        A run in two parts is the same as one long run.

        >>> import sovlib
        >>> second_part = sovlib.simulate(steps=30).resume(20)
        >>> whole = sovlib.simulate(steps=50)
        >>> second_part.flux.tolist() == whole.flux[30:].tolist()
        True

        Thirty evenly spaced vehicles all move in every step, until one of them brakes.

        >>> free = sovlib.simulate(length=100, vehicles=30, start="uniform", steps=1)
        >>> print(free.flux, free.resume(1, brake=0).flux)
        [0.3] [0.29]
        """
        state = self.state
        vehicles = self.vehicles
        if intention is not None:
            state = replace(state, intentions=check.intentions(intention, vehicles))
        held = None
        if brake is not None:
            held = check.indices("brake", brake, vehicles, "vehicle numbers")
        a = _sensitivity(self.a if a is None else a)
        steps = check.count("steps", steps)
        burn_in = check.count("burn_in", burn_in)
        if held is not None and steps + burn_in == 0:
            raise ValueError("brake takes one step, so steps must be at least 1, got 0")
        hops, tape = allocate(steps, record, state.intentions)
        table = tabulate(self.ov, _longest_headway(state, burn_in + steps))
        backend = choose_backend(self.backend if backend is None else backend)

        ring = Ring(state, a, table, backend, held)
        ring.run(burn_in)
        if tape is None:
            ring.run(steps, hops)
        else:
            _record(ring, hops, *tape)
        flux = np.divide(hops, state.length, out=hops)  # in place, since a long run fills memory
        origin = self.start, self.intention, self.seed
        return Run(state.length, flux, tape, ring.state(), a, self.ov, backend, *origin, held)


def simulate(
    length: int = 1000,
    vehicles: int | None = None,
    a: float = 0.8,
    steps: int = 1000,
    ov: OV = PAPER_OV,
    start: ArrayLike = "random",
    intention: ArrayLike = 1.0,
    burn_in: int = 0,
    seed: Seed = 0,
    record: bool = False,
    backend: str = "auto",
) -> Run:
    """Run the SOV model on a ring.

    In one step all vehicles read their headways, relax their intentions (Eq. 7), and hop one
    site with the new intention as the probability, if that site is empty (Eq. 3).

    Parameters
    ----------
    length : int
        Sites on the ring.
    vehicles : int, optional
        400 by default, or as many as ``start`` lists.
    a : float
        Sensitivity, from 0 to 1.
    steps : int
        Steps to measure, after the burn-in.
    ov : callable
        Maps headways to [0, 1]; written for arrays or for scalars. ``step_ov(2)`` by default.
    start : {"random", "uniform", "jam"} or array of sites
        Vehicles are numbered by ascending site.
    intention : float or array of shape (vehicles,)
        At time 0. An array goes with the sites of ``start`` in the order given.
    burn_in : int
        Steps to take first, which are not measured.
    seed : int or tuple of ints
        Fixes the random start and every hop.
    record : bool
        Keep positions, headways and intentions at every measured step.
    backend : {"auto", "numba", "numpy"}
        They give identical results. "auto" is numba where it is installed.

    Returns
    -------
    Run
        Its ``flux`` has an entry for each measured step, and its ``state`` is the ring at the end.
        With ``record=True`` it also has ``positions``, ``headways`` and ``intentions``, each of
        shape (steps + 1, vehicles). It remembers these arguments, under the same names.

    See Also
    --------
    Run.resume : Carry a run on, or brake a vehicle.
    fundamental_diagram : The mean flux at many densities, with its error.
    simulate_scheme : Longer hops, under a rule of your own.

    Examples
    --------
    A seed gives the same run on any machine.

    >>> import sovlib
    >>> run = sovlib.simulate(length=1000, vehicles=400, a=0.8, steps=500, burn_in=500, seed=0)
    >>> print(f"{run.flux.mean():.3f}")
    0.199

    At a = 1 nothing is left to chance, and a vehicle hops whenever two sites ahead are empty.
    Each row here is a step, and each column is a vehicle.

    >>> run = sovlib.simulate(length=10, start=[0, 1, 2], a=1, steps=3, record=True)
    >>> print(run.positions)
    [[0 1 2]
     [0 1 3]
     [0 1 4]
     [0 2 5]]
    """
    state = initial_state(length, vehicles, start, intention, seed)
    origin = copy(start), copy(intention), copy(seed)  # the caller may go on to change an array
    not_begun = Run(state.length, np.empty(0), None, state, a, ov, backend, *origin)
    return not_begun.resume(steps, burn_in=burn_in, record=record)


def allocate(steps: int, record: bool, intentions: Floats) -> tuple[Floats, Tape | None]:
    """Room for a trajectory's flux and, if recorded, its positions and intentions."""
    require_memory(
        8 * steps,
        f"the flux of steps={steps:,}",
        "move steps to burn_in, go in pieces with resume, or average with fundamental_diagram",
    )
    if not check.flag("record", record):
        return np.empty(steps), None
    vehicles = len(intentions)
    require_memory(
        (steps + 1) * (8 + 25 * vehicles + intentions.nbytes),  # with room to work out headways
        f"record=True for steps={steps:,} and vehicles={vehicles:,}",
        "record fewer steps after a burn_in, go in pieces with resume, or use record=False",
    )
    all_positions = np.empty((steps + 1, vehicles), np.int64)
    all_intentions = np.empty((steps + 1, *intentions.shape))
    return np.empty(steps), (all_positions, all_intentions)


def _sensitivity(a: float) -> float:
    """A checked ``a``. Whoever gives several is told where to take them."""
    try:
        return check.number("a", a, 0, 1)
    except TypeError as error:
        if isinstance(a, list | tuple | np.ndarray):
            advice = "For drivers who differ, use simulate_scheme, as in the manual's recipes."
            raise TypeError(f"{error}. {advice}") from None
        raise


def _longest_headway(state: State, steps: int) -> int:
    """The longest headway that can arise within ``steps``. It grows by one a step at most."""
    empty_sites = state.length - state.positions.size
    return min(int(state.headways.max(initial=0)) + steps, empty_sites)


def _record(ring: Ring, hops: Floats, positions: Ints, intentions: Floats) -> None:
    """Take a step for each entry of ``hops``, and store every state from the first to the last."""
    for step in range(hops.size + 1):
        now = ring.state()
        positions[step] = now.positions
        intentions[step] = now.intentions
        if step < hops.size:
            hops[step] = ring.run(1)
