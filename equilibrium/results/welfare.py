"""Who gains and who loses. The parts add up to Samuelson's net social payoff (Amer. Econ. Rev. 42, 1952)."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from equilibrium.market.outcome import Outcome
from equilibrium.model.curves import Curves
from equilibrium.model.economy import Economy
from solvers.arrays import Array, Mask


@dataclass(frozen=True, eq=False)
class Account:
    """Money by region: the first three at each source, the others at each market.

    A tariff is collected by the market that imports. A route's rent, which is the profit on a full route
    plus the carriers' surplus on a sloping one, is counted at its source.
    """

    producer_surplus: Array
    tax_revenue: Array
    route_rents: Array
    consumer_surplus: Array
    subsidy_cost: Array
    tariff_revenue: Array

    def totals(self) -> dict[str, float]:
        parts = with_sums({name: getattr(self, name).sum() for name in PARTS})
        return {name: float(value) for name, value in parts.items()}

    def by_region(self, sources: Sequence[str], markets: Sequence[str]) -> tuple[list[str], dict[str, Array]]:
        """The regions' names and their parts. A source and a market of one name are one region."""
        place = {name: index for index, name in enumerate(dict.fromkeys([*sources, *markets]))}
        at_source, at_market = [place[name] for name in sources], [place[name] for name in markets]
        parts: dict[str, np.ndarray] = {
            name: np.bincount(
                at_source if name in SOURCE_PARTS else at_market, getattr(self, name), len(place)
            )
            for name in PARTS
        }
        return list(place), with_sums(parts)


SOURCE_PARTS = ("producer_surplus", "tax_revenue", "route_rents")
PARTS = (
    "producer_surplus",
    "consumer_surplus",
    "tax_revenue",
    "subsidy_cost",
    "tariff_revenue",
    "route_rents",
)


def with_sums(parts: dict[str, Array]) -> dict[str, Array]:
    """The parts, followed by the net budget and the net social payoff."""
    budget = parts["tax_revenue"] + parts["tariff_revenue"] - parts["subsidy_cost"]
    payoff = parts["producer_surplus"] + parts["consumer_surplus"] + parts["route_rents"] + budget
    return {**parts, "net_budget": budget, "net_social_payoff": payoff}


def account(economy: Economy, outcome: Outcome) -> Account:
    """The levels under one outcome. Isoelastic demand with an elasticity up to 1 has an infinite surplus."""
    routes, flow = economy.routes.take(outcome.used), outcome.flow
    sources, markets = len(economy.supply), len(economy.demand)
    prices = outcome.node_price
    untaxed = prices[routes.origin] + routes.cost + routes.slope * flow
    duty = routes.tariff + routes.tariff_rate * untaxed
    profit = np.where(flow >= routes.capacity, prices[routes.destination] - untaxed - duty, 0.0)
    rent = (profit + routes.slope * flow / 2) * flow
    return Account(
        producer_surplus=_surplus_gained(economy.supply, np.zeros(sources), outcome.supply),
        tax_revenue=outcome.tax * outcome.supply,
        route_rents=_unknown_with(outcome.supply, np.bincount(routes.origin, rent, sources)),
        consumer_surplus=_surplus_gained(economy.demand, np.zeros(markets), outcome.demand),
        subsidy_cost=outcome.subsidy * outcome.demand,
        tariff_revenue=_unknown_with(
            outcome.demand, np.bincount(routes.destination - sources, duty * flow, markets)
        ),
    )


def change(
    economy: Economy, before: Outcome, after: Outcome, economy_after: Economy | None = None
) -> Account:
    """After minus before. `economy_after` has the same regions, where the economy itself has changed."""
    later = economy_after or economy
    first, second = account(economy, before), account(later, after)
    return Account(
        producer_surplus=surplus_change(economy.supply, later.supply, before.supply, after.supply),
        tax_revenue=second.tax_revenue - first.tax_revenue,
        route_rents=second.route_rents - first.route_rents,
        consumer_surplus=surplus_change(economy.demand, later.demand, before.demand, after.demand),
        subsidy_cost=second.subsidy_cost - first.subsidy_cost,
        tariff_revenue=second.tariff_revenue - first.tariff_revenue,
    )


def surplus_change(curves: Curves, curves_after: Curves, start: Array, end: Array) -> Array:
    """An infinite surplus has a finite change along its curve, and none (NaN) if the curve has moved."""
    along = _surplus_gained(curves, start, end)
    if curves_after is curves:
        return along
    nothing = np.zeros(len(curves))
    with np.errstate(invalid="ignore"):
        across = _surplus_gained(curves_after, nothing, end) - _surplus_gained(curves, nothing, start)
    return np.where(_same(curves, curves_after), along, across)


def _surplus_gained(curves: Curves, start: Array, end: Array) -> Array:
    def spent(quantity: Array) -> Array:
        return quantity * np.where(quantity == 0, 0.0, curves.price(quantity))

    return curves.sign * (spent(end) - spent(start) - curves.area(start, end)) + 0.0


def _same(first: Curves, second: Curves) -> Mask:
    same = first.shape == second.shape
    for name in ("intercept", "slope", "base_price", "base_quantity", "elasticity"):
        a, b = getattr(first, name), getattr(second, name)
        same &= (a == b) | (np.isnan(a) & np.isnan(b))
    return same


def _unknown_with(quantity: Array, money: np.ndarray) -> Array:
    """A missing outcome has no flows to sum, and must not pass for one with no revenue."""
    return np.where(np.isnan(quantity), np.nan, money)
