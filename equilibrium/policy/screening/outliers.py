"""Ratio edits: a figure that is several times the same region's in other rounds, with nothing to explain it.

A misplaced decimal point gives a factor of ten. Markets move too, so the threshold is well below that.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from equilibrium.policy.screening.balance import Balance
from equilibrium.policy.screening.figures import Figures, Suspect
from solvers.arrays import Array, Indices

FACTOR = 4.0
FACTOR_BETWEEN_REGIONS = 6.0  # Freight alone can make a remote market several times dearer.
RESPONSE = 2.0  # Times the response seen in other rounds, up to which a policy explains a leap.
UNTRIED = 10.0  # Times the moves of policy in other rounds, from which they say nothing of the response.
ELASTICITY = 2.0  # The most by which one region's answer to its price may move its side's total.
NEAR = 1.5  # The ratio within which two figures bear each other out.


def quantity_outliers(figures: Figures, balance: Balance) -> Iterator[Suspect]:
    """Yield the quantities that leap, unless the policy or the rest of the log accounts for it."""
    distance = policy_distances(np.nan_to_num(figures.regional_policy))
    for region, series in enumerate(figures.level.T):
        usual, zeros = np.flatnonzero(series > 0), np.flatnonzero(series == 0)
        # Near the price at which a region starts to trade, any ratio is possible. A lone zero among several
        # figures may stand for "not known".
        odd = _apart(series) if not len(zeros) else zeros if len(zeros) == 1 < len(usual) - 1 else zeros[:0]
        usual = np.setdiff1d(usual, odd)
        for at in odd:
            like = int(usual[np.argmin(np.abs(usual - at))])
            stretch = figures.stretch[at, region]
            found = Suspect("quantity", int(at), region, series[at] * stretch, series[like] * stretch, like)
            leap = Leap(figures, distance, region, int(at), like, usual)
            if leap.is_foreseen() or balance.confirms(found):
                continue
            if balance.refutes(found) or not leap.is_plausible():
                yield found._replace(totals=balance.mended_by(found))


@dataclass(frozen=True, eq=False)
class Leap:
    """A region's quantity in the round `at`, against that in `like`, the nearest of its `usual` rounds."""

    figures: Figures
    distance: Array
    region: int
    at: int
    like: int
    usual: Indices

    def is_foreseen(self) -> bool:
        """Tell whether the response seen in the usual rounds is enough to explain the leap."""
        slope = response(self._level[self.usual], self._usual_distance)
        reach = RESPONSE * slope * self.distance[self.at, self.like]
        return bool(abs(self._change) <= reach and (self._push >= 0 or self._price_push > 0))

    def is_plausible(self) -> bool:
        """Tell whether a response that the usual rounds could not show may explain the leap.

        It takes a witness: the region's own policy, its own price, or a repeat of the figure.
        """
        if self._push > 0 and (self._is_repeated or self._push > UNTRIED * np.ptp(self._policy[self.usual])):
            return True
        is_untried = self.distance[self.at, self.like] >= UNTRIED * self._usual_distance.max()
        return bool(is_untried and (self._is_repeated or self._is_priced_in))

    @property
    def _level(self) -> Array:
        return self.figures.level[:, self.region]

    @property
    def _policy(self) -> Array:
        return np.nan_to_num(self.figures.policy[:, self.region])

    @property
    def _usual_distance(self) -> Array:
        return self.distance[np.ix_(self.usual, self.usual)]

    @property
    def _change(self) -> float:
        return self._level[self.at] - self._level[self.like]

    @property
    def _direction(self) -> float:
        """1 if the leap calls for more tax or subsidy, or a lower price of the region's own, and else -1."""
        return np.sign(self._change) * (-1 if self.figures.is_source[self.region] else 1)

    @property
    def _push(self) -> float:
        """How far the region's own policy moved in the direction that would cause the leap."""
        return self._direction * (self._policy[self.at] - self._policy[self.like])

    @property
    def _price_push(self) -> float:
        """The same for its own price, as a share of that and less the noise. NaN if it is not known."""
        now, before = self.figures.price[[self.at, self.like], self.region]
        size = max(abs(now), abs(before)) or np.nan
        return self._direction * (before - now) / size - self.figures.noise_of_change

    @property
    def _is_priced_in(self) -> bool:
        """Whether the price moved enough. A small region can be very elastic, so its whole side counts."""
        figures, region = self.figures, self.region
        side = (figures.good == figures.good[region]) & (figures.is_source == figures.is_source[region])
        total = np.nansum(figures.level[[self.at, self.like]][:, side], axis=1).min()
        return bool(abs(self._change) <= ELASTICITY * self._price_push * total)

    @property
    def _is_repeated(self) -> bool:
        """Whether another round has much the same figure. One slip is seldom made twice."""
        others = np.delete(self._level, self.at)
        return any(_ratio(self._level[self.at], other) < NEAR for other in others)


def price_outliers(figures: Figures) -> Iterator[Suspect]:
    """Yield the prices far from the region's others, or with no others, from the rest of their round.

    A heavy tax or subsidy rightly leaves a low price, so the traders' price must be out of line too.
    """
    price = np.where(figures.quantity == 0, np.nan, figures.price)
    traders = price + np.nan_to_num(figures.regional_policy)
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
            if _least_ratio(traders[at], region, figures.good) < NEAR:  # A trading bloc has its own price.
                continue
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
    first, second = (_least_ratio(traders[at], region, good) for at in rounds)
    return (rounds[:1], rounds[1:]) if first > second else (rounds[1:], rounds[:1])


def _least_ratio(prices: Array, region: int, good: Indices) -> float:
    """Return the ratio of a region's price to the nearest other price of its good, or else NaN."""
    others = prices[(good == good[region]) & (prices > 0) & (np.arange(len(good)) != region)]
    return min((_ratio(prices[region], other) for other in others), default=np.nan)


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
