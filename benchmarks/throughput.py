"""Vehicle-steps a second against the baselines, and how time and memory grow."""

import ctypes
import subprocess
import tempfile
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path
from typing import Any
from unittest.mock import patch

import numba
import numpy as np
from timing import PEAK_KILOBYTES, best, cores, heading, python, row

import sovlib
from sovlib.engine import numba_backend
from sovlib.engine.ring import Ring

A = 0.3  # below 0.5, so that an unguarded intention would stick at the smallest subnormal number
STEP, SMOOTH = sovlib.step_ov(2), sovlib.tanh_ov()
TRAFFIC = {
    "step, jammed": (STEP, 0.4),
    "step, free": (STEP, 0.2),
    "step, frozen": (STEP, 1.0),
    "smooth, jammed": (SMOOTH, 0.4),
    "smooth, free": (SMOOTH, 0.04),
    "smooth, frozen": (SMOOTH, 1.0),
}


def compile_baseline() -> Any:
    with tempfile.TemporaryDirectory() as folder:
        library, source = Path(folder, "baseline.so"), Path(__file__).with_name("sov_scalar.c")
        flags = ["-O3", "-march=native", "-shared", "-fPIC"]
        subprocess.run(["cc", *flags, source, "-o", library], check=True)
        run = ctypes.CDLL(str(library)).run
    integer, long, pointer = ctypes.c_int, ctypes.c_long, ctypes.c_void_p
    run.argtypes = [
        integer,
        pointer,
        pointer,
        ctypes.c_double,
        integer,
        long,
        long,
        ctypes.c_uint64,
    ]
    return run


def plain_numpy(length: int, vehicles: int, ov: Any, steps: int) -> None:
    """The loop that one would write first."""
    rng, x, v = (
        np.random.default_rng(0),
        np.arange(vehicles) * length // vehicles,
        np.ones(vehicles),
    )
    for _ in range(steps):
        headway = (np.roll(x, -1) - x - 1) % length
        v = (1 - A) * v + A * ov(headway)
        hop = (rng.random(vehicles) < v) & (headway > 0)
        x = (x + hop) % length
        hop.sum()


draw = numba_backend._draw


@numba.njit
def draws_alone(blocks: int, words: Any) -> None:
    counter = numba.uint64(0)
    for _ in range(blocks):
        counter = draw(words, counter + words[0])  # the dependence keeps every block in the code


def contenders(baseline: Any, vehicles: int, ov: Any, density: float) -> dict[str, Any]:
    """For each column: a function of the number of steps, and the vehicle-steps to give it."""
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

    long = max(2e8, 400 * vehicles)
    return {
        "numba": (run, long),
        "numba, every step": (every_step, long),
        "numba, 2 cores": (two_rings, 2 * long),
        "numpy": (partial(run, backend="numpy"), max(3000 * min(vehicles, 1000), 4 * vehicles)),
        "plain NumPy": (
            partial(plain_numpy, length, vehicles, ov),
            max(3000 * min(vehicles, 1000), 4 * vehicles),
        ),
        "C": (c, max(4e7, 20 * vehicles)),
    }


def throughput() -> None:
    baseline, words = compile_baseline(), np.zeros(numba_backend.BLOCK // 2, np.uint64)
    print("Millions of vehicle-steps a second.\n")
    names = list(contenders(baseline, 1, STEP, 1))
    heading("traffic", "vehicles", *names, "numba ÷ C")
    with cores(1):
        for traffic, (ov, density) in TRAFFIC.items():
            for vehicles in 40, 400, 40_000, 4_000_000:
                plan = contenders(baseline, vehicles, ov, density)
                steps = {name: int(work // vehicles) for name, (_, work) in plan.items()}
                works = {name: partial(plan[name][0], steps[name]) for name in plan}
                times = best(works, 2 if vehicles > 10**6 else 7 if "jammed" in traffic else 3)
                rate = {name: steps[name] * vehicles / times[name] / 1e6 for name in plan}
                cells = (f"{value:,.0f}" for value in rate.values())
                row(traffic, f"{vehicles:,}", *cells, f"{rate['numba'] / rate['C']:.1f}")
        ceiling = best({"": lambda: draws_alone(200_000, words)})[""]
    print(
        f"\nDrawing the random numbers alone: {200_000 * numba_backend.BLOCK / ceiling / 1e6:,.0f}"
    )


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
        }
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
