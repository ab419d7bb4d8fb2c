"""Vehicle-steps a second against the baselines, and how time and memory grow."""

import ctypes
import subprocess
import tempfile
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple
from unittest.mock import patch

import numba
import numpy as np
from timing import PEAK_KILOBYTES, best, cores, heading, least_seconds, python, row

import sovlib
from sovlib.engine.numba_draws import BLOCK, draw_words
from sovlib.engine.ring import Ring

A = 0.3  # below 0.5, so that an unguarded intention would stick at the smallest subnormal number
STEP, SMOOTH = sovlib.step_ov(2), sovlib.tanh_ov()


class Traffic(NamedTuple):
    """Some rows of the table of throughput, one for each number of vehicles."""

    name: str
    ov: Any
    density: float
    vehicles: tuple[int, ...]
    rounds: int


TRAFFIC = [
    Traffic("step, jammed", STEP, 0.4, (40, 400, 40_000), rounds=7),
    Traffic("step, jammed", STEP, 0.4, (4_000_000,), rounds=2),
    Traffic("step, free", STEP, 0.2, (400, 40_000), rounds=2),
    Traffic("step, frozen", STEP, 1.0, (400, 40_000), rounds=2),
    Traffic("smooth, jammed", SMOOTH, 0.4, (40, 400, 40_000), rounds=3),
]


class Contender(NamedTuple):
    """A column of that table: a function of the number of steps, and how many to give it."""

    run: Callable[[int], object]
    steps: int


def compile_baseline() -> Any:
    with tempfile.TemporaryDirectory() as folder:
        library, source = Path(folder, "baseline.so"), Path(__file__).with_name("sov_scalar.c")
        flags = ["-O3", "-march=native", "-shared", "-fPIC"]
        subprocess.run(["cc", *flags, source, "-o", library], check=True)
        run = ctypes.CDLL(str(library)).run
    run.argtypes = [
        ctypes.c_int,  # vehicles
        ctypes.c_void_p,  # headways
        ctypes.c_void_p,  # intentions
        ctypes.c_double,  # a
        ctypes.c_int,  # d
        ctypes.c_long,  # burn-in
        ctypes.c_long,  # steps
        ctypes.c_uint64,  # seed
    ]
    return run


def plain_numpy(length: int, vehicles: int, ov: Any, steps: int) -> None:
    """The loop that one would write first."""
    rng = np.random.default_rng(0)
    x = np.arange(vehicles) * length // vehicles
    v = np.ones(vehicles)
    for _ in range(steps):
        headway = (np.roll(x, -1) - x - 1) % length
        v = (1 - A) * v + A * ov(headway)
        hop = (rng.random(vehicles) < v) & (headway > 0)
        x = (x + hop) % length
        hop.sum()


@numba.njit
def draws_alone(blocks: int, words: Any) -> None:
    counter = numba.uint64(0)
    for _ in range(blocks):
        # Each block depends on the last, or the compiler would drop all but one.
        counter = draw_words(words, counter + words[0])


def contenders(baseline: Any, vehicles: int, ov: Any, density: float) -> dict[str, Contender]:
    """The columns of one row, with enough steps that setting up takes little of the time."""
    length = round(vehicles / density)
    run = partial(sovlib.simulate, length, vehicles, A, ov=ov, start="uniform")
    headways = run(0).state.headways.astype(np.int32)

    def every_step(steps: int) -> None:
        with patch.object(Ring, "_skip", lambda *_: False):
            run(steps)

    def two_rings(steps: int) -> None:
        with cores(2), ThreadPoolExecutor(2) as pool:
            list(pool.map(run, [steps // 2] * 2))

    def c(steps: int) -> None:
        h, v = headways.copy(), np.ones(vehicles)
        baseline(vehicles, h.ctypes.data, v.ctypes.data, A, 2, 0, steps, 1)

    compiled_steps = max(200_000_000 // vehicles, 400)
    numpy_steps = max(3_000_000 // max(vehicles, 1000), 4)
    return {
        "numba": Contender(run, compiled_steps),
        "numba, every step": Contender(every_step, compiled_steps),
        "numba, 2 cores": Contender(two_rings, 2 * compiled_steps),
        "numpy": Contender(partial(run, backend="numpy"), numpy_steps),
        "plain NumPy": Contender(partial(plain_numpy, length, vehicles, ov), numpy_steps),
        "C": Contender(c, max(40_000_000 // vehicles, 20)),
    }


def rates(columns: dict[str, Contender], vehicles: int, rounds: int) -> dict[str, float]:
    """Millions of vehicle-steps a second for each column."""
    works = {name: partial(column.run, column.steps) for name, column in columns.items()}
    times = best(works, rounds)
    return {name: columns[name].steps * vehicles / times[name] / 1e6 for name in columns}


def throughput() -> None:
    baseline = compile_baseline()
    print("Millions of vehicle-steps a second.\n")
    heading("traffic", "vehicles", *contenders(baseline, 1, STEP, 1), "numba ÷ C")
    with cores(1):
        for traffic in TRAFFIC:
            for vehicles in traffic.vehicles:
                columns = contenders(baseline, vehicles, traffic.ov, traffic.density)
                rate = rates(columns, vehicles, traffic.rounds)
                cells = (f"{value:,.0f}" for value in rate.values())
                row(traffic.name, f"{vehicles:,}", *cells, f"{rate['numba'] / rate['C']:.1f}")
        blocks = 200_000
        words = np.zeros(BLOCK // 2, np.uint64)
        taken = least_seconds(partial(draws_alone, blocks, words))
    print(f"\nDrawing the random numbers alone: {blocks * BLOCK / taken / 1e6:,.0f}")


def scaling() -> None:
    def sweep(count: int = 1, **options: Any) -> Callable[[], None]:
        def work() -> None:
            with cores(count):
                sovlib.fundamental_diagram(0.4, np.linspace(0.3, 0.7, 7), progress=False, **options)

        return work

    def two_long_runs(count: int) -> None:
        with cores(count), ThreadPoolExecutor(count) as pool:
            list(pool.map(lambda seed: sovlib.simulate(burn_in=10**6, seed=seed), [0, 1]))

    def peak_megabytes(steps: int) -> str:
        call = f"sovlib.fundamental_diagram(0.4, 0.4, steps={steps}, replicas=2)"
        return f"{int(python(f'import sovlib; {call}; print({PEAK_KILOBYTES})')) / 1024:.0f} MB"

    times = best(
        {
            "usual": sweep(),
            "cores": sweep(2),
            "steps": sweep(steps=1e5, burn_in=1e5),
            "both": sweep(2, steps=1e5, burn_in=1e5),
            "alone": partial(two_long_runs, 1),
            "together": partial(two_long_runs, 2),
            "length": sweep(length=10_000),
        },
        rounds=2,
    )
    heading("a sweep of 56 runs of 20,000 steps on 1000 sites", "result")
    row("on one core", f"{times['usual']:.2f} s")
    row("speed-up on two cores", f"{times['usual'] / times['cores']:.2f}")
    row("the same, with 10 times the steps", f"{times['steps'] / times['both']:.2f}")
    row("the machine's limit: two long runs at once", f"{times['alone'] / times['together']:.2f}")
    row("time ratio, with 10 times the steps", f"{times['steps'] / times['usual']:.1f}")
    row("time ratio, with 10 times the vehicles", f"{times['length'] / times['usual']:.1f}")
    row(
        "peak memory for runs of 10⁵, 10⁶, 10⁷ steps",
        ", ".join(peak_megabytes(10**n) for n in (5, 6, 7)),
    )
