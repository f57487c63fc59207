"""What must hold of the quantities under any policy, as bounds on a material balance.

Nothing here depends on prices: a curve that responds can be led to any quantity. A target whose tax or
subsidy has a ceiling may be missed, so only the others are bounds.
"""

from dataclasses import dataclass
from enum import IntEnum
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from equilibrium.market.material_balance import Balance, quota_weights
from equilibrium.model.curves import Curves
from equilibrium.model.economy import Economy
from equilibrium.model.targets import Targets
from solvers.arrays import Array, Indices, Mask

SLIVER = 1e-6  # Of its base quantity: what a market must get if no price is high enough to shut it.


class Kind(IntEnum):
    """Where a bound comes from."""

    FLOOR = 0
    PRICE_CEILING = 1
    JOINT_PRICE_CEILING = 2  # On a good whose price also depends on what is bought of others.
    GROUP_FLOOR = 3
    FIXED_DEMAND = 4
    FIRST_UNIT = 5
    MIN_FLOW = 6
    FIXED_SUPPLY = 7
    CAP = 8
    GROUP_CAP = 9
    SOURCE_CAPACITY = 10
    ROUTE_CAPACITY = 11
    PROCESS_CAPACITY = 12
    QUOTA = 13


class Side(NamedTuple):
    """The lower or the upper bound of each of some figures, and its `Kind`."""

    amount: Array
    kind: Indices

    @classmethod
    def of(cls, amount: Array, kind: Kind) -> "Side":
        return cls(amount, np.broadcast_to(np.int8(kind), len(amount)))

    @classmethod
    def tightest(cls, upper: bool, candidates: dict[Kind, Array]) -> "Side":
        """Of two bounds that are equal, the earlier is named."""
        amounts = np.array(list(candidates.values()))
        chosen = amounts.argmin(axis=0) if upper else amounts.argmax(axis=0)
        return cls(amounts[chosen, np.arange(len(chosen))], np.array(list(candidates), np.int8)[chosen])


class Range(NamedTuple):
    lower: Side
    upper: Side


class Totals(NamedTuple):
    """Bounded sums of `Economy.curves`' quantities. `rows` are the groups or markets that they stand for."""

    weights: sparse.csr_array
    rows: Indices
    lower: Side
    upper: Side


class System(NamedTuple):
    """A z = 0 with z between `lower` and `upper`. `rows` has each figure's position in its own table."""

    balance: Balance
    lower: Side
    upper: Side
    rows: Indices


@dataclass(frozen=True, eq=False)
class Requirements:
    """The bounds of an economy under `targets`, or with None its physical bounds alone.

    Given each market's price in `prices`, a curve that answers to other goods' prices takes those as fixed.
    """

    economy: Economy
    targets: Targets | None
    prices: Array | None = None

    @cached_property
    def supply(self) -> Range:
        curves, targets = self.economy.supply, self.targets
        fixed = np.where(curves.fixed, curves.base_quantity, np.inf)
        limits = {Kind.FIXED_SUPPLY: fixed, Kind.SOURCE_CAPACITY: self.economy.capacity}
        if targets:
            limits[Kind.CAP] = np.where(np.isinf(targets.max_tax), targets.max_supply, np.inf)
        lower = Side.of(np.where(curves.fixed, fixed, 0.0), Kind.FIXED_SUPPLY)
        return Range(lower, Side.tightest(True, limits))

    @cached_property
    def demand(self) -> Range:
        curves, targets = self.economy.demand, self.targets
        needs = {Kind.FIXED_DEMAND: np.where(curves.fixed, curves.base_quantity, 0.0)}
        if targets:
            needs[Kind.FLOOR] = np.where(np.isinf(targets.max_subsidy), targets.min_demand, 0.0)
            if self._held.any():
                needs[Kind.PRICE_CEILING] = self._wanted_at(targets.max_price)
        if (insatiable := (curves.shape == "isoelastic") & ~np.any(list(needs.values()), axis=0)).any():
            needs[Kind.FIRST_UNIT] = np.where(insatiable & self._served(), SLIVER * curves.base_quantity, 0.0)
        upper = Side.of(np.where(curves.fixed, curves.base_quantity, np.inf), Kind.FIXED_DEMAND)
        return Range(Side.tightest(False, needs), upper)

    @cached_property
    def totals(self) -> list[Totals]:
        found = []
        if self.targets and len(rows := np.flatnonzero(np.isinf(self.targets.groups.ceiling))):
            groups = self.targets.groups
            is_cap, bound = groups.is_cap[rows], groups.bound[rows]
            floors = Side.of(np.where(is_cap, 0.0, bound), Kind.GROUP_FLOOR)
            caps = Side.of(np.where(is_cap, bound, np.inf), Kind.GROUP_CAP)
            found.append(Totals(groups.weights[rows], rows, floors, caps))
        if self.targets and self._held.any() and self.prices is None:
            joint = np.flatnonzero(self.linked_ceilings).tolist()
            found += filter(None, (self._joint_ceiling(row, self.targets.max_price[row]) for row in joint))
        return found

    @cached_property
    def system(self) -> System:
        economy = self.economy
        routes, processes, quotas = economy.routes, economy.processes, economy.quotas

        def up_to(limit: Array, kind: Kind) -> Range:
            return Range(Side.of(np.zeros(len(limit)), kind), Side.of(limit, kind))

        ranges = [
            self.supply,
            self.demand,
            Range(Side.of(routes.min_flow, Kind.MIN_FLOW), Side.of(routes.capacity, Kind.ROUTE_CAPACITY)),
            up_to(processes.capacity, Kind.PROCESS_CAPACITY),
            up_to(quotas.quantity, Kind.QUOTA),
        ]
        rows = [np.arange(len(each.lower.amount)) for each in ranges] + [each.rows for each in self.totals]
        ranges += [Range(each.lower, each.upper) for each in self.totals]
        lower, upper = (
            Side(*map(np.concatenate, zip(*sides, strict=True))) for sides in zip(*ranges, strict=True)
        )

        weights = [quota_weights(economy)]
        for each in self.totals:
            weights.append(each.weights.copy())
            weights[-1].resize(len(each.rows), weights[0].shape[1])
        known = np.concatenate([self.supply.upper.amount, self.demand.lower.amount])
        known = np.where((known > 0) & (known < np.inf), known, economy.curves.base_quantity)
        balance = Balance.of(economy, known).with_totals(sparse.vstack(weights, format="csr"))
        return System(balance, lower, upper, np.concatenate(rows))

    @cached_property
    def linked_ceilings(self) -> Mask:
        """The markets whose price ceiling must hold, and whose demand answers to other goods' prices."""
        return self._held & _responds_to_others(self.economy.demand)

    def _wanted_at(self, ceilings: Array) -> Array:
        """What each market wants at its price ceiling, and 0 where none must hold or that is not known."""
        curves, wanted = self.economy.demand, np.zeros(len(ceilings))
        alone = np.flatnonzero(self._held & ~self.linked_ceilings)
        wanted[alone] = curves.take(alone).quantity(ceilings[alone])
        if self.prices is not None and (system := curves.system):
            linked = self.linked_ceilings[system.rows]
            own = np.where(linked, ceilings[system.rows], system.base_price)
            wanted[system.rows[linked]] = system.quantity(self.prices[system.rows], own)[linked]
        return wanted

    @cached_property
    def _held(self) -> Mask:
        """The markets whose price ceiling must hold. Where demand is fixed, a subsidy alone sees to that."""
        assert self.targets
        return (
            np.isinf(self.targets.max_subsidy)
            & (self.targets.max_price < np.inf)
            & ~self.economy.demand.fixed
        )

    def _served(self) -> Mask:
        """The markets that anything leads to. Any other buys nothing, at no finite price.

        That will not do at a hub or beside cross elasticities, where others depend on the price.
        """
        economy = self.economy
        routes, recipes = economy.routes, economy.processes.recipes
        served = economy.nodes.hub.copy()
        served[routes.destination if routes.capacity.all() else routes.destination[routes.capacity > 0]] = (
            True
        )
        served[economy.source_node] = served[recipes.indices[recipes.data > 0]] = True
        served = served[economy.market_node]
        if system := economy.demand.system:
            served[system.rows] = True
        return served

    def _joint_ceiling(self, market: int, ceiling: float) -> Totals | None:
        """The ceiling as a floor under a weighted sum of the region's goods, where it implies one.

        With E the elasticities and w the market's row of −E⁻¹, straight curves hold their price ratio to r
        exactly when Σ w·(d/d₀ − 1) ≥ 1 − r. Isoelastic ones need Σ w·ln(d/d₀) ≥ −ln r, and so, by Jensen's
        inequality, Σ w·d/d₀ ≥ Σ w · r^(−1/Σ w). Both are used only where no weight is negative.
        """
        curves = self.economy.demand
        assert curves.cross is not None
        system = connected_components(curves.cross, directed=False)[1]
        rows = np.flatnonzero(system == system[market])
        own_less_cross = np.diag(curves.elasticity[rows]) - curves.cross[rows][:, rows].toarray()
        if len(set(curves.shape[rows])) > 1 or np.linalg.cond(own_less_cross) > 1e8:
            return None
        weights = np.linalg.solve(own_less_cross.T, rows == market)
        ratio, total = ceiling / curves.base_price[market], weights.sum()
        if weights.min() < 0 or ratio <= 0:
            return None
        floor = total + 1 - ratio if curves.shape[market] == "linear" else total * ratio ** (-1 / total)
        entries = weights / curves.base_quantity[rows], (np.zeros_like(rows), rows + len(self.economy.supply))
        return Totals(
            sparse.csr_array(entries, shape=(1, len(self.economy.curves))), np.array([market]),
            Side.of(np.array([max(floor, 0.0)]), Kind.JOINT_PRICE_CEILING),
            Side.of(np.array([np.inf]), Kind.JOINT_PRICE_CEILING),
        )  # fmt: skip


def _responds_to_others(curves: Curves) -> Mask:
    return np.zeros(len(curves), bool) if curves.cross is None else np.diff(curves.cross.indptr) > 0
