"""The residuals see every way in which an outcome can fail to be an equilibrium."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from equilibrium import Scenario
from equilibrium.market.clearing import clear
from equilibrium.market.conditions import residuals

SMALL = 1e-6  # Flour is counted in a unit a million times that of wheat.


@pytest.fixture(scope="module")
def solved():
    """Farm is at its capacity of 50, the cheap route at its quota of 20, and the mill at its capacity."""
    economy = Scenario.from_tables(
        pd.DataFrame({"name": ["Farm"], "good": "wheat", "intercept": 10, "slope": 1, "capacity": 50}),
        pd.DataFrame(
            [
                {"name": "Town", "good": "wheat", "intercept": 200, "slope": 1},
                {"name": "Town", "good": "flour", "intercept": 400 / SMALL, "slope": 1 / SMALL**2},
                {"name": "Camp", "good": "wheat", "curve": "fixed", "base_quantity": 5},
            ]
        ),
        pd.DataFrame(
            {
                "source": "Farm", "market": ["Town", "Town", "Town", "Camp"], "good": "wheat",
                "via": ["quota", "open", "air", None], "cost": [1, 5, 90, 2],
                "quota": ["Q", None, None, None],
            }
        ),
        hubs=pd.DataFrame({"name": ["Town"]}),
        processes=pd.DataFrame({"name": ["mill"], "hub": "Town", "cost": 1, "capacity": 10}),
        recipes=pd.DataFrame({"process": "mill", "good": ["wheat", "flour"], "amount": [-1, SMALL]}),
        quotas=pd.DataFrame({"name": ["Q"], "quantity": 20}),
    ).economy  # fmt: skip
    return economy, clear(economy, np.zeros(1), np.zeros(3))


def test_the_equilibrium_is_the_one_on_paper(solved):
    _, outcome = solved
    np.testing.assert_allclose(outcome.demand, [35, 10 * SMALL, 5])
    np.testing.assert_allclose([*outcome.source_rent, *outcome.quota_rent], [100, 4])
    assert max(residuals(*solved)) <= 1e-9


def with_routes(economy, **columns):
    return replace(
        economy, routes=replace(economy.routes, **{k: np.array(v, float) for k, v in columns.items()})
    )


def with_demand(economy, **columns):
    return replace(
        economy, demand=replace(economy.demand, **{k: np.array(v, float) for k, v in columns.items()})
    )


@pytest.mark.parametrize(
    ("family", "other_market"),
    [
        ("routes", lambda e: with_routes(e, cost=[1, 5, 4.9999, 2])),
        ("routes", lambda e: with_routes(e, cost=[1, 5.0001, 90, 2])),
        ("routes", lambda e: with_routes(e, min_flow=[0, 0, 1, 0])),
        ("routes", lambda e: with_routes(e, capacity=[99, 24, 99, 99])),
        ("processes", lambda e: replace(e, processes=replace(e.processes, capacity=np.array([9.0])))),
        ("processes", lambda e: replace(e, processes=replace(e.processes, capacity=np.array([11.0])))),
        ("quotas", lambda e: replace(e, quotas=replace(e.quotas, quantity=np.array([20.001])))),
        ("quotas", lambda e: replace(e, quotas=replace(e.quotas, quantity=np.array([19.999])))),
        ("curves", lambda e: replace(e, capacity=np.array([50.001]))),
        ("curves", lambda e: replace(e, capacity=np.array([49.999]))),
        ("curves", lambda e: with_demand(e, base_quantity=[np.nan, np.nan, 5.001])),
        ("curves", lambda e: with_demand(e, intercept=[200.0001, 400 / SMALL, np.nan])),
    ],
)
def test_the_answer_to_a_slightly_different_market_is_refused(solved, family, other_market):
    economy, outcome = solved
    assert getattr(residuals(other_market(economy), outcome), family) > 1e-7


def test_a_good_in_a_large_unit_must_balance_on_its_own_scale(solved):
    economy, outcome = solved
    wrong = replace(outcome, demand=outcome.demand * [1, 1 + 1e-6, 1])
    assert residuals(economy, wrong).balance > 1e-7
