"""What the traders do under one policy."""

from dataclasses import dataclass

from solvers.arrays import Array, Indices
from solvers.result import Status


@dataclass(frozen=True, eq=False)
class Outcome:
    """An equilibrium, if `status` is converged. Prices are the curves', before tax or subsidy.

    `flow` is given for the routes in `used` alone. `residual` is the largest loss on a used route or
    profit left on one with room, as a share of its prices.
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
