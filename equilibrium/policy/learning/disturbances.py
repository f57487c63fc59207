"""What moves a quantity besides its own curve: variance components, each estimated from the rounds.

    noise    the error of a report, which the user states
    shock    a good or bad season, gone by the next
    walk     a lasting change of the curve; a rare large one is a jump
    misfit   the model's own error, in proportion to a step's length, with Student's tails: a route that
             opens or closes during a step breaks the law for a few regions

Shocks, walks and jumps arise only in a moving market. A component with covariance σ²K is updated by
σ² ← σ² · (sᵀK s) / tr(Q K), where s is the score and Q the weights (MacKay, Neural Computation 4, 1992).
"""

import numpy as np

from equilibrium.policy.learning.evidence import Assumptions
from equilibrium.policy.learning.least_squares import Posterior
from equilibrium.policy.learning.steps import Steps
from solvers.arrays import Array, Mask

TAILS = 3  # Degrees of freedom of the misfit.
PRECISION = 1e-10  # No simulator is taken to be more exact than this.
SHOCK, WALK, JUMP = 0.02, 0.003, 0.25  # As shares of a quantity, before the rounds say otherwise.
HARVEST = 0.04  # The least shock to supply that is presumed of noisy seasons at first.
JUMP_ODDS = 1e-3
ANNOUNCEMENT_ERROR = 0.2  # Of a shift that the user said would come.


class Disturbances:
    """Arrays have a row for each region and a column for each step. `error` is the misfit per unit moved."""

    def __init__(self, steps: Steps, assumed: Assumptions, several_goods: bool) -> None:
        self._steps, self._assumed = steps, assumed
        # Where a price is seen, only another good's price can make the curve misfit.
        self._priced_error = 0.1 if several_goods else 1e-3
        self.error = np.where(steps.priced, self._priced_error, 0.3)
        self._trust = np.ones(steps.change.shape)
        self.shock = np.full((len(steps.sign), 1), SHOCK * assumed.moving)
        self.walk = WALK * assumed.moving
        self.jumped = np.zeros(steps.change.shape, dtype=bool)
        self._misfit = self._lasting = self._price = np.zeros(steps.change.shape)

    @property
    def passing(self) -> Array:
        """The variance, round by round, of what does not last."""
        return (self._assumed.noise**2 + self.shock**2) * self._steps.level**2

    def covariance(
        self, counted: Mask, misfit: Array, remote: Array, slope: Array
    ) -> tuple[Array, Array | None]:
        """1 over each error's deviation, and their correlations. `misfit` is for an `error` of 1."""
        steps = self._steps
        rounding = PRECISION**2 * (steps.end**2 + steps.start**2 + 1)
        drift = self.walk**2 * steps.seasons + (ANNOUNCEMENT_ERROR * steps.announced) ** 2
        self._misfit = (self.error * misfit) ** 2 / self._trust
        self._lasting = self._misfit + (remote**2 + rounding) / self._trust + slope**2 * steps.unread
        self._lasting += (drift + JUMP**2 * self.jumped) * steps.start**2
        if self._assumed.exact:
            return counted / np.sqrt(self._lasting), None
        covariance = (steps.difference * self.passing[:, None]) @ steps.difference.T
        if steps.priced.any():
            by_price = (slope * steps.credence)[..., None] * steps.difference * steps.price_error[:, None]
            covariance += by_price @ by_price.swapaxes(1, 2)
        each = np.arange(counted.shape[1])
        root = counted / np.sqrt(covariance[:, each, each] + self._lasting)
        correlation = root[:, :, None] * covariance * root[:, None]
        correlation[:, each, each] = 1.0
        return root, correlation

    def update(self, found: Posterior) -> None:
        weight = np.diagonal(found.weights, axis1=1, axis2=2)
        self._update_misfit(found.score, weight)
        if self._assumed.moving:
            self._update_jumps(found.score, weight)
            self._update_seasons(found, weight)

    def passed(self, found: Posterior) -> tuple[Array, Array]:
        """How much of each round's level was noise or shock, and the variance of what is left."""
        steps, passing = self._steps, self.passing
        mean = steps.sign * passing * (found.score @ steps.difference)
        return mean, np.maximum(passing - passing**2 * self._weight_by_round(found), 0.0)

    def _update_misfit(self, score: Array, weight: Array) -> None:
        steps, single = self._steps, score.shape[1] == 1
        squares, freedom = self._misfit * score**2, self._misfit * weight
        self._trust = (TAILS + 1) / (TAILS + squares / self._trust + 1 - np.minimum(freedom, 1.0))
        squares = squares * self.error**2
        for alike, usual in ((steps.priced, self._priced_error**2), (~steps.priced, 0.01)):
            sums, counts = (alike * squares).sum(axis=0), (alike * freedom).sum(axis=0)
            belief = 0.1
            if not self._assumed.exact:  # Noise hides a short step's misfit, so the other steps stand in.
                usual, belief = (sums.sum() + 9 * usual) / (counts.sum() + 1), 3.0
            self.error = np.where(alike, np.sqrt((sums + belief * usual) / (counts + belief)), self.error)
        # One step cannot tell a region that is stiff from one whose push the price shift cancelled.
        self.error = np.clip(self.error, np.where(steps.priced, 1e-3, 0.15 if single else 1e-3), 10.0)

    def _update_jumps(self, score: Array, weight: Array) -> None:
        """Judge each step by the others. Of those that could explain a surprise, blame the likeliest."""
        steps, seen = self._steps, weight > 0
        jump = JUMP**2 * steps.start**2
        surprise = np.divide(score, weight, out=np.zeros(score.shape), where=seen)
        usual = np.maximum(
            1 / np.where(seen, weight, 1.0) - jump * self.jumped, self._lasting - jump * self.jumped
        )
        usual = np.maximum(usual, 1e-12)
        odds = np.log(JUMP_ODDS * np.sqrt(usual / (usual + jump)))
        odds = odds + 5.5 * np.log1p(surprise**2 / (10 * usual)) - surprise**2 / (2 * (usual + jump))
        blame = np.where(
            (odds > 0) & ~self.jumped, np.abs(surprise) * np.where(steps.sign < 0, 1.0, 0.5), 0.0
        )
        most = np.zeros(steps.group.max() + 1)
        np.maximum.at(most, steps.group, blame)
        self.jumped = (odds > 0) & (self.jumped | (blame > 0.7 * most[steps.group]))

    def _update_seasons(self, found: Posterior, weight: Array) -> None:
        steps = self._steps
        variance = self.shock**2 * steps.level**2
        squares = variance * (found.score @ steps.difference) ** 2
        freedom = variance * self._weight_by_round(found)
        for side in (steps.sign[:, 0] < 0, steps.sign[:, 0] > 0):
            if side.any():
                self.shock[side] = _updated(self.shock[side].max(), SHOCK / 2, squares[side], freedom[side])
        if self._assumed.noise and weight.shape[1] < 3:  # So few steps cannot tell a harvest from a response.
            self.shock = np.maximum(self.shock, HARVEST * (steps.sign < 0))
        variance = self.walk**2 * steps.seasons * steps.start**2
        self.walk = _updated(self.walk, WALK, variance * found.score**2, variance * weight)

    def _weight_by_round(self, found: Posterior) -> Array:
        difference = self._steps.difference
        return (found.weights @ difference * difference).sum(axis=1)


def _updated(deviation: float, usual: float, squares: Array, freedom: Array) -> float:
    return float(np.sqrt((deviation**2 * squares.sum() + usual**2) / (freedom.sum() + 1)))
