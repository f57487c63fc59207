import numpy as np
import pytest
from scipy.integrate import quad

from equilibrium import solve
from equilibrium.market.clearing import clear
from equilibrium.results.welfare import change
from tests.market.audit import curve_price
from tests.market.random_markets import random_market
from tests.policy.worked import one_route, scenario


def payoff_gained(economy, before, after):
    """The change in Samuelson's net social payoff, by numerical integration."""
    gained = 0.0
    for curves, start, end in (
        (economy.supply, before.supply, after.supply),
        (economy.demand, before.demand, after.demand),
    ):
        for k in np.flatnonzero(start != end):
            area = quad(
                lambda q, k=k, curves=curves: curve_price(curves, k, q),
                start[k],
                end[k],
                epsabs=0,
                full_output=1,
            )[0]
            gained -= curves.sign * area
    for sign, outcome in ((1, before), (-1, after)):
        routes = economy.routes.take(outcome.used)
        gained += sign * (routes.cost + routes.slope * outcome.flow / 2) @ outcome.flow
    return gained


@pytest.mark.parametrize("seed", range(40))
def test_the_parts_add_up_to_the_change_in_net_social_payoff(seed):
    economy, _ = random_market(seed, flat=False, dear=False)
    rng, sources, markets = np.random.default_rng(seed), len(economy.supply), len(economy.demand)
    before = clear(economy, np.zeros(sources), np.zeros(markets))
    level = np.abs(before.supply_price).min()
    after = clear(economy, rng.uniform(0, level / 2, sources), rng.uniform(0, level / 2, markets))
    turnover = np.abs(before.demand_price[before.demand > 0]) @ before.demand[before.demand > 0]
    gained = change(economy, before, after).totals()["net_social_payoff"]
    assert gained == pytest.approx(payoff_gained(economy, before, after), abs=1e-8 * turnover, rel=1e-6)


def test_a_cap_costs_its_triangle():
    solution = solve(one_route({"max_supply": 30}), "direct")
    expected = {
        "producer_surplus": -350, "consumer_surplus": -350, "tax_revenue": 600, "subsidy_cost": 0,
        "tariff_revenue": 0, "route_rents": 0, "net_budget": 600, "net_social_payoff": -100,
    }  # fmt: skip
    assert solution.welfare["change"].to_dict() == pytest.approx(expected)
    assert solution.net_cost == pytest.approx(100)


def test_tariffs_and_full_routes_earn_what_they_should():
    levels = solve(one_route(route={"tariff": 2, "tariff_rate": 0.5, "capacity": 10}), "direct").welfare[
        "policy"
    ]
    assert levels["tariff_revenue"] == pytest.approx(10 * (2 + 0.5 * 30))
    assert levels["route_rents"] == pytest.approx(10 * (90 - 47))


def test_an_infinite_surplus_has_a_finite_change():
    buyers = {"intercept": None, "slope": None, "base_price": 60, "base_quantity": 40, "elasticity": -1}
    market = solve(one_route({"max_supply": 20}, buyers | {"curve": "isoelastic"}), "direct").markets.iloc[0]
    assert market.surplus == np.inf
    assert market.surplus_change == pytest.approx(-2400 * np.log(2))


def test_the_regions_add_up_to_the_totals():
    solution = solve(
        scenario({"max_supply": [20, None]}, {"min_demand": [0, 35]}, {"tariff": 1, "slope": 0.1})
    )
    by_region = solution.regions.set_index("name").sum()
    assert by_region.to_dict() == pytest.approx(solution.welfare["change"].to_dict())
