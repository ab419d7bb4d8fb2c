"""The reading of a lesson's numbers, and its worked arithmetic."""

import pytest
from helpers import NOTEBOOKS
from lessons import assert_states, assert_text_states, numbers_in, sources, wrong_arithmetic


@pytest.mark.parametrize(
    ("text", "values"),
    [
        ("It settles at 0.289, or 0.05.", [0.289, 0.05]),
        ("10,000 steps, $40{,}000$ sites, and 3, 4", [10_000, 40_000, 3, 4]),
        (r"3/8, $\frac12$, $\tfrac7{64}$, $\frac{11}4$", [3 / 8, 1 / 2, 7 / 64, 11 / 4]),
        ("$1/3.783$ and $0.8/0.2$", [1, 3.783, 0.8, 0.2]),
        (r"5 %, $2.5\,\%$ and 7 per cent", [0.05, 0.025, 0.07]),
        (r"$10^{-5}$, 1e-8 and $3 \times 10^{-4}$", [1e-5, 1e-8, 3e-4]),
        ("Three times in four", [3, 4]),
        ("$x < 3$ and $y > 4$", [3, 4]),
        ("By Eqs. 3 and 7, 0.4 of it", [0.4]),
        ("In Fig. 3, 48 runs give the figure 0.26", [48, 0.26]),
        ("-0.2, −3 %, $x = -4$ and (-5)", [-0.2, -0.03, -4, -5]),
        ("5 % below, $0.02$ too low, and 3 % above", [-0.05, -0.02, 0.03]),
        ("0.04 (5%) below, or 0.06 short, in 7 short runs", [-0.04, -0.05, -0.06, 7]),
        ("5 % short if we extend it", [-0.05]),
        ("$7 - 3$, $n-4$, 5–6 and UTF-8", [7, 3, 4, 5, 6, 8]),
        ("In Sections 3.1 and 3.4, 0.5", [0.5]),
    ],
)
def test_quantities_are_read(text, values):
    assert [number.value for number in numbers_in(text)] == pytest.approx(values)


@pytest.mark.parametrize(
    "text",
    [
        "Eq. 18, Eqs. 24–29, Figs. 3, 6 and 8, Section 3.4, Sec. 1, Appendix 5, notebook 06",
        "Fig. 3, 4, 6 or 8, in step 4 of Rule 184",
        '[Eq. 7](00_start_here.ipynb#eq-7) <a id="eq-7"></a> <h6 hidden="hidden">eq-7</h6>',
        "[5 Entering a jam](notebooks/05_entering_a_jam.ipynb), `fig3.csv` and A1",
        r"$\vartheta_4 + v_{i+3} \tag{19}$",
        "## 4. A heading\n3. An item\n**5. A step.**",
        "arXiv:0905.2793 and cond-mat/9810306",
        "Its DOI is 10.5281/zenodo.1234567.",
        "```python\nx = 17\n```",
    ],
)
def test_names_are_not_quantities(text):
    assert numbers_in(text) == []


def check(text):
    assert_text_states(text, "The cell", given=[0.5, 3], computed=[0.28879])


@pytest.mark.parametrize(
    "text",
    [
        "At 1/2, after 3 steps, it settles at 0.289.",
        "It levels off at 0.2888 (Eq. 18), or 29 %, in three steps, if $a = 0.5$.",
        "One of the two is 0.289, and not 1 or 0. It is 0.289 at a half, after 3 steps.",
    ],
)
def test_wording_order_and_repetition_are_free(text):
    check(text)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("1/2, 3 and 0.288", r"(?s)states 0\.288, which.*does not state 0\.28879"),
        ("1/2, 3, 0.289 and again 0.298", r"The cell states 0\.298, which"),
        ("1/2, 3 and 0.2890", r"states 0\.2890"),
        ("1/2, four and 0.289", r"does not state 3\."),
        ("1/2, 2 and 0.289", r"does not state 3\."),
        ("0.51, 3 and 0.289", r"states 0\.51"),
        ("1/2, 3 and 0", r"does not state 0\.28879"),
    ],
)
def test_a_changed_number_fails_and_is_named(text, message):
    with pytest.raises(AssertionError, match=message):
        check(text)


@pytest.mark.parametrize(
    ("text", "result"),
    [
        ("5 % above", -0.05),
        ("5 % too high", -0.05),
        ("0.05", -0.05),
        ("5 % below", 0.05),
        ("−0.05", 0.05),
    ],
)
def test_a_wrong_sign_fails(text, result):
    assert_text_states(text, "The cell", computed=[-result])
    with pytest.raises(AssertionError, match="does not state"):
        assert_text_states(text, "The cell", computed=[result])


def test_among_other_numbers_a_misstated_result_still_fails():
    assert_text_states("0.289 in 2008", "The cell", computed=[0.28879], among_others=True)
    with pytest.raises(AssertionError, match=r"does not state 0\.28879"):
        assert_text_states("0.298 in 2008", "The cell", computed=[0.28879], among_others=True)


def test_a_lost_cell_is_named():
    with pytest.raises(LookupError, match=r"05_entering_a_jam\.ipynb has no cell .*'gone'"):
        assert_states("05", "gone")


@pytest.mark.parametrize(
    ("text", "wrong"),
    [
        ("| 1/2 × 3/4 = 3/8 | 1/2 × 1/4 = 3/8 |", ["1/2 × 1/4 = 3/8"]),
        ("So 0.36 × 0.8² = 0.230, and 0.36 × 0.8² = 0.184.", ["0.36 × 0.8² = 0.184"]),
        (r"$G = 0.8/0.2 = 4$ and $\frac12 (1 - 0.2) = 0.5$", [r"\frac12 (1 - 0.2) = 0.5"]),
        (r"$x + 1 = 3$, $1 + \dots = 2$, 1/4 + … = 1/2, and n + 1 = 3", []),
    ],
)
def test_arithmetic_is_evaluated_only_where_it_is_whole(text, wrong):
    assert wrong_arithmetic(text) == wrong


@pytest.mark.parametrize("notebook", [path.name[:2] for path in NOTEBOOKS])
def test_the_worked_arithmetic_is_right(notebook):
    for cell_id, text in sources(notebook, "markdown").items():
        assert wrong_arithmetic(text) == [], f"Cell {cell_id!r} has a wrong sum."
