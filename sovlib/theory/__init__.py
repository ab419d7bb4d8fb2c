"""The paper's formulas, Eqs. 12 to 30. No simulation is imported here.

Every function of ``a`` or ``density`` takes a number or an array, and returns the same.
"""

from .diagram import free_flux, highest_flux_density, jam_flux, jam_velocity, relaxation, zrp_flux
from .headways import (
    critical_density,
    distance_gained,
    exit_time_distribution,
    free_headway,
    free_headway_from,
    jam_headway,
    max_density,
    mean_headway,
    why_not,
)
from .ov_model import SIGMA, ov_critical_density, ov_free_headway, ov_jam_headway, ov_max_density
from .theta import free_headway_theta, jam_headway_theta

__all__ = [
    "SIGMA",
    "critical_density",
    "distance_gained",
    "exit_time_distribution",
    "free_flux",
    "free_headway",
    "free_headway_from",
    "free_headway_theta",
    "highest_flux_density",
    "jam_flux",
    "jam_headway",
    "jam_headway_theta",
    "jam_velocity",
    "max_density",
    "mean_headway",
    "ov_critical_density",
    "ov_free_headway",
    "ov_jam_headway",
    "ov_max_density",
    "relaxation",
    "why_not",
    "zrp_flux",
]
