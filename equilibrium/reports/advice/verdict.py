"""What the advice is and why, with its warnings and notes. Every output takes them from here."""

from collections.abc import Iterator

import numpy as np

from equilibrium.policy.advice import Action, Advice
from equilibrium.policy.assessment import Assessment
from equilibrium.policy.consistency import Contradiction
from equilibrium.reports.advice.met import PLAIN_MISS, excuse, far_off, observed_miss, retargeted, worst_miss
from equilibrium.reports.advice.steps import is_modest, step_warnings, surprises
from equilibrium.reports.advice.suspects import doubt, never_balanced, remote_targets, suspect_warnings
from equilibrium.reports.blocks import Headline
from equilibrium.reports.numbers import rough
from equilibrium.wording import listed
from solvers.arrays import Mask


def headline(advice: Advice) -> Headline:
    asides = advice.warnings, advice.notes
    if advice.action is Action.INFEASIBLE or not advice.sound:
        return Headline.of("bad", advice.reason, *asides)
    if advice.action is Action.KEEP:
        plainly_met = advice.targets_met and not far_off(advice.facts)
        return Headline.of("good" if plainly_met else "warning", f"Keep the policy. {advice.reason}", *asides)
    return Headline.of(
        "warning", f"{advice.reason} The advice for round {advice.log.next_round} is below.", *asides
    )


def reason(facts: Assessment) -> str:
    """Say why this is the advice. A suspect figure overrides all else, and no plain miss goes unexplained."""
    if facts.suspects:
        parts = [doubt(facts), _miss(facts)]
    elif facts.action is Action.INFEASIBLE:
        parts = [_grounds(facts), _miss(facts)]
    elif far_off(facts):
        parts = [_miss(facts), excuse(facts), _grounds(facts), *surprises(facts)]
    else:
        parts = [_miss(facts), _grounds(facts), *surprises(facts), excuse(facts)]
    return " ".join(filter(None, parts))


def _miss(facts: Assessment) -> str:
    """Name the worst observed miss if it is large, unless "Not yet on target" gives that very figure."""
    if (at := worst_miss(facts)) is None:
        return ""
    is_same = np.isclose(facts.observed_margins[at], facts.margins[~facts.met].min(), atol=PLAIN_MISS)
    is_told = facts.action is Action.ADJUST and not facts.suspects and is_same
    return "" if is_told else observed_miss(facts, at)


def _grounds(facts: Assessment) -> str:
    if facts.proposal is None:
        return (
            "There are no rounds yet, so this is a modest first probe. If the present quantities are known, "
            "log them as a round: that saves one."
        )
    met = facts.met.all()
    if facts.action is Action.KEEP:
        if met:
            return f"Every target is met{_how(facts)}, with no more tax or subsidy than it needs."
        return (
            f"No policy within the ceilings does better. They leave {_named(facts, ~facts.met)} off target."
        )
    if facts.action is Action.INFEASIBLE:
        conflict = facts.conflict
        return facts.impossible_totals or (
            conflict.explain(f"of {_named(facts, conflict.chosen)}") if conflict else ""
        )
    if facts.action is Action.PROBE:
        opening = (
            "One round cannot show" if len(facts.evidence) == 1 else "The rounds do not yet show clearly"
        )
        probe = "a modest probe" if is_modest(facts) else "a probe"
        return f"{opening} how the market responds, so this is {probe} to find out."
    if not met:
        return f"Not yet on target: {_off_target(facts)}."
    if retargeted(facts).any():
        return f"The targets were met{_how(facts)}, but they change at {_named(facts, retargeted(facts))}."
    if far_off(facts):
        return "Another round will show whether the miss lasts."
    if facts.settings.moving:
        return (
            f"The targets look met{_how(facts)}. The market moves, so the policy is adjusted to keep them so."
        )
    return f"The targets look met{_how(facts)}. Another round would confirm that, and trim any excess."


def _how(facts: Assessment) -> str:
    """Qualify the word "met"."""
    if facts.settings.moving:
        return " in a normal season"
    return " within the noise" if facts.settings.noise else ""


def warnings(facts: Assessment) -> Iterator[str]:
    log, targets = facts.log, facts.evidence.targets
    yield from suspect_warnings(facts)
    yield from remote_targets(facts)
    yield from never_balanced(facts, as_warning=True)
    yield from log.warnings
    yield from (f"The prior: {warning}" for warning in (log.prior.warnings if log.prior else ()))
    yield from (_contradiction(facts, found) for found in facts.contradictions)
    yield from step_warnings(facts)
    if not len(log.observed):
        return
    unpriced = np.isfinite(targets.price_limits) & np.isnan(log.price[-1])
    if unpriced.any():
        yield (
            f"The last round has no price at {_named(facts, unpriced)}, so its max_price cannot be checked. "
            "Give what consumers paid in the column price."
        )


def notes(facts: Assessment) -> Iterator[str]:
    log, evidence = facts.log, facts.evidence
    yield from (f"Round {number} has no quantities yet, and was left out." for number in log.pending)
    if facts.action is Action.PROBE and facts.settings.first_step is None and np.isnan(log.price).all():
        yield (
            "The probe was sized without knowing the price. Set the first probe (first_step) to about a "
            "tenth of the price, so that the answer can be seen."
        )
    if len(evidence):
        missing, now, targets = np.isnan(log.quantity), evidence.policy[-1], evidence.targets
        never, joint = missing.all(axis=0), np.arange(len(now)) >= log.count
        for chosen, sentence in (
            (never & evidence.free, "Never observed: {}. The tax or subsidy there is left as it is."),
            (missing[-1] & ~never, "Not observed in the last round: {}. Earlier rounds stand in."),
            (
                missing[:-1].any(axis=0) & ~missing[-1],
                "Not observed in an earlier round: {}. The rest was used.",
            ),
            (
                (now > 0) & ~targets.has_target,
                "Taxed or subsidised with no target: {}. That is to be lifted.",
            ),
            (targets.has_target & (now > targets.room), "Above the ceiling in the last round: {}."),
            (
                joint & np.isnan(log.policy).any(axis=0),
                "Not logged, and so read from its members': the policy of {}.",
            ),
        ):
            if chosen.any():
                yield sentence.replace("{}", _named(facts, chosen))
    if facts.safeguarded and facts.action is Action.ADJUST:
        yield (
            "The fitted market has not brought the targets nearer for some rounds, so this is a "
            "short, safe step."
        )
    if facts.proposal and facts.proposal.plan and len(evidence) == 1:
        yield "With one round to go by, this advice rests on the prior."
    yield from never_balanced(facts, as_warning=False)
    yield from log.notes


def _contradiction(facts: Assessment, found: Contradiction) -> str:
    log = facts.log
    rounds, where = (
        f"rounds {log.observed[found.before]} and {log.observed[found.after]}",
        listed(log.names, found.regions),
    )
    cure = "Check those figures. If they are right, " + (
        "state the change in the column shift, or raise noise."
        if facts.settings.moving
        else "set noise for errors of measurement, or moving for a market that changes by itself."
    )
    return {
        "repeat": f"One policy gave different quantities at {where} in {rounds}. {cure}",
        "monotonicity": f"The log contradicts any market: between {rounds}, quantities moved "
        "against the taxes "
        f"and subsidies, most of all at {where}. {cure}",
        "curve": f"The log contradicts any curve at {where}: between {rounds}, supply fell as its "
        "price rose, or "
        f"demand rose with its price, or the reverse. {cure}",
    }[found.kind]


def _off_target(facts: Assessment) -> str:
    """The regions that miss their targets, worst first, and by how much at most."""
    missed = np.flatnonzero(~facts.met)
    bounds = facts.log.bounds_in(facts.log.next_round - 1)
    shares = np.where(facts.log.is_cap & (bounds == 0), np.nan, -facts.margins)[missed]
    names = listed(facts.log.names, missed[np.argsort(-shares, kind="stable")])
    if np.isnan(shares).any():
        return names
    return f"{names}, by {'up to ' * (len(missed) > 1)}{rough(100 * shares.max())}%"


def _named(facts: Assessment, chosen: Mask) -> str:
    return listed(facts.log.names, np.flatnonzero(chosen))
