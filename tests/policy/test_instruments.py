"""Taxes in force, groups, price ceilings and budgets, on markets worked out on paper."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy.optimize import OptimizeResult

from benchmarks.hard_cases import impossible_floors
from equilibrium import Scenario, solve
from tests.policy.worked import one_route, scenario

BOTH_WAYS = pytest.mark.parametrize("method", ["auto", "direct"])


def islands(sources, markets, about=None, **tables):
    """Two copies of `one_route` that do not trade with each other. Under a wedge w, each trades 40 − w/2."""
    return Scenario.from_tables(
        pd.DataFrame({"name": ["A", "B"], "intercept": 10, "slope": 1, **sources}),
        pd.DataFrame({"name": ["X", "Y"], "intercept": 100, "slope": 1, **markets}),
        pd.DataFrame({"source": ["A", "B"], "market": ["X", "Y"], "cost": 10}),
        about,
        **{name: pd.DataFrame(columns) for name, columns in tables.items()},
    )


@BOTH_WAYS
def test_a_tax_in_force_is_in_the_baseline_and_is_never_cut(method):
    solution = solve(islands({"base_tax": [10, 30], "max_supply": 30}, {}), method)
    np.testing.assert_allclose(solution.baseline.supply, [35, 25])
    np.testing.assert_allclose(solution.sources.tax, [20, 30], rtol=1e-5)


@BOTH_WAYS
def test_an_emissions_cap_gives_one_carbon_price(method):
    # (40 − t/2) + 2·(40 − t) = 95, so t = 10.
    members = {"group": "CO2", "name": ["A", "B"], "weight": [1, 2]}
    solution = solve(islands({}, {}, groups={"name": ["CO2"], "max_supply": 95}, members=members), method)
    assert solution.groups.tax[0] == pytest.approx(10, rel=1e-4)
    np.testing.assert_allclose(solution.sources.tax, [10, 20], rtol=1e-4)


@BOTH_WAYS
def test_a_members_own_floor_takes_only_what_the_groups_subsidy_leaves(method):
    # X is held at 50, so Y must take 45, at the group's subsidy of 10. X needs 20 in all.
    group = {"groups": {"name": ["Food"], "min_demand": 95}, "members": {"group": "Food", "name": ["X", "Y"]}}
    solution = solve(islands({}, {"min_demand": [50, None]}, **group), method)
    assert solution.groups.subsidy[0] == pytest.approx(10, rel=1e-4)
    np.testing.assert_allclose(solution.markets.subsidy, [20, 10], rtol=1e-4)


@BOTH_WAYS
def test_a_price_ceiling_is_held_by_a_subsidy(method):
    solution = solve(one_route((), {"max_price": 55}), method)
    assert (solution.markets.price[0], solution.markets.subsidy[0]) == pytest.approx((55, 10), rel=1e-4)


@pytest.mark.slow
@BOTH_WAYS
def test_a_budget_buys_a_share_of_every_floor(method):
    # Each market takes 50θ at a subsidy of 100θ − 80, which costs 450 at θ = 0.9, and 1,000 in full.
    solution = solve(islands({}, {"min_demand": 50}, {"max_subsidy_cost": 900}), method)
    assert solution.converged and not solution.targets_met
    assert solution.floor_share == pytest.approx(0.9, rel=1e-4)
    assert solution.rationing.full_subsidy_cost == pytest.approx(2000, rel=1e-4)


def test_an_ample_budget_changes_nothing():
    solution = solve(islands({}, {"min_demand": 50}, {"max_subsidy_cost": 2001}), "direct")
    assert (solution.floor_share, solution.targets_met) == (1, True)


def test_floors_that_are_impossible_in_full_are_scaled_back_under_a_budget():
    solution = solve(islands({"max_supply": 45}, {"min_demand": 50}, {"max_subsidy_cost": 1e6}), "direct")
    assert solution.converged and solution.floor_share == pytest.approx(0.9, rel=1e-6)


def test_where_no_share_fits_a_warning_gives_the_overrun():
    # A cap of 10 takes a tax of 60 where 40 was in force on 20: revenue falls from 800 to 600 at each source.
    case = islands({"base_tax": 40, "max_supply": 10}, {"min_demand": 5}, {"max_deficit": 0})
    solution = solve(case, "direct")
    assert (solution.floor_share, solution.rationing.deficit_overrun) == (0, pytest.approx(400))
    assert any("400" in warning for warning in solution.warnings)


@pytest.mark.parametrize("allowed", [0, 25, 50])
def test_the_largest_share_is_found_where_spending_is_not_monotone(allowed):
    """A duty on the subsidised good first repays more than the subsidy costs, and later less."""

    def market(floor, about=None):
        taxed = {"base_tax": [40, 0], "max_supply": [10, None]}
        return Scenario.from_tables(
            pd.DataFrame({"name": ["A", "B"], "intercept": 10, "slope": 1, **taxed}),
            pd.DataFrame({"name": ["X", "Y"], "intercept": 100, "slope": 1, "min_demand": [None, floor]}),
            pd.DataFrame({"source": ["A", "B"], "market": ["X", "Y"], "cost": 10, "tariff": [0, 68]}),
            about,
        )

    # The cap loses 200. Y takes d ≥ 6 at a subsidy of 2d − 12, and the duty on the extra is 68·(d − 6).
    share = np.linspace(0, 1, 400_001)
    taken = np.maximum(40 * share, 6)
    deficit = 200 + taken * (2 * taken - 12) - 68 * (taken - 6)
    assert deficit[0] > allowed and deficit[-1] > allowed
    solution = solve(market(40, {"max_deficit": allowed}), "direct")
    assert solution.floor_share == pytest.approx(share[deficit <= allowed].max(), abs=1e-5)


def test_a_narrow_window_of_shares_that_fit_is_found():
    # The cap loses 450, and Y takes d at a deficit of 58 + 2·(d − 20)² in all. Only 19.5 ≤ d ≤ 20.5 fits.
    sources, markets = {"base_tax": [40, 0], "max_supply": [5, None]}, {"min_demand": [None, 40]}
    case = islands(sources, markets, {"max_deficit": 58.5})
    solution = solve(case.replace(routes=case.routes.assign(tariff=[0, 68])), "direct")
    assert solution.floor_share == pytest.approx(20.5 / 40, rel=1e-6)


def test_a_budget_divides_a_price_ceiling_by_its_share():
    # A price of 55 takes a subsidy of 10 on 45, in each market.
    solution = solve(islands({}, {"max_price": 50}, {"max_subsidy_cost": 900}), "direct")
    assert solution.floor_share == pytest.approx(50 / 55, rel=1e-6)
    np.testing.assert_allclose(solution.markets.price, 55, rtol=1e-6)


@BOTH_WAYS
@pytest.mark.parametrize(("budget", "share"), [(1e6, 0.48), (900, 0.45)])
def test_impossible_floors_stop_at_the_cap_or_the_budget_whichever_is_first(method, budget, share):
    # Each market takes d at a subsidy of 2d − 80, which costs 450 at 45. The cap stops it at 48.
    solution = solve(islands({"max_supply": 48}, {"min_demand": 100}, {"max_subsidy_cost": budget}), method)
    assert solution.converged and solution.floor_share == pytest.approx(share, rel=1e-6)
    assert solution.oracle_calls == 0


@pytest.mark.slow
def test_the_share_stops_just_short_of_a_jump_in_spending():
    case = impossible_floors(12)
    solution = solve(case, "direct")

    def cost(share):
        markets = case.markets.assign(min_demand=share * case.markets.min_demand)
        return solve(case.replace(markets=markets, about={}), "direct").welfare.change["subsidy_cost"]

    assert solution.converged
    assert (
        cost(solution.floor_share - 1e-5) < case.targets.max_subsidy_cost < cost(solution.floor_share + 1e-5)
    )


def test_a_failed_programme_for_the_least_policy_is_a_warning(monkeypatch):
    # Where the caps equal the floors, the search overshoots with a tax and a subsidy that offset each other.
    case = scenario({"max_supply": [30, 20]}, {"min_demand": [10, 40]})
    least = solve(case)
    assert not any("Lower taxes" in warning for warning in least.warnings)
    monkeypatch.setattr("scipy.optimize.linprog", lambda *_, **__: OptimizeResult(success=False, x=None))
    solution = solve(case)
    assert solution.converged and solution.outcome.policy.sum() > least.outcome.policy.sum()
    assert any("Lower taxes and subsidies may" in warning for warning in solution.warnings)


@pytest.mark.parametrize(("share", "warned"), [(0.5, True), (1.5, False)])
def test_a_policy_from_the_programme_that_fails_its_proof_is_dropped(share, warned, monkeypatch):
    """A cap of 30 takes a tax of 20. Only a lower one, though unproved, casts doubt on that."""
    monkeypatch.setattr(
        "equilibrium.market.clearing.with_least_policy",
        lambda _form, _targets, outcome, _rtol: replace(outcome, tax=share * outcome.tax),
    )
    solution = solve(islands({"max_supply": [30, None]}, {}), "direct")
    assert solution.converged and list(solution.sources.tax) == pytest.approx([20, 0])
    assert any("Lower taxes and subsidies may" in warning for warning in solution.warnings) == warned
