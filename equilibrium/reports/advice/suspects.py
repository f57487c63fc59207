"""The figures of a log that look mistyped, in words: where each is, why it is doubted, and what to do."""

from collections.abc import Iterator
from typing import Any

from equilibrium.policy.assessment import Assessment
from equilibrium.policy.screening import Suspect, Totals
from equilibrium.reports.numbers import count, number, rough

MOST_WARNINGS = 8
NOUNS = {
    "quantity": ("supply", "demand"),
    "price": ("producers' price", "consumers' price"),
    "policy": ("tax", "subsidy"),
}
CURES = {
    "quantity": "Correct it, or leave it blank. If it is right, state the change in the column shift.",
    "price": "Correct it, or leave it blank.",
    "policy": "Check that it is what was enacted, for each unit.",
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
    return (
        f"Check the log first: in {_round(facts, first)}, {_figure(facts, first)} is {number(first.value)}, "
        f"which looks wrong{apart}.{more} The advice rests on {these}, "
        f"so do not act on it until you have checked {them}."
    )


def suspect_warnings(facts: Assessment) -> Iterator[str]:
    """Yield a warning for each suspect figure, or for the latest of many."""
    for suspect in facts.suspects[:MOST_WARNINGS]:
        yield _outlier(facts, suspect) if suspect.is_outlier else _imbalance(facts, suspect)
    if (rest := len(facts.suspects) - MOST_WARNINGS) > 0:
        yield f"Not listed here: {count(rest, 'more suspect figure')}. The advice as JSON lists them all."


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
            "round": int(log.observed[suspect.at]),
            **log.regions[log.key].iloc[suspect.region].to_dict(),
            "column": suspect.column,
            "value": float(suspect.value),
        }
        for suspect in facts.suspects
    ]


def _outlier(facts: Assessment, suspect: Suspect) -> str:
    ratio = abs(suspect.value / suspect.reference) if suspect.reference else 0.0
    size = f"{rough(ratio)} times" if ratio > 1 else f"only {rough(100 * ratio)}% of"
    size = size if ratio else "far from"
    where = "elsewhere" if suspect.like is None else f"of round {facts.log.observed[suspect.like]}"
    why = f", yet {WITNESSES[suspect.witness]}" if suspect.column == "policy" else ""
    apart = f" That leaves {_totals(facts, suspect.region, suspect.totals)}." if suspect.totals else ""
    return (
        f"In {_round(facts, suspect)}, {_figure(facts, suspect)} is an outlier: {number(suspect.value)} is "
        f"{size} the {number(suspect.reference)} {where}{why}.{apart} {CURES[suspect.column]}"
    )


def _imbalance(facts: Assessment, suspect: Suspect) -> str:
    assert suspect.totals is not None
    mend = f", where {number(suspect.reference)} would balance the round" if suspect.reference >= 0 else ""
    return (
        f"The log does not balance in {_round(facts, suspect)}, with "
        f"{_totals(facts, suspect.region, suspect.totals)}. The likeliest cause is "
        f"{_figure(facts, suspect)}, which is {number(suspect.value)}{mend}. {BALANCE_CURE}"
    )


def _totals(facts: Assessment, region: int, totals: Totals) -> str:
    """Spell the totals of this region's good."""
    good = f" of {facts.log.regions['good'][region]}" if facts.figures.good.any() else ""
    return f"deliveries of {number(totals.deliveries)}{good} against a supply of {number(totals.supply)}"


def _figure(facts: Assessment, suspect: Suspect) -> str:
    noun = NOUNS[suspect.column][0 if facts.log.is_cap[suspect.region] else 1]
    return f"the {noun} at {facts.log.names[suspect.region]}"


def _round(facts: Assessment, suspect: Suspect) -> str:
    return f"round {facts.log.observed[suspect.at]}"
