"""What happened, in a few sentences and key figures. It is plain text, with users' names in it."""

import math

import pandas as pd

from equilibrium.policy.infeasibility.no_equilibrium import place_of
from equilibrium.reports import budget, facts, incidence
from equilibrium.reports.blocks import Headline, Tone
from equilibrium.reports.facts import MARKETS, SIDES, SOURCES, Side
from equilibrium.reports.key_figures import KeyFigure, cards, key_figures, market_figures
from equilibrium.reports.labels import Units
from equilibrium.reports.numbers import about, count, rough, rounded
from equilibrium.results.solution import Solution
from equilibrium.wording import listing

__all__ = ["answer", "cards", "details", "headline", "key_figures", "sentences"]

MOST_GOODS = 3


def headline(solution: Solution) -> Headline:
    """The verdict, which is good only if the solution has no warnings."""
    notes = [note for note in solution.notes if note not in solution.warnings]
    return Headline.of(*_verdict(solution), solution.warnings, notes)


def sentences(solution: Solution) -> list[str]:
    """The whole story under the headline. It repeats none of the headline's warnings."""
    return [*answer(solution), *details(solution)]


def answer(solution: Solution) -> list[str]:
    """At most two sentences: the policy, and what it does."""
    if facts.is_impossible(solution):
        shown = f"The figures shown are those of the market {facts.without_policy(solution.scenario)}."
        return [shown, _effect(solution)] if facts.has_baseline(solution) else []
    return [sentence for sentence in (_policy(solution), _effect(solution)) if sentence]


def details(solution: Solution) -> list[str]:
    """What the budget buys, who gains and loses, which treasury pays, and the rounds that it took."""
    told = [budget.sentence(solution)]
    if facts.has_policy(solution) and not facts.has_baseline(solution):
        told.append("Without policy, trade would have no limit, so there is no baseline to compare with.")
    elif facts.has_policy(solution):
        changes, money = facts.regions(solution), solution.scenario.currency
        told += [
            incidence.winners(changes, money),
            incidence.spread(changes),
            incidence.budgets(changes, money),
        ]
    told.append(_quotas(solution))
    if solution.converged and solution.oracle_calls > 1 and not solution.fallback:
        told.append(f"Finding the policy took {count(solution.oracle_calls, 'policy round')}.")
    return [sentence for sentence in told if sentence]


def _verdict(solution: Solution) -> tuple[Tone, str]:
    if facts.is_impossible(solution):
        return "bad", "The targets cannot all be met."
    if not solution.converged:
        return "bad", f"{_failure(solution)}, so do not rely on these figures."
    if not solution.targets_met:
        missed = count(len(facts.shortfalls(solution)), "target")
        if facts.is_by_hand(solution):
            return "warning", f"The policy given by hand misses {missed}."
        if solution.floor_share < 1:
            return "warning", f"{budget.purchase(solution)}, and leaves {missed} missed."
        return "warning", f"The ceilings on taxes and subsidies leave {missed} missed."
    if facts.is_by_hand(solution):
        ending = "meets every target" if facts.has_targets(solution) else "has no target to meet"
        return "good", f"The policy given by hand {ending}."
    if facts.has_policy(solution):
        return "good", f"Every target is met, with {_instrument_counts(solution)}."
    new = "new " if facts.has_policy_in_force(solution.scenario) else ""
    if facts.has_targets(solution):
        return "good", f"No target binds: the market meets them all with no {new}tax or subsidy."
    return "good", f"No supply cap or demand floor is set, so no {new}tax or subsidy is needed."


def _failure(solution: Solution) -> str:
    """Say that the solve failed, and where if that is known. A failed baseline comes before the policy."""
    if breakdown := solution.baseline.breakdown or solution.outcome.breakdown:
        place = place_of(solution.scenario, breakdown.curve)
        return f"The calculation did not converge: it found no equilibrium in {place}"
    return "The calculation did not converge"


def _instrument_counts(solution: Solution) -> str:
    parts, joint = [], [side for side, _, _ in facts.joint_instruments(solution)]
    for side, place in ((SOURCES, "at"), (MARKETS, "in")):
        moved = side.moved(solution)
        if used := len(moved["name"]):
            higher = "higher " if moved[side.in_force].any() else ""
            parts.append(f"{_some(used, higher, side)} {place} {count(used, side.noun)}")
        if used := joint.count(side):
            parts.append(f"{_some(used, 'joint ', side)} for {count(used, 'group')}")
    return listing(parts)


def _some(used: int, kind: str, side: Side) -> str:
    return f"a {kind}{side.instrument}" if used == 1 else kind + side.instruments


def _policy(solution: Solution) -> str:
    scenario, clauses = solution.scenario, []
    for side in SIDES:
        if not len((moved := side.moved(solution))["name"]):
            continue
        goods = [good for good in facts.goods(solution) if good in moved["good"]]
        clauses += [_instrument(solution, side, good) for good in goods[: MOST_GOODS - 1]] or [
            _instrument(solution, side, None)
        ]
        if rest := goods[MOST_GOODS - 1 :]:
            clauses.append(f"{side.instruments} on {count(len(rest), 'other good')}")
    joint = [
        f"a {side.instrument} of {rounded(level, Units.of_group(scenario, name).price)} for the group {name}"
        for side, name, level in facts.joint_instruments(solution)
    ]
    clauses += joint[:2] + [f"those of {count(len(joint) - 2, 'other group')}"] * (len(joint) > 2)
    if not clauses:
        return ""
    subject = "The best policy tried" if solution.rounds and not solution.converged else "The policy"
    last = clauses.pop()
    return f"{subject} sets {', '.join(clauses)}{', and ' if clauses else ''}{last}."


def _instrument(solution: Solution, side: Side, good: str | None) -> str:
    """As a noun: "taxes on beans from 5 USD/t in Peru to 12 USD/t in Brazil (3 in force)"."""
    moved, on = side.moved(solution, good), f" on {good}" if good else ""
    levels, in_force, names = moved[side.instrument], moved[side.in_force], moved["name"]
    low, high = int(levels.argmin()), int(levels.argmax())
    least, most = (rounded(levels[at], Units.of(solution.scenario, good).price) for at in (low, high))

    def place(at: int) -> str:
        return names[at] + (f" ({rounded(in_force[at], '')} in force)" if in_force[at] else "")

    if least == most:
        return f"a {side.instrument}{on} of {most} in {listing(map(place, range(len(names))), 3)}"
    return f"{side.instruments}{on} from {least} in {place(low)} to {most} in {place(high)}"


def _effect(solution: Solution) -> str:
    if not facts.has_market(solution):
        return ""
    if not solution.outcome.demand.any():
        return "Nothing is traded."
    compared = facts.has_policy(solution) and facts.has_baseline(solution)
    effect = _on_goods(solution, compared) if facts.goods(solution) else _on_one_good(solution, compared)
    cost = facts.net_cost(solution)
    if compared and math.isfinite(cost) and cost:
        size = about(abs(cost), solution.scenario.currency)
        effect += f", {'at a net cost' if cost > 0 else 'for a net gain'} of {size} to all parties together"
    return effect + "."


def _on_one_good(solution: Solution, compared: bool) -> str:
    figures = market_figures(solution)
    volume, price = figures["demand"], figures["consumer_price"]
    delivered, paid = rounded(volume.policy, volume.unit), rounded(price.policy, price.unit)
    if volume.baseline == 0:
        return f"Markets receive {delivered} in all, where they would otherwise receive nothing"
    if not compared:
        return f"Markets receive {delivered} in all, at an average price of {paid}"
    return (
        f"Deliveries {_move(volume, 'stay at', 'rise', 'fall')} {delivered} and the average price for "
        f"consumers {_move(price, 'stays at', 'rises', 'falls')} {paid}"
    )


def _on_goods(solution: Solution, compared: bool) -> str:
    """The goods whose prices for consumers move most, or else the largest."""
    totals = pd.DataFrame(facts.good_totals(solution))
    totals = totals[totals["demand"] > 0]
    moves = (totals["consumer_price"] / totals["baseline_consumer_price"] - 1).abs()
    order = moves.sort_values(ascending=False, kind="stable").index if compared else totals.index
    goods = totals["good"][order[:MOST_GOODS]]
    prices = {good: market_figures(solution, good)["consumer_price"] for good in goods}
    if not compared:
        levels = (f"{rounded(price.policy, price.unit)} for {good}" for good, price in prices.items())
        return f"On average, consumers pay {listing(levels)}"
    return "Consumers' average price " + listing(
        f"of {good} {_move(price, 'stays at', 'rises', 'falls')} {rounded(price.policy, price.unit)}"
        for good, price in prices.items()
    )


def _move(figure: KeyFigure, still: str, up: str, down: str) -> str:
    if not abs(figure.change) > 5e-4 * abs(figure.baseline):
        return still
    share = f" {rough(100 * abs(figure.share))}%" if math.isfinite(figure.share) else ""
    return f"{up if figure.change > 0 else down}{share} to"


def _quotas(solution: Solution) -> str:
    full = [
        name
        for name, rent in zip(solution.scenario.quota_names, solution.outcome.quota_rent, strict=True)
        if rent > 0
    ]
    if not full:
        return ""
    rents = about(
        float((solution.quotas["rent"] * solution.quotas["used"]).sum()), solution.scenario.currency
    )
    if len(full) == 1:
        return f"The quota {full[0]} is full, and earns a rent of {rents}."
    return f"The quotas {listing(full, 3)} are full, and earn rents of {rents}."
