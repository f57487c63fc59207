"""The welfare account. Its parts add up to Samuelson's net social payoff (Amer. Econ. Rev. 42, 1952)."""

from dataclasses import dataclass, fields, replace
from typing import NamedTuple, TypeVar

import numpy as np

from equilibrium.market.outcome import Outcome
from equilibrium.model.economy import Economy
from equilibrium.model.network import NO_QUOTA, Routes
from equilibrium.results.surplus import Point, surplus, surplus_change
from solvers.arrays import Array, Indices

Money = TypeVar("Money", float, np.ndarray)


@dataclass(frozen=True, eq=False)
class Account:
    """Money at each node.

    A tariff is collected where the route ends, and a route's rent is counted where it starts. A private
    holder's quota rent is in `quota_rents`, and a government's in `quota_revenue`. A process's rent is
    counted at its largest output.
    """

    producer_surplus: Array
    consumer_surplus: Array
    tax_revenue: Array
    subsidy_cost: Array
    tariff_revenue: Array
    route_rents: Array
    quota_rents: Array
    quota_revenue: Array
    process_rents: Array

    def __sub__(self, other: "Account") -> "Account":
        return Account(*(getattr(self, part) - getattr(other, part) for part in PARTS))

    def totals(self) -> dict[str, float]:
        return with_sums({part: float(getattr(self, part).sum()) for part in PARTS})

    def with_surpluses(self, economy: Economy, producers: Array, consumers: Array) -> "Account":
        """The account with these figures added, which are by source and by market."""
        return replace(
            self,
            producer_surplus=self.producer_surplus + _at(economy, economy.source_node, producers),
            consumer_surplus=self.consumer_surplus + _at(economy, economy.market_node, consumers),
        )


PARTS = tuple(field.name for field in fields(Account))
# The parts that only a scenario with quotas or processes can have.
NETWORK_PARTS = ("quota_rents", "quota_revenue", "process_rents")


def with_sums(parts: dict[str, Money]) -> dict[str, Money]:
    """The parts, followed by the net budget and the net social payoff."""
    budget = parts["tax_revenue"] + parts["tariff_revenue"] + parts["quota_revenue"] - parts["subsidy_cost"]
    rents = parts["route_rents"] + parts["quota_rents"] + parts["process_rents"]
    payoff = parts["producer_surplus"] + parts["consumer_surplus"] + rents + budget
    return {**parts, "net_budget": budget, "net_social_payoff": payoff}


class Shipments(NamedTuple):
    """The used routes, and where the gap between the prices at their ends goes, for the last unit shipped.

    `rent` is what a route earns at its capacity, or loses at its least flow.
    """

    routes: Routes
    flow: Array
    cost: Array
    duty: Array
    rent: Array
    quota_rent: Array

    @classmethod
    def of(cls, economy: Economy, outcome: Outcome) -> "Shipments":
        routes, flow, prices = economy.routes.take(outcome.used), outcome.flow, outcome.node_price
        quota_rent = np.append(outcome.quota_rent, 0.0)[routes.quota]  # NO_QUOTA picks the last.
        bounded = (flow >= routes.capacity) | (flow <= routes.min_flow)
        rent = np.where(bounded, routes.profit(prices, flow) - quota_rent, 0.0)
        cost = routes.cost + routes.margin + (routes.slope + routes.attachment) * flow
        return cls(routes, flow, cost, routes.duty(prices, flow), rent, quota_rent)


def account(economy: Economy, outcome: Outcome) -> Account:
    """The levels under one outcome."""
    return transfers(economy, outcome).with_surpluses(economy, *map(surplus, Point.of(economy, outcome)))


def change(
    economy: Economy, before: Outcome, after: Outcome, economy_after: Economy | None = None
) -> Account:
    """After minus before. `economy_after` has the same nodes, where the economy itself has changed."""
    later = economy_after or economy
    surpluses = map(surplus_change, Point.of(economy, before), Point.of(later, after))
    return (transfers(later, after) - transfers(economy, before)).with_surpluses(economy, *surpluses)


def transfers(economy: Economy, outcome: Outcome) -> Account:
    """All of the account but the surplus under the curves, which may be infinite.

    A margin is a cost like freight. Congestion earns the carriers a rent, and attachment to a supplier is
    part of the buyers' surplus.
    """
    if np.isnan(outcome.supply).any():  # It must not pass for an outcome with no revenue.
        return Account(*np.full((len(PARTS), len(economy.nodes)), np.nan))
    routes, flow, _, duty, rent, quota_rent = Shipments.of(economy, outcome)
    holder = np.append(economy.quotas.holder, "")[routes.quota]
    public = np.where(holder == "government", quota_rent * flow, 0.0)
    holder_node = np.where(holder == "exporter", routes.origin, routes.destination)
    return Account(
        producer_surplus=np.zeros(len(economy.nodes)),
        consumer_surplus=_at(economy, routes.destination, routes.attachment * flow**2 / 2),
        tax_revenue=_at(economy, economy.source_node, outcome.tax * outcome.supply),
        subsidy_cost=_at(economy, economy.market_node, outcome.subsidy * outcome.demand),
        tariff_revenue=_at(economy, routes.destination, duty * flow),
        route_rents=_at(economy, routes.origin, rent * flow + routes.slope * flow**2 / 2),
        quota_rents=_at(economy, holder_node, quota_rent * flow - public),
        quota_revenue=_at(economy, routes.destination, public),
        process_rents=_at(economy, main_outputs(economy), process_rents(economy, outcome)),
    )


def process_rents(economy: Economy, outcome: Outcome) -> Array:
    """What each process earns over its costs: the profit at its capacity, and slope·level²/2."""
    processes, level = economy.processes, outcome.level
    if not len(processes):
        return np.empty(0)
    full = (level > 0) & (level >= processes.capacity)
    return (
        np.where(full, processes.profit(outcome.node_price, level), 0.0) + processes.slope * level / 2
    ) * level


def main_outputs(economy: Economy) -> Indices:
    """The node of the largest amount in each recipe."""
    recipes = economy.processes.recipes
    process = np.repeat(np.arange(recipes.shape[0]), np.diff(recipes.indptr))
    return recipes.indices[np.lexsort([-recipes.data, process])[recipes.indptr[:-1]]]


def quota_use(economy: Economy, outcome: Outcome) -> Array:
    quota = economy.routes.quota[outcome.used]
    counted = quota != NO_QUOTA
    used = np.bincount(quota[counted], outcome.flow[counted], len(economy.quotas))
    return np.where(np.isnan(outcome.quota_rent), np.nan, used)


def _at(economy: Economy, nodes: Indices, money: Array) -> Array:
    return np.bincount(nodes, money, len(economy.nodes)).astype(float, copy=False)
