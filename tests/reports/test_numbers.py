import math
import re

import numpy as np
import pandas as pd
import pytest

from equilibrium.reports.blocks import Table
from equilibrium.reports.labels import Units, label
from equilibrium.reports.numbers import amount, column, number, percent
from equilibrium.wording import listing

WORDS = {"": 1, "million": 1e6, "billion": 1e9, "trillion": 1e12}


def read(text):
    figure, _, word = text.replace("−", "-").replace(",", "").partition(" ")
    return float(figure) * WORDS[word]


@pytest.mark.parametrize(
    ("value", "text"),
    [
        (0, "0"), (-0.0, "0"), (100, "100"), (12.3456, "12.35"), (-1234.56, "−1,235"), (123456.7, "123,457"),
        (999_999.9, "1 million"), (12_345_678, "12.35 million"), (999.96e6, "1 billion"),
        (1e12, "1 trillion"), (0.0123456, "0.01235"), (1.23456e-6, "1.23e-06"), (1e20, "1e+20"),
        (math.inf, "∞"), (math.nan, "–"),
    ],
)  # fmt: skip
def test_one_figure(value, text):
    assert number(value) == text


def test_figures_of_any_size_read_back_and_stay_short():
    random = np.random.default_rng(0)
    for value in random.choice([-1, 1], 2000) * 10 ** random.uniform(-9, 18, 2000):
        text = number(value)
        assert read(text) == pytest.approx(value, rel=6e-3, abs=0)
        assert len(re.findall(r"\d", text)) < 10


def test_columns_of_any_size_keep_four_digits_of_their_largest_and_stay_short():
    random = np.random.default_rng(1)
    for exponent in random.uniform(-9, 16, 300):
        values = 10**exponent * random.lognormal(0, 2, 8)
        texts = column(values)
        assert [read(text) for text in texts] == pytest.approx(values, abs=6e-3 * values.max())
        assert max(len(re.findall(r"\d", text)) for text in texts) < 10


def test_a_column_lines_up_and_never_shows_minus_zero():
    assert column([123.456, 1.5, -1e-9, 0, math.nan], signed=True) == ["+123.5", "+1.5", "0.0", "0", "–"]


def test_round_figures_get_no_trailing_zeros():
    assert column([0.1, 0.25]) == ["0.10", "0.25"]


def test_columns_in_one_unit_share_a_scale_unless_it_would_hide_one():
    data = pd.DataFrame({"A (t)": [2.5e9], "B (t)": [9.7e8], "C (t)": [12.0], "D (USD)": [9.7e8]})
    assert Table("", data).cells() == [["2,500 million"], ["970 million"], ["12"], ["970,000,000"]]


def test_shares():
    assert (percent(0.12345), percent(0.00123, signed=True)) == ("12.3%", "+0.12%")
    table = Table(
        "",
        pd.DataFrame({"rate": [0.1, 0.07], "gap": [0.1, -1e-7]}),
        styles={"rate": "share", "gap": "share change"},
    )
    assert table.cells() == [["10%", "7%"], ["+10.00%", "0.00%"]]


@pytest.mark.parametrize(
    ("unit", "text"),
    [("USD/t", "−5 USD/t"), ("$", "−$5"), ("€/t", "−€5/t"), ("$ million", "−5 $ million"), ("", "−5")],
)
def test_amounts(unit, text):
    assert amount(-5, unit) == text


@pytest.mark.parametrize(
    ("units", "heading"),
    [
        (Units("t", "USD"), "Tax (USD/t)"),
        (Units("thousand t", "USD"), "Tax (USD per thousand t)"),
        (Units("", "USD"), "Tax (USD/unit)"),
        (Units("t", ""), "Tax (per t)"),
        (Units(), "Tax"),
    ],
)
def test_price_units(units, heading):
    assert label("tax", units) == heading


def test_listing():
    assert [listing("ABCDEF"[:size], 3) for size in (1, 2, 4, 6)] == [
        "A",
        "A and B",
        "A, B, C and D",
        "A, B, C and 3 more",
    ]
