"""The numbers in the text of Appendix 2, against other answers."""

from math import comb

from lessons import assert_states, in_code


def test_the_worked_flux_of_eq_12():
    vehicles, sites, d = 4, 10, 2
    density, holes = vehicles / sites, sites - d * vehicles
    in_the_asep_flux = [1 / 2, 4]
    assert_states(
        "A2", "b63ab8b6", given=in_the_asep_flux, computed=[density, d * density, holes / sites]
    )


def test_the_settings_and_the_count_of_states_in_appendix_2():
    assert_states("A2", "b91caba1", given=[1 / 2])  # the density at which the ASEP's flux peaks
    assert_states("A2", "053d28d2", given=in_code("A2", 0.14))
    assert_states("A2", "a49e7c15", given=[1 / 4, 1 - 1 / 4])
    vehicles, sites = 4, 9
    assert_states("A2", "40315352", given=[vehicles, sites, comb(sites - 1, vehicles - 1)])
    assert_states("A2", "9d29c4d2", given=in_code("A2", 0.95, 10, 40_000))
