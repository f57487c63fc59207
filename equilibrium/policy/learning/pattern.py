"""The hierarchical prior: what regions have in common, and how far each may stray from it.

log rate = a (for its good) + b · log size + p · log(the prior's rate) + its own
bend     = c + d · sign / elasticity + its own     (c = d = 0 is straight, and c = d = 1 isoelastic)
trend    = its side's + its own
"""

import numpy as np

from equilibrium.policy.learning.evidence import Evidence
from equilibrium.policy.learning.least_squares import Posterior, Unknowns
from equilibrium.policy.learning.response import SHARPEST
from solvers.arrays import Array

RATE, BEND, TREND = range(3)  # A region's own unknowns.
SIZE, PRIOR, CONSTANT_BEND, ISOELASTIC, SUPPLY_TREND, DEMAND_TREND, LAG, GOODS = range(8)  # The common ones.
TAILS = 3  # Degrees of freedom of the rates' spread.
USUAL_ELASTICITY = 0.5
LONGEST = np.array([1.0, 3.0, 1.0])  # The longest step in each of a region's unknowns.
BEND_SPREAD = 0.15  # Of the pattern's bend: sharp curves differ more.
GENTLE_BEND = 0.7  # Of the way from straight to isoelastic, before the rounds say otherwise.
BLURRED_SPREAD = 0.55  # Of the log rates, where noise or seasons could pass for a response.
FIXED = 1e-9  # The spread of an unknown that plays no part.


class Pattern:
    """`own` has a row for each region. Rates are per `unit` of price."""

    def __init__(self, evidence: Evidence, unit: Array) -> None:
        assumed, self._sign = evidence.assumed, evidence.sign
        prior, moving = assumed.prior, assumed.moving
        self._good = np.array(evidence.goods, dtype=float).T
        self._log_size = np.clip(np.log(evidence.size / evidence.by_good(evidence.size, np.median)), -5, 5)
        self._believed = np.log(prior.elasticity / prior.price * unit) if prior else np.zeros(len(unit))
        typical = evidence.by_good(self._believed, np.median)
        self._believed = self._believed - typical
        self._price = typical_prices(evidence) / unit
        self._least_stiffness = 0.1 if np.isfinite(evidence.price).any() or prior else 1 / USUAL_ELASTICITY

        # With only quantities to go by, the bend is presumed such that the first long step falls short.
        shape = (0.35, 0.7)
        if prior:
            shape = (prior.isoelastic.mean(),) * 2
        elif assumed.gentle:
            shape = (GENTLE_BEND,) * 2
        elif np.isfinite(evidence.price).all():
            shape = (0.0, 0.0)
        trend, lag = (0.015, 0.25) if moving else (FIXED, FIXED)
        rows = [  # The mean, the spread, the least and the most.
            (0.0, 0.3, -1.5, 0.5),
            (1.0, 0.3, 0.0, 1.2),
            (shape[0], 1.0, 0.0, 1.2),
            (shape[1], 1.0, 0.0, 1.25),
            (0.0, trend, -0.3, 0.3),
            (0.0, trend, -0.3, 0.3),
            (0.0, lag, 0.0, 0.8 * moving),
            *((typical[good][0], 1.0 if prior else 3.0, -np.inf, np.inf) for good in evidence.goods),
        ]
        self._mean, self._spread, self._least, self._most = np.array(rows).T
        self._own_spread = np.array(
            [0.6 if prior else 1.0 if assumed.exact else BLURRED_SPREAD, 0.7, 0.004 if moving else FIXED]
        )
        self.common = np.concatenate([self._mean[:GOODS], np.zeros(len(evidence.goods))])
        self.own = np.zeros((len(unit), 3))

    @property
    def lag(self) -> float:
        return float(self.common[LAG])

    @property
    def typical_rate(self) -> Array:
        return np.exp(self._good @ self.common[GOODS:])

    def values(self) -> tuple[Array, Array, Array]:
        """Each region's rate, bend and trend."""
        _, bend, trend = (self._features() @ self.common + self.own).T
        return (
            self.typical_rate * np.exp(np.clip(self._relative_rate(), -15, 15)),
            np.clip(bend, -SHARPEST, SHARPEST),
            trend,
        )

    def unknowns(self, by_own: Array, by_lag: Array) -> tuple[Unknowns, Unknowns]:
        """The own and the common unknowns, given the derivatives by log rate, bend and trend, and by lag."""
        precision = np.tile(self._own_spread**-2, (len(self.own), 1))
        precision[:, RATE] = (TAILS + 2) / (
            (TAILS + 1) * self._own_spread[RATE] ** 2 + self.own[:, RATE] ** 2
        )
        features = self._features()
        precision[:, BEND] = 1 / (
            self._own_spread[BEND] ** 2 + (BEND_SPREAD * features[:, BEND] @ self.common) ** 2
        )
        self._precision = precision
        by_common = by_own @ features
        by_common[..., LAG] = by_lag
        bounds = self._least - self.common, self._most - self.common
        common = Unknowns(by_common, self._spread**-2, self.common - self._mean, bounds)
        return Unknowns(by_own, precision, self.own), common

    def move(self, found: Posterior) -> tuple[float, float]:
        """Take the step, or as much of it as is safe. Returns that share, and the longest step of any region.

        The pattern and a region's own part can move far in opposite ways, so it is their sum that is limited.
        """
        share = 0.7 / max(0.7, np.abs(found.common[GOODS:]).max())
        features = self._features()
        step = share * (features @ found.common + found.own)
        length = np.abs(step / LONGEST).max(axis=1, keepdims=True)
        whole = features @ self.common + self.own + step / np.maximum(length, 1.0)
        self.common = np.clip(self.common + share * found.common, self._least, self._most)
        self.own = whole - features @ self.common
        self.own = whole - self._features() @ self.common  # The pattern's bend has moved with the rates.
        return share, float(length.max())

    def covariance(self, found: Posterior) -> Array:
        """Of each region's log rate, bend and trend. Its own data screen it from errors in the pattern."""
        screened = found.own_covariance * self._precision[:, None] @ self._features()
        return found.own_covariance + screened @ found.common_covariance @ screened.swapaxes(1, 2)

    def lag_error(self, found: Posterior) -> float:
        return float(np.sqrt(max(found.common_covariance[LAG, LAG], 0.0)))

    def _relative_rate(self) -> Array:
        return self.common[SIZE] * self._log_size + self.common[PRIOR] * self._believed + self.own[:, RATE]

    def _features(self) -> Array:
        """The derivatives of each region's log rate, bend and trend by the common unknowns."""
        features = np.zeros((len(self.own), 3, len(self.common)))
        features[:, RATE, SIZE], features[:, RATE, PRIOR] = self._log_size, self._believed
        features[:, RATE, GOODS:] = self._good
        stiffness = np.nan_to_num(1 / (self.typical_rate * self._price), nan=1 / USUAL_ELASTICITY)
        stiffness = np.clip(stiffness, self._least_stiffness, 15) * np.exp(
            -np.clip(self._relative_rate(), -1, 1)
        )
        features[:, BEND, CONSTANT_BEND], features[:, BEND, ISOELASTIC] = 1.0, self._sign * stiffness
        features[:, TREND, SUPPLY_TREND], features[:, TREND, DEMAND_TREND] = self._sign < 0, self._sign > 0
        return features


def typical_prices(evidence: Evidence) -> Array:
    """Each curve's price: as seen, or as in its good, or the prior's. A gentle probe is about a tenth."""
    assumed = evidence.assumed
    price = np.ma.median(np.ma.masked_where(~(evidence.price > 0), evidence.price), axis=0).filled(np.nan)
    for members in evidence.goods:
        if np.isfinite(price[members]).any():
            price[members] = np.nan_to_num(price[members], nan=np.nanmedian(price[members]))
    hinted = 10 * assumed.first_step if assumed.gentle and assumed.first_step else np.nan
    return np.where(np.isnan(price), assumed.prior.price if assumed.prior else hinted, price)
