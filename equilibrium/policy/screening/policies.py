"""Taxes and subsidies that look mistyped. Any may be enacted, so only the market's answer can tell."""

from collections.abc import Iterator

import numpy as np

from equilibrium.policy.screening.figures import Figures, Suspect
from equilibrium.policy.screening.outliers import FACTOR, policy_distances, response
from solvers.arrays import Array

VISIBLE = 0.02  # The share of a quantity below which an answer to a policy may go unseen.
SEASON = 0.1  # The share by which a moving market's quantities may differ under one policy.
DRIFT = 0.1  # The share of a price by which freight and duties may move it apart from the others.


def policy_outliers(figures: Figures) -> list[Suspect]:
    """Return the taxes and subsidies that the prices or the quantities do not bear out, each once."""
    found = {(each.at, each.region): each for each in (*_unanswered(figures), *_unborne(figures))}
    return list(found.values())


def _unborne(figures: Figures) -> Iterator[Suspect]:
    """Yield the leaps in a tax or subsidy whose incidence falls on nobody.

    A real one moves either the region's own price, or the traders' price there and so at its partners.
    """
    price = np.where(figures.quantity > 0, figures.price, np.nan)
    policy = figures.regional_policy
    traders = price + policy
    for region, series in enumerate(np.abs(policy.T)):
        alike = (figures.good == figures.good[region]) & (np.arange(len(figures.good)) != region)
        margins = traders[:, alike] - traders[:, [region]]
        doubted: set[int] = set()
        for at, like in reversed(list(_leaps(series, from_zero=True))):
            unshared, before = _unshared(margins, at), _unshared(margins, like)
            own, leap = (abs(each[at, region] - each[like, region]) for each in (price, policy))
            blur = (DRIFT + figures.noise_of_change) * abs(price[like, region])
            # One typo makes its neighbours look like leaps too. The wrong round is at odds with all the rest.
            is_odd_one = like not in doubted and np.nansum(unshared) >= np.nansum(before)
            if is_odd_one and unshared[like] > max(own, leap / 2) + blur:
                doubted.add(at)
                values = policy[at, region], policy[like, region]
                yield Suspect("policy", at, region, *values, like, witness="price")


def _unshared(margins: Array, at: int) -> Array:
    """Return the least change in a region's price margin to any other, between one round and each round."""
    return np.fmin.reduce(np.abs(margins - margins[at]), axis=1, initial=np.nan)


def _unanswered(figures: Figures) -> Iterator[Suspect]:
    """Yield the taxes and subsidies that leap while the quantities hardly answer.

    It takes two other rounds to know the response.
    """
    policy, level = figures.policy, figures.level
    level = np.hstack([level, np.nan_to_num(level) @ figures.weights.T])
    distance = policy_distances(np.nan_to_num(policy))
    blur = figures.noise_of_change + SEASON * figures.moving
    for region, series in enumerate(np.abs(policy.T)):
        quantity = level[:, region]
        for at, like in _leaps(series):
            others = np.setdiff1d(np.flatnonzero(np.isfinite(quantity)), at)
            if len(others) < 2 or not (quantity[at] > 0 and quantity[like] > 0):
                continue
            slope = response(quantity[others], distance[np.ix_(others, others)], blur)
            expected = slope * abs(policy[at, region] - policy[like, region])
            if expected > FACTOR * abs(quantity[at] - quantity[like]) + (blur + VISIBLE) * quantity[like]:
                yield Suspect("policy", at, region, policy[at, region], policy[like, region], like)


def _leaps(series: Array, from_zero: bool = False) -> Iterator[tuple[int, int]]:
    """Yield each round whose figure is far above or far below both its neighbours, and the nearer of them."""
    for at in np.flatnonzero(series > 0):
        beside = [each for each in (at - 1, at + 1) if 0 <= each < len(series) and series[each] >= 0]
        if not beside:
            continue
        lowest, *_, highest = 2 * sorted(beside, key=series.__getitem__)
        if series[at] > FACTOR * series[highest] and (from_zero or series[highest] > 0):
            yield int(at), int(highest)
        elif series[at] < series[lowest] / FACTOR:
            yield int(at), int(lowest)
