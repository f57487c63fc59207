"""What a worker does with a batch of points. It keeps figures for each region, and none for routes."""

from collections.abc import Sequence

import numpy as np

from equilibrium.market.clearing import clear
from equilibrium.market.outcome import Outcome
from equilibrium.results.welfare import account, change
from equilibrium.studies.batch_draws import records_together
from equilibrium.studies.events import event_values, signs
from equilibrium.studies.gains import CHANGES, State, regional_changes
from equilibrium.studies.measures import MONEY, odd_prices, price_excess, shortfalls
from equilibrium.studies.parametric import Attempt, Parametric, attempt
from equilibrium.studies.running.checkpoint import Record
from equilibrium.studies.shocks.model import Model
from solvers.arrays import Array


def solve_points(problem: Parametric, each_target: bool, points: Sequence[Array]) -> list[Record]:
    """Solve points of a sweep."""
    records = []
    for values in points:
        model = problem.at(values)
        solved, record = _solve(problem, model, values)
        if outcome := solved.outcome:
            record["quantity"] = [*outcome.supply.tolist(), *outcome.demand.tolist()]
            record["price"] = outcome.price.tolist()
            record["signs"] = signs(event_values(problem, model, solved, each_target))
        records.append(record)
    return records


def measure_changes(problem: Parametric, points: Sequence[tuple[Array, Array]]) -> list[Record]:
    """Find the changes from the unchanged scenario for points whose values and policy are known."""
    records = []
    for values, policy in points:
        model = problem.at(values)
        if model.economy.curves.flat.any():  # Then the policy does not settle the quantities.
            solved = problem.solve(model)
        else:
            tax, subsidy = np.split(policy, [len(model.economy.supply)])
            solved = attempt(clear, model.economy, tax, subsidy, start=problem.proposal.outcome)
        records.append(_changes(problem, model, solved, values))
    return records


def solve_draws(problem: Parametric, draws: Sequence[Array]) -> list[Record]:
    together = records_together(problem, np.array(draws))
    return [record or solve_draw(problem, values) for record, values in zip(together, draws, strict=True)]


def solve_draw(problem: Parametric, values: Array) -> Record:
    """The policy that this draw calls for, and what the unchanged scenario's would miss in it.

    What is proposed is added to the policy in force, which may itself be drawn.
    """
    model = problem.at(values)
    record, targets = _solve(problem, model, values)[1], model.targets
    if proposal := problem.proposal.outcome:
        tax = proposal.tax + (targets.base_tax - problem.model.targets.base_tax)
        subsidy = proposal.subsidy + (targets.base_subsidy - problem.model.targets.base_subsidy)
        if kept := attempt(clear, model.economy, tax, subsidy, start=proposal).outcome:
            record["shortfall"] = shortfalls(targets, kept.supply, kept.demand).tolist()
            if np.isfinite(targets.max_price).any():
                record["price_excess"] = price_excess(targets, kept.demand_price).tolist()
    return record


def point_record(
    problem: Parametric, model: Model, solved: Attempt, baseline: Attempt | None = None
) -> Record:
    record: Record = {"status": str(solved.status), "reason": solved.reason}
    if not (outcome := solved.outcome):
        return record
    economy, targets = model.economy, model.targets
    gained = _change_from_baseline(problem, model, outcome, baseline)
    money = account(economy, outcome).totals()
    record["totals"] = [0.0 - gained.get("net_social_payoff", np.nan), *(money[name] for name in MONEY)]
    record["policy"] = outcome.policy.tolist()
    missed = shortfalls(targets, outcome.supply, outcome.demand), price_excess(targets, outcome.demand_price)
    record["targets_missed"] = sum(int(np.count_nonzero(misses)) for misses in missed)
    if len(targets.groups):
        record["group_policy"] = outcome.group_policy.tolist()
    if rationing := solved.rationing:
        overrun = max(rationing.subsidy_overrun, rationing.deficit_overrun)
        record["rationing"] = [
            rationing.floor_share,
            gained["subsidy_cost"],
            0.0 - gained["net_budget"],
            overrun,
        ]
    quantity = np.concatenate([outcome.supply, outcome.demand])
    record["odd_prices"] = odd_prices(problem.prices, quantity, outcome.price, outcome.policy).tolist()
    return record


def _solve(problem: Parametric, model: Model, values: Array) -> tuple[Attempt, Record]:
    baseline = problem.baseline_of(model) if model.targets.has_budget else None
    solved = problem.solve(model, baseline=baseline)
    return solved, point_record(problem, model, solved, baseline) | _changes(problem, model, solved, values)


def _changes(problem: Parametric, model: Model, solved: Attempt, values: Array) -> Record:
    """Return each region's changes from the unchanged scenario. They are NaN if that has no policy."""
    if not solved.outcome:
        return {}
    if problem.only_assumptions:
        return {name: [0.0] * problem.places for name in CHANGES}
    unchanged, reference = problem.unchanged(values)
    if not reference.outcome:
        return {name: [np.nan] * problem.places for name in CHANGES}
    before, after = State(unchanged.economy, reference.outcome), State(model.economy, solved.outcome)
    return {name: money.tolist() for name, money in regional_changes(before, after, problem.places).items()}


def _change_from_baseline(
    problem: Parametric, model: Model, outcome: Outcome, baseline: Attempt | None
) -> dict[str, float]:
    """It is empty where there is no baseline."""
    if np.array_equal(outcome.policy, model.targets.lower[: len(outcome.policy)]):
        return dict.fromkeys(("net_social_payoff", "subsidy_cost", "net_budget"), 0.0)
    before = (baseline or problem.baseline_of(model)).outcome
    return change(model.economy, before, outcome).totals() if before else {}
