"""The figures of a log that look mistyped, in words: where each is, why it is doubted, and what to do."""

from collections.abc import Iterator
from typing import Any

from equilibrium.policy.assessment import Assessment
from equilibrium.policy.screening import WHOLE_ROUND, Suspect, Totals, far_targets
from equilibrium.reports.numbers import count, number, rough

MOST_WARNINGS = 8
NOUNS = {
    "quantity": ("supply", "demand"),
    "price": ("producers' price", "consumers' price"),
    "policy": ("tax", "subsidy"),
    "new_target": ("new cap", "new floor"),
}
CURES = {
    "quantity": "Correct it, or leave it blank. If it is right, state the change in the column shift.",
    "price": "Correct it, or leave it blank.",
    "policy": "Check that it is what was enacted, for each unit.",
    "new_target": "No quantity there has come near it. Correct it, unless so great a change is meant.",
}
WITNESSES = {"quantity": "the quantity there hardly answered", "price": "the prices do not show that change"}
BALANCE_CURE = (
    "Correct it, or leave it blank. If the difference went into stocks or came from elsewhere, log that as a "
    "market or source of its own."
)


def doubt(facts: Assessment) -> str:
    """Return the verdict on a log with suspect figures."""
    first, *others = facts.suspects
    more = f" So {'does' if len(others) == 1 else 'do'} {count(len(others), 'other figure')}." * bool(others)
    apart = f", and it leaves {_totals(facts, first.region, first.totals)}" if first.totals else ""
    these, them = ("these figures", "them") if others else ("that figure", "it")
    figure = (
        f"a round is numbered {first.value}"
        if first.column == "round"
        else f"in {_round(facts, first)}, {figure_name(facts, first)} is {number(first.value)}"
    )
    return (
        f"Check the log first: {figure}, which looks wrong{apart}.{more} The advice rests on {these}, "
        f"so do not act on it until you have checked {them}."
    )


def suspect_warnings(facts: Assessment) -> Iterator[str]:
    """Yield a warning for each suspect figure, or for the latest of many."""
    for suspect in facts.suspects[:MOST_WARNINGS]:
        if suspect.column == "round":
            yield _stray_round(facts, suspect)
        else:
            yield _outlier(facts, suspect) if suspect.is_outlier else _imbalance(facts, suspect)
    if (rest := len(facts.suspects) - MOST_WARNINGS) > 0:
        yield f"Not listed here: {count(rest, 'more suspect figure')}. The advice as JSON lists them all."


def remote_targets(facts: Assessment) -> Iterator[str]:
    """Yield a warning of the targets that are far from every quantity, and not suspect already."""
    log, leapt = facts.log, {each.region for each in facts.suspects if each.column == "new_target"}
    remote = [each for each in far_targets(log) if each.region not in leapt]
    for region, target, nearest in remote[:1]:
        more = f" The same goes for {count(len(remote) - 1, 'other target')}." * (len(remote) > 1)
        yield (
            f"The {'cap' if log.is_cap[region] else 'floor'} of {number(target)} at {log.names[region]} "
            f"is far from every quantity observed there, of which the nearest is {number(nearest)}.{more} "
            "Check for a misplaced point or another unit."
        )


def never_balanced(facts: Assessment, *, as_warning: bool) -> Iterator[str]:
    """Yield the notes, or else the warnings, on goods that never balance, as in a log of part of a market."""
    figures = facts.figures
    doubted = {figures.good[suspect.region] for suspect in facts.suspects if suspect.totals}
    for at, good in facts.balance.never_balanced():
        if good not in doubted and facts.balance.is_lone_and_wide(at, good) == as_warning:
            totals = _totals(facts, int((figures.good == good).argmax()), facts.balance.totals(at, good))
            yield (
                f"Round {facts.log.observed[at]} has {totals}, and no round balances. That is right if some "
                "regions, losses, stocks or processing are not in the log. Otherwise check the quantities."
            )


def suspect_records(facts: Assessment) -> list[dict[str, Any]]:
    """Return the suspect figures for JSON. These names are a saved format."""
    log = facts.log
    return [
        {
            "round": _round_number(facts, suspect),
            **(
                dict.fromkeys(log.key)
                if suspect.region == WHOLE_ROUND
                else log.regions[log.key].iloc[suspect.region].to_dict()
            ),
            "column": suspect.column,
            "value": float(suspect.value),
        }
        for suspect in facts.suspects
    ]


def _stray_round(facts: Assessment, suspect: Suspect) -> str:
    is_last = suspect.at == len(facts.log.observed) - 1
    return (
        f"Round {suspect.value} is far from round {suspect.reference}, the nearest of the rest. "
        f"Rounds are read in order of number{', so it is taken for the policy in force' * is_last}. "
        "Correct its number, or if the gap is real, number the rounds 1, 2, 3 and so on."
    )


def _outlier(facts: Assessment, suspect: Suspect) -> str:
    ratio = abs(suspect.value / suspect.reference) if suspect.reference else 0.0
    size = f"{rough(ratio)} times" if ratio > 1 else f"only {rough(100 * ratio)}% of"
    size = size if ratio else "far from"
    where = "elsewhere" if suspect.like is None else f"of round {facts.log.observed[suspect.like]}"
    where = "before it" if suspect.column == "new_target" else where
    why = f", yet {WITNESSES[suspect.witness]}" if suspect.column == "policy" else ""
    apart = f" That leaves {_totals(facts, suspect.region, suspect.totals)}." if suspect.totals else ""
    return (
        f"In {_round(facts, suspect)}, {figure_name(facts, suspect)} is an outlier: "
        f"{number(suspect.value)} is {size} the {number(suspect.reference)} {where}{why}.{apart} "
        f"{CURES[suspect.column]}"
    )


def _imbalance(facts: Assessment, suspect: Suspect) -> str:
    assert suspect.totals is not None
    mend = f", where {number(suspect.reference)} would balance the round" if suspect.reference >= 0 else ""
    return (
        f"The log does not balance in {_round(facts, suspect)}, with "
        f"{_totals(facts, suspect.region, suspect.totals)}. The likeliest cause is "
        f"{figure_name(facts, suspect)}, which is {number(suspect.value)}{mend}. {BALANCE_CURE}"
    )


def _totals(facts: Assessment, region: int, totals: Totals) -> str:
    """Spell the totals of this region's good."""
    good = f" of {facts.log.regions['good'][region]}" if facts.figures.good.any() else ""
    return f"deliveries of {number(totals.deliveries)}{good} against a supply of {number(totals.supply)}"


def figure_name(facts: Assessment, suspect: Suspect) -> str:
    """Spell "the demand at Town"."""
    noun = NOUNS[suspect.column][0 if facts.log.is_cap[suspect.region] else 1]
    return f"the {noun} at {facts.log.names[suspect.region]}"


def _round(facts: Assessment, suspect: Suspect) -> str:
    return f"round {_round_number(facts, suspect)}"


def _round_number(facts: Assessment, suspect: Suspect) -> int:
    return int([*facts.log.observed, facts.log.next_round][suspect.at])
