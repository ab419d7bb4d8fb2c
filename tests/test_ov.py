"""A user's OV function gives what it gives on Python's own numbers."""

import math

import numpy as np
import pytest

import sovlib
from sovlib.ov import SHORT, tabulate

ON_INTEGERS = {
    "2**h": lambda h: 2**h / (2**h + 4),
    "1 / 2**h": lambda h: 1 - 1 / 2**h,
    "2**-h": lambda h: 1 - 2**-h,
    "h**20": lambda h: h**20 / (h**20 + 3**20),
    "late overflow": lambda h: h**8 / (h**8 + 200**8),
    "shift": lambda h: (1 << h) / ((1 << h) + 4),
    "factorial": lambda h: 1 - 1 / math.factorial(h),
    "a sum of booleans far out": lambda h: ((h >= 2) + (h >= 200)) / 2,
    "an overflow that changes little": lambda h: h**10 / (h**10 + 5**10),
    "sum of booleans": lambda h: ((h > 1) + (h > 3)) / 2,
}
ON_ARRAYS = {
    "tanh": sovlib.tanh_ov(),
    "power": lambda h: 1 - 0.7**h,
    "floats that overflow": lambda h: 1 - 1 / 2.0**h,
    "division by zero": lambda h: np.where(h > 0, 1 - 1 / h, 0),
    "unused overflow": lambda h: np.where(h < 10, 2**h / 1024, 1),
    "method": lambda h: (h / 4).clip(0, 1),
    "index": lambda h: np.array([0, 0.3, 1])[np.minimum(h, 2)],
    "not": lambda h: ~(h < 2),
    "single precision": lambda h: np.tanh(np.float32(h) / 3),
}


@pytest.mark.parametrize("longest", [63, 1100])
@pytest.mark.parametrize("ov", ON_INTEGERS.values(), ids=ON_INTEGERS)
def test_values_are_those_on_pythons_integers(ov, longest):
    expected = [ov(h) for h in range(longest + 1)]
    found = tabulate(ov, longest)(np.arange(longest + 1))
    assert found == pytest.approx(expected, rel=1e-15, abs=0)


@pytest.mark.parametrize("ov", ON_ARRAYS.values(), ids=ON_ARRAYS)
def test_a_function_of_arrays_keeps_every_bit_and_is_not_called_for_each_headway(ov):
    calls, headways = [], np.arange(5001)
    table = tabulate(lambda h: calls.append(h) or ov(h), headways[-1])
    with np.errstate(all="ignore"):
        assert np.array_equal(table(headways), ov(headways))
    assert len(calls) <= 2 * SHORT + 2


def test_an_overflow_that_cannot_be_mended_is_refused():
    with pytest.raises(ValueError, match="ov failed at headway 63"):
        tabulate(lambda h: (2**h / 8).clip(0, 1), 100)


@pytest.mark.parametrize("name", ["2**h", "1 / 2**h"])
def test_ten_cars_far_apart_never_stop(name):
    run = sovlib.simulate(1000, 10, 0.5, 200, ON_INTEGERS[name], "uniform", backend="numpy")
    assert (run.flux == 0.01).all()
