"""The numbers in the text of Appendix 5, against its code."""

from lessons import assert_states, in_code


def test_the_settings_of_appendix_5():
    assert_states("A5", "2a5ad145", given=[0.7])  # read off the picture
    full_split, fine_margin = in_code("A5", 0.05, 0.4)
    assert_states("A5", "f60a9518", given=[1 / 2, full_split, fine_margin * full_split])
    assert_states("A5", "80778612", given=in_code("A5", 4))
    assert_states("A5", "40e6a917", given=in_code("A5", 1000))
    assert_states("A5", "10e68d33", given=[1 / 2])  # where every headway is 1
