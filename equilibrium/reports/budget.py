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


def rationed(solution: Solution) -> str:
    """Name the kinds of target that the budget scales back."""
    targets = solution.scenario.targets
    if not (targets.max_price < math.inf).any():
        return "floors"
    has_floors = (~targets.is_cap & (targets.bounds > 0)).any()
    return "floors and price ceilings" if has_floors else "price ceilings"


def unaided_share(solution: Solution) -> str:
    """Say what share is reached with no new subsidy, or nothing if that is not known."""
    free = solution.rationing.free_share if solution.rationing else math.nan
    return f"{percent(min(free, 0.999))} with no new subsidy" if free <= solution.floor_share else ""


def purchase(solution: Solution) -> str:
    """Say, as a clause, what a binding budget adds to the share that the market reaches unaided."""
    rationing, share = solution.rationing, f"the share of the {rationed(solution)} reached"
    assert rationing
    if rationing.subsidy_overrun or rationing.deficit_overrun:
        return f"The budget buys nothing towards the {rationed(solution)}"
    reached, unaided = share_bought(solution), unaided_share(solution)
    if not unaided:
        return f"The budget holds {share} to {reached}"
    if unaided.startswith(reached):
        hardly = "next to " * (solution.floor_share - rationing.free_share > 10 * solution.rtol)
        return f"The budget buys {hardly}no rise in {share}, which is {unaided}"
    return f"The budget buys a rise in {share}, from {unaided} to {reached}"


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
    kinds = rationed(solution)
    if solution.rationing.full_unsolved:
        in_full = f"No equilibrium was found with the {kinds} met in full, so their cost is not known."
    elif limits["full"].isna().any():
        in_full = f"No budget would meet the {kinds} in full, since the caps and routes do not allow it."
    else:
        in_full = f"Meeting the {kinds} in full would {_spending(limits, 'full', money, 'add', 'take')}."
    if kinds == "floors" or solution.floor_share == 0:
        return in_full
    excess = percent(max(1 / solution.floor_share - 1, 0.001))
    return f"At the share reached, a price may be up to {excess} over its ceiling. {in_full}"


def table(solution: Solution) -> Table:
    """Only for a solution that has a budget."""
    money = solution.scenario.currency
    kinds = rationed(solution)
    in_full = f"{kinds.capitalize()} in full"
    headings = ["Limit", *(with_unit(words, money) for words in ("Allowed", "This policy", in_full))]
    limits = _limits(solution)
    words = {"subsidies": "Rise in subsidy cost", "deficit": "Fall in the net budget"}
    data = limits.rename(index=words).reset_index().set_axis(headings, axis="columns")
    bought = f"The budget allows the {kinds} in full" if solution.floor_share == 1 else purchase(solution)
    note = f"{bought}. The limits are on all treasuries together."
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
