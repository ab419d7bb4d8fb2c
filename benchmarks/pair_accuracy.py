"""Prints how far the two-vehicle theory of Appendix 1 lies from the fitted jam line.

The theory is solved with its default cut-off, and is also extrapolated to a cut-off of zero.
The table in docs/method.md comes from here. A row takes seconds, but far longer below a = 0.2.
"""

import argparse

import numpy as np
from numpy.typing import NDArray

from sovlib import measure_jam_line, openroad, step_ov

DEFAULT_DIGITS = 5  # the theory's default cut-off is 1e-5
COLUMNS = ("default", "cut-off 0", "error of the fit")


def theory_ends(a: float, d: int, digits: int) -> NDArray[np.float64]:
    """ρ_c and ρ_max by the theory, with a cut-off of 10 to the power of minus ``digits``."""
    stopped, free = openroad.pair_headways(a, d, settled=10.0**-digits)
    return 1 / (1 + np.array([free, stopped]))


def distances(a: float, d: int, digits: int, runs: int, seed: int) -> NDArray[np.float64]:
    """Theory minus fit. A row for ρ_c and one for ρ_max, each with the three `COLUMNS`."""
    default, finer = theory_ends(a, d, DEFAULT_DIGITS), theory_ends(a, d, digits)
    _slope, at_zero = np.polyfit([1 / DEFAULT_DIGITS, 1 / digits], [default, finer], 1)
    line = measure_jam_line(a, replicas=runs, seed=seed, ov=step_ov(d), progress=False)
    fitted = np.array([line.critical_density, line.max_density])
    errors = [line.critical_stderr, line.max_stderr]
    return np.column_stack([default - fitted, at_zero - fitted, errors])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    add = parser.add_argument
    add("--a", type=float, nargs="+", default=[x / 10 for x in range(2, 10)], help="sensitivities")
    add("--d", type=int, nargs="+", default=[2], help="steps of the OV function")
    add("--digits", type=int, choices=range(6, 13), default=8, help="n of the finer cut-off, 1e-n")
    add("--runs", type=int, default=16, help="runs at each density of the fit")
    add("--seed", type=int, default=0)
    options = parser.parse_args()

    names = ["d", "a", *(f"{end}, {column}" for end in ("ρ_c", "ρ_max") for column in COLUMNS)]
    print("| " + " | ".join(names) + " |\n|" + "---|" * len(names))
    for d in options.d:
        for a in options.a:
            try:
                rows = distances(a, d, options.digits, options.runs, options.seed)
            except ValueError as error:
                parser.error(str(error))
            ends = (f"{usual:+z.4f} | {zero:+z.4f} | {error:.4f}" for usual, zero, error in rows)
            print(f"| {d} | {a} | {' | '.join(ends)} |".replace("-", "−"), flush=True)


if __name__ == "__main__":
    main()
