from dataclasses import replace

import numpy as np
import pytest
from scipy.optimize import linprog

from equilibrium.policy.infeasibility.diagnosis import find_infeasibility
from equilibrium.reports.infeasibility import explanation
from tests.market.random_markets import random_market
from tests.policy.worked import scenario


def undeliverable(economy, targets):
    """The least total shortfall, by linear programming, as a share of the floors that have no ceiling."""
    routes = economy.routes
    floors = np.where(np.isinf(targets.max_subsidy), targets.min_demand, 0)
    capped = np.flatnonzero(np.isinf(targets.max_tax) & np.isfinite(targets.max_supply))
    if not floors.any() or not len(routes):
        return float(floors.any()), floors.sum()
    rows = np.vstack(
        [
            routes.origin == capped[:, None],
            routes.destination - len(economy.supply) == np.arange(len(floors))[:, None],
        ]
    )
    limits = np.concatenate([targets.max_supply[capped], floors]) / floors.sum()
    bounds = np.column_stack([np.zeros(len(routes)), routes.capacity / floors.sum()])
    return 1 + linprog(-np.ones(len(routes)), rows, limits, bounds=bounds).fun, floors.sum()


@pytest.mark.slow
def test_the_amount_agrees_with_linear_programming():
    conflicts = 0
    for seed in range(150):
        economy, targets = random_market(seed, curved=False)
        targets = replace(targets, min_demand=targets.min_demand * (1 + seed % 3))
        share, floors = undeliverable(economy, targets)
        conflict = find_infeasibility(economy, targets)
        short = sum(each.amount for each in conflict.shortfalls) if conflict else 0
        assert short == pytest.approx(share * floors, abs=1e-6 * floors), seed
        conflicts += conflict is not None
    assert 30 < conflicts < 120


def explained(**changes):
    case = scenario(**changes).replace(about={"quantity_unit": "t"})
    conflict = find_infeasibility(case.economy, case.targets)
    return conflict and explanation(case, conflict)


def test_only_the_regions_in_conflict_are_named():
    reason = explained(
        sources={"max_supply": [60, 300]},
        markets={"min_demand": [80, 40]},
        routes={"capacity": [None, None, 0, None]},
    )
    assert "The floors of Port call for 80 t" in reason
    assert "North, are capped at 60 t in all: 20 t short" in reason
    assert "South" not in reason and "Hills" not in reason


def test_full_routes_are_blamed():
    reason = explained(markets={"min_demand": [80, 0]}, routes={"capacity": [30, None, 20, None]})
    assert "the routes there carry 50 t at most: 30 t short" in reason


def test_a_village_is_found_beside_a_continent():
    reason = explained(
        sources={"max_supply": [0.001, 1e9]},
        markets={"min_demand": [0.0011, 1e9]},
        routes={"capacity": [None, 0, 0, None]},
    )
    assert "Port call for 0.0011 t" in reason


def test_equal_totals_are_possible_whatever_the_rounding():
    assert explained(sources={"max_supply": [0.3, 0]}, markets={"min_demand": [0.1, 0.2]}) is None
    assert "0.3000001 t" in explained(
        sources={"max_supply": [0.3, 0]}, markets={"min_demand": [0.1, 0.2000001]}
    )


def test_a_ceiling_makes_any_target_possible():
    tight = {"max_supply": [1, 1]}
    assert explained(sources=tight, markets={"min_demand": [9, 9]})
    assert explained(sources=tight, markets={"min_demand": [9, 9], "max_subsidy": [5, 5]}) is None
    assert explained(sources=tight | {"max_tax": [5, None]}, markets={"min_demand": [9, 9]}) is None


def test_isoelastic_buyers_cannot_be_taxed_down_to_nothing():
    buyers = {"intercept": None, "slope": None, "base_price": 50, "base_quantity": 9, "elasticity": 1}
    reason = explained(
        sources={"max_supply": [4, 5]}, markets=buyers | {"curve": "isoelastic", "min_demand": [9, 0]}
    )
    assert "leave nothing for Hills" in reason
