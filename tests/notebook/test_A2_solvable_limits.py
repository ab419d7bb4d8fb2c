"""The numbers in the text of Appendix 2, against other answers."""

from math import comb

from lessons import assert_states


def test_the_worked_flux_of_eq_12():
    vehicles, sites, d = 4, 10, 2
    density, holes = vehicles / sites, sites - d * vehicles
    in_the_asep_flux = [1 / 2, 4]  # listed, because each result stands twice in the cell
    assert_states(
        "A2", "b63ab8b6", given=in_the_asep_flux, computed=[density, d * density, holes / sites]
    )


def test_the_count_of_states():
    vehicles, sites = 4, 9
    assert_states("A2", "40315352", given=[vehicles, sites, comb(sites - 1, vehicles - 1)])
