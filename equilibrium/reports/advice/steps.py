"""The step from the policy in force to the advised one, in words, where it is large or would surprise."""

from collections.abc import Iterator

import numpy as np

from equilibrium.policy.assessment import Action, Assessment
from equilibrium.policy.learning.probe import first_step
from equilibrium.reports.advice.met import FAR_OFF, PLAIN_MISS, is_far_off, retargeted
from equilibrium.reports.numbers import count, number, rough
from solvers.arrays import Array, Indices, Mask

LARGE = 2.5  # Times the largest move between two rounds so far.
MODEST = 0.25  # The largest share of a price that may be called so.
VISIBLE = 0.02  # The share of a tax or subsidy from which a change in it calls for a reason.
MOST_NAMED = 3


def is_modest(facts: Assessment) -> bool:
    """Tell whether the step is no longer than a first probe, and small beside any price that is known."""
    step, prices = np.abs(_step(facts)), facts.figures.price
    dearest = facts.evidence.by_good(np.nan_to_num(prices).max(axis=0, initial=0.0), np.max)
    limit = np.minimum(first_step(facts.evidence), np.where(dearest > 0, MODEST * dearest, np.inf))
    return not len(facts.evidence) or bool((step <= 1.001 * limit).all())


def surprises(facts: Assessment) -> Iterator[str]:
    """Yield the reasons for moves that seem to go against the last round, for the worst of each kind."""
    if facts.action not in (Action.ADJUST, Action.PROBE) or not len(facts.evidence):
        return
    before, after = _wholes(facts)
    moved = np.abs(after - before) > VISIBLE * np.abs(before)
    steady = moved & ~retargeted(facts)
    missed = ~facts.met & (facts.observed_margins < -FAR_OFF)
    for at in _ranked(steady & missed & (after < before), facts.observed_margins)[:1]:
        yield f"Even so, the advice takes {_move(facts, at)}. {_why_cut(facts, at)}"
    for at in _ranked(steady & is_far_off(facts) & (after > before), facts.observed_margins)[:1]:
        held = facts.expected_if_kept[at]
        why = f", since it expects {_against_target(facts, at, held)} if nothing changes"
        is_reason = _slack(facts, facts.expected_if_kept)[at] < 0
        yield f"Meanwhile the advice takes {_move(facts, at)}{why * bool(is_reason)}."


def step_warnings(facts: Assessment) -> Iterator[str]:
    """Yield warnings of a step far beyond any tried, and of one that gives up a target. A typo voids both."""
    if facts.suspects or facts.action not in (Action.ADJUST, Action.PROBE) or not len(facts.evidence):
        return
    yield from _untried(facts)
    yield from _expected_misses(facts) if facts.action is Action.ADJUST else _repeated_misses(facts)


def _untried(facts: Assessment) -> Iterator[str]:
    evidence, step = facts.evidence, np.abs(_step(facts))
    tried = evidence.by_good(np.abs(np.diff(evidence.applied, axis=0)).max(axis=0, initial=0.0), np.max)
    large = _ranked((tried > 0) & (step > np.maximum(LARGE * tried, first_step(evidence))), -step)
    if len(large):
        moves = ", and ".join(_move(facts, at) for at in large[:MOST_NAMED])
        yield (
            f"This is a large step: it takes {moves}{_more(large[MOST_NAMED:])}. No move so far was over "
            f"{_amount(tried[large].max())}. To go in shorter steps, set max_step."
        )


def _expected_misses(facts: Assessment) -> Iterator[str]:
    expected = facts.expected.middle
    slack, allowed = _slack(facts, expected), PLAIN_MISS + facts.settings.rtol
    lost = _ranked(facts.met & ~retargeted(facts) & (slack < np.fmin(facts.margins, 0.0) - allowed), slack)
    for at in lost[:1]:
        yield (
            f"The target at {facts.log.names[at]} is met now{_more(lost[1:])}, but under this advice the "
            f"fitted market expects {_against_target(facts, at, expected[at])}. Consider a shorter step."
        )


def _repeated_misses(facts: Assessment) -> Iterator[str]:
    """A probe has no expected quantities, so an earlier round with no less tax or subsidy stands in."""
    log, (before, after) = facts.log, _wholes(facts)
    slack = _slack(facts, log.quantity)
    missed = (log.policy >= after) & (log.policy < before) & (slack < -FAR_OFF)
    lost = np.flatnonzero(facts.met & ~retargeted(facts) & missed.any(axis=0))
    for at in lost[:1]:
        row = np.where(missed[:, at], log.policy[:, at], np.inf).argmin()
        yield (
            f"The target at {log.names[at]} is met now{_more(lost[1:])}, but this probe may miss it: "
            f"in round {log.observed[row]}, a {_instrument(facts, at)} of {_amount(log.policy[row, at])} "
            f"left {_against_target(facts, at, log.quantity[row, at])}. Consider a shorter step."
        )


def _why_cut(facts: Assessment, at: int) -> str:
    if facts.action is Action.PROBE:
        return "A probe is measured from the first round's policy, not from the one in force."
    seen, held, expected = facts.log.quantity[-1, at], facts.expected_if_kept[at], facts.expected.middle[at]
    if facts.evidence.policy[-1, at] > facts.evidence.ceiling[at]:
        return "The one in force is above its ceiling."
    if np.isnan(expected):
        return "No forecast bears that out, so consider keeping it."
    outcome = f"With all the advised changes it expects {_against_target(facts, at, expected)}."
    if not np.isclose(held, seen, rtol=FAR_OFF / 2):
        outcome = (
            f"The fitted market does not expect the last figure to recur, but {_amount(held)} if nothing "
            f"changes. {outcome}"
        )
    else:
        outcome = f"The fitted market weighs all the targets together. {outcome}"
    is_worse = _slack(facts, facts.expected.middle)[at] < min(_slack(facts, facts.expected_if_kept)[at], 0.0)
    return outcome + " For that target, the policy in force looks better." * bool(is_worse)


def _wholes(facts: Assessment) -> tuple[Array, Array]:
    """Return the policy in force and the advised one, as a log has them."""
    now = facts.evidence.policy[-1] if len(facts.evidence) else np.zeros(len(facts.rise))
    return facts.whole(now), facts.whole(facts.rise)


def _step(facts: Assessment) -> Array:
    """Return the move at each source and market, its groups' included."""
    before, after = _wholes(facts)
    return (after - before)[: facts.log.count]


def _slack(facts: Assessment, quantity: Array) -> Array:
    """Return the share of the next round's cap or floor that these quantities spare, or else NaN."""
    bounds = facts.log.bounds_in(facts.log.next_round)
    return np.where(facts.log.is_cap, -1, 1) * (quantity / np.where(bounds > 0, bounds, np.nan) - 1)


def _ranked(chosen: Mask, key: Array) -> Indices:
    places = np.flatnonzero(chosen)
    return places[np.argsort(key[places], kind="stable")]


def _move(facts: Assessment, at: int) -> str:
    before, after = (_amount(each[at]) for each in _wholes(facts))
    return f"the {_instrument(facts, at)} at {facts.log.names[at]} from {before} to {after}"


def _against_target(facts: Assessment, at: int, quantity: float) -> str:
    """Spell "a supply of 97, 3.2% over the cap of 94"."""
    noun, limit = ("supply", "cap") if facts.log.is_cap[at] else ("demand", "floor")
    figure, bound = f"a {noun} of {_amount(quantity)}", facts.log.bounds_in(facts.log.next_round)[at]
    if not bound > 0 or abs(quantity / bound - 1) < PLAIN_MISS:
        return figure
    side = "over" if quantity > bound else "under"
    return f"{figure}, {rough(100 * abs(quantity / bound - 1))}% {side} the {limit} of {number(bound)}"


def _instrument(facts: Assessment, at: int) -> str:
    return "tax" if facts.log.is_cap[at] else "subsidy"


def _amount(figure: float) -> str:
    return number(figure, 4)


def _more(others: Indices) -> str:
    return f" (as at {count(len(others), 'other place')})" * bool(len(others))
