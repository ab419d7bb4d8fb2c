"""The numbers in the text of Appendix 6."""

from lessons import assert_states


def test_the_numbers_of_appendix_6():
    assert_states("A6", "92a49312", given=[0.0003])  # a rough error, which no cell computes
    assert_states("A6", "f9cf8857", given=[1 / (1 + 2)])
