"""Event functions: figures that are positive where an event holds, and pass through 0 where it begins."""

import numpy as np

from equilibrium.results.welfare import account
from equilibrium.studies.measures import slack_shares
from equilibrium.studies.parametric import Attempt, Parametric
from equilibrium.studies.shocks.model import Model
from solvers.arrays import Array

ROUNDING = 1e-8  # Above the market solver's own error, so that this never sets off an event.


def event_values(problem: Parametric, model: Model, solved: Attempt, each_target: bool) -> Array:
    """A surplus, each target binding, each instrument at its ceiling, and then a budget that binds.

    Without `each_target`, one figure tells whether any target binds. That of a surplus is NaN where no money
    moves, since a balance of nothing is no break-even. Checkpoints hold the signs, so the order is fixed.
    """
    outcome, targets = solved.outcome, model.targets
    assert outcome is not None
    money = account(model.economy, outcome).totals()
    turnover = sum(
        abs(money[name]) for name in ("tax_revenue", "subsidy_cost", "tariff_revenue", "quota_revenue")
    )
    trade = float(problem.prices[: len(outcome.supply)] @ outcome.supply)
    surplus = money["net_budget"] + ROUNDING * turnover if turnover > ROUNDING * trade else np.nan

    weights = targets.groups.weights
    sizes = np.concatenate([problem.prices, weights @ problem.prices / weights.power(2).sum(axis=1)])
    instruments = targets.instruments(outcome.tax, outcome.subsidy, outcome.group_policy)
    room = np.minimum(slack_shares(targets.at_floor_share(solved.floor_share), outcome), 1.0)
    binds = (instruments - targets.lower) / sizes - room - ROUNDING
    at_ceiling = -np.minimum((targets.ceilings - instruments) / sizes, 1.0) - room - ROUNDING
    rationed = [_rationed(problem, model, solved, money) / (turnover or 1.0)] if targets.has_budget else []
    return np.concatenate([[surplus], *([binds, at_ceiling] if each_target else [[binds.max()]]), rationed])


def event_at(index: int, instruments: int, each_target: bool) -> tuple[str, int | None]:
    """The event at a position of `event_values`, and its instrument if it has one."""
    if not each_target:
        return ("surplus", "binds", "rationed")[index], None
    if not 0 < index <= 2 * instruments:
        return "rationed" if index else "surplus", None
    return "binds" if index <= instruments else "at_ceiling", (index - 1) % instruments


def signs(values: Array) -> str:
    """A short form of the values. Neighbours whose forms differ may have a breakpoint between them."""
    return "".join(np.where(np.isnan(values), "?", np.where(values > 0, "+", "-")))


def _rationed(problem: Parametric, model: Model, solved: Attempt, money: dict[str, float]) -> float:
    """Positive with the share of the floors that is given up, and otherwise minus the money that is left."""
    if solved.floor_share < 1:
        return (1 - solved.floor_share) * (abs(money["subsidy_cost"]) or 1.0)
    baseline = problem.baseline_of(model).outcome
    assert baseline is not None
    before, targets = account(model.economy, baseline).totals(), model.targets
    spent, deficit = (
        money["subsidy_cost"] - before["subsidy_cost"],
        before["net_budget"] - money["net_budget"],
    )
    return min(max(spent - targets.max_subsidy_cost, deficit - targets.max_deficit), 0.0)
