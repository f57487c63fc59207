import numpy as np
import pandas as pd
import pytest

from equilibrium import Scenario
from equilibrium.tables.lecture import lecture_market
from tests.model.markets import edited, faults_of, tables


@pytest.mark.parametrize(
    ("edit", "words"),
    [
        (("sources", 1, "slope", -2), ["sources, row 2, column slope", "'-2'", "Leave out the sign"]),
        (("sources", 1, "slope", "steep"), ["sources, row 2, column slope", "'steep' is not a number"]),
        (("sources", 1, "slope", None), ["row 2, column slope", "blank", "Fill in"]),
        (("sources", 1, "slope", "n/a"), ["row 2, column slope", "'n/a' is not a number"]),
        (("sources", 1, "slope", True), ["'True' is not a number"]),
        (("sources", 0, "intercept", np.inf), ["column intercept", "finite"]),
        (("sources", 0, "max_supply", -np.inf), ["column max_supply", "0 or more"]),
        (("sources", 0, "base_price", 5), ["row 1", "two conflicting curves", "slope 0.5", "base_price 5"]),
        (("sources", 0, "curve", "isoelastic"), ["column curve", "conflicts with intercept and slope"]),
        (("sources", 0, "lat", 10), ["column lon", "only one coordinate"]),
        (("markets", 0, "elasticity", 0), ["column elasticity", "not 0", "0.01"]),
        (("markets", 0, "base_quantity", 0), ["column base_quantity", "above 0", "intercept and slope"]),
        (("markets", 0, "curve", "bent"), ["'bent'", "linear or isoelastic"]),
        (("markets", 0, "min_demand", np.inf), ["column min_demand", "finite"]),
        (("routes", 1, "capacity", -1), ["routes, row 2, column capacity", "'-1'", "blank for no limit"]),
        (("routes", 1, "tariff", "10%"), ["column tariff", "percentage"]),
        (("routes", 1, "tariff_rate", -1), ["above -1"]),
        (("routes", 1, "cost", None), ["column cost", "blank"]),
        (
            ("routes", 1, "market", "Capitol"),
            ["row 2, column market", "'Capitol'", "Did you mean 'Capital'?"],
        ),
        (("routes", 1, "source", "Port"), ["'Port' is not a source", "swapped"]),
        (("routes", 1, "source", "Total"), ["totals row"]),
        (("routes", 1, "market", "Port"), ["row 2", "'North' to 'Port'", "duplicate of the one in row 1"]),
    ],
)
def test_a_fault_gives_its_place_value_and_cure_once(edit, words):
    (fault,) = faults_of(edited(edit))
    assert [word for word in words if word not in fault] == []


def test_faults_of_every_table_come_together():
    found = faults_of(
        edited(("sources", 1, "name", "North"), ("markets", 0, "base_price", "x"), ("routes", 0, "slope", -1))
    )
    assert [fault.partition(":")[0] for fault in found] == [
        "sources, row 2, column name",
        "markets, row 1, column base_price",
        "routes, row 3, column source",
        "routes, row 1, column slope",
    ]
    assert "duplicate of row 1" in found[0]


def test_a_flood_of_one_fault_is_counted_and_leaves_room_for_another():
    scenario = lecture_market()
    routes = scenario.routes.assign(slope=-1.0)
    routes.loc[999, "capacity"] = -5
    found = faults_of({"sources": scenario.sources, "markets": scenario.markets, "routes": routes})
    assert len(found) == 7
    assert "row 1000, column capacity" in found[5]
    assert found[6] == "There are 995 more faults."


@pytest.mark.parametrize(
    ("name", "cap"), [("Total", None), ("GRAND TOTAL", 1), ("合计", 1), ("World", 70), (None, 70)]
)
def test_a_totals_row_is_not_taken_for_a_region(name, cap):
    given = edited(
        ("sources", 1, "max_supply", 40), ("sources", 2, "name", name), ("sources", 2, "max_supply", cap)
    )
    (fault,) = faults_of(given)
    assert "row 3" in fault
    assert "totals row" in fault


def test_a_firm_called_total_may_have_routes():
    given = edited(("sources", 1, "name", "Total"), ("routes", 2, "source", "Total"))
    assert Scenario.from_tables(**given).source_names == ("North", "Total")


@pytest.mark.parametrize(
    ("table", "spoil", "words"),
    [
        ("sources", lambda frame: frame.drop(columns="name"), "no column called name"),
        ("sources", lambda frame: frame.rename(columns={"slope": "slop"}), "lacks slope"),
        ("sources", lambda frame: frame.assign(Slope=1), "2 columns called 'slope'"),
        ("markets", lambda frame: frame[:0], "markets has no rows"),
        ("routes", lambda frame: frame.set_axis(["a", "b", "price"], axis=1), "no column called source"),
        ("routes", lambda frame: frame[:0], "no routes"),
        ("routes", lambda frame: None, "no routes"),
    ],
)
def test_a_table_that_cannot_be_made_out_is_one_fault(table, spoil, words):
    given = tables()
    (fault,) = faults_of(given | {table: spoil(given[table])})
    assert words in fault


@pytest.mark.parametrize(
    ("edit", "words"),
    [
        (("routes", 0, "tariff_rate", 15), "tariff_rate of 15, which is 1500%. Check that so high a duty"),
        (("routes", 0, "tariff_rate", "250%"), "which is 250%. Check that so high a duty is meant"),
        (("routes", 0, "capacity", 0), "'Port' can receive nothing, since every route to it is closed"),
        (("routes", 0, "cost", -1), "cost of -1"),
        (("routes", 0, "tarif", 1), "If it means tariff,"),
        (("markets", 0, "max_subsidey", 1), "If it means max_subsidy,"),
        (("sources", 0, "max_suply", 1), "If it means max_supply,"),
    ],
)
def test_a_probable_mistake_is_accepted_with_a_warning(edit, words):
    (warning,) = Scenario.from_tables(**edited(edit)).warnings
    assert words in warning


def test_a_source_with_no_route_is_named():
    given = tables()
    (warning,) = Scenario.from_tables(**given | {"routes": given["routes"][:2]}).warnings
    assert "The source 'South' has no route" in warning


def test_the_users_own_columns_are_kept_without_comment():
    given = tables()
    given["sources"] = given["sources"].assign(code=["007", "12"], population=[5, 2.5])
    scenario = Scenario.from_tables(**given)
    assert scenario.sources[["code", "population"]].to_numpy().tolist() == [["007", 5.0], ["12", 2.5]]
    assert scenario.warnings == ()


@pytest.mark.parametrize(
    ("about", "words"),
    [
        ({"format": 4}, "format 4, and this version"),
        ({"format": "1.1"}, "format 1.1, and this version"),
        ({"format": "one"}, "'one' is not a format"),
        ({"decimal": "dot"}, "point or comma"),
        ({"title": "a", "Title": "b"}, "duplicate"),
        ({"freight_per_km": -1}, "key freight_per_km: '-1' is out of range"),
    ],
)
def test_faults_in_about(about, words):
    (fault,) = faults_of(tables() | {"about": about})
    assert words in fault


def test_about_may_be_a_frame():
    about = pd.DataFrame({"Key": ["Quantity unit", "format", "Author"], "Value": ["t", 1, "Ministry"]})
    assert dict(Scenario.from_tables(**tables(), about=about).about) == {
        "quantity_unit": "t",
        "Author": "Ministry",
    }
