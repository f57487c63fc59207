"""No study headlines a gain that has no sound measure, nor missed targets where no policy is sought."""

import re

import numpy as np
import pandas as pd
import pytest

from equilibrium import Scenario, calibrate, compare, solve, sweep, uncertainty
from equilibrium.reports.blocks import Cards, Chart, Text
from equilibrium.reports.studies.export import outline
from equilibrium.reports.studies.side_by_side import SideBySide
from tests.studies.markets import crush, isoelastic, mine, observed


def edited(table, **cells):
    return mine().replace(**{table: mine().table(table).assign(**cells)})


UNSOUND = {
    "a demand curve itself differs": lambda: edited("markets", intercept=[110, 115]),
    "the elasticities differ": lambda: edited("sources", intercept=35, slope=0.5),
    "the units differ": lambda: mine(cap=40).replace(about={"currency": "EUR"}),
    "the scenarios have few or no markets in common": lambda: mine(names=("Mine", "East", "West")),
}


def with_routes(scenario, **factors):
    routes = scenario.routes
    return scenario.replace(routes=routes.assign(**{name: routes[name] * by for name, by in factors.items()}))


@pytest.mark.parametrize(
    ("change", "flaw"),
    [
        (lambda base: with_routes(base, attachment=2), "calibration"),
        (lambda base: calibrate(with_routes(base, cost=1.5)).scenario, "calibration"),
        (
            lambda base: calibrate(observed(trade_elasticity=20)).scenario.replace(about=base.about),
            "calibration",
        ),
        (lambda base: with_routes(base, cost=1.5), None),
        (lambda base: with_routes(base, margin=0.9), None),
        (lambda base: calibrate(base).scenario, None),
    ],
)
def test_a_gain_needs_one_calibration_on_both_sides(change, flaw):
    base = calibrate(observed()).scenario
    assert compare(base, change(base), policy="none").soundness.flaw == flaw


def test_one_name_in_common_does_not_make_two_markets_one():
    def market(*names):
        curves = pd.DataFrame({"name": names, "slope": 1})
        routes = pd.DataFrame({"source": names, "market": names, "cost": 1})
        return Scenario.from_tables(curves.assign(intercept=10), curves.assign(intercept=100), routes)

    assert compare(market(*"ABC"), market(*"AXY")).soundness.flaw == "unrelated"
    assert compare(market("A"), market(*"AXY")).soundness.flaw == "demand"


def opening(study, kind):
    parts = outline(study)
    return [block for block in parts.opening(parts.good())[0].blocks if isinstance(block, kind)]


def card_labels(study):
    return [card.label for block in opening(study, Cards) for card in block.cards]


@pytest.mark.parametrize("reason", UNSOUND)
def test_compare_and_side_by_side_withhold_the_same_gains(reason):
    study = compare(mine(), UNSOUND[reason]())
    parts = outline(study)
    brief = parts.brief(parts.good())
    assert f"no sound measure, since {reason}." in brief.headline.text and brief.headline.tone == "warning"
    assert "All parties together" not in card_labels(study)
    assert "consumers in South" not in " ".join([*brief.answer, *opening(study, Text)[0].paragraphs])
    assert np.isnan(brief.chart.data.set_index("Region").loc["South", "All together (USD)"])
    assert np.isnan(parts.key_tables()[0].data.set_index("Figure").loc["Net social payoff (USD)", "Change"])

    shown = SideBySide({"Plan": study.first, "Other": study.second})
    assert f"no sound measure, since {reason}." in shown.headline().text
    assert np.isnan(
        shown.table(shown.goods[0]).data.set_index("Figure").loc["All parties gain (USD)", "Other"]
    )
    assert not shown.chart("Who gains and who loses", shown.goods[0]).spec["data"]


@pytest.mark.parametrize(
    ("first", "second", "flaw"),
    [
        (mine, lambda: edited("sources", intercept=15), None),
        (mine, lambda: edited("sources", slope=1.2), None),
        (mine, lambda: edited("sources", intercept=11, slope=1.1), None),
        (mine, lambda: mine(names=("Quarry", "North", "South")), None),
        (mine, lambda: mine(names=("Mine", "North", "East")), "demand"),
        (mine, lambda: mine(cap=10), "unsolved"),
        (mine, lambda: mine().replace(about={"quantity_unit": "kg"}), "units"),
        (mine, crush, "unrelated"),
        (isoelastic, lambda: isoelastic(elasticity=1.5), "elasticities"),
    ],
)
def test_a_shift_in_supply_is_sound_and_a_turn_is_not(first, second, flaw):
    assert compare(first(), second()).soundness.flaw == flaw


def test_an_unsolved_side_has_no_winners():
    assert not opening(compare(mine(), changes={"caps": 0.1}), Chart)[0].spec["data"]


@pytest.mark.parametrize("run", [sweep, lambda *given: uncertainty(*given, draws=4)], ids=["sweep", "draws"])
def test_a_varied_demand_gives_budgets_and_no_total_gain(run):
    study = run(mine(), {"demand in South": (1.1, 1.2)})
    assert "no sound measure, since a demand curve itself differs" in outline(study).headline().text
    assert "treasuries together gain" in " ".join(study.summary().split())
    assert "Change in welfare, median" not in card_labels(study)
    charts = [chart for chart in opening(study, Chart) if "welfare" in chart.title]
    assert [chart.title for chart in charts] == ["Change in welfare by region"]
    regions = charts[0].data.to_string().replace("Demand in South", "")
    assert "North" in regions and "South" not in regions


@pytest.mark.slow
def test_a_curve_linked_to_a_moved_one_has_moved_in_every_study():
    swept = sweep(observed(), {"demand of wheat in A": [1, 1.01]})
    compared = compare(observed(), changes={"demand of wheat in A": 1.01})
    assert swept.soundness.moved_demand == compared.soundness.moved_demand == ("A (rice)", "A (wheat)")


@pytest.mark.parametrize("question", [{"changes": {"freight": 0.5}}, {"subsidy": 1}])
def test_with_no_policy_missed_targets_are_listed_but_not_headlined(question):
    study = compare(mine(), policy="none", **question)
    verdict = outline(study).headline()
    assert "target" not in verdict.text and verdict.tone != "bad" and not verdict.warnings
    assert "Targets missed" not in card_labels(study)
    assert len(study.shortfalls) and "targets are left aside" in verdict.notes[0]


def test_side_by_side_says_what_policy_each_scenario_is_under():
    bare = compare(mine(), changes={"freight": 0.5}, policy="none")
    mixed = SideBySide({"Plan": solve(mine(), "direct"), "Cheap": bare.second}, {"Cheap": "none"})
    assert mixed.headline().text.startswith("The targets are left aside under “Cheap”.")
    assert "“Cheap” is under no new policy." in mixed.table(mixed.goods[0]).note
    neither = SideBySide({"Now": bare.first, "Cheap": bare.second}, {"Now": "none", "Cheap": "none"})
    # Freight falls by 10, and sales rise from 160/3 to 60.
    assert "best under “Cheap”, by about 570 USD" in neither.headline().text
    assert neither.headline().tone == "warning"


def harvest(intercept):
    """Supply has a slope of 1, and buyers take any amount at 20."""
    return Scenario.from_tables(
        pd.DataFrame({"name": ["Farm"], "intercept": intercept, "slope": 1}),
        pd.DataFrame({"name": ["Town"], "intercept": 20, "slope": 0}),
        pd.DataFrame({"source": ["Farm"], "market": "Town", "cost": 0}),
        about={"currency": "USD"},
    )


def test_a_drought_says_how_much_of_its_cost_lies_below_a_price_of_0():
    # The farm sells 100, for a surplus of 5,000. Below 0 lie 80 · 80 / 2 = 3,200 of it, and 1,800 above.
    study = compare(harvest(-80), changes={"supply": 0.9})
    assert "lose 500 USD, or lose 180 USD if no cost" in outline(study).headline().text
    assert "adds a loss of 320 USD" in study.notes[0]
    for varied in (
        sweep(harvest(-80), {"supply": [0.8, 1]}),
        uncertainty(harvest(-80), {"supply": (0.8, 1)}, draws=4),
    ):
        assert any(
            "64% of its producers' surplus lies. That adds 320 USD" in text for text in varied.warnings
        )
    for sound in (
        compare(harvest(0), changes={"supply": 0.9}),
        compare(harvest(-80), changes={"base_tax": 1}),
    ):
        assert "below" not in outline(sound).headline().text + " ".join(sound.notes)


def test_a_sweep_says_where_it_loses_and_where_it_gains():
    text = outline(sweep(mine().without_targets(), {"freight": [0.5, 1.5]})).headline().text
    assert re.search(r"lose up to [^(]*\(at 1\.5 .*gain up to [^(]*\(at 0\.5 ", text)


def test_a_comparison_says_when_the_targets_shape_it():
    def says(scenario):
        return any("--no-targets" in note for note in compare(scenario, changes={"freight": 0.9}).notes)

    assert says(mine()) and not says(mine().without_targets())
