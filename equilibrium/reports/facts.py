"""What summaries, tables and charts all need to know about a solution."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import wraps
from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np
import pandas as pd

from equilibrium.model.scenario import Scenario
from equilibrium.reports import theme
from equilibrium.reports.numbers import without_dust
from equilibrium.results.solution import GIVEN, Solution
from solvers.arrays import Array, Indices, Mask
from solvers.result import Status


def _remembered(build: Callable[[Solution], pd.DataFrame]) -> Callable[[Solution], pd.DataFrame]:
    """A page of charts asks for the same table dozens of times. It is kept as long as its solution is."""
    built: WeakKeyDictionary[Solution, pd.DataFrame] = WeakKeyDictionary()

    @wraps(build)
    def table(solution: Solution) -> pd.DataFrame:
        if solution not in built:
            built[solution] = build(solution)
        return built[solution].copy()

    return table


@dataclass(frozen=True)
class Side:
    """The words, columns and colour in which sources and markets differ."""

    noun: str
    quantity: str
    target: str
    instrument: str
    instruments: str
    ceiling: str
    people: str
    colour: str
    table: Callable[[Solution], pd.DataFrame]

    def names(self, solution: Solution) -> tuple[str, ...]:
        return getattr(solution.scenario, f"{self.noun}_names")

    def levels(self, solution: Solution) -> Array:
        """Each region's tax or subsidy."""
        return getattr(solution.outcome, self.instrument)

    def missed(self, solution: Solution) -> Mask:
        names = self.names(solution)
        if solution.targets_met:
            return np.zeros(len(names), dtype=bool)
        shortfalls = solution.shortfalls
        return pd.Index(names).isin(shortfalls["name"][shortfalls["side"] == self.noun])


SOURCES = Side(
    noun="source",
    quantity="supply",
    target="max_supply",
    instrument="tax",
    instruments="taxes",
    ceiling="max_tax",
    people="Producer",
    colour=theme.TAX,
    table=_remembered(lambda solution: solution.sources),
)
MARKETS = Side(
    noun="market",
    quantity="demand",
    target="min_demand",
    instrument="subsidy",
    instruments="subsidies",
    ceiling="max_subsidy",
    people="Consumer",
    colour=theme.SUBSIDY,
    table=_remembered(lambda solution: solution.markets),
)
SIDES = (SOURCES, MARKETS)


def is_impossible(solution: Solution) -> bool:
    """If so, the solution's tables hold the market without policy."""
    return solution.status == Status.INFEASIBLE


def is_by_hand(solution: Solution) -> bool:
    return solution.method == GIVEN


def has_baseline(solution: Solution) -> bool:
    """Flat curves can make trade without policy unlimited, which leaves nothing to compare with."""
    return bool(np.isfinite(solution.baseline.supply).all())


def has_market(solution: Solution) -> bool:
    """Whether there are any figures at all: trade may be unlimited under the policy too."""
    return bool(np.isfinite(solution.outcome.supply).all())


def has_policy(solution: Solution) -> bool:
    return bool((solution.outcome.policy > 0).any())


def has_targets(solution: Solution) -> bool:
    return any(side.table(solution)[side.target].notna().any() for side in SIDES)


@_remembered
def welfare(solution: Solution) -> pd.DataFrame:
    """The welfare account, with rounding error shown as the zero that it is."""
    account = solution.welfare
    return pd.DataFrame(without_dust(account, turnover(solution)), account.index, account.columns)


def regions(solution: Solution) -> pd.DataFrame:
    """Each region's change in welfare, likewise."""
    changes = solution.regions
    names = changes.pop("name")
    changes = pd.DataFrame(without_dust(changes, turnover(solution) / len(names)), columns=changes.columns)
    changes.insert(0, "name", names)
    return changes


class Trade(NamedTuple):
    """The routes used with or without the policy, largest first. `source` and `market` are positions."""

    source: Indices
    market: Indices
    baseline_flow: Array
    flow: Array
    flow_change: Array

    @classmethod
    def of(cls, solution: Solution) -> "Trade":
        used = np.union1d(solution.baseline.used, solution.outcome.used)
        before, after = np.zeros((2, len(used)))
        for flow, outcome in ((before, solution.baseline), (after, solution.outcome)):
            flow[used.searchsorted(outcome.used)] = outcome.flow
        if not has_baseline(solution):
            before[:] = np.nan
        routes = solution.scenario.economy.routes
        trade = cls(
            routes.origin[used],
            routes.destination[used] - len(solution.outcome.supply),
            before,
            after,
            without_dust(after - before, after),
        )
        return trade.take(np.lexsort([-before, -after]))

    def take(self, rows: Indices | Mask | slice) -> "Trade":
        return Trade._make(column[rows] for column in self)

    def names(self, scenario: Scenario) -> tuple[list[str], list[str]]:
        sources, markets = scenario.source_names, scenario.market_names
        return [sources[at] for at in self.source.tolist()], [markets[at] for at in self.market.tolist()]

    def frame(self, scenario: Scenario) -> pd.DataFrame:
        sources, markets = (np.array(names, dtype=object) for names in self.names(scenario))
        return pd.DataFrame(self._asdict() | {"source": sources, "market": markets})


def turnover(solution: Solution) -> float:
    """The value of all trade: the size against which a sum of money is mere rounding."""
    outcome = solution.outcome
    served = outcome.demand > 0
    return float((np.abs(outcome.demand_price) + outcome.subsidy)[served] @ outcome.demand[served])
