"""What a budget buys, and what the floors would cost in full."""

import math

import pandas as pd

from equilibrium.reports import facts
from equilibrium.reports.blocks import Table
from equilibrium.reports.labels import with_unit
from equilibrium.reports.numbers import about, amount, percent
from equilibrium.results.solution import Solution
from equilibrium.wording import listing


def share_bought(solution: Solution) -> str:
    """Nearly all must not read as all."""
    return percent(min(solution.floor_share, 0.999))


def sentence(solution: Solution) -> str:
    if not (
        solution.rationing and solution.converged and facts.has_policy(solution) | (solution.floor_share < 1)
    ):
        return ""
    money, limits = solution.scenario.currency, _limits(solution)
    if solution.floor_share == 1:
        if solution.rationing.subsidy_overrun or solution.rationing.deficit_overrun:
            return ""
        return f"The policy fits the budget: it {_spending(limits, 'spent', money, 'adds', 'takes')}."
    if limits["full"].isna().any():
        return "No budget would meet the floors in full, since the caps and routes do not allow it."
    return f"Meeting the floors in full would {_spending(limits, 'full', money, 'add', 'take')}."


def table(solution: Solution) -> Table:
    """Only for a solution that has a budget."""
    money = solution.scenario.currency
    headings = ["Limit", *(with_unit(words, money) for words in ("Allowed", "This policy", "Floors in full"))]
    limits = _limits(solution)
    words = {"subsidies": "Rise in subsidy cost", "deficit": "Fall in the net budget"}
    data = limits.rename(index=words).reset_index().set_axis(headings, axis="columns")
    share = "all" if solution.floor_share == 1 else share_bought(solution)
    note = f"The budget buys {share} of each floor. The limits are on all treasuries together."
    return Table("The budget", data, note, styles=dict.fromkeys(headings[1:], "mixed"))


def _limits(solution: Solution) -> pd.DataFrame:
    targets, rationing, change = (
        solution.scenario.targets,
        solution.rationing,
        facts.welfare(solution)["change"],
    )
    assert rationing
    rows = {
        "subsidies": (targets.max_subsidy_cost, change["subsidy_cost"], rationing.full_subsidy_cost),
        "deficit": (targets.max_deficit, 0.0 - change["net_budget"], rationing.full_deficit),
    }
    given = {name: row for name, row in rows.items() if math.isfinite(row[0])}
    return pd.DataFrame(list(given.values()), list(given), ["allowed", "spent", "full"])


def _spending(limits: pd.DataFrame, column: str, money: str, add: str, take: str) -> str:
    clauses = []
    for name, row in limits.iterrows():
        size = about(abs(row[column]), money)
        if name == "subsidies":
            effect = f"{add} {size} to" if row[column] >= 0 else f"{take} {size} from"
            effect += " the cost of subsidies"
        else:
            effect = f"{take} {size} from" if row[column] >= 0 else f"{add} {size} to"
            effect += " the net budget"
        clauses.append(f"{effect} (the limit is {amount(row['allowed'], money)})")
    return listing(clauses)
