"""What summaries, tables and charts all need to know about a solution."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from equilibrium.policy.solution import GIVEN, Solution
from equilibrium.reports import theme
from equilibrium.reports.numbers import without_dust
from solvers.arrays import Mask
from solvers.result import Status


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

    def table(self, solution: Solution) -> pd.DataFrame:
        return getattr(solution, self.noun + "s")

    def missed(self, solution: Solution) -> Mask:
        shortfalls = solution.shortfalls
        return (
            self.table(solution)["name"].isin(shortfalls["name"][shortfalls["side"] == self.noun]).to_numpy()
        )


SOURCES = Side("source", "supply", "max_supply", "tax", "taxes", "max_tax", "Producer", theme.TAX)
MARKETS = Side(
    "market", "demand", "min_demand", "subsidy", "subsidies", "max_subsidy", "Consumer", theme.SUBSIDY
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


def welfare(solution: Solution) -> pd.DataFrame:
    """The welfare account, with rounding error shown as the zero that it is."""
    return solution.welfare.apply(without_dust, size=turnover(solution))


def regions(solution: Solution) -> pd.DataFrame:
    """Each region's change in welfare, likewise."""
    changes, size = solution.regions, turnover(solution) / len(solution.regions)
    return changes.assign(**{key: without_dust(changes[key], size) for key in changes.columns.drop("name")})


def flow_changes(solution: Solution) -> pd.DataFrame:
    """Each route used with or without the policy: source, market, baseline_flow, flow, flow_change."""
    before = solution.baseline_flows.rename(columns={"flow": "baseline_flow"})
    both = before.merge(solution.flows, how="outer", on=["source", "market"])
    old = both["baseline_flow"].fillna(0.0 if has_baseline(solution) else np.nan).astype(float)
    new = both["flow"].fillna(0.0).astype(float)
    both = both.assign(baseline_flow=old, flow=new, flow_change=without_dust(new - old, new))
    return both.sort_values(["flow", "baseline_flow"], ascending=False, kind="stable", ignore_index=True)


def turnover(solution: Solution) -> float:
    """The value of all trade: the size against which a sum of money is mere rounding."""
    outcome = solution.outcome
    served = outcome.demand > 0
    return float((np.abs(outcome.demand_price) + outcome.subsidy)[served] @ outcome.demand[served])
