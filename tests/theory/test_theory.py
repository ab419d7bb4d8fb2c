import mpmath
import numpy as np
import pytest

from sovlib import theory

COLUMNS = [
    ("jam_headway", theory.jam_headway),
    ("jam_headway", theory.jam_headway_theta),
    ("free_headway_1", lambda a: theory.free_headway_from(a, 1)),
    ("free_headway_1", theory.free_headway_theta),
    ("free_headway_0", lambda a: theory.free_headway_from(a, 0)),
    ("free_headway", theory.free_headway),
    ("max_density", theory.max_density),
    ("critical_density", theory.critical_density),
]


@pytest.mark.parametrize(("column", "function"), COLUMNS)
def test_formulas_match_forty_digit_sums(reference, column, function):
    table = reference("theory")
    np.testing.assert_allclose(function(table["a"]), table[column], rtol=1e-10, atol=0)
    for row in table[1:]:
        value = function(float(row["a"]))
        assert isinstance(value, float)
        assert value == pytest.approx(row[column], rel=1e-10, abs=0)
    assert function([[0.2, 0.4], [0.6, 1]]).shape == (2, 2)


def test_series_equal_theta_forms_between_the_reference_points():
    a = np.r_[np.geomspace(0.0024, 1, 25), 1 - 1e-12]
    np.testing.assert_allclose(theory.jam_headway(a), theory.jam_headway_theta(a), rtol=1e-10)
    np.testing.assert_allclose(
        theory.free_headway_from(a, 1), theory.free_headway_theta(a), rtol=1e-10
    )


def test_small_a_approaches_the_gaussian_integral():
    assert theory.free_headway_from(1e-6, 1) == pytest.approx(1 + np.sqrt(np.pi / 2e-6), rel=1e-6)


def test_exit_times_by_hand():
    v1, v2, v3 = 1 / 2, 3 / 4, 7 / 8
    one, none = (theory.exit_time_distribution(0.5, headway, 40) for headway in (1, 0))
    assert one[:3].tolist() == [v1, (1 - v1) * v2, (1 - v1) * (1 - v2) * v3]
    assert none[:3].tolist() == [0, v1 * v2, (v1 * (1 - v2) + (1 - v1) * v2) * v3]
    assert (one.sum(), none.sum()) == pytest.approx((1, 1))


def test_distance_gained_is_the_sum_of_equation_25():
    t = np.arange(1, 500)
    ahead = theory.relaxation(0.3, t + 4, 0, free=True) - theory.relaxation(0.3, t, 0, free=True)
    assert theory.distance_gained(0.3, 4) == pytest.approx(ahead.sum())
    assert theory.relaxation(0.5, 2, 0.8, free=False) == 0.2


def test_the_inverse_lambda():
    a = 0.6
    critical, maximum = theory.critical_density(a), theory.max_density(a)
    rho = [0.1, critical, 1 / 3, maximum, 0.9]
    np.testing.assert_equal(theory.free_flux(rho), [0.1, critical, 1 / 3, np.nan, np.nan])
    middle = critical + theory.jam_velocity(a) * (1 / 3 - critical)
    np.testing.assert_allclose(theory.jam_flux(a, rho), [np.nan, critical, middle, 0, 0])
    assert theory.mean_headway(a, 3 * middle) == pytest.approx(2)
    assert theory.jam_flux(1, [0.35, 0.45]) == pytest.approx(theory.zrp_flux([0.35, 0.45]))
    assert [theory.highest_flux_density(d) for d in (0, 1, 2.5)] == [1 / 2, 1 / 2, 1 / 4]


def test_ov_curves():
    sigma = float(2 + mpmath.lambertw(-2 * mpmath.exp(-2)))
    assert pytest.approx(sigma, rel=1e-14) == theory.SIGMA
    assert theory.ov_jam_headway(2, d=3, v_max=2) == pytest.approx(3 - sigma / 2)
    assert theory.ov_max_density(1) == pytest.approx(1 / (2 - sigma / 2))
    assert theory.ov_critical_density(1, car_length=1) == pytest.approx(1 / (3 + sigma / 2))
    assert np.isnan(theory.ov_max_density([0.39, 0.4])).tolist() == [True, False]


@pytest.mark.parametrize(
    ("formula", "others"),
    [
        (theory.critical_density, []),
        (theory.distance_gained, [3]),
        (theory.free_flux, []),
        (theory.free_headway, []),
        (theory.free_headway_from, [1]),
        (theory.free_headway_theta, []),
        (theory.jam_flux, [0.5]),
        (theory.jam_headway, []),
        (theory.jam_headway_theta, []),
        (theory.jam_velocity, []),
        (theory.max_density, []),
        (theory.mean_headway, [0.5]),
        (theory.ov_critical_density, []),
        (theory.ov_free_headway, []),
        (theory.ov_jam_headway, []),
        (theory.ov_max_density, []),
        (theory.relaxation, [3, 0.5, True]),
        (theory.zrp_flux, []),
    ],
)
def test_a_formula_gives_a_float_for_a_float_as_its_type_promises(formula, others):
    assert isinstance(formula(0.3, *others), float)
    assert formula([0.3], *others).shape == (1,)
