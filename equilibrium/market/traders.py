"""A market as a government meets it: a policy goes in, and quantities come out."""

from equilibrium.market.clearing import clear
from equilibrium.market.outcome import Outcome
from equilibrium.model.economy import Economy
from solvers.arrays import Array
from solvers.driver import Halt
from solvers.result import Status


class Traders:
    """Call with a tax and a subsidy to observe supply and demand. Each call starts from the last answer."""

    def __init__(self, economy: Economy, start: Outcome | None = None) -> None:
        self.economy = economy
        self.outcome = start

    def __call__(self, tax: Array, subsidy: Array) -> tuple[Array, Array]:
        outcome = clear(self.economy, tax, subsidy, self.outcome)
        if outcome.status is not Status.CONVERGED:
            raise Halt(Status.ORACLE_ERROR, f"The traders' equilibrium was not found. {outcome.reason}")
        self.outcome = outcome
        return outcome.supply, outcome.demand
