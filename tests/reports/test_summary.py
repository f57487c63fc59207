import re

import pytest

from equilibrium import load, solve
from equilibrium.reports import budget, summary, tables
from equilibrium.reports.facts import SOURCES
from equilibrium.reports.labels import words_for
from equilibrium.reports.text import solution_text, table_text
from tests.reports.cases import CASES, HOSTILE, pair, solved


def test_the_story_of_a_cap():
    solution = solved("capped")
    assert summary.headline(solution) == ("good", "Every target is met, with a tax at 1 source.", (), ())
    assert summary.answer(solution) == [
        "The policy sets a tax of 50 USD/t in Forest.",
        "Deliveries fall 56% to 20 t and the average price for consumers rises 45% to 80 USD/t, at a net "
        "cost of about 620 USD to all parties together.",
    ]
    assert summary.details(solution)[-1] == "The treasury gains 1,000 USD in Forest."


def test_key_figures_and_cards_of_a_cap():
    figures = {label: rest for label, _, *rest in summary.key_figures(solved("capped"))}
    assert figures["Quantity delivered"] == pytest.approx([45, 20, -25])
    assert figures["Average producer price"] == pytest.approx([55, 30, -25])
    assert figures["Average consumer price"] == pytest.approx([55, 80, 25])
    assert figures["Net social payoff"] == pytest.approx([2025, 1400, -625])
    assert [card.value for card in summary.cards(solved("capped"))] == ["50", "80", "20", "about 620"]


def test_maize_names_its_losers_and_keeps_its_treasuries_apart():
    solution = solve(load("maize"), "direct")
    story = " ".join(summary.sentences(solution))
    assert "Consumers gain in 1 region and lose in 4." in story
    assert "largest losers are producers in Uganda (about 110 million USD)" in story
    assert "loses about 740 million USD in Kenya; it gains about 200 million USD in Uganda" in story
    assert solution.welfare["policy"]["consumer_surplus"] > 1e12
    assert "trillion" not in solution.summary()


def test_a_budget_says_what_it_buys_and_what_the_floors_would_cost():
    """Deliveries of d take a subsidy of 2d − 90: 500 buys 50 t, and the floor of 60 t would cost 1,800."""
    solution = solved("budget")
    assert summary.headline(solution).text == (
        "The budget buys a rise in the share of the floors reached, from 75% with no new subsidy to 83.3%, "
        "and leaves 1 target missed."
    )
    assert "in full would add 1,800 USD to the cost of subsidies (the limit is 500 USD)" in " ".join(
        summary.sentences(solution)
    )
    assert budget.table(solution).data.iloc[0, 1:].tolist() == pytest.approx([500, 500, 1800])


@pytest.mark.parametrize("method", ["auto", "direct"])
@pytest.mark.parametrize(
    ("target", "kinds", "share"),
    [({"min_demand": 60}, "floors", "75%"), ({"max_price": 44}, "price ceilings", "80%")],
)
def test_a_budget_of_zero_takes_no_credit_for_what_the_market_does(target, kinds, share, method):
    """With no subsidy, the town gets 45 t at a price of 55."""
    scenario = pair({}, target)
    solution = solve(scenario.replace(about={**scenario.about, "max_subsidy_cost": 0}), method)
    bought = f"buys no rise in the share of the {kinds} reached, which is {share} with no new subsidy"
    assert bought in summary.headline(solution).text and bought in budget.table(solution).note
    assert summary.cards(solution)[0] == (f"Share of the {kinds}", share, "", f"{share} with no new subsidy")
    if kinds == "price ceilings":
        assert "up to 25% over its ceiling" in budget.sentence(solution)
        assert "floors" not in solution.summary().lower()


def test_a_tax_in_force_stands_beside_the_one_proposed():
    solution = solved("in force")
    assert summary.answer(solution)[0] == "The policy sets a tax of 50 USD/t in Forest (10 in force)."
    row = tables.sources(solution).data.iloc[0]
    assert [row[f"{words} (USD/t)"] for words in ("Tax in force", "Tax", "Change in tax")] == pytest.approx(
        [10, 50, 40]
    )
    left_alone = solve(pair({"base_tax": 10, "max_supply": 50}))
    assert summary.headline(left_alone).text.endswith("with no new tax or subsidy.")


def test_quantities_in_different_units_are_never_added():
    solution = solved("crush")
    delivered = {good: summary.key_figures(solution, good)[1] for good in ("oil", "meal")}
    assert [(figure.unit, figure.policy) for figure in delivered.values()] == [
        ("l", pytest.approx(4000)), ("t", pytest.approx(16)),
    ]  # fmt: skip
    assert tables.markets(solution).data["Unit"].tolist() == ["l", "t"]
    assert "Delivered (l)" in tables.markets(solution, "oil").data
    assert "4,016" not in solution.summary()


@pytest.mark.parametrize("case", ["capped", "pacific"])
def test_one_good_shows_nothing_of_several(case):
    text = solved(case).summary() + solved(case)._repr_html_()
    assert not re.search(r"(?i)\b(Good|hub|quota|process|group|in force)s?\b(?![\"])", text)


@pytest.mark.parametrize(
    ("case", "tone", "verdict", "sentence"),
    [
        ("rounds", "good", "a subsidy in 1 market", "policy rounds"),
        ("no targets", "good", "No supply cap or demand floor", "Markets receive 45 in all"),
        ("slack", "good", "No target binds", "at an average price of 55 USD/t"),
        ("ceiling", "warning", "leave 1 target missed", "a tax of 10 USD/t"),
        ("impossible", "bad", "cannot all be met", "those of the market without policy"),
        ("stopped", "bad", "did not converge", "The best policy tried"),
        ("by hand", "warning", "given by hand misses 1 target", "a tax of 20 USD/t"),
        ("no baseline", "warning", "Every target is met", "no baseline to compare with"),
        ("group", "good", "a joint tax for 1 group", "25 USD per weighted unit for the group Carbon"),
        ("quota", "good", "No supply cap", "The quota Low duty is full, and earns a rent of 200 USD."),
        ("price ceiling", "warning", "leave 1 target missed", "a subsidy of 10 USD/t in Town"),
        ("crush", "warning", "a tax at 1 source", "a tax on beans of"),
        ("no trade", "good", "No supply cap", "Nothing is traded."),
    ],
)
def test_each_kind_of_outcome_is_told(case, tone, verdict, sentence):
    headline, story = summary.headline(solved(case)), " ".join(summary.sentences(solved(case)))
    assert (headline.tone, verdict in headline.text, sentence in story) == (tone, True, True)
    assert headline.text not in story


@pytest.mark.parametrize("case", CASES)
@pytest.mark.slow
def test_the_terminal_shows_no_raw_names_or_long_figures(case):
    text = solution_text(solved(case), asides=False)
    assert summary.headline(solved(case)).text in " ".join(text.split())
    assert not re.search(r"\bnan\b|[a-z]_[a-z]|(\d[,.]?){10}", text)
    assert case == "hostile" or text.isascii()


def test_every_column_has_words_for_readers():
    solution = solved("crush")
    frames = (
        "hubs",
        "processes",
        "quotas",
        "groups",
        "sources",
        "markets",
        "flows",
        "shortfalls",
        "welfare",
        "regions",
        "calibration",
        "checks",
    )
    columns = {column for name in frames for column in getattr(solution, name)}
    columns |= set(solution.welfare.index)
    assert [column for column in columns if words_for(column) == column] == []


def test_a_terminal_table_lines_up_wide_letters_and_says_what_it_cut():
    lines = table_text(tables.sources(solved("hostile")), most=8).splitlines()
    rows = dict(zip(HOSTILE, lines[-9:-1], strict=False))
    assert all(row.startswith(name) for name, row in rows.items())
    assert len(rows["北京"]) == len(rows["001"]) - 2
    assert lines[-1] == f"... and {len(HOSTILE) - 8} more"


def test_a_check_that_fails_says_so():
    assert tables.checks(solved("capped")).cells()[-1] == ["yes"] * 3
    assert "no" in tables.checks(solved("stopped")).cells()[-1]


def test_changing_a_table_changes_no_later_one():
    table = SOURCES.table(solved("capped"))
    table.loc[0, "tax"] = -1
    assert SOURCES.table(solved("capped")).loc[0, "tax"] == pytest.approx(50)
