"""A market and a government's targets as bare arrays: what the solvers work on."""

from dataclasses import dataclass, fields
from functools import cached_property

import numpy as np

from equilibrium.model.curves import Curves
from solvers.arrays import Array, Indices


@dataclass(frozen=True, eq=False)
class Routes:
    """The open routes. `source` and `market` are positions, and `capacity` is infinite where not given."""

    source: Indices
    market: Indices
    cost: Array
    slope: Array
    capacity: Array
    tariff: Array
    tariff_rate: Array

    def __len__(self) -> int:
        return len(self.cost)

    @cached_property
    def markup(self) -> Array:
        return 1 + self.tariff_rate

    def take(self, rows: Indices) -> "Routes":
        return Routes(*(getattr(self, field.name)[rows] for field in fields(self)))

    def delivered_price(self, bought_at: Array, flow: Array | float) -> Array:
        """What one more unit on each route costs a trader who pays `bought_at` at the sources."""
        return self.markup * (bought_at[self.source] + self.cost + self.slope * flow) + self.tariff


@dataclass(frozen=True, eq=False)
class Economy:
    """All that the traders know and the government does not."""

    supply: Curves
    demand: Curves
    routes: Routes

    @cached_property
    def curves(self) -> Curves:
        """The curves of all regions, sources before markets."""
        return self.supply + self.demand


@dataclass(frozen=True, eq=False)
class Targets:
    """Caps, floors and ceilings. Where none is given, a floor is 0 and the others are infinite.

    The properties stack sources before markets, as the policy u = (tax, subsidy) does.
    """

    max_supply: Array
    min_demand: Array
    max_tax: Array
    max_subsidy: Array

    @cached_property
    def ceilings(self) -> Array:
        return np.concatenate([self.max_tax, self.max_subsidy])

    @cached_property
    def bounds(self) -> Array:
        return np.concatenate([self.max_supply, self.min_demand])

    def slack(self, supply: Array, demand: Array) -> Array:
        """F: by how much each target is met. It is infinite at a source with no cap."""
        return np.concatenate([self.max_supply - supply, demand - self.min_demand])

    def sizes(self, supply: Array) -> Array:
        """What a miss is measured against: the target, or a sliver of all trade where the target is 0."""
        given = np.where(np.isfinite(self.bounds), self.bounds, 0.0)
        trade = max(supply.sum(), self.min_demand.sum()) or given.sum() or 1.0
        return np.where(given > 0, given, 1e-4 * trade)

    def margins(self, supply: Array, demand: Array) -> Array:
        """The slack of each target as a share of its size."""
        return self.slack(supply, demand) / self.sizes(supply)

    def breaches(self, policy: Array, supply: Array, demand: Array) -> tuple[Array, Array]:
        """The shares by which targets are missed below the ceiling, and have slack though money moves."""
        margins = self.margins(supply, demand)
        return np.maximum(-margins, 0.0) * (policy < self.ceilings), np.where(
            policy > 0, np.maximum(margins, 0.0), 0.0
        )

    def misses(self, policy: Array, supply: Array, demand: Array) -> Array:
        """How far each tax or subsidy is from right, as a share of its target. All are 0 at a solution."""
        return np.maximum(*self.breaches(policy, supply, demand))
