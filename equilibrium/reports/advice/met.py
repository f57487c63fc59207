"""What "met" means for a log, and why a target can count as met beside a figure that misses it."""

import numpy as np
from numpy.typing import NDArray

from equilibrium.policy.assessment import Assessment
from equilibrium.policy.learning.stopping import present_prices
from equilibrium.reports.numbers import count, number, percent, rough
from solvers.arrays import Indices, Mask

PLAIN_MISS = 5e-3  # The share of a target from which a reader sees a miss.
FAR_OFF = 0.05  # That from which the verdict opens with the miss, whatever excuses it.


def meaning_of_met(facts: Assessment) -> str:
    """Define the word, for this log's settings."""
    settings, tolerance = facts.settings, percent(facts.settings.rtol)
    if not (settings.noise or settings.moving):
        return f"Met means that the last round missed the target by no more than {tolerance}."
    if facts.suspects:
        return "While the log is in doubt, met means that the last figure is itself within the noise."
    quantity = "a normal season" if settings.moving else "the true figure"
    return (
        f"Met means that the estimate of {quantity} misses the target by no more than "
        f"{'chance' if settings.moving else 'the noise'} could explain. "
        "The last figure observed may still miss it."
    )


def excused(facts: Assessment) -> Indices:
    """Return the targets that count as met though the last round's figure plainly misses, worst first."""
    margins = facts.observed_margins
    chosen = np.flatnonzero(facts.met & (margins < -PLAIN_MISS))
    return chosen[np.argsort(margins[chosen], kind="stable")]


def far_off(facts: Assessment) -> bool:
    """Tell whether a target counts as met though the last round's figure is far from it."""
    return bool(is_far_off(facts).any())


def met_in_words(facts: Assessment) -> NDArray[np.str_] | None:
    """Spell whether each target is met, or return None if a plain yes or no would mislead nowhere."""
    if not (facts.doubted_now.any() or far_off(facts)):
        return None
    cases = [facts.doubted_now, is_far_off(facts), facts.met]
    return np.select(cases, ["in doubt", "not ruled out", "yes"], "no")


def excuse(facts: Assessment) -> str:
    """Name the worst miss that counts as met, and say why it does. Return "" if there is none."""
    if not len(chosen := excused(facts)):
        return ""
    settings, at = facts.settings, int(chosen[0])
    _, seen, estimate, limit, bound = _measure(facts, at)
    if not (settings.noise or settings.moving):
        why = f"rtol allows a miss of {percent(settings.rtol)}"
    elif np.isclose(estimate, seen, rtol=PLAIN_MISS / 10):
        why = "the miss is within what noise and chance could explain"
    else:
        what = "a normal season" if settings.moving else "the true figure"
        near = (
            f", which is within the margin of error of the {limit}"
            if (estimate - bound) * (seen - bound) > 0
            else ""
        )
        why = f"{what} is estimated at {number(estimate, 3)}{near}"
    more = f" The same goes for {count(len(chosen) - 1, 'smaller miss', 'smaller misses')}."
    return f"{observed_miss(facts, at)} That counts as met only because {why}.{more * (len(chosen) > 1)}"


def worst_miss(facts: Assessment) -> int | None:
    """Return the unmet target that the last round's figure is furthest from, if far and not in doubt."""
    margins = facts.observed_margins
    chosen = np.flatnonzero(~facts.met & ~facts.doubted_now & (margins < -FAR_OFF))
    return int(chosen[margins[chosen].argmin()]) if len(chosen) else None


def observed_miss(facts: Assessment, at: int) -> str:
    """Spell how far the last round's figure is from a target."""
    log, (noun, seen, _, limit, bound) = facts.log, _measure(facts, at)
    side = "over" if seen > bound else "under"
    gap = f"{rough(100 * abs(seen / bound - 1))}% {side}" if bound else side
    return (
        f"In round {log.observed[-1]}, {noun} at {log.names[at]} was {number(seen)}, {gap} its {limit} of "
        f"{number(bound)}."
    )


def retargeted(facts: Assessment) -> Mask:
    """Mark the targets that change between the last round and the next."""
    before, after = (facts.log.bounds_in(facts.log.next_round - back) for back in (1, 0))
    return ~np.isclose(before, after, equal_nan=True)


def is_far_off(facts: Assessment) -> Mask:
    """Mark the targets that count as met though the last round's figure is far from them."""
    return facts.met & (facts.observed_margins < -FAR_OFF)


def _measure(facts: Assessment, at: int) -> tuple[str, float, float, str, float]:
    """Return the name, observation and estimate of what misses most, and its target's name and level."""
    log = facts.log
    bound, seen = log.bounds_in(log.next_round - 1)[at], log.quantity[-1, at]
    if log.is_cap[at]:
        return "supply", seen, facts.present[at], "cap", bound
    ceiling, price = log.targets.price_limits[at], log.price[-1, at]
    short = 1 - seen / bound if bound > 0 else 0.0
    if facts.proposal and price / ceiling - 1 > np.fmax(short, 0.0):
        return "the price", price, present_prices(facts.evidence, facts.proposal)[at], "ceiling", ceiling
    return "demand", seen, facts.present[at], "floor", bound
