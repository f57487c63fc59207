"""What summaries, tables and charts all need to know about a solution.

`good` is None for all goods together, and always where the scenario has only one.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import wraps
from typing import NamedTuple, TypeVar
from weakref import WeakKeyDictionary

import numpy as np
import pandas as pd

from equilibrium.model.errors import InputError
from equilibrium.model.scenario import Scenario
from equilibrium.model.schema import Columns
from equilibrium.reports import theme
from equilibrium.reports.names import has_goods
from equilibrium.reports.numbers import without_dust
from equilibrium.results import frames
from equilibrium.results.checks import group_policy
from equilibrium.results.goods import by_good
from equilibrium.results.solution import GIVEN, Solution
from solvers.arrays import Array, Indices, Mask
from solvers.names import unknown
from solvers.result import Status

Kept = TypeVar("Kept", pd.DataFrame, Columns)


def _remembered(build: Callable[[Solution], Kept]) -> Callable[[Solution], Kept]:
    """A page of charts asks for the same table dozens of times. It is kept as long as its solution is."""
    built: WeakKeyDictionary[Solution, Kept] = WeakKeyDictionary()

    @wraps(build)
    def table(solution: Solution) -> Kept:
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
    _columns: Callable[[Solution], Columns]

    @property
    def in_force(self) -> str:
        return f"base_{self.instrument}"

    @property
    def change(self) -> str:
        return f"{self.instrument}_change"

    def columns(self, solution: Solution, good: str | None = None) -> Columns:
        """The solution's table as arrays, which cost a redraw far less than a DataFrame, and three more.

        `node` is the region's node, `missed` says whether its cap or floor is, and `own` whether its own
        instrument has moved, apart from any group's.
        """
        columns = self._columns(solution)
        return columns if good is None else take(columns, columns["good"] == good)

    def table(self, solution: Solution, good: str | None = None) -> pd.DataFrame:
        return pd.DataFrame(self.columns(solution, good))

    def moved(self, solution: Solution, good: str | None = None) -> Columns:
        """The rows whose own instrument has moved."""
        columns = self.columns(solution, good)
        return take(columns, columns["own"])


def take(columns: Columns, rows: Indices | Mask) -> Columns:
    return {name: values[rows] for name, values in columns.items()}


def _side_columns(solution: Solution, build: Callable[..., Columns]) -> Columns:
    economy, targets, outcome = solution.scenario.economy, solution.scenario.targets, solution.outcome
    sources = len(economy.supply)
    rows = slice(sources) if build is frames.sources else slice(sources, len(economy.curves))
    own = targets.instruments(outcome.tax, outcome.subsidy, group_policy(targets, outcome))
    return build(solution.scenario, solution.baseline, outcome, solution.accounts) | {
        "node": economy.curve_node[rows],
        "missed": (targets.margins(outcome.supply, outcome.demand) < -solution.rtol)[rows],
        "own": (np.abs(own - targets.lower) > 0)[rows],
    }


SOURCES = Side(
    noun="source",
    quantity="supply",
    target="max_supply",
    instrument="tax",
    instruments="taxes",
    ceiling="max_tax",
    people="Producer",
    colour=theme.TAX,
    _columns=_remembered(lambda solution: _side_columns(solution, frames.sources)),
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
    _columns=_remembered(lambda solution: _side_columns(solution, frames.markets)),
)
SIDES = (SOURCES, MARKETS)


def is_impossible(solution: Solution) -> bool:
    """If so, the solution's tables hold the baseline."""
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
    """Whether any tax or subsidy differs from the one in force."""
    policy = solution.outcome.policy
    return bool((np.abs(policy - solution.scenario.targets.lower[: len(policy)]) > 0).any())


def has_policy_in_force(scenario: Scenario) -> bool:
    return bool(scenario.targets.lower.any())


def has_targets(solution: Solution) -> bool:
    return bool(solution.scenario.targets.has_target.any())


def joint_instruments(solution: Solution) -> list[tuple[Side, str, float]]:
    """Each group that has a tax or subsidy: its side, its name and the figure."""
    scenario = solution.scenario
    levels = group_policy(scenario.targets, solution.outcome).tolist()
    groups = zip(scenario.targets.groups.is_cap, scenario.group_names, levels, strict=True)
    return [(SOURCES if is_cap else MARKETS, name, level) for is_cap, name, level in groups if level > 0]


def without_policy(scenario: Scenario) -> str:
    """The baseline, as it follows a figure."""
    return "under the policy in force" if has_policy_in_force(scenario) else "without policy"


@_remembered
def good_totals(solution: Solution) -> Columns:
    """A row for each good, the most affected first."""
    totals = by_good(solution.scenario, solution.baseline, solution.outcome)
    return take(totals, np.lexsort([-totals["value"], -totals["policy_money"]]))


def goods(solution: Solution) -> list[str]:
    """The goods to choose from, the most affected first. With only one, there is no choice."""
    return good_totals(solution)["good"].tolist() if has_goods(solution.scenario) else []


def known_good(solution: Solution, good: str | None) -> str | None:
    names = solution.scenario.good_names
    if good is not None and good not in names:
        raise InputError(
            unknown("good", good, names) if any(names) else "This scenario has one good, so give no good."
        )
    return good if len(names) > 1 else None


def one_good(solution: Solution, good: str | None) -> str | None:
    """The good for a view that cannot mix them: the one asked for, or else the most affected."""
    return known_good(solution, good) or next(iter(goods(solution)), None)


@_remembered
def shortfalls(solution: Solution) -> pd.DataFrame:
    """The missed targets, the worst share first, each with its `kind`."""
    missed = solution.shortfalls
    if "kind" not in missed:
        missed["kind"] = missed["side"].map({side.noun: side.target for side in SIDES})
    order = np.argsort(-(missed["shortfall"] / missed["target"]).to_numpy(), kind="stable")
    return missed.iloc[order].reset_index(drop=True)


def only(frame: pd.DataFrame, good: str | None) -> pd.DataFrame:
    return frame if good is None else frame[frame["good"] == good].reset_index(drop=True)


@_remembered
def welfare(solution: Solution) -> pd.DataFrame:
    """The welfare account, with rounding error shown as the zero that it is."""
    account = solution.welfare
    return pd.DataFrame(without_dust(account, turnover(solution)), account.index, account.columns)


def net_cost(solution: Solution) -> float:
    return float(without_dust(solution.net_cost, turnover(solution)))


def regions(solution: Solution, good: str | None = None) -> pd.DataFrame:
    """Each region's change in welfare, likewise."""
    if good is None:
        return _regions(solution)
    return _clean(solution, only(solution.regions_by_good, good).drop(columns="good"))


@_remembered
def _regions(solution: Solution) -> pd.DataFrame:
    return _clean(solution, solution.regions)


def _clean(solution: Solution, changes: pd.DataFrame) -> pd.DataFrame:
    names = changes.pop("name")
    size = turnover(solution) / len(solution.scenario.place_names)
    changes = pd.DataFrame(without_dust(changes, size), columns=changes.columns)
    changes.insert(0, "name", names)
    return changes


class Trade(NamedTuple):
    """The routes used with or without the policy, largest first. `route` has their positions."""

    route: Indices
    baseline_flow: Array
    flow: Array
    flow_change: Array

    @classmethod
    def of(cls, solution: Solution, good: str | None = None) -> "Trade":
        scenario, used = solution.scenario, np.union1d(solution.baseline.used, solution.outcome.used)
        before, after = np.zeros((2, len(used)))
        for flow, outcome in ((before, solution.baseline), (after, solution.outcome)):
            flow[used.searchsorted(outcome.used)] = outcome.flow
        if not has_baseline(solution):
            before[:] = np.nan
        carried = scenario.economy.nodes.good[scenario.economy.routes.origin[used]]
        trade = cls(used, before, after, without_dust(after - before, after))
        rows = np.lexsort([-before, -after, carried])
        return trade.take(rows if good is None else rows[carried[rows] == scenario.good_names.index(good)])

    def take(self, rows: Indices | Mask | slice) -> "Trade":
        return Trade._make(column[rows] for column in self)

    def ends(self, scenario: Scenario) -> tuple[Indices, Indices]:
        """The nodes."""
        routes = scenario.economy.routes
        return routes.origin[self.route], routes.destination[self.route]

    def merged(self, scenario: Scenario) -> "Trade":
        """With parallel routes summed, each under the first of them."""
        start, end = self.ends(scenario)
        _, first, pair = np.unique(start * len(scenario.economy.nodes) + end, True, True)
        before, after = (np.bincount(pair, flow).astype(float) for flow in (self.baseline_flow, self.flow))
        trade = Trade(self.route[first], before, after, without_dust(after - before, after))
        return trade.take(np.lexsort([-before, -after]))

    def frame(self, scenario: Scenario) -> pd.DataFrame:
        figures = {name: getattr(self, name) for name in self._fields[1:]}
        return pd.DataFrame(frames.route_names(scenario, self.route) | figures)


def turnover(solution: Solution) -> float:
    """The value of all trade: the size against which a sum of money is mere rounding."""
    outcome = solution.outcome
    served = outcome.demand > 0
    return float((np.abs(outcome.demand_price) + np.abs(outcome.subsidy))[served] @ outcome.demand[served])
