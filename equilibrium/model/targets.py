"""A government's targets and the bounds on its instruments, as bare arrays.

The instruments u are each source's own tax, each market's own subsidy and then each group's tax or subsidy.
The policy sought solves the mixed complementarity problem  lower ≤ u ≤ ceilings ⊥ F(u),  where F is the slack
of each instrument's target.
"""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np
from scipy import sparse

from solvers.arrays import Array, Indices, Mask


@dataclass(frozen=True, eq=False)
class Groups:
    """Joint targets. `weights` has a row for each, and a column for each source and then each market.

    A group is a cap on its sources' weighted supply where `is_cap`, and otherwise a floor under its markets'
    weighted demand. `bound` is that cap or floor, and `ceiling` the most that its tax or subsidy may be.
    """

    weights: sparse.csr_array
    is_cap: Mask
    bound: Array
    ceiling: Array

    @classmethod
    def none(cls, regions: int) -> Self:
        return cls(sparse.csr_array((0, regions)), np.empty(0, bool), np.empty(0), np.empty(0))

    def __len__(self) -> int:
        return len(self.bound)

    def quantity(self, supply: Array, demand: Array) -> Array:
        return self.weights @ np.concatenate([supply, demand]) if len(self) else np.empty(0)


@dataclass(frozen=True, eq=False)
class Targets:
    """Where none is given, a floor and a tax or subsidy in force are 0, and every limit is infinite.

    `goods` and `places` number the good and the place of each source and then each market, where known.
    """

    max_supply: Array
    min_demand: Array
    max_tax: Array
    max_subsidy: Array
    base_tax: Array
    base_subsidy: Array
    max_price: Array
    groups: Groups
    max_subsidy_cost: float = np.inf
    max_deficit: float = np.inf
    goods: Indices | None = None
    places: Indices | None = None

    @classmethod
    def of(cls, max_supply: Array, min_demand: Array, max_tax: Array, max_subsidy: Array) -> Self:
        """Caps, floors and ceilings alone."""
        sources, markets = len(max_supply), len(min_demand)
        in_force = np.broadcast_to(0.0, sources), np.broadcast_to(0.0, markets)
        return cls(
            max_supply, min_demand, max_tax, max_subsidy, *in_force, np.broadcast_to(np.inf, markets),
            Groups.none(sources + markets),
        )  # fmt: skip

    @cached_property
    def lower(self) -> Array:
        """The instruments in force, which are also the least that they may be."""
        return np.concatenate([self.base_tax, self.base_subsidy, np.zeros(len(self.groups))])

    @cached_property
    def ceilings(self) -> Array:
        return np.concatenate([self.max_tax, self.max_subsidy, self.groups.ceiling])

    @cached_property
    def bounds(self) -> Array:
        return np.concatenate([self.max_supply, self.min_demand, self.groups.bound])

    @cached_property
    def is_cap(self) -> Mask:
        sources, markets = len(self.max_supply), len(self.min_demand)
        return np.concatenate([np.ones(sources, bool), np.zeros(markets, bool), self.groups.is_cap])

    @cached_property
    def good(self) -> Indices:
        """`goods`, or one good for all."""
        return np.zeros(self.groups.weights.shape[1], np.intp) if self.goods is None else self.goods

    @cached_property
    def has_bound(self) -> Mask:
        """The instruments with a cap or floor to serve."""
        return np.where(self.is_cap, np.isfinite(self.bounds), self.bounds > 0)

    @cached_property
    def price_limits(self) -> Array:
        """For each instrument, the ceiling on the price that it serves. Only a market's can be finite."""
        return np.concatenate(
            [np.full(len(self.max_supply), np.inf), self.max_price, np.full(len(self.groups), np.inf)]
        )

    @cached_property
    def has_target(self) -> Mask:
        return self.has_bound | np.isfinite(self.price_limits)

    @cached_property
    def room(self) -> Array:
        """How far each instrument may rise above `lower`: not at all where it has no target."""
        return np.where(self.has_target, np.maximum(self.ceilings - self.lower, 0.0), 0.0)

    def raised(self, rise: Array) -> Array:
        """The instruments at `rise` above those in force. One that has used its room is on its ceiling."""
        return np.where((rise == self.room) & (rise > 0), self.ceilings, self.lower + rise)

    @property
    def has_budget(self) -> bool:
        return min(self.max_subsidy_cost, self.max_deficit) < np.inf

    def at_floor_share(self, share: float) -> Self:
        """Every floor scaled back to `share` of itself, and every price ceiling divided by it."""
        groups = self.groups
        with np.errstate(divide="ignore"):
            max_price = self.max_price / share
        bound = np.where(groups.is_cap, groups.bound, share * groups.bound)
        return replace(
            self, min_demand=share * self.min_demand, max_price=max_price, groups=replace(groups, bound=bound)
        )

    def applied(self, instruments: Array) -> tuple[Array, Array]:
        """The whole tax at each source and subsidy at each market: its own, and its groups' by weight."""
        sources, regions = len(self.max_supply), self.groups.weights.shape[1]
        whole = instruments[:regions] + self._from_groups(instruments[regions:])
        return whole[:sources], whole[sources:]

    def instruments(self, tax: Array, subsidy: Array, group_policy: Array) -> Array:
        """The inverse of `applied`. An own part that is at a bound but for rounding is put on it."""
        whole = np.concatenate([tax, subsidy])
        if not len(self.groups):
            return whole
        joint = self._from_groups(group_policy)
        own = whole - joint
        for bound in (self.lower[: len(own)], self.ceilings[: len(own)]):
            own = np.where(np.abs(own - bound) <= 1e-14 * joint, bound, own)
        return np.concatenate([own, group_policy])

    def quantities(self, supply: Array, demand: Array) -> Array:
        """The quantity that each instrument's target speaks of."""
        return np.concatenate([supply, demand, self.groups.quantity(supply, demand)])

    def slack(self, supply: Array, demand: Array) -> Array:
        """By what quantity each cap and floor is met. It is infinite at a source with no cap."""
        quantities = self.quantities(supply, demand)
        return np.where(self.is_cap, self.bounds - quantities, quantities - self.bounds)

    def sizes(self, supply: Array) -> Array:
        """What a miss is measured against: the target, or a sliver of its good's trade where that is 0."""
        given = np.where(np.isfinite(self.bounds), self.bounds, 0.0)
        sources, count = len(supply), self.good.max() + 1
        sold = np.bincount(self.good[:sources], supply, count)
        trade = np.maximum(sold, np.bincount(self.good[sources:], self.min_demand, count))
        trade = np.where(trade > 0, trade, np.bincount(self.good, given[: len(self.good)]))
        trade = np.where(trade > 0, trade, 1.0)[self.good]
        if len(self.groups):
            weights = self.groups.weights
            trade = np.append(trade, weights @ trade / np.maximum(np.diff(weights.indptr), 1))
        return np.where(given > 0, given, 1e-4 * trade)

    def margins(self, supply: Array, demand: Array, demand_price: Array | None = None) -> Array:
        """The slack of each target as a share of its size. Given prices, their ceilings count too."""
        margins = self.slack(supply, demand) / self.sizes(supply)
        if demand_price is not None and len(limited := np.flatnonzero(self.max_price < np.inf)):
            rows = limited + len(supply)
            floor = np.where(self.min_demand[limited] > 0, margins[rows], np.inf)
            margins[rows] = np.minimum(floor, 1 - demand_price[limited] / self.max_price[limited])
        return margins

    def breaches(
        self, instruments: Array, supply: Array, demand: Array, demand_price: Array | None = None
    ) -> tuple[Array, Array]:
        """The shares by which targets are missed below the ceiling, and have slack though money moves."""
        margins = self.margins(supply, demand, demand_price)
        missed = np.where(instruments < self.ceilings, np.maximum(-margins, 0.0), 0.0)
        return missed, np.where(instruments > self.lower, np.maximum(margins, 0.0), 0.0)

    def misses(
        self, instruments: Array, supply: Array, demand: Array, demand_price: Array | None = None
    ) -> Array:
        """How far each instrument is from right, as a share of its target. All are 0 at a solution."""
        return np.maximum(*self.breaches(instruments, supply, demand, demand_price))

    def _from_groups(self, group_policy: Array) -> Array | float:
        return group_policy @ self.groups.weights if len(self.groups) else 0.0
