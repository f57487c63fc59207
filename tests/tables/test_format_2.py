"""Bad input in the tables of format 2, their limits, and the choice between the formats."""

import json

import numpy as np
import pandas as pd
import pytest

from equilibrium import Scenario
from equilibrium.files.saving import KINDS, scenario_bytes
from equilibrium.files.scenarios import load_uploads
from tests.files.spreadsheets import refusal
from tests.model.markets import faults_of
from tests.model.network import files, frames
from tests.tables.typed import LIST, TEXTS, only_warning, typed, with_column


def test_the_whole_network_needs_no_remark():
    scenario = load_uploads(files())
    assert (scenario.warnings, scenario.notes, scenario.format) == ((), (), 2)
    assert scenario == Scenario.from_tables(**frames())


@pytest.mark.parametrize(
    ("table", "old", "new", "place", "words"),
    [
        ("sources", "North,beans", "North,baens", "sources.csv, row 2, column good", "Did you mean 'beans'?"),
        ("routes", "Capital,meal", "Capital,rice", "routes.csv, row 4, column good", "no good 'rice'"),
        ("routes", "North,Port,", "North,Port,oil", "routes.csv, row 2, column good", "'North' has no 'oil'"),
        ("routes", "North,Port", "North,Prot", "routes.csv, row 2, column market", "Did you mean 'Port'?"),
        ("routes", "wagons", "trucks", "routes.csv, row 5, column quota", "add it to the quotas table"),
        ("routes", "oil,road", "oil,rail", "routes.csv, row 6", "a column called via"),
        ("routes", "0.02", "1", "routes.csv, row 2, column loss", "below 1"),
        ("routes", "50,,5", "50,,55", "routes.csv, row 3, column min_flow", "more than the capacity"),
        ("routes", "5,,40", "5,,51", "routes.csv, row 3, column base_flow", "over its capacity"),
        ("routes", "50,,5", "0,,", "routes.csv, row 3, column base_flow", "closed by its capacity"),
        ("routes", "12,50", ",50", "routes.csv, row 3, column cost", "leaves it closed"),
        ("routes", ",,wagons", ",11,wagons", "quotas.csv, row 2, column quantity", "must carry"),
        ("routes", "8,,,,", "8,,,,wagons", "quotas.csv, row 2, column name", "cannot be added up"),
        ("quotas", "exporter", "farmer", "quotas.csv, row 2, column holder", "importer or exporter"),
        ("processes", "crush,Port", "crush,Dock", "processes.csv, row 2, column hub", "no hub 'Dock'"),
        ("processes", "99,2\n", "99,2\npress,Port", "processes.csv, row 3", "recipe"),
        ("recipes", "crush,,oil", "mill,,oil", "recipes.csv, row 3, column process", "no process 'mill'"),
        ("recipes", "crush,,oil", "crush,Dock,oil", "recipes.csv, row 3, column hub", "'Dock'"),
        ("recipes", ",oil", ",fat", "recipes.csv, row 3, column good", "no good 'fat'"),
        ("groups", "110,300\n", "110,300\nidle,5", "groups.csv, row 4, column name", "has no members"),
        ("groups", "500,,", "500,9,", "groups.csv, row 2", "both kinds of target"),
        ("groups", "190,500", ",", "groups.csv, row 2", "has no target"),
        ("members", "2.5", "0", "members.csv, row 2, column weight", "above 0"),
        ("members", "2.5", "-1", "members.csv, row 2, column weight", "above 0"),
        ("members", "oil,2", "oil,", "members.csv, row 4, column weight", "adds up goods in"),
        ("members", "harvest,North", "harvest,Capital", "members.csv, row 2, column name", "no source"),
        ("members", "harvest,North", "crop,North", "members.csv, row 2, column group", "no group 'crop'"),
        ("sources", "90,5", "4,5", "sources.csv, row 2, column max_tax", "under the tax in force"),
        ("sources", "fixed,,,", "fixed,,,39", "sources.csv, row 3, column capacity", "the fixed supply"),
        ("sources", ",40,", ",,", "sources.csv, row 3, column base_quantity", "no quantity"),
        ("markets", "990", "0", "markets.csv, row 2, column max_price", "above 0"),
        ("cross_elasticities", "meal,oil", "meal,meal", "row 2, column price_of", "the row's own good"),
        ("cross_elasticities", "meal,oil", "meal,beans", "row 2, column price_of", "That market has 'oil'"),
        ("about", "5000", "-1", "about.csv, row 4, key max_subsidy_cost", "0 or more"),
        ("about", "900", "-1", "about.csv, row 5, key max_deficit", "0 or more"),
    ],
)
def test_a_fault_names_its_place_and_its_cure(table, old, new, place, words):
    first = refusal(load_uploads, files(table, old, new)).splitlines()[0]
    assert (place in first, words in first) == (True, True), first


def test_cross_elasticities_that_break_monotonicity_get_a_warning():
    assert "may not be unique" in only_warning(load_uploads(files("cross_elasticities", "0.02", "2")))


def test_a_quota_that_no_route_names_gets_a_warning():
    assert "'wagons'" in only_warning(load_uploads(files("routes", "wagons", "")))


def test_too_many_goods_are_refused():
    regions = pd.DataFrame({"name": "A", "good": range(1001), "intercept": 1, "slope": 1})
    routes = pd.DataFrame({"source": ["A"], "market": "A", "cost": 0})
    assert "1,001 goods" in faults_of({"sources": regions, "markets": regions, "routes": routes})[0]


@pytest.mark.parametrize(
    ("hubs", "words"), [(110, "with a route for each good"), (330, "limit on their product")]
)
def test_blank_goods_are_counted_before_they_are_spelt_out(hubs, words):
    regions = pd.DataFrame({"name": "0", "good": range(1000), "intercept": 1, "slope": 1})
    source, market = np.indices((hubs, hubs)).reshape(2, -1)
    routes = pd.DataFrame({"source": source, "market": market, "cost": 1})
    given = {"sources": regions, "markets": regions, "hubs": pd.DataFrame({"name": range(hubs)})}
    assert words in faults_of(given | {"routes": routes})[0]


def test_a_shared_recipe_is_counted_before_it_is_spelt_out(monkeypatch):
    monkeypatch.setattr("equilibrium.tables.checks.processes.MAX_ROUTES", 2)
    assert "limit is 2" in refusal(load_uploads, files())


def test_a_file_that_says_format_1_keeps_a_later_column_as_its_own():
    routes = with_column(LIST, "loss", "0.1")
    assert typed(routes=routes).format == 2
    scenario = typed(routes=routes, about=TEXTS["about"] + "format,1")
    assert (scenario.format, scenario.economy.routes.loss.any()) == (1, False)
    assert "'loss' is not used in format 1" in only_warning(scenario)
    for kind in KINDS:
        assert load_uploads([(f"a.{kind}", scenario_bytes(scenario, kind))]) == scenario


@pytest.mark.parametrize(
    "changes",
    [
        {"routes": with_column(LIST, "loss", "spoilage")},
        {"sources": with_column(TEXTS["sources"], "good", "tea")},
    ],
)
def test_what_makes_no_sense_as_format_2_is_read_as_format_1(changes):
    scenario = typed(**changes)
    assert (scenario.format, "taken for your own" in scenario.warnings[-1]) == (1, True)
    assert refusal(typed, **changes, about="format,2")


def test_saving_writes_the_lowest_format():
    plain = typed(about="format,2")
    taxed = plain.replace(sources=plain.sources.assign(base_tax=1))
    assert [json.loads(scenario_bytes(scenario, "json"))["format"] for scenario in (plain, taxed)] == [1, 2]
