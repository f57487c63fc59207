"""What the fitted market says, and how surely: prediction intervals by the delta method.

    variance = noise² + shocks² + (slope · error of the push)²

The push errs by the slope's own error over the step, and by the error in the next price, which grows with the
step and with the misfit of the last. That second part has no closed form where routes open and close, so its
constants are set by simulation: `python -m benchmarks.intervals` measures the coverage.
"""

from typing import NamedTuple

import numpy as np

from equilibrium.policy.learning.disturbances import ANNOUNCEMENT_ERROR
from equilibrium.policy.learning.fit import Fit
from equilibrium.policy.learning.pattern import TREND
from equilibrium.policy.learning.plan import Plan
from equilibrium.policy.learning.proposal import Proposal, under
from solvers.arrays import Array

Z90 = 1.645
RATE_ERROR = 1.1  # Times the fit's own figure, which takes the shifts in prices as known.
PRICE_ERROR, LEAST_PRICE_ERROR = 0.6, 0.012  # Of a step: times its likely misfit, and at the least.
PASSED_ON = 0.3  # The share of a typical region's shock that reaches the others, through prices.
LEAST_SLOPE_ERROR = 0.05  # Of a log slope, where its price is not seen.
SURE = 2.5  # Standard errors, for a movement to be worth reporting.


class Interval(NamedTuple):
    """An estimate, and the ends of its 90% interval."""

    middle: Array
    low: Array
    high: Array


class Movements(NamedTuple):
    """What changed a moving market besides its policy, as shares of each quantity. What is in doubt is 0.

    `jumps` has a row for each of `times`. `season` is what was passing in the last round. `trend` and `shock`
    are supply's and then demand's, and `lag` is the share of a response that comes after its first round.
    """

    times: Array
    jumps: Array
    season: Array
    trend: Array
    shock: Array
    lag: float


def forecast(plan: Plan, proposal: Proposal, policy: Array) -> Interval:
    """The quantity that each region and group will report in the next round, under `policy`."""
    evidence, fit, scale = plan.evidence, plan.fit, plan.positions.scale
    cleared, now = under(plan, policy), proposal.present / evidence.size / evidence.stretch[-1]
    level = cleared.level - fit.lag * np.nan_to_num(cleared.level - now)
    slope = (1 - fit.lag) * fit.response.slope(level) * (level > 0)
    move, push = evidence.whole(policy) - evidence.applied[-1], cleared.push - plan.positions.push[-1]
    length, misfit = np.sqrt(evidence.by_good(move**2, np.mean) + cleared.shift**2), price_error(plan)
    by_price = slope * length * (LEAST_PRICE_ERROR + PRICE_ERROR * misfit)
    unrest = fit.shock.max() ** 2 + misfit**2 * (evidence.noise**2 + fit.shock.max() ** 2)
    announced = ANNOUNCEMENT_ERROR * np.log(evidence.next_stretch / evidence.stretch[-1])
    own = (
        (evidence.noise**2 + fit.shock**2 + fit.walk**2 + fit.covariance[:, TREND, TREND] + announced**2)
        * level**2
        + fit.doubt**2
        + (RATE_ERROR * fit.rate_error((level + np.nan_to_num(now)) / 2) * slope * push) ** 2
        + (PASSED_ON * slope * fit.price) ** 2 * unrest
        + (fit.lag_error * np.nan_to_num(cleared.level - now) / 2) ** 2
    )
    joint = evidence.weights**2 @ (own * scale**2) + (evidence.weights @ (by_price * scale)) ** 2
    error = Z90 * np.sqrt(np.concatenate([(own + by_price**2) * scale**2, joint]))
    middle = evidence.with_groups(np.where(np.isnan(now), np.nan, level * scale))
    return Interval(middle, np.maximum(middle - error, np.minimum(middle, 0.0)), middle + error)


def price_error(plan: Plan) -> Array:
    """The share of a step by which the next price may be misjudged."""
    evidence, fit = plan.evidence, plan.fit
    if len(evidence) == 1:
        return np.full(len(evidence.sign), 0.5)
    length = np.sqrt(evidence.by_good(evidence.steps(evidence.applied)[-1] ** 2, np.mean)) + 1e-300
    return np.minimum(np.hypot(fit.error[-1], evidence.by_good(fit.shift[-1], np.std) / length), 1.0)


def responses(plan: Plan) -> Interval:
    """The share by which each region's quantity moves in the end, for one unit of its own price."""
    evidence, fit = plan.evidence, plan.fit
    level = np.where(
        evidence.trading.any(axis=0) & ~evidence.idle[-1],
        plan.fit.response.level(plan.positions.push[-1]),
        np.nan,
    )
    level = np.where(level > 0, level, np.nan)
    misfit = np.hypot(LEAST_SLOPE_ERROR, fit.error.mean(axis=0) if len(fit.error) else 0.0)
    unseen_price = np.where(np.isnan(evidence.price).all(axis=0), misfit, 0.0)
    factor = np.exp(Z90 * np.minimum(np.hypot(fit.rate_error(level), unseen_price), 3.0))
    middle = -evidence.sign * fit.response.slope(level) / level
    return Interval(middle, *np.sort([middle / factor, middle * factor], axis=0))


def curve_prices(plan: Plan) -> Array:
    """Each curve's price in the last round: as seen, or from its good's or the prior's. Otherwise NaN."""
    evidence, shift = plan.evidence, plan.positions.price
    first = np.ma.masked_invalid(evidence.node_price - shift).mean(axis=0).filled(np.nan)
    if evidence.assumed.prior:
        first = np.where(np.isnan(first), evidence.assumed.prior.node_price, first)
    for members in (good for good in evidence.goods if np.isfinite(first[good]).any()):
        first[members] = np.where(np.isnan(first[members]), np.nanmedian(first[members]), first[members])
    price = first + shift[-1] - evidence.whole(evidence.targets.lower + evidence.policy[-1])
    return np.where(price > 0, price, np.nan)


def movements(plan: Plan) -> Movements:
    evidence, fit = plan.evidence, plan.fit
    sides = [evidence.sign < 0, evidence.sign > 0]
    trend, error = (
        _by_side(values, sides) for values in (fit.trend, np.sqrt(fit.covariance[:, TREND, TREND]))
    )
    shock = _by_side(fit.shock, sides) * (len(evidence) > 3)
    return Movements(
        np.array([seen.time for seen in evidence.rounds[1:]]),
        fit.jump * (np.abs(fit.jump) > 0.05),
        _season(plan, fit),
        trend * (np.abs(trend) > error),
        shock * (shock > 0.02),
        fit.lag * (fit.lag > max(SURE * fit.lag_error, 0.15)),
    )


def _season(plan: Plan, fit: Fit) -> Array:
    evidence = plan.evidence
    if len(evidence) < 4 or fit.lag > 0.15:
        return np.zeros(len(evidence.sign))
    passing = np.nan_to_num(evidence.level[-1] - fit.level[-1]) / np.fmax(fit.level[-1], 0.1)
    return passing * (np.abs(passing) > max(SURE * evidence.noise, 0.05))


def _by_side(values: Array, sides: list[np.ndarray]) -> Array:
    return np.array([np.median(values[side]) if side.any() else 0.0 for side in sides])
