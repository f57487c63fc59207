"""Tables and welfare on networks with goods, hubs, processes and quotas."""

import numpy as np
import pandas as pd
import pytest

from equilibrium import Scenario, solve
from equilibrium.market.clearing import clear
from equilibrium.policy.solve import evaluate
from equilibrium.reports.document import solution_json
from equilibrium.results import regional
from equilibrium.results.checks import money_imbalance
from equilibrium.results.goods import by_good
from equilibrium.results.welfare import change
from tests.market.random_networks import random_network
from tests.reports.cases import crush, pair, solved, tariff_rate_quota


def with_route(**figures):
    return pair().replace(routes=pd.DataFrame([{"source": "Forest", "market": "Town", "cost": 0} | figures]))


def test_the_tables_of_a_crush():
    solution = solved("crush")
    assert solution.sources["tax"].tolist() == pytest.approx([92.2])
    assert solution.hubs.set_index("good")["price"].to_dict() == pytest.approx(
        {"beans": 122.2, "oil": 0.3, "meal": 84}
    )
    assert solution.flows.set_index("good")["flow"].to_dict() == pytest.approx({"oil": 4000, "meal": 16})
    document = solution_json(solution)
    assert document["processes"][0] | {"level": 20} == {
        "name": "crush",
        "hub": "Mill",
        "level": 20,
        "process_rents": 0,
    }
    assert document["baseline"]["processes"][0]["level"] == pytest.approx(165 / 3.64)
    assert document["units"]["goods"]["oil"] == "l"


def test_welfare_by_good_adds_up_to_welfare_by_region():
    solution = solved("crush")
    by_good = solution.regions_by_good.set_index(["name", "good"])
    level = 165 / 3.64  # Where 10 + a + 5 = 200·(0.5 − 0.01·a) + 0.8·(100 − 0.8·a).
    assert by_good["consumer_surplus"]["Town", "meal"] == pytest.approx((16**2 - (0.8 * level) ** 2) / 2)
    assert by_good.groupby("name").sum().to_numpy() == pytest.approx(
        solution.regions.set_index("name").to_numpy()
    )
    assert solution.net_cost == pytest.approx(92.2 * (level - 20) / 2)


def test_a_full_mill_and_a_sloping_cost_earn_processors_a_rent():
    scenario = crush(cap=None)
    full = solve(scenario.replace(processes=scenario.processes.assign(capacity=20, slope=1)), "direct")
    assert full.welfare["policy"]["process_rents"] == pytest.approx(20 * (92.2 - 20) + 20**2 / 2)


@pytest.mark.parametrize(
    ("holder", "region", "part"),
    [
        ("importer", "Town", "quota_rents"),
        ("exporter", "Forest", "quota_rents"),
        ("government", "Town", "quota_revenue"),
    ],
)
def test_a_quota_s_rent_goes_to_its_holder(holder, region, part):
    solution = solve(tariff_rate_quota(holder), "direct")
    levels = regional.by_region(solution.scenario, solution.accounts[1]).droplevel("good")
    assert (
        levels[part][region]
        == pytest.approx(200)
        == levels[["quota_rents", "quota_revenue"]].to_numpy().sum()
    )
    assert levels["net_budget"]["Town"] == pytest.approx(500 + 200 * (holder == "government"))
    assert solution.flows[["flow", "duty", "rent"]].to_numpy() == pytest.approx(
        np.array([[10, 0, 20], [25, 20, 0]])
    )


def test_a_route_s_rent_is_the_exporter_s_and_a_mill_s_is_counted_at_its_largest_output():
    full = solve(with_route(capacity=10), "direct")
    assert full.sources["route_rents"].tolist() == pytest.approx([10 * 70])
    scenario = crush()
    sloping = solve(scenario.replace(processes=scenario.processes.assign(slope=1)), "direct").regions_by_good
    assert sloping[sloping["process_rents"] != 0][["name", "good"]].to_numpy().tolist() == [["Mill", "oil"]]


def test_a_fixed_harvest_s_surplus_is_its_whole_value():
    fixed = {"intercept": None, "slope": None, "curve": "fixed", "base_quantity": 30}
    assert solve(pair(fixed), "direct").sources["surplus"].tolist() == pytest.approx([30 * 70])


def test_an_infinite_surplus_has_a_finite_difference_between_two_scenarios():
    buyers = {"intercept": None, "slope": None, "curve": "isoelastic", "base_price": 50, "base_quantity": 40}
    first, second = (
        solve(pair({"capacity": most}, buyers | {"elasticity": 1}), "direct") for most in (40, 20)
    )
    moved = regional.difference(first.scenario, first.outcome, second.scenario, second.outcome)
    assert moved["consumer_surplus"]["Town", ""] == pytest.approx(-2000 * np.log(2))


def test_the_average_producer_price_has_a_capacity_s_rent():
    solution = solve(pair({"capacity": 20}), "direct")
    assert by_good(solution.scenario, solution.baseline, solution.outcome)["producer_price"] == pytest.approx(
        [80]
    )


def linked_farms(curve, **more):
    """Two crops on one farm, with a cross effect too small to change any figure."""
    base = {
        "name": "Here",
        "good": ["rice", "wheat"],
        "base_price": 10.0,
        "base_quantity": 50,
        "elasticity": 1,
    }
    cross = {"side": "source", "name": "Here", "good": "rice", "price_of": "wheat", "elasticity": -1e-9}
    return Scenario.from_tables(
        pd.DataFrame(base | {"curve": curve} | more),
        pd.DataFrame(base),
        pd.DataFrame([{"source": "Here", "market": "Here", "cost": 0}]),
        cross_elasticities=pd.DataFrame([cross]),
    )


@pytest.mark.parametrize("curve", ["linear", "isoelastic"])
def test_linked_curves_have_the_surplus_of_lone_ones_as_the_link_fades(curve):
    """At the capacity of 40, the price is 8 and the rent 4. A tax of 3 comes out of the rent."""
    sources = evaluate(linked_farms(curve, capacity=40), np.array([3.0, 0.0]), np.zeros(2)).sources
    assert sources["baseline_surplus"].tolist() == pytest.approx([160 + 160] * 2)
    assert sources["surplus_change"].tolist() == pytest.approx([-120, 0], abs=1e-5)


def test_a_capacity_s_rent_is_producer_surplus():
    source = solve(pair({"capacity": 20}), "direct").sources.iloc[0]
    assert (source["rent"], source["surplus"]) == pytest.approx((50, 200 + 20 * 50))


def test_a_negative_tax_in_force_is_negative_revenue():
    assert solve(pair({"base_tax": -10})).welfare["baseline"]["tax_revenue"] == pytest.approx(-10 * 50)


def test_cost_duty_and_rent_share_out_the_price_gap():
    solution = solve(
        with_route(cost=4, slope=0.1, margin=1, tariff=2, tariff_rate=0.5, capacity=10), "direct"
    )
    assert solution.flows.iloc[0][["cost", "duty", "rent"]].tolist() == pytest.approx(
        [6, 2 + 25 / 2, 90 - 20 - 20.5]
    )


def test_a_margin_is_a_cost_that_nobody_earns():
    as_margin, as_freight = (
        solve(with_route(**{column: 10}, slope=2, loss=0), "direct") for column in ("margin", "cost")
    )
    shared = as_freight.welfare.index
    assert as_margin.welfare["policy"][shared].tolist() == pytest.approx(
        as_freight.welfare["policy"].tolist()
    )
    assert as_margin.welfare["policy"]["route_rents"] == pytest.approx(20**2)


def test_a_fitted_slope_s_rent_is_the_buyers_and_not_the_traders():
    own, fitted = (
        solve(with_route(margin=-30, slope=2, **more), "direct") for more in ({}, {"fitted_slope": 2})
    )
    moved = fitted.welfare["policy"] - own.welfare["policy"]
    assert moved[["route_rents", "consumer_surplus", "net_social_payoff"]].tolist() == pytest.approx(
        [-900, 900, 0]
    )
    assert fitted.markets["surplus"].tolist() == pytest.approx([450 + 900])


@pytest.mark.parametrize("curve", ["linear", "isoelastic"])
def test_surplus_with_cross_effects_is_the_integral_along_the_straight_path(curve):
    base = {"name": "Here", "good": ["rice", "wheat"], "base_price": 10.0, "base_quantity": [50, 80]}
    scenario = Scenario.from_tables(
        pd.DataFrame(base | {"elasticity": 1}),
        pd.DataFrame(base | {"elasticity": 0.8, "curve": curve}),
        pd.DataFrame([{"source": "Here", "market": "Here", "cost": 0}]),
        cross_elasticities=pd.DataFrame(
            [{"side": "market", "name": "Here", "good": "rice", "price_of": "wheat", "elasticity": 0.4}]
        ),
    )
    solution = evaluate(scenario, np.array([1.0, 4.0]), np.zeros(2))
    step = solution.markets["price"].to_numpy() - 10
    rice, wheat = 1 + np.outer(step, np.linspace(0, 1, 2001)) / 10
    if curve == "linear":
        bought = 50 * (1 - 0.8 * (rice - 1) + 0.4 * (wheat - 1)), 80 * (1 - 0.8 * (wheat - 1))
    else:
        bought = 50 * rice**-0.8 * wheat**0.4, 80 * wheat**-0.8
    assert solution.markets["surplus_change"].tolist() == pytest.approx(
        -np.mean(bought, axis=1) * step, rel=1e-4
    )
    with np.errstate(invalid="ignore"):
        levels = (solution.markets["surplus"] - solution.markets["baseline_surplus"]).to_numpy()
    assert curve != "linear" or levels == pytest.approx(solution.markets["surplus_change"].to_numpy())
    assert any("straight one" in note for note in solution.notes)


@pytest.mark.parametrize("seed", range(30))
def test_on_any_network_money_adds_up_and_a_small_tax_costs_only_its_wedges(seed):
    """Harberger: the payoff moves by each wedge times the change in its quantity, taken at the midpoint."""
    economy, _ = random_network(seed, flat=False, convex=True)
    nothing = np.zeros(len(economy.supply)), np.zeros(len(economy.demand))
    before = clear(economy, *nothing)
    if not before.converged:
        return  # Fixed quantities that cannot be served.
    tax = 1e-5 * np.abs(before.supply_price)
    after = clear(economy, tax, nothing[1], before)
    assert max(money_imbalance(economy, before), money_imbalance(economy, after)) < 1e-8
    shipped = after.flow_on_all(len(economy.routes)) - before.flow_on_all(len(economy.routes))
    expected = tax @ (after.supply - before.supply) / 2 + economy.routes.tariff @ shipped
    gained = change(economy, before, after).totals()["net_social_payoff"]
    assert gained == pytest.approx(expected, abs=1e-2 * tax @ before.supply + 1e-12)
