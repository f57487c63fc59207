"""The complementarity conditions and the balance of money, recomputed from what a solution reports."""

from typing import NamedTuple

import numpy as np

from equilibrium.market.clearing import TOLERANCE
from equilibrium.market.conditions import residuals
from equilibrium.market.outcome import Outcome
from equilibrium.model.economy import Economy
from equilibrium.model.scenario import Scenario
from equilibrium.model.targets import Targets
from equilibrium.results.surplus import Point
from equilibrium.results.welfare import Shipments, transfers
from solvers.arrays import Array

# The wording is part of the saved format.
MARKET_CONDITIONS = {
    "routes": "No route ships at a loss or leaves a profit unused",
    "processes": "No process runs at a loss or leaves a profit unused",
    "balance": "As much of each good arrives at each place as leaves it",
    "curves": "Every source and market is on its curve, within its capacity",
    "quotas": "No quota is exceeded, and only a full one earns a rent",
}
MONEY = "What buyers pay is what sellers, carriers, processors, quota holders and treasuries receive"
TARGETS_MET = "Every target is met, unless its tax or subsidy is at its ceiling"
NO_SLACK = "Nothing is charged or paid where a target has slack"
WITHIN_BUDGET = "Spending stays within the budget"
# Every price and every balance may be out by its own tolerance, and money sums them all.
MONEY_TOLERANCE = 100 * TOLERANCE


class Check(NamedTuple):
    condition: str
    residual: float
    tolerance: float


def market_checks(scenario: Scenario, outcome: Outcome) -> list[Check]:
    """The traders' conditions. In format 1 they all come down to the routes', which then has the worst."""
    economy = scenario.economy
    found = residuals(economy, outcome)._asdict()
    if scenario.format == 1:
        return [Check(MARKET_CONDITIONS["routes"], max(found.values()), TOLERANCE)]
    absent = [name for name in ("routes", "processes", "quotas") if not len(getattr(economy, name))]
    checks = [Check(MARKET_CONDITIONS[name], found[name], TOLERANCE) for name in found if name not in absent]
    return [*checks, Check(MONEY, money_imbalance(economy, outcome), MONEY_TOLERANCE)]


def target_checks(targets: Targets, outcome: Outcome, rtol: float) -> list[Check]:
    instruments = targets.instruments(outcome.tax, outcome.subsidy, group_policy(targets, outcome))
    short, spare = targets.breaches(instruments, outcome.supply, outcome.demand, outcome.demand_price)
    return [Check(TARGETS_MET, float(short.max()), rtol), Check(NO_SLACK, float(spare.max()), rtol)]


def budget_check(scenario: Scenario, baseline: Outcome, outcome: Outcome, rtol: float) -> Check:
    """The overrun, as a share of the money that treasuries take and pay."""
    before, after = (transfers(scenario.economy, one).totals() for one in (baseline, outcome))
    overruns = [
        after["subsidy_cost"] - before["subsidy_cost"] - scenario.targets.max_subsidy_cost,
        before["net_budget"] - after["net_budget"] - scenario.targets.max_deficit,
    ]
    moved = sum(abs(one[key]) for one in (before, after) for key in ("subsidy_cost", "net_budget"))
    return Check(WITHIN_BUDGET, float(np.max([0.0, *overruns])) / (moved or 1.0), rtol)


def money_imbalance(economy: Economy, outcome: Outcome) -> float:
    """What buyers pay less what all the others receive, as a share of the money that changes hands."""
    sellers, buyers = Point.of(economy, outcome)
    routes, flow, *_ = Shipments.of(economy, outcome)
    processes, level = economy.processes, outcome.level
    parts = transfers(economy, outcome)
    sums = np.concatenate(
        [
            -buyers.value,
            sellers.value,
            (routes.cost + routes.margin + (routes.slope + routes.attachment) * flow / 2) * flow,
            (processes.cost + processes.margin + processes.slope * level / 2) * level,
            [parts.totals()["net_social_payoff"]],
        ]
    )
    gross = np.abs(sums).sum() + np.abs(parts.tax_revenue).sum() + np.abs(parts.subsidy_cost).sum()
    return float(abs(sums.sum()) / (gross or 1.0))


def group_policy(targets: Targets, outcome: Outcome) -> Array:
    """Each group's tax or subsidy. The baseline has none, and nor has a policy that was given."""
    return outcome.group_policy if len(outcome.group_policy) else np.zeros(len(targets.groups))
