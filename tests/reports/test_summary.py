import re

import pytest

from equilibrium.model.schema import TABLES
from equilibrium.reports import summary, tables
from equilibrium.reports.facts import SOURCES
from equilibrium.reports.labels import words_for
from equilibrium.reports.text import solution_text, table_text
from tests.reports.cases import CASES, HOSTILE, solved


def test_the_story_of_a_cap():
    solution = solved("capped")
    assert summary.headline(solution) == ("good", "Every target is met, with a tax at 1 source.")
    assert summary.sentences(solution) == [
        "The tax is 50 USD/t in Forest.",
        "Deliveries fall 55.6% to 20 t, and the average price for consumers rises 45.5% to 80 USD/t.",
        "Taxes raise 1,000 USD.",
        "Producers lose 812.5 USD and consumers lose 812.5 USD. "
        "With the budget and traders counted too, all parties together lose 625 USD.",
    ]


def test_key_figures_and_cards_of_a_cap():
    figures = {label: rest for label, _, *rest in summary.key_figures(solved("capped"))}
    assert figures["Quantity delivered"] == pytest.approx([45, 20, -25])
    assert figures["Average producer price"] == pytest.approx([55, 30, -25])
    assert figures["Average consumer price"] == pytest.approx([55, 80, 25])
    assert figures["Net social payoff"] == pytest.approx([2025, 1400, -625])
    assert [card.value for card in summary.cards(solved("capped"))] == ["50", "0", "20", "80", "1,000", "625"]


@pytest.mark.parametrize(
    ("case", "tone", "verdict", "sentence"),
    [
        ("rounds", "good", "a subsidy in 1 market", "policy rounds"),
        ("no targets", "good", "No supply cap or demand floor", "Markets receive 45 in all"),
        ("slack", "good", "No target binds", "at an average price of 55 USD/t"),
        ("ceiling", "warning", "leave 1 target missed", "Forest is 20 t over its supply cap."),
        ("impossible", "bad", "No policy can meet", "those of the market without policy"),
        ("stopped", "bad", "did not converge", "the best policy tried"),
        ("by hand", "warning", "given by hand misses 1 target", "Forest is 15 t over"),
        ("no baseline", "good", "Every target is met", "no baseline to compare with"),
        ("no trade", "good", "No supply cap", "Nothing is traded."),
    ],
)
def test_each_kind_of_outcome_is_told(case, tone, verdict, sentence):
    headline, story = summary.headline(solved(case)), " ".join(summary.sentences(solved(case)))
    assert (headline.tone, verdict in headline.text, sentence in story) == (tone, True, True)
    assert headline.text not in story


@pytest.mark.parametrize("case", CASES)
def test_the_terminal_shows_no_raw_names_or_long_figures(case):
    text = solution_text(solved(case))
    assert summary.headline(solved(case)).text in text
    assert not re.search(r"\bnan\b|[a-z]_[a-z]|(\d[,.]?){10}", text)
    assert case == "hostile" or text.isascii()


def test_every_column_has_words_for_readers():
    solution = solved("pacific")
    frames = ("sources", "markets", "flows", "shortfalls", "welfare", "regions", "calibration", "checks")
    columns = {column for name in frames for column in getattr(solution, name)}
    columns |= {*solution.welfare.index, *(column for table in TABLES.values() for column in table.names)}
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
