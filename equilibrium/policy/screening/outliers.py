"""Ratio edits: a figure that is several times the same region's in other rounds, with nothing to explain it.

A misplaced decimal point gives a factor of ten. Markets move too, so the threshold is well below that.
"""

from collections.abc import Iterator

import numpy as np

from equilibrium.policy.screening.figures import Figures, Suspect
from solvers.arrays import Array, Indices

FACTOR = 4.0
FACTOR_BETWEEN_REGIONS = 6.0  # Freight alone can make a remote market several times dearer.
RESPONSE = 2.0  # Times the response seen in other rounds, up to which a policy explains a leap.


def quantity_outliers(figures: Figures) -> Iterator[Suspect]:
    """Yield the quantities that leap, unless the policy leapt enough to explain it."""
    level, policy = figures.level, np.nan_to_num(figures.policy[:, : len(figures.good)])
    distance = policy_distances(policy)
    for region, series in enumerate(level.T):
        usual, zeros = np.flatnonzero(series > 0), np.flatnonzero(series == 0)
        # Near the price at which a region starts to trade, any ratio is possible. A lone zero among several
        # figures may stand for "not known".
        odd = _apart(series) if not len(zeros) else zeros if len(zeros) == 1 < len(usual) - 1 else zeros[:0]
        usual = np.setdiff1d(usual, odd)
        for at in odd:
            like = int(usual[np.argmin(np.abs(usual - at))])
            change = series[at] - series[like]
            # A tax lowers a source's quantity, and a subsidy raises a market's.
            push = (policy[at, region] - policy[like, region]) * (-1 if figures.is_source[region] else 1)
            reach = RESPONSE * response(series[usual], distance[np.ix_(usual, usual)]) * distance[at, like]
            if push * change < 0 or abs(change) > reach:
                stretch = figures.stretch[at, region]
                yield Suspect("quantity", int(at), region, series[at] * stretch, series[like] * stretch, like)


def price_outliers(figures: Figures) -> Iterator[Suspect]:
    """Yield the prices far from the region's others, or with no others, from the rest of their round.

    A heavy tax or subsidy rightly leaves a low price, so the traders' price must be out of line too.
    """
    price = np.where(figures.quantity == 0, np.nan, figures.price)
    traders = price + np.nan_to_num(figures.policy[:, : len(figures.good)])
    for region, series in enumerate(price.T):
        known = np.flatnonzero(series > 0)
        odd = _apart(series)
        usual = np.setdiff1d(known, odd)
        if len(known) == 2 and len(odd):
            odd, usual = _odd_one_of_two(known, traders, region, figures.good)
        for at in odd:
            like = int(usual[np.argmin(np.abs(usual - at))])
            if _ratio(traders[at, region], traders[like, region]) > np.sqrt(FACTOR):
                yield Suspect("price", int(at), region, series[at], series[like], like)
        if len(known) == 1:
            at = int(known[0])
            elsewhere = _typical_elsewhere(traders[at], region, figures.good)
            if min(_ratio(each[at, region], elsewhere) for each in (price, traders)) > FACTOR_BETWEEN_REGIONS:
                yield Suspect("price", at, region, series[at], elsewhere)


def _apart(series: Array) -> Indices:
    """Split the positive figures at their widest ratio, if that is past `FACTOR`, and return the fewer.

    Of two halves, the one with the first round is taken to be right.
    """
    known = np.flatnonzero(series > 0)
    ranked = known[np.argsort(series[known])]
    ratios = series[ranked[1:]] / series[ranked[:-1]]
    if not (ratios > FACTOR).any():
        return known[:0]
    low, high = np.split(ranked, [ratios.argmax() + 1])
    return high if (len(low), -low.min()) > (len(high), -high.min()) else low


def _odd_one_of_two(rounds: Indices, traders: Array, region: int, good: Indices) -> tuple[Indices, Indices]:
    """Of a region's two prices, return the one that is further from the other regions', and the other."""
    first, second = (
        _ratio(traders[at, region], _typical_elsewhere(traders[at], region, good)) for at in rounds
    )
    return (rounds[:1], rounds[1:]) if first > second else (rounds[1:], rounds[:1])


def _typical_elsewhere(prices: Array, region: int, good: Indices) -> float:
    """Return the other price of the region's good that is nearest to the median of all, or else NaN."""
    alike = (good == good[region]) & (prices > 0)
    others = prices[alike & (np.arange(len(good)) != region)]
    return others[np.abs(others - np.median(prices[alike])).argmin()] if len(others) else np.nan


def policy_distances(policy: Array) -> Array:
    """Return the largest move of any tax or subsidy between each two rounds, which bounds a price's move."""
    return np.array([np.abs(policy - row).max(axis=1) for row in policy]).reshape(len(policy), len(policy))


def response(quantity: Array, distance: Array, blur: float = 0.0) -> float:
    """Return the range of a region's quantities, less the share `blur`, for each unit of policy moved."""
    span = distance.max(initial=0.0)
    return max(np.ptp(quantity) - blur * quantity.max(), 0.0) / span if span else 0.0


def _ratio(first: float, second: float) -> float:
    """Return the larger over the smaller, or NaN unless both are positive."""
    return max(first / second, second / first) if first > 0 and second > 0 else np.nan
