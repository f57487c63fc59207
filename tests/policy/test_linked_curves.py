"""Markets with cross elasticities, at the edge of what has an answer."""

import pandas as pd
import pytest
from scipy.optimize import brentq

from equilibrium import Scenario, Status, solve
from equilibrium.market.clearing import clear
from equilibrium.policy.infeasibility.diagnosis import find_physical_infeasibility
from equilibrium.reports.summary import headline
from tests.market.audit import faults
from tests.market.random_networks import random_network
from tests.policy.worked import two_goods

BOTH_WAYS = pytest.mark.parametrize("method", ["auto", "direct"])
CAPPED, CEILING = {"max_supply": [30, None]}, {"max_price": [45, None]}


def harvest(maize, cross=0.1):
    """Isoelastic demand for rice, and a fixed crop of maize whose price is 150 − 2.5 × the crop."""
    fixed = {"curve": ["linear", "fixed"], "base_quantity": [None, maize]}
    line = {"intercept": [10, None], "slope": [1, None]}
    return two_goods(fixed | line, {"curve": ["isoelastic", "linear"]}, cross=cross)


@BOTH_WAYS
def test_a_price_ceiling_out_of_reach_is_named_with_its_shortfall(method):
    # Maize stays at 50, so at 45 the town wants 42 of rice, and the cap is 30.
    solution = solve(two_goods(CAPPED, CEILING), method)
    assert solution.status is Status.INFEASIBLE and solution.oracle_calls == 0
    assert [each.amount for each in solution.infeasibility.shortfalls] == pytest.approx([12])
    assert "Town" in solution.reason and "a thousand times" in solution.reason


def test_a_ceiling_that_a_cheaper_substitute_brings_within_reach_is_met():
    # Maize at 25 takes 0.6 × 0.5 × 40 = 12 off the 42 of rice that are wanted at 45, which leaves 30.
    solution = solve(two_goods({"max_supply": [31, None]}, {"max_price": [45, 25]}, cross=0.6), "direct")
    assert solution.converged and solution.targets_met
    assert solution.markets.price[1] == pytest.approx(25)


@BOTH_WAYS
def test_a_budget_buys_the_share_of_a_ceiling_that_is_within_reach(method):
    # The town takes the 30 allowed at 75, so the ceiling of 45 is divided by 0.6.
    solution = solve(two_goods(CAPPED, CEILING, {"max_subsidy_cost": 1e4}), method)
    assert solution.converged and solution.floor_share == pytest.approx(0.6, rel=1e-6)
    assert solution.markets.price[0] == pytest.approx(75)
    assert any("at any cost" in note for note in solution.notes) == (method == "auto")


@pytest.mark.parametrize("cross", [0.1, -0.1])
@pytest.mark.parametrize("maize", [59, 59.99, 59.9999])
def test_a_price_just_above_zero_is_solved(maize, cross):
    other = (150 - 2.5 * maize) / 50
    rice = brentq(lambda price: 40 * (price / 50) ** -0.5 * other**cross - (price - 10), 10, 1e4)
    solution = solve(harvest(maize, cross), "direct")
    assert solution.converged
    assert list(solution.markets.price) == pytest.approx([rice, 50 * other], rel=1e-5)


@BOTH_WAYS
@pytest.mark.parametrize("cross", [0.1, -0.1])
@pytest.mark.parametrize("maize", [60.01, 90])
def test_a_price_that_cannot_be_positive_is_named(maize, cross, method):
    solution = solve(harvest(maize, cross), method)
    assert not solution.converged and solution.oracle_calls == 0
    assert "The price in the market Town (maize) falls to 0" in solution.reason
    assert "isoelastic demand in Town (rice)" in solution.reason


@pytest.mark.parametrize("max_subsidy", [None, 500])
@pytest.mark.parametrize(("cross", "subsidy"), [(0.45, 22), (0.3, 28), (-0.45, 58)])
def test_price_ceilings_on_closely_linked_goods_are_met(cross, subsidy, max_subsidy):
    # With both prices at 80, demand for each rises by 20 × (0.5 − cross), and the farm's price by twice that.
    both = {"good": ["rice", "maize"], "base_price": 100, "base_quantity": 100, "elasticity": 0.5}
    links = {"side": "market", "name": "Town", "good": both["good"], "price_of": ["maize", "rice"]}
    scenario = Scenario.from_tables(
        pd.DataFrame(both | {"name": "Farm"}),
        pd.DataFrame(both | {"name": "Town", "max_price": 80, "max_subsidy": max_subsidy}),
        pd.DataFrame({"source": ["Farm"], "market": "Town", "cost": 0}),
        cross_elasticities=pd.DataFrame(links | {"elasticity": cross}),
    )
    solution = solve(scenario, "direct")
    assert solution.converged and list(solution.markets.subsidy) == pytest.approx([subsidy] * 2)
    assert max_subsidy or solution.outcome.steps < 40


def floor_on_maize(floor, budget):
    """The town's price of maize is 300 − 2 × its deliveries, and its demand for rice is a power of that."""
    both = {"good": ["rice", "maize"], "base_price": 100, "base_quantity": 100, "elasticity": 0.5}
    town = {"name": "Town", "curve": ["isoelastic", "linear"], "min_demand": [None, floor]}
    link = {"side": "market", "name": "Town", "good": "rice", "price_of": "maize", "elasticity": [0.2]}
    return Scenario.from_tables(
        pd.DataFrame(both | {"name": "Farm"}),
        pd.DataFrame(both | town),
        pd.DataFrame({"source": ["Farm"], "market": "Town", "cost": 0}),
        about={"max_subsidy_cost": budget},
        cross_elasticities=pd.DataFrame(link),
    )


@BOTH_WAYS
@pytest.mark.parametrize(("floor", "delivered"), [(170, 105), (400, 105), (170, 149)])
def test_a_budget_stops_short_of_floors_at_which_the_market_breaks_down(floor, delivered, method):
    # Deliveries of d take a subsidy of 4d − 400, and the price of maize is 0 at 150.
    solution = solve(floor_on_maize(floor, delivered * (4 * delivered - 400)), method)
    assert solution.converged and solution.floor_share == pytest.approx(delivered / floor, rel=1e-5)
    assert "No equilibrium was found with the floors met in full" in " ".join(solution.summary().split())


def test_a_breakdown_within_the_budget_is_reported_and_heads_the_verdict():
    solution = solve(floor_on_maize(170, 1e6), "direct")
    assert not solution.converged and "Town (maize) falls to 0" in solution.reason
    assert "no equilibrium in the market Town (maize)" in headline(solution).text


def test_idle_sources_may_answer_to_each_others_price_of_zero():
    economy, targets = random_network(787, any_links=True)
    outcome = clear(economy, targets.base_tax, targets.base_subsidy)
    assert outcome.converged and not faults(economy, outcome)
    assert list(outcome.supply[4:6]) == list(outcome.supply_price[4:6]) == [0, 0]


@pytest.mark.slow
def test_random_linked_curves_pass_the_audit_or_have_a_price_at_zero():
    ends = []
    for seed in range(150):
        economy, targets = random_network(seed, any_links=True)
        system = economy.curves.system
        if system and system.in_a_power.any() and not find_physical_infeasibility(economy):
            outcome = clear(economy, targets.base_tax, targets.base_subsidy)
            if outcome.converged:
                assert not faults(economy, outcome), seed
            elif outcome.status is not Status.UNBOUNDED:
                assert outcome.breakdown, seed
            ends.append(outcome.breakdown.cause if outcome.breakdown else outcome.status)
    assert ends.count(Status.CONVERGED) >= 20 and ends.count("zero_price") >= 3
