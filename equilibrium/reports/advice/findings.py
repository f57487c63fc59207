"""What moved the market, in words: the response to policy, trends, lasting shocks and passing ones."""

from collections.abc import Iterator

import numpy as np

from equilibrium.policy.assessment import Assessment
from equilibrium.policy.learning.forecast import Movements
from equilibrium.reports.numbers import rough
from solvers.arrays import Array

MOST_NAMED = 4
SIDES = (("Supply", "tax"), ("Demand", "subsidy"))


def findings(facts: Assessment) -> Iterator[str]:
    if facts.suspects:  # A typo would be reported as a trend or a shock.
        return
    if moved := facts.movements:
        yield from _jumps(facts, moved)
        yield from _trends(moved)
        yield from _seasons(facts, moved)
    if len(facts.evidence) > 1:
        yield from _responses(facts)
    if moved and moved.lag:
        yield (
            f"The market answers slowly: about {_percent(moved.lag, 1)} of a response comes after its "
            "first round."
        )
    yield from _announced(facts)


def _jumps(facts: Assessment, moved: Movements) -> Iterator[str]:
    for step, at in zip(*np.unravel_index(_largest(moved.jumps.ravel()), moved.jumps.shape), strict=True):
        (noun, instrument), jump = _side(facts, at), moved.jumps[step, at]
        yield (
            f"{noun} at {facts.log.names[at]} {'rose' if jump > 0 else 'fell'} by about {_percent(jump)} in "
            f"{_when(facts.round_at(moved.times[step]))}, for reasons other than the {instrument}."
        )


def _trends(moved: Movements) -> Iterator[str]:
    for (noun, _), trend in zip(SIDES, moved.trend, strict=True):
        if trend:
            yield (
                f"{noun} is {'growing' if trend > 0 else 'shrinking'} by about {_percent(trend, 1)} a round, "
                "whatever the policy. The advice allows for that trend."
            )


def _seasons(facts: Assessment, moved: Movements) -> Iterator[str]:
    for (noun, _), shock in zip(SIDES, moved.shock, strict=True):
        if shock:
            yield (
                f"{noun} swings by about {_percent(shock, 1)} from round to round by itself. The advice aims "
                "at its estimate of a normal season, which an unusual round moves only in part."
            )
    for at in _largest(moved.season)[:2]:
        yield (
            f"{_side(facts, at)[0]} at {facts.log.names[at]} was about {_percent(moved.season[at], 1)} "
            f"{'above' if moved.season[at] > 0 else 'below'} normal in "
            f"{_when(facts.log.next_round - 1)}. That "
            "looks like a passing shock."
        )


def _responses(facts: Assessment) -> Iterator[str]:
    """The region on each side that is advised the highest instrument, for a price change of a round size."""
    response, whole = facts.response, facts.evidence.whole(facts.rise)
    for side, verb in (
        (facts.evidence.sign < 0, "producers keep"),
        (facts.evidence.sign > 0, "consumers pay"),
    ):
        chosen = np.where(side & np.isfinite(response.middle), whole, 0.0)
        if chosen.max() > 0:
            at = int(chosen.argmax())
            step = 10 ** np.floor(np.log10(0.1 / abs(response.middle[at])))
            low, high = sorted(abs(step * end[at]) for end in response[1:])
            likely = (
                "" if _percent(low) == _percent(high) else f" (probably {_percent(low)} to {_percent(high)})"
            )
            noun = _side(facts, at)[0]
            yield (
                f"{noun} at {facts.log.names[at]} {'falls' if noun == 'Supply' else 'rises'} by about "
                f"{_percent(step * response.middle[at])}{likely} when {verb} {rough(step)} less "
                "for each unit."
            )


def _announced(facts: Assessment) -> Iterator[str]:
    log = facts.log
    shift = log.stretch_in(log.next_round) / log.stretch_in(log.next_round - 1) - 1
    for at in _largest(shift):
        yield (
            f"The advice allows for the stated {'rise' if shift[at] > 0 else 'fall'} of "
            f"{_percent(shift[at])} in "
            f"{_side(facts, at)[0].lower()} at {log.names[at]} in {_when(log.next_round)}."
        )


def _largest(shares: Array) -> np.ndarray:
    return np.argsort(-np.abs(shares), kind="stable")[: min(np.count_nonzero(shares), MOST_NAMED)]


def _side(facts: Assessment, at: int) -> tuple[str, str]:
    return SIDES[0 if facts.log.is_cap[at] else 1]


def _percent(share: float | Array, digits: int = 2) -> str:
    return f"{rough(100 * abs(float(share)), digits)}%"


def _when(number: int) -> str:
    return str(number) if 1900 < number < 2200 else f"round {number}"
