"""What happened, in a few sentences and key figures. It is plain text, with users' names in it."""

import math

import numpy as np

from equilibrium.reports import facts
from equilibrium.reports.blocks import Headline
from equilibrium.reports.facts import MARKETS, SIDES, SOURCES, Side
from equilibrium.reports.key_figures import KeyFigure, cards, key_figures
from equilibrium.reports.labels import Units
from equilibrium.reports.numbers import amount, count, number, percent
from equilibrium.results.solution import Solution
from equilibrium.wording import listing
from solvers.result import Status

__all__ = ["cards", "headline", "key_figures", "sentences"]

IMPOSSIBLE = "No policy can meet these targets."


def headline(solution: Solution) -> Headline:
    notes = [note for note in solution.notes if note not in solution.warnings]
    return Headline.of(*_verdict(solution)[:2], solution.warnings, notes)


def answer(solution: Solution) -> list[str]:
    return sentences(solution)[:2]


def _verdict(solution: Solution) -> Headline:
    missed = count(sum(int(side.missed(solution).sum()) for side in SIDES), "target")
    if facts.is_impossible(solution):
        return Headline("bad", IMPOSSIBLE)
    if solution.status != Status.CONVERGED:
        return Headline("bad", "The calculation did not converge, so do not rely on these figures.")
    if facts.is_by_hand(solution):
        if not solution.targets_met:
            return Headline("warning", f"The policy given by hand misses {missed}.")
        ending = "meets every target" if facts.has_targets(solution) else "has no target to meet"
        return Headline("good", f"The policy given by hand {ending}.")
    if not solution.targets_met:
        return Headline("warning", f"The ceilings on taxes and subsidies leave {missed} missed.")
    if facts.has_policy(solution):
        return Headline("good", f"Every target is met, with {_instrument_counts(solution)}.")
    if facts.has_targets(solution):
        return Headline("good", "No target binds: the market meets them all with no tax or subsidy.")
    return Headline("good", "No supply cap or demand floor is set, so no tax or subsidy is needed.")


def sentences(solution: Solution) -> list[str]:
    """The story under the headline. The solution's own `notes` are not among them."""
    units = Units.of(solution.scenario)
    told = _trouble(solution)
    if not facts.is_impossible(solution):
        told += [_shortfalls(solution, units), *(_instrument(solution, side, units) for side in SIDES)]
    told.append(_volume(solution, units))
    if facts.has_policy(solution):
        told += [_budget(solution, units), _welfare(solution, units)]
    if solution.status == Status.CONVERGED and solution.oracle_calls > 1:
        told.append(f"Finding the policy took {count(solution.oracle_calls, 'policy round')}.")
    return [sentence for sentence in told if sentence]


def _instrument_counts(solution: Solution) -> str:
    parts = []
    for side, place in ((SOURCES, "at"), (MARKETS, "in")):
        if used := int((side.levels(solution) > 0).sum()):
            instrument = f"a {side.instrument}" if used == 1 else side.instruments
            parts.append(f"{instrument} {place} {count(used, side.noun)}")
    return " and ".join(parts)


def _trouble(solution: Solution) -> list[str]:
    if solution.status == Status.CONVERGED:
        return []
    if facts.is_impossible(solution):
        shown = "The figures shown are those of the market without policy."
        return [
            solution.reason.removeprefix(IMPOSSIBLE).strip(),
            shown if facts.has_baseline(solution) else "",
        ]
    if facts.is_by_hand(solution) or not solution.rounds:
        return [solution.reason]
    return [solution.reason, "The figures shown are those of the best policy tried."]


def _shortfalls(solution: Solution, units: Units) -> str:
    if solution.targets_met or not facts.has_market(solution):
        return ""
    worst = solution.shortfalls.sort_values("shortfall", ascending=False, kind="stable")
    first = worst.iloc[0]
    miss = "over its supply cap" if first["side"] == SOURCES.noun else "short of its demand floor"
    sentence = f"{first['name']} is {amount(first['shortfall'], units.quantity)} {miss}"
    if len(worst) == 1:
        return sentence + "."
    others = worst["name"].iloc[1:].tolist()
    verb = "misses its target" if len(others) == 1 else "miss their targets"
    return f"{sentence}, and {listing(others, 2)} also {verb}."


def _instrument(solution: Solution, side: Side, units: Units) -> str:
    levels, names = side.levels(solution), side.names(solution)
    used = np.flatnonzero(levels > 0)
    if not len(used):
        return ""
    low, high = used[levels[used].argmin()], levels.argmax()
    least, most = amount(levels[low], units.price), amount(levels[high], units.price)
    if least == most:
        return f"The {side.instrument} is {most} in {listing([names[at] for at in used], 3)}."
    return f"{side.instruments.capitalize()} run from {least} in {names[low]} to {most} in {names[high]}."


def _volume(solution: Solution, units: Units) -> str:
    volume, _, price = key_figures(solution)[:3]
    delivered, paid = amount(volume.policy, units.quantity), amount(price.policy, units.price)
    if math.isnan(volume.policy):
        return ""
    if volume.policy == 0:
        return "Nothing is traded."
    if volume.baseline == 0:
        return f"Markets receive {delivered} in all, where without policy they would receive nothing."
    if not (facts.has_policy(solution) and facts.has_baseline(solution)):
        return f"Markets receive {delivered} in all, at an average price of {paid}."
    return (
        f"Deliveries {_move(volume, 'stay at', 'rise', 'fall')} {delivered}, and the average price for "
        f"consumers {_move(price, 'stays at', 'rises', 'falls')} {paid}."
    )


def _move(figure: KeyFigure, still: str, up: str, down: str) -> str:
    if number(figure.baseline) == number(figure.policy):
        return still
    share = f" {percent(abs(figure.share))}" if math.isfinite(figure.share) else ""
    return f"{up if figure.change > 0 else down}{share} to"


def _budget(solution: Solution, units: Units) -> str:
    account = facts.welfare(solution)["policy"]
    parts = [
        f"{words} {amount(account[key], units.money)}"
        for key, words in (
            ("tax_revenue", "taxes raise"),
            ("tariff_revenue", "tariffs raise"),
            ("subsidy_cost", "subsidies cost"),
        )
        if account[key]
    ]
    if not parts:
        return ""
    net = account["net_budget"]
    balance = f"a {'surplus' if net > 0 else 'deficit'} of {amount(abs(net), units.money)}"
    ending = f", which leaves {balance if net else 'a balanced budget'}" if len(parts) > 1 else ""
    sentence = listing(parts) + ending
    return f"{sentence[0].upper()}{sentence[1:]}."


def _welfare(solution: Solution, units: Units) -> str:
    if not facts.has_baseline(solution):
        return "Without policy, trade would have no limit, so there is no baseline to compare with."
    change = facts.welfare(solution)["change"]

    if change.isna().any():
        return ""

    def fate(key: str) -> str:
        size = amount(abs(change[key]), units.money) if math.isfinite(change[key]) else "without limit"
        return f"{'gain' if change[key] > 0 else 'lose'} {size if change[key] else 'nothing'}"

    return (
        f"Producers {fate('producer_surplus')} and consumers {fate('consumer_surplus')}. "
        f"With the budget and traders counted too, all parties together {fate('net_social_payoff')}."
    )
