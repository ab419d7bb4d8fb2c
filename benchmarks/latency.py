"""How long a person waits: at start-up, at a slider, after Ctrl-C and for the commands."""

import os
import shutil
import signal
import statistics
import subprocess
import sys
import tempfile
import threading
import time
from contextlib import suppress
from functools import partial

import numpy as np
import psutil
from timing import PEAK_KILOBYTES, best, cores, heading, least_seconds, python, row, seconds

import sovlib
from sovlib import explore

EXPLORERS = [
    "phase_loop",
    "space_time",
    "diagram",
    "ring_road",
    "cluster",
    "jam_line",
    "dissolving_jam",
]


def after_ctrl_c(length: int) -> float:
    """Seconds from SIGINT until an endless sweep has returned, with its threads joined."""
    signal.signal(signal.SIGINT, signal.default_int_handler)
    threading.Timer(2, os.kill, [os.getpid(), signal.SIGINT]).start()
    started = time.perf_counter()
    with suppress(KeyboardInterrupt):
        sovlib.fundamental_diagram(0.4, 0.4, length, steps=10**12, progress=False)
    return time.perf_counter() - started - 2


def waiting() -> None:
    sovlib.simulate()  # compile now
    heading("wait", "seconds")
    with cores(1):
        starts = {
            "new interpreter, `import sovlib`": "import sovlib",
            "the same, and a first `simulate()`": "import sovlib; sovlib.simulate()",
        }
        times = best({name: partial(python, code) for name, code in starts.items()})
        for name, taken in times.items():
            row(name, f"{taken:.2f}")
        curve = partial(sovlib.theory.critical_density, np.linspace(0.001, 1, 200))
        row("ρ_c at 200 values of a", f"{least_seconds(curve):.3f}")
        for name in EXPLORERS:
            slider = getattr(explore, name)().controls["a"]
            moves = [seconds(partial(setattr, slider, "value", a)) for a in np.linspace(0.01, 1, 7)]
            row(
                f"redraw of `{name}`: median, slowest",
                f"{statistics.median(moves):.2f}, {max(moves):.2f}",
            )
    row(
        "Ctrl-C in a sweep on 10³, 10⁷ sites",
        f"{after_ctrl_c(10**3):.2f}, {after_ctrl_c(10**7):.2f}",
    )


def command(*words: str) -> tuple[float, float]:
    """Seconds, and peak resident megabytes of a ``sovlib`` command and its kernels together."""
    with tempfile.TemporaryDirectory() as out:
        line = [sys.executable, "-m", "sovlib", *words, "--out", out]
        started, peak = time.perf_counter(), 0
        process = psutil.Popen(line, stdout=subprocess.DEVNULL)
        while process.poll() is None:
            with suppress(psutil.Error):
                family = [process, *process.children(recursive=True)]
                peak = max(peak, sum(member.memory_info().rss for member in family))
            time.sleep(0.2)
        if process.returncode:
            raise subprocess.CalledProcessError(process.returncode, line)
        return time.perf_counter() - started, peak / 2**20


def notebooks() -> None:
    heading("`sovlib`", "cores", "seconds", "peak MB")
    for words, count in ("figures 5", 1), ("figures", 1), ("figures", 2), ("report", 2):
        with cores(count):
            taken, peak = command(*words.split())
        row(words, count, f"{taken:.1f}", f"{peak:.0f}")


def theory() -> None:
    heading("`pair_headways`, on one core", "seconds", "peak MB")
    for a, d in (0.1, 2), (0.2, 2), (0.4, 2), (0.8, 2), (0.2, 4):
        with cores(1):
            found = python(
                "import time; from sovlib.openroad import pair_headways; pair_headways(1); "
                f"t = time.perf_counter(); pair_headways({a}, {d}); "
                f"print(time.perf_counter() - t, {PEAK_KILOBYTES})"
            ).split()
        row(f"a = {a}, d = {d}", f"{float(found[0]):.2f}", f"{int(found[1]) / 1024:.0f}")


def road() -> None:
    from playwright.sync_api import sync_playwright

    count = """async () => {
        const {road} = document.querySelector(".sovlib-road"), time = road.ring.time;
        const start = await new Promise(requestAnimationFrame);
        let frames = 1;
        while (await new Promise(requestAnimationFrame) < start + 3000) frames++;
        return [frames / 3, (road.ring.time - time) / 3];
    }"""
    heading("the live road, in headless Chromium", "frames a second", "steps a second")
    with sync_playwright() as playwright:
        path = shutil.which(os.environ.get("SOVLIB_BROWSER", "chromium"))
        page = playwright.chromium.launch(executable_path=path).new_page()
        for length, speed in (1000, "5"), (1000, "12"), (3000, "5"):
            page.set_content(explore.live_road(density=0.4, length=length).html())
            page.locator("[data-part=speed]").fill(speed)
            name = f"{round(0.4 * length)} vehicles, {'top' if speed == '12' else 'usual'} speed"
            row(name, *(f"{rate:,.0f}" for rate in page.evaluate(count)))
