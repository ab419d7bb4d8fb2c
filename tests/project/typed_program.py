"""A user's program, which test_install.py gives to mypy. It is never run.

Each `type: ignore` marks a mistake. mypy's strict mode fails if it finds none on that line.
"""

from concurrent.futures import ThreadPoolExecutor
from typing import assert_type

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from numpy.typing import NDArray

import sovlib
from sovlib import *  # noqa: F403
from sovlib import show
from sovlib.machine import usable_cores

Floats = NDArray[np.float64]

run = simulate(length=100, vehicles=40, ov=step_ov(2), record=True)  # noqa: F405
assert_type(run, sovlib.Run)
assert_type(run.resume(10, brake=[0]).flux, Floats)
assert_type(run.headways, NDArray[np.int64])

with ThreadPoolExecutor(usable_cores()) as pool:
    diagram = sovlib.fundamental_diagram(0.5, [0.4, 0.5, 0.6], executor=pool)
assert_type(sovlib.fit_jam_line(diagram).flux(0.4), float)

lines = sovlib.measure_jam_lines([0.4, 0.6])
assert_type(lines.a, Floats)
assert_type(lines["max_density"], Floats)

assert_type(sovlib.theory.critical_density(0.5), float)
assert_type(sovlib.theory.jam_flux(0.5, diagram.density), Floats)
assert_type(sovlib.theory.max_density([0.2, 0.4]), Floats)

assert_type(sovlib.read_points("fig3.csv"), dict[str, Floats])
assert_type(sovlib.compare.compare(3, "fig3.csv"), sovlib.compare.Comparison)
assert_type(sovlib.machine.usable_memory(), int)

fig, ax = show.figure()
figure: Figure = fig
assert_type(ax, Axes)
ax.plot(diagram.density, diagram.flux)

sovlib.simulat()  # type: ignore[attr-defined]
sovlib.simulate(lenght=100)  # type: ignore[call-arg]
sovlib.fundamental_diagram(0.5, 0.4, executor="dask")  # type: ignore[arg-type]
