"""The oracle: a market as a government meets it. A policy goes in, and quantities come out."""

from equilibrium.market.clearing import clear
from equilibrium.market.outcome import Breakdown, Outcome
from equilibrium.model.economy import Economy
from solvers.arrays import Array
from solvers.driver import Halt
from solvers.result import Status


class Traders:
    """Call with a tax and a subsidy to observe supply and demand, and with `prices` the curves' prices too.

    Each call starts from the last answer. `breakdown` says where a call that failed did so.
    """

    def __init__(self, economy: Economy, start: Outcome | None = None, prices: bool = False) -> None:
        self.economy = economy
        self.outcome = start
        self.breakdown: Breakdown | None = None
        self._prices = prices

    def __call__(self, tax: Array, subsidy: Array) -> tuple[Array, ...]:
        outcome = clear(self.economy, tax, subsidy, self.outcome)
        if outcome.status is not Status.CONVERGED:
            self.breakdown = outcome.breakdown
            raise Halt(Status.ORACLE_ERROR, f"The traders' equilibrium was not found. {outcome.reason}")
        self.outcome = outcome
        prices = (outcome.supply_price, outcome.demand_price) if self._prices else ()
        return outcome.supply, outcome.demand, *prices
