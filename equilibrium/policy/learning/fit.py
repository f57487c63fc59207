"""Fit the regions' responses, and the shifts in traders' prices, to the steps between rounds.

    change_k = (1 − lag) · slope_k · (Δu_k − π) + lag · (the change before) + trend_k + disturbances

π is seen where prices are, and is otherwise shared by the regions that were in one bloc at both ends. Lag and
trend are 0 unless the market moves. The fit is the mode of a hierarchical posterior, found by Gauss–Newton
(Gelman et al., Bayesian Data Analysis, ch. 15): each region's rate, bend and trend are drawn toward a
pattern that is fitted with them.
"""

from dataclasses import dataclass

import numpy as np

from equilibrium.policy.learning.disturbances import Disturbances
from equilibrium.policy.learning.evidence import Evidence, Prior
from equilibrium.policy.learning.least_squares import Posterior, Unknowns, posterior
from equilibrium.policy.learning.pattern import BEND, RATE, Pattern
from equilibrium.policy.learning.response import SHARPEST, Response, beyond, log_range
from equilibrium.policy.learning.steps import Steps
from solvers.arrays import Array

SWEEPS, MOST_SWEEPS = 8, 24
SETTLED = 0.02  # Of the longest step allowed.
STIFFEST = 0.4  # Of the usual rate: the least that is believed of a region with no price,
CLEAR = 0.15  # until its instrument has moved far enough for that rate to change it by this share.
POINTS, WEIGHTS = np.polynomial.legendre.leggauss(3)
PRIOR_ERROR = 0.4  # Of the logarithm of a prior's elasticity.


@dataclass(frozen=True, eq=False)
class Fit:
    """`shift`, `error` (the misfit as a share of the move) and `jump` have a row for each step.

    `level` has one for each round: where the region would have settled in a normal season, with `doubt` the
    standard error in the last. `price` is the push that would move a typical region of the same good by its
    whole size. `covariance` is that of each region's log slope at its first level `origin`, its bend
    and its trend. `trend`, `shock` and `walk`
    are shares of a quantity in a round.
    """

    response: Response
    price: Array
    origin: Array
    covariance: Array
    level: Array
    doubt: Array
    shift: Array
    error: Array
    jump: Array
    trend: Array
    shock: Array
    walk: float = 0.0
    lag: float = 0.0
    lag_error: float = 0.0

    @property
    def unrest(self) -> float:
        """The share by which a quantity may move in a round by itself."""
        return float(self.shock.max() + self.walk + np.abs(self.trend).max())

    def rate_error(self, level: Array) -> Array:
        """The standard error of the logarithm of each slope at `level`."""
        at = np.log(np.clip(level, 0.3, 3.0) / self.origin)
        moments = self.covariance
        variance = moments[:, RATE, RATE] + 2 * at * moments[:, RATE, BEND] + at**2 * moments[:, BEND, BEND]
        return np.sqrt(np.maximum(variance, 0.0))


def fit_market(evidence: Evidence) -> Fit:
    if len(evidence) == 1 and evidence.assumed.prior:
        return _believed(evidence, evidence.assumed.prior)
    fitting = _Fitting(evidence)
    found = fitting.sweep()
    for sweep in range(2, MOST_SWEEPS + 1):
        found = fitting.sweep()
        fitting.disturbances.update(found)
        if sweep >= SWEEPS and fitting.step < SETTLED:
            break
    return fitting.result(found)


def _believed(evidence: Evidence, prior: Prior) -> Fit:
    """Before any step, the prior is all there is."""
    rate = prior.elasticity / prior.price
    bend = np.where(prior.isoelastic, np.clip(1 + evidence.sign / prior.elasticity, -SHARPEST, SHARPEST), 0.0)
    level = np.clip(np.nan_to_num(evidence.level[0], nan=1.0), 0.5, 2.0)
    response = Response(evidence.sign, rate * level ** (1 - bend), bend)
    nothing, no_steps = np.zeros(len(rate)), np.empty((0, len(rate)))
    covariance = np.broadcast_to(np.diag([PRIOR_ERROR**2, 0.0, 0.0]), (len(rate), 3, 3))
    price = 1 / evidence.by_good(rate, np.median)
    doubt = nothing + evidence.noise
    return Fit(
        response,
        price,
        level,
        covariance,
        evidence.level,
        doubt,
        no_steps,
        no_steps,
        no_steps,
        nothing,
        nothing,
    )


class _Fitting:
    """Arrays have a row for each region and a column for each step. Prices are in the steps' units."""

    def __init__(self, evidence: Evidence) -> None:
        self.evidence, self.steps = evidence, Steps(evidence)
        steps = self.steps
        self.pattern = Pattern(evidence, steps.unit)
        self.disturbances = Disturbances(steps, evidence.assumed, len(evidence.goods) > 1)
        self.shift = np.where(np.isfinite(steps.common_variance), steps.common_shift, steps.first_shift)
        self.origin = np.clip(np.where(evidence.trading[0], evidence.level[0], 1.0), 0.6, 1.6)
        self.before = np.hstack([np.zeros((len(steps.sign), 1)), steps.change[:, :-1]]) * (
            steps.seasons < 1.5
        )

    def result(self, found: Posterior) -> Fit:
        evidence, steps, pattern, disturbances = self.evidence, self.steps, self.pattern, self.disturbances
        rate, bend, trend = pattern.values()
        # A region that only seemed stiff, as its own price moved unseen, would be sent far past its target.
        usual, unpriced = rate / np.exp(pattern.own[:, RATE]), ~steps.priced.any(axis=1)
        if len(evidence) == 2 or not evidence.assumed.exact:
            tried = np.ptp(evidence.applied, axis=0) / steps.unit
            least = np.minimum(STIFFEST * usual, np.inf if len(evidence) == 2 else CLEAR / (tried + 1e-300))
            rate = np.where(unpriced, np.maximum(rate, least), rate)
        passed, variance = disturbances.passed(found)
        level = evidence.level - passed.T
        ahead = np.nan_to_num(evidence.steps(level)) * pattern.lag / (1 - pattern.lag)
        level[1:] = np.where(evidence.idle[1:], level[1:], level[1:] + ahead)
        weight = np.diagonal(found.weights, axis1=1, axis2=2)
        jump = np.divide(
            found.score, weight * steps.start, out=np.zeros(weight.shape), where=disturbances.jumped
        )
        return Fit(
            response=Response(evidence.sign, self._at_one(rate, bend) / steps.unit, bend),
            price=steps.unit / pattern.typical_rate,
            origin=self.origin,
            covariance=pattern.covariance(found),
            level=level,
            doubt=np.sqrt(variance[:, -1]),
            shift=self._shifts().T * steps.unit,
            error=disturbances.error.T,
            jump=(steps.sign * jump).T,
            trend=trend,
            shock=disturbances.shock[:, 0],
            walk=disturbances.walk,
            lag=pattern.lag,
            lag_error=pattern.lag_error(found),
        )

    def sweep(self) -> Posterior:
        """One Gauss–Newton step."""
        steps, pattern, moving = self.steps, self.pattern, self.evidence.assumed.moving
        rate, bend, trend = (value[:, None] for value in pattern.values())
        slope, log_level = self._secant(self._at_one(rate[:, 0], bend[:, 0])[:, None], bend)
        slope *= 1 - pattern.lag
        answer = slope * (steps.move - self._shifts())
        by_trend = steps.sign * steps.start * steps.seasons
        residual = steps.change - answer - pattern.lag * self.before - trend * by_trend
        # Part of a step that starts or ends idle is spent below the threshold, so it may fall short.
        counted = steps.seen & ~(steps.censored & (residual * steps.change < 0))
        counted &= ~(beyond(steps.start, bend) | beyond(steps.end, bend))

        length = np.hypot(steps.length, self.shift * moving)[steps.group]
        least_slope = (0.3 if residual.shape[1] == 1 else 0.05) * pattern.typical_rate[:, None]
        remote = min(0.1, self.disturbances.error.max()) * steps.remoteness * answer
        errors = self.disturbances.covariance(counted, np.maximum(slope, least_slope) * length, remote, slope)
        by_own = np.dstack([answer, answer * (log_level - np.log(self.origin)[:, None]), by_trend])
        own, common = pattern.unknowns(by_own, self.before - answer / (1 - pattern.lag))
        shifts = self._shift_unknowns(-slope * ~steps.priced)
        found = posterior(residual, *errors, own, shifts, steps.group, common)
        share, self.step = pattern.move(found)
        self.shift = self.shift + share * found.shifts
        return found

    def _at_one(self, rate: Array, bend: Array) -> Array:
        """Regions are alike in their elasticities where they started, and a `Response` is set at level 1."""
        return rate * self.origin * np.exp(-bend * np.clip(np.log(self.origin), *log_range(bend)))

    def _shifts(self) -> Array:
        return np.where(self.steps.priced, self.steps.seen_shift, self.shift[self.steps.group])

    def _shift_unknowns(self, derivative: Array) -> Unknowns:
        """A shift is about as long as its step, or as the shocks make it, or near the prices seen."""
        steps = self.steps
        variance = steps.length**2
        if self.evidence.assumed.moving:
            shocks = np.where(steps.mean(self.disturbances.jumped * 1.0) > 0, 0.3, 0.03)
            variance = variance + shocks**2 / steps.mean(
                self.pattern.typical_rate[:, None] ** 2 + 0 * steps.move
            )
        precision = 1 / variance + 1 / steps.common_variance
        return Unknowns(
            derivative, precision, self.shift - steps.common_shift / steps.common_variance / precision
        )

    def _secant(self, rate: Array, bend: Array) -> tuple[Array, Array]:
        """The slope over each step, by Gauss's rule, and the log level at which the curve has that slope."""
        steps, onward = self.steps, self.pattern.lag / (1 - self.pattern.lag)
        start, end = (
            steps.start + onward * steps.sign * self.before,
            steps.end + onward * steps.sign * steps.change,
        )
        levels = (start + end) / 2 + POINTS[:, None, None] * (end - start) / 2
        logs = np.clip(np.log(np.maximum(levels, 1e-9)), *log_range(bend))
        stiffness = WEIGHTS[:, None, None] / 2 * np.exp(-bend * logs)
        total = stiffness.sum(axis=0)
        return rate / total, (stiffness * logs).sum(axis=0) / total
