"""Fit the regions' responses, and the blocs' price shifts, to the steps between rounds.

In a step, region k's level changes by slope_k · (Δu_k − π), where π is shared by the regions that were in
one bloc at both ends. The fit is the mode of a hierarchical posterior, found by Gauss–Newton: each
region's rate and bend are drawn toward a pattern that is fitted with them. A route that opens or closes
during a step breaks the law for a few regions, so errors have Student's tails and each step has its own
error scale.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from equilibrium.policy.learning.blocs import common_groups
from equilibrium.policy.learning.design import Column, Design, OwnUnknowns, solve
from equilibrium.policy.learning.evidence import Evidence
from equilibrium.policy.learning.response import HIGH, LOW, Response
from solvers.arrays import Array

SWEEPS = 12
TAILS = 3  # Degrees of freedom of the errors, and of the rates' spread.
RATE_SPREAD, BEND_SPREAD = 1.0, 0.7  # Of one region about the pattern; rates are in logarithms.
PRECISION = 1e-10  # No simulator is taken to be more exact than this.

# The pattern: log rate = a + b·log size and bend = c + d·sign/rate, as isoelastic curves have it.
# The bend is presumed between straight and isoelastic, so that the first long step falls short.
PATTERN = np.array([0.0, 0.0, 0.35, 1.4])
PATTERN_SPREAD = np.array([3.0, 0.3, 1.0, 2.0])
LEAST, MOST = np.array([[-np.inf, -1.5, 0.0, 0.0], [np.inf, 0.5, 1.2, 2.5]])


@dataclass(frozen=True, eq=False)
class Fit:
    """`shift` is each region's π in each step, and `error` each step's misfit as a share of its length.

    `price` is the push that would move a typical region by its whole size: the market's own unit of price.
    """

    response: Response
    shift: Array
    error: Array
    price: float


def fit_market(evidence: Evidence) -> Fit:
    fitting = _Fitting(evidence)
    for sweep in range(SWEEPS):
        fitting.sweep(reweigh=sweep > 0)
    return fitting.result()


class _Linearised(NamedTuple):
    """The predicted change of level, and its derivatives by log rate (itself), bend and shift."""

    change: Array
    by_bend: Array
    by_shift: Array


class _Fitting:
    """Arrays have a row for each step and a column for each region. Prices are in units of `unit`."""

    def __init__(self, evidence: Evidence) -> None:
        self.sign = evidence.sign
        end, start = evidence.level[1:], evidence.level[evidence.parents]
        self.seen = ~np.isnan(end - start) & (evidence.trading[1:] | evidence.trading[evidence.parents])
        self.seen &= ~evidence.unmoved
        self.censored = evidence.idle[1:] | evidence.idle[evidence.parents]
        end, start = np.where(self.seen, end, 1.0), np.where(self.seen, start, 1.0)
        self.change = self.sign * (end - start)
        self.noise = (evidence.noise**2 + PRECISION**2) * (end**2 + start**2) + PRECISION**2
        middle, half = (end + start) / 2, (end - start) / 12**0.5
        self.nodes = np.log(np.clip([middle - half, middle + half], LOW, HIGH))  # Two-point Gauss rule.
        self.remoteness = np.nan_to_num(np.abs(middle - evidence.level[-1]))

        step = np.broadcast_to(np.arange(len(end))[:, None], end.shape)
        labels = np.array([step, evidence.blocs[1:], evidence.blocs[evidence.parents]])
        self.group = common_groups(labels.reshape(3, -1)).reshape(end.shape)
        move = evidence.steps(evidence.policy)
        shift = self._group_mean(move, evidence.size)
        self.unit = self._first_price(move, move - shift[self.group])
        self.move = move / self.unit
        least = 0.05 * np.sqrt((self.move**2).mean(axis=1, keepdims=True)) + 1e-15
        lengths = np.maximum(np.sqrt(self._group_mean(self.move**2))[self.group], least)
        self.length = self._group_mean(lengths)
        self.log_size = np.clip(np.log(evidence.size / np.median(evidence.size)), -5, 5)

        self.shift = shift / self.unit / self.length
        self.pattern = np.zeros(len(PATTERN))
        self._design = Design(self.group, len(PATTERN))
        self.own_rate, self.own_bend = np.zeros((2, len(self.sign)))
        self.error = np.full((len(end), 1), 0.3)
        self.trust = np.ones(end.shape)

    def result(self) -> Fit:
        rate, bend = self._curves()
        if len(self.change) == 1:  # A region that only seemed stiff would be sent far past its target.
            rate = np.maximum(rate, 0.4 * rate / np.exp(self.own_rate))
        return Fit(
            Response(self.sign, rate / self.unit, bend),
            (self.shift * self.length)[self.group] * self.unit,
            self.error[:, 0],
            float(self.unit * np.exp(-self.pattern[0])),
        )

    def sweep(self, reweigh: bool) -> None:
        model = self._linearised()
        residual = self.change - model.change
        # Part of a step that starts or ends idle is spent below the threshold, so it may fall short.
        counted = self.seen & ~(self.censored & (residual * self.change < 0))
        # One step cannot tell a region that is stiff from one whose push the price shift cancelled.
        least_error, least_rate = (0.15, 0.3) if len(residual) == 1 else (1e-3, 0.05)
        least_slope = least_rate * np.exp(self.pattern[0]) * self.length[self.group]
        misfit = (self.error * np.maximum(-model.by_shift, least_slope)) ** 2
        remote = (min(0.1, self.error.max()) * self.remoteness * model.change) ** 2
        variance = misfit + remote + self.noise
        explained, leverage = self._improve(model, residual, np.sqrt(counted * self.trust / variance))
        if reweigh:
            surprise = np.minimum(residual**2, (residual - explained) ** 2) / variance
            self.trust = (TAILS + 1) / (TAILS + surprise + leverage)
            share = counted * misfit / variance
            squares = (share * self.trust * surprise).sum(axis=1, keepdims=True) * self.error**2
            freedom = (share * (1 - leverage)).sum(axis=1, keepdims=True)
            self.error = np.clip(np.sqrt((squares + 1e-3) / (freedom + 0.1)), least_error, 10.0)

    def _improve(self, model: _Linearised, residual: Array, root: Array) -> tuple[Array, Array]:
        """One Gauss–Newton step, with weights `root`². Returns what it explains, and the leverages."""
        rate_prior = (TAILS + 2) / ((TAILS + 1) * RATE_SPREAD**2 + self.own_rate**2)
        own = OwnUnknowns(
            Column(root * model.change, rate_prior, self.own_rate),
            Column(root * model.by_bend, BEND_SPREAD**-2, self.own_bend),
            root * residual,
        )
        by_pattern = [model.change, model.change * self.log_size, model.by_bend, model.by_bend * self._lean()]
        step, rate_step, bend_step = self._solve(own, root * np.array([model.by_shift, *by_pattern]))
        shift_step, pattern_step = np.split(step, [len(self.shift)])

        damping = 0.7 / max(0.7, abs(pattern_step[0]))
        self.shift += damping * shift_step
        self.pattern = np.clip(self.pattern + damping * pattern_step, LEAST, MOST)
        self.own_rate += np.clip(damping * rate_step, -1, 1)
        self.own_bend += np.clip(damping * bend_step, -2, 2)
        explained = model.change * rate_step + model.by_bend * bend_step
        explained += model.by_shift * shift_step[self.group] + np.tensordot(pattern_step, by_pattern, 1)
        return damping * explained, own.leverage

    def _solve(self, own: OwnUnknowns, entries: Array) -> tuple[Array, Array, Array]:
        """The steps in the shared unknowns, whose derivatives are `entries`, and in the regions' own."""
        shared = self._design.by_observation(entries)
        coupling = self._design.by_region(own.basis[:, None] * entries)
        prior = np.concatenate([np.ones(len(self.shift)), PATTERN_SPREAD**-2])
        offset = np.concatenate([self.shift, self.pattern - PATTERN])
        right = shared.T @ own.aim.ravel() - coupling.T @ own.projection.ravel() - prior * offset
        # A pattern that presses against its bounds is held there.
        held = np.where(right[-len(PATTERN) :] > 0, self.pattern >= MOST, self.pattern <= LEAST)
        prior[-len(PATTERN) :][held] = 1e20
        step = solve(shared.T @ shared - coupling.T @ coupling, prior, right)
        return step, *own.steps((coupling @ step).reshape(2, -1))

    def _linearised(self) -> _Linearised:
        rate, bend = self._curves()
        stiffness = np.exp(-bend * self.nodes)
        slope = rate / stiffness.mean(axis=0)
        change = slope * (self.move - (self.shift * self.length)[self.group])
        log_level = (stiffness * self.nodes).sum(axis=0) / stiffness.sum(axis=0)
        return _Linearised(change, change * log_level, -slope * self.length[self.group])

    def _curves(self) -> tuple[Array, Array]:
        a, b, c, d = self.pattern
        rate = np.exp(a + np.clip(b * self.log_size + self.own_rate, -15, 15))
        return rate, np.clip(c + d * self._lean() + self.own_bend, -6, 7)

    def _lean(self) -> Array:
        return self.sign * np.exp(-np.clip(self.own_rate + self.pattern[1] * self.log_size, -1, 1))

    def _group_mean(self, values: Array, weights: Array | float = 1.0) -> Array:
        group, weight = self.group.ravel(), np.broadcast_to(weights, values.shape).ravel()
        return np.bincount(group, weight * values.ravel()) / np.bincount(group, weight)

    def _first_price(self, move: Array, push: Array) -> float:
        """A rough ratio of push to change, from the steps that stand out of the noise."""
        pushed = np.maximum((push**2).sum(axis=1), 0.01 * (move**2).sum(axis=1))
        changed = (self.change**2).sum(axis=1)
        clear = (pushed > 0) & (changed > 0)
        if not clear.any():
            return float(np.abs(move).max())
        signal = changed / self.noise.sum(axis=1)
        clear &= signal >= min(10.0, signal[clear].max())
        return float(np.sqrt(np.min(pushed[clear] / changed[clear])))
