"""How far each way of measuring puts the two densities from their formulas.

Every share is simulation minus formula, over the formula. They are worked out from the claims'
points and a review's stored table, so that they do not depend on the code that sums them up.
"""

import numpy as np
from lessons import exact, stored_table
from notebook_runs import claims


def place(point):
    pairs = (each.split(" = ") for each in point["at"].split(", "))
    return {name: float(value) for name, value in pairs}


def shares(name, keep=lambda at: True):
    """At those points of a claim whose coordinates are to be kept."""
    points = [point for point in claims()[name]["points"] if keep(place(point))]
    return np.array([point["measured"] / point["paper"] - 1 for point in points])


def critical():
    """By the fitted line, and by the first decline at every time."""
    return np.concatenate([shares("fig8"), shares("fig8-decline")])


def vanishing_in_long_runs():
    """From each of the three starts."""
    table = stored_table("R6", "a | random | evenly spaced | one jam")
    formula = [exact(a)["max_density"] for a in table.pop("a")]
    return np.concatenate([gaps / formula for gaps in table.values()])


def assert_the_summary_is_true_of_every_reading():
    """What the report, the README and notebook 00 all say in words."""
    assert critical().min() < 0 < critical().max()
    assert shares("fig6").max() < 0 and vanishing_in_long_runs().max() < 0
    assert shares("fig6-vanishes").min() > vanishing_in_long_runs().min()
