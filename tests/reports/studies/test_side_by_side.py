import plotly.graph_objects as go
import pytest

from equilibrium import solve
from equilibrium.reports.html import to_html
from equilibrium.reports.studies.side_by_side import CHARTS, SideBySide
from equilibrium.reports.workbook import to_workbook
from tests.studies.markets import crush, mine, observed, payoff


def view(**scenarios):
    return SideBySide({name: solve(scenario, "direct") for name, scenario in scenarios.items()})


def test_each_scenario_is_a_column_and_gains_are_from_the_first():
    shown = view(Plan=mine(), Tight=mine(cap=40), Loose=mine(cap=60))
    table = shown.table(shown.goods[0]).data.set_index("Figure")
    assert table.loc["Highest tax (USD/t)"].to_dict() == pytest.approx({"Plan": 10, "Tight": 30, "Loose": 0})
    gains = [0, payoff(30, 10) - payoff(30, 20), payoff(30, 25) - payoff(30, 20)]
    assert table.loc["All parties gain (USD)"].tolist() == pytest.approx(gains)
    assert shown.headline().tone == "good" and "best under “Loose”" in shown.headline().text


def test_missed_and_impossible_targets_come_first_and_the_impossible_has_no_figures():
    assert view(Plan=mine(), Weak=mine(max_tax=1)).headline().text == "Targets are missed under “Weak”."
    shown = view(Plan=mine(), Dream=mine(cap=10))
    assert shown.headline()[:2] == ("bad", "No policy was found for “Dream”.")
    assert shown.table(shown.goods[0]).data["Dream"].isna().all()


@pytest.mark.slow
def test_unlike_scenarios_and_odd_names_still_make_a_report():
    shown = view(**{"Figure": mine(), "<b>x</b> (new)": crush(), "=1+1": observed(), "Source": mine(cap=10)})
    assert "no good of the same name" in " ".join(shown.headline().warnings)
    for good in shown.goods:
        for kind in CHARTS:
            assert "<b>x" not in str(go.Figure(shown.chart(kind, good).spec).to_dict())
    assert b"<b>x" not in to_html(shown.report(shown.goods[1]))
    assert to_workbook(shown.report(shown.goods[0])).startswith(b"PK")
