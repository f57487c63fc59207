import dataclasses
import pickle

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from equilibrium import InputError, Scenario
from equilibrium.tables.lecture import lecture_market
from tests.model.markets import edited, tables


def arrays(scenario):
    economy = scenario.economy
    parts = (economy.supply, economy.demand, economy.routes, scenario.targets)
    found = (getattr(part, field.name) for part in parts for field in dataclasses.fields(part))
    return [values for values in found if isinstance(values, np.ndarray)]


def test_tables_become_curves_routes_and_targets():
    scenario = Scenario.from_tables(**tables())
    economy, targets = scenario.economy, scenario.targets
    assert (scenario.source_names, scenario.market_names) == (("North", "South"), ("Port", "Capital"))
    assert_allclose(economy.supply.price(np.array([10.0, 10.0])), [15, 30])
    assert_allclose(economy.demand.price(np.array([10.0, 80.0])), [100, 30])  # Either sign slopes down.
    assert_array_equal([economy.routes.origin, economy.routes.destination], [[0, 0, 1], [2, 3, 3]])
    assert_array_equal(economy.routes.capacity, np.inf)
    assert_array_equal([economy.routes.slope, economy.routes.tariff, economy.routes.tariff_rate], 0)
    assert_array_equal(targets.bounds, [30, np.inf, 0, 35])
    assert_array_equal(targets.ceilings, np.inf)
    assert scenario.warnings == ()


def test_the_callers_frames_are_neither_changed_nor_kept():
    given = tables()
    scenario = Scenario.from_tables(**given)
    for name, frame in tables().items():
        pd.testing.assert_frame_equal(given[name], frame)
    given["sources"].loc[0, ["name", "slope"]] = ["Other", 99.0]
    copy = scenario.sources
    copy.loc[0, "slope"] = 77.0
    assert scenario == Scenario.from_tables(**tables())


@pytest.mark.parametrize("protocol", [4, 5])
def test_a_scenario_stays_immutable_through_pickling(protocol):
    scenario = Scenario.from_tables(**tables(), about={"title": "Wood"})
    assert not any(values.flags.writeable for values in arrays(scenario))
    copy = pickle.loads(pickle.dumps(scenario, protocol))
    assert copy == scenario
    assert not any(values.flags.writeable for values in arrays(copy))
    with pytest.raises(TypeError):
        copy.about["title"] = "Coal"
    with pytest.raises(AttributeError):
        copy.economy = None


@pytest.mark.parametrize(
    "edit",
    [
        ("sources", 0, "slope", np.nextafter(0.5, 1)),
        ("markets", 0, "min_demand", 0),
        ("markets", 0, "curve", "isoelastic"),
        ("routes", 2, "market", "Port"),
        ("routes", 0, "note", "by sea"),
    ],
)
def test_any_edit_changes_the_fingerprint(edit):
    assert Scenario.from_tables(**edited()).fingerprint == Scenario.from_tables(**tables()).fingerprint
    assert Scenario.from_tables(**edited(edit)).fingerprint != Scenario.from_tables(**tables()).fingerprint


def test_replace_checks_again():
    scenario = Scenario.from_tables(**tables(), about={"title": "Wood"})
    changed = scenario.replace(sources=scenario.sources.assign(max_tax=4))
    assert_array_equal(changed.targets.max_tax, [4, 4])
    assert (changed.title, scenario.replace()) == ("Wood", scenario)
    with pytest.raises(InputError, match="max_tax"):
        scenario.replace(sources=scenario.sources.assign(max_tax=-4))


@pytest.mark.slow
@pytest.mark.parametrize(
    "recast",
    [
        lambda frame: frame.convert_dtypes(),
        lambda frame: frame.convert_dtypes(dtype_backend="pyarrow"),
        lambda frame: frame.astype("category"),
        lambda frame: frame.astype(str),
        lambda frame: frame.set_index(frame.columns[0]),
        lambda frame: frame.set_index(list(frame.columns[:2])),
        lambda frame: frame.set_index(frame.columns[0], drop=False),
        lambda frame: frame.set_axis([f"row {at}" for at in range(len(frame))]),
        lambda frame: frame.rename(columns=lambda name: f" {name.upper().replace('_', ' ')} "),
        lambda frame: frame.reindex([9, *frame.index, 8]),
    ],
)
def test_frames_of_any_type_and_index_give_the_same_scenario(recast):
    given = {name: recast(frame) for name, frame in tables().items()}
    assert Scenario.from_tables(**given) == Scenario.from_tables(**tables())


def test_numbers_serve_as_names():
    given = tables()
    given["sources"]["name"] = [1, 2**60 + 1]
    given["routes"]["source"] = [1.0, "1", 2**60 + 1]
    assert Scenario.from_tables(**given).source_names == ("1", "1152921504606846977")


def test_infinity_is_no_limit():
    assert Scenario.from_tables(**edited(("sources", 1, "max_supply", np.inf))) == Scenario.from_tables(
        **tables()
    )


def test_what_is_not_a_frame_is_refused():
    with pytest.raises(InputError, match="sources must be a pandas DataFrame, not str"):
        Scenario.from_tables(**tables() | {"sources": "sources.csv"})


@pytest.mark.parametrize(("sources", "markets"), [(20, 50), (7, 3)])
def test_lecture_markets_keep_the_lectures_ranges_and_balance(sources, markets):
    scenario = lecture_market(sources, markets, seed=3)
    economy = scenario.economy
    ranges = [
        (economy.supply.intercept, 300, 400),
        (economy.demand.intercept, 600, 700),
        (economy.curves.slope, 1, 2),
        (economy.routes.cost, 10, 20),
        (economy.routes.slope, 0.002, 0.005),
    ]
    assert all(low <= values.min() < values.max() <= high for values, low, high in ranges)
    assert len(economy.routes) == sources * markets
    assert scenario.targets.max_supply.sum() == pytest.approx(1.5 * 40 * markets)
    assert scenario == lecture_market(sources, markets, seed=3) != lecture_market(sources, markets, seed=4)
    flat = lecture_market(sources, markets, seed=3, route_slopes=False).economy.routes
    assert_array_equal([flat.cost, flat.slope], [economy.routes.cost, 0 * flat.cost])


def test_the_notebook_view_shows_the_tables_and_keeps_text_as_text():
    given = tables()
    given["sources"]["<i>levy"] = 3
    html = Scenario.from_tables(**given, about={"title": "<script>"})._repr_html_()
    assert all(words in html for words in ("&lt;script&gt;", "<td>North</td>", "Warning:", "3 routes"))
    assert ("<script>" in html, "<i>" in html) == (False, False)
