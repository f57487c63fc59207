"""What the traders do under one policy."""

from dataclasses import dataclass

import numpy as np

from solvers.arrays import Array, Indices
from solvers.result import Status


@dataclass(frozen=True, eq=False)
class Outcome:
    """An equilibrium, if `status` is converged. Prices are the curves', before tax or subsidy.

    `flow` is given for the routes in `used` alone. `residual` is the largest loss on a used route or
    profit left on one with room, as a share of its prices. `steps` counts Newton steps.
    """

    tax: Array
    subsidy: Array
    supply: Array
    demand: Array
    supply_price: Array
    demand_price: Array
    used: Indices
    flow: Array
    status: Status
    reason: str
    residual: float
    steps: int

    @classmethod
    def missing(cls, sources: int, markets: int, status: Status, reason: str) -> "Outcome":
        """Stands where there is no equilibrium. Every figure is NaN."""
        sides = (np.full(count, np.nan) for count in (sources, markets) * 3)
        tax, subsidy, supply, demand, supply_price, demand_price = sides
        used, flow = np.empty(0, np.intp), np.empty(0)
        return cls(
            tax, subsidy, supply, demand, supply_price, demand_price, used, flow, status, reason, np.inf, 0
        )

    @property
    def converged(self) -> bool:
        return self.status is Status.CONVERGED

    @property
    def policy(self) -> Array:
        return np.concatenate([self.tax, self.subsidy])

    @property
    def traders_prices(self) -> Array:
        """What traders pay at each source, then what they receive at each market."""
        return np.concatenate([self.supply_price, self.demand_price]) + self.policy

    def flow_on_all(self, routes: int) -> Array:
        flow = np.zeros(routes)
        flow[self.used] = self.flow
        return flow
