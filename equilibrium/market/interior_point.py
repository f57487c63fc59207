"""The primal-dual interior point method, by predictor and corrector: Mehrotra, SIAM J. Optim. 2 (1992).

Newton's method on the prices meets the bounds one at a time, which is slow where thousands of them are nearly
tied. Here every bound has a slack s and a multiplier v, and all of them are approached together along

    Aᵀz + endowment = 0,      cost(z) − B·y = Σ ±v,      ±(z − bound) + x = s,      s·v = x·(ceiling − v) = μ

as μ falls to 0. x is the miss of a target whose instrument has a ceiling. s·v is money, so one μ serves goods
in any units. Each step reduces to the Newton system AᵀD B of the prices. The answer is only a start for the
proximal method, which makes it exact.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np

from equilibrium.market.instruments import InstrumentBounds
from equilibrium.market.newton_system import NewtonSystem
from equilibrium.market.scales import Scales
from equilibrium.market.standard_form import Activities, StandardForm
from solvers.arrays import Array, Indices

MAX_STEPS = 50
TO_BOUNDARY = 0.99
REGULARISATION = 1e-9
DECIDED = 1e-13  # Of its activity's turnover: a product s·v under which it is plain which of the two is 0.
STUCK = 1e-3  # A step so short means that the bounds cannot all hold.


class _Bounds(NamedTuple):
    """sign·(z[row] − value) ≥ 0, with a multiplier of at most `ceiling`. The `soft` ones come last."""

    row: Indices
    sign: Array
    value: Array
    ceiling: Array
    soft: slice

    @classmethod
    def of(cls, lower: Array, upper: Array, bounds: InstrumentBounds) -> Self:
        free, room = lower < upper, bounds.high - bounds.low
        below, above = (np.flatnonzero(free & np.isfinite(end)) for end in (lower, upper))
        aimed = np.flatnonzero(free[: len(room)] & (bounds.limit < upper[: len(room)]) & (room > 0))
        aimed = aimed[np.argsort(room[aimed] < np.inf, kind="stable")]
        row = np.concatenate([below, above, aimed])
        ceiling = room[aimed][room[aimed] < np.inf]
        return cls(
            row, np.where(np.arange(len(row)) < len(below), 1.0, -1.0),
            np.concatenate([lower[below], upper[above], bounds.limit[aimed]]), ceiling,
            slice(len(row) - len(ceiling), len(row)),
        )  # fmt: skip


class _Point(NamedTuple):
    """`slack` holds s and then x, and `multiplier` v and then ceiling − v. A direction has the same parts."""

    prices: Array
    levels: Array
    slack: Array
    multiplier: Array


@dataclass(frozen=True, eq=False)
class InteriorPoint:
    """`price` and `size` are a large profit and a large level, for the curves and then the activities."""

    form: StandardForm
    instruments: InstrumentBounds
    activities: Activities
    system: NewtonSystem
    scales: Scales
    price: Array
    size: Array

    def solve(self, prices: Array, levels: Array) -> tuple[tuple[Array, Array] | None, int]:
        """The prices and all levels, or None where the path is lost, and the steps taken."""
        lower, upper = self._ends()
        bounds, size = _Bounds.of(lower, upper, self.instruments), np.minimum(self.size, (upper - lower) / 2)
        point = self._start(prices, np.clip(levels, lower, upper), size, bounds)
        pairs = np.concatenate([bounds.row, bounds.row[bounds.soft]])
        turnover, tangent = (self.price * size)[pairs], self.scales.curve_sizes
        for steps in range(MAX_STEPS):
            if (point.slack * point.multiplier <= DECIDED * turnover).all():
                at = (point.slack / size[pairs] < point.multiplier / self.price[pairs])[: len(bounds.row)]
                at[bounds.soft] = False
                levels = point.levels.copy()
                levels[bounds.row[at]] = bounds.value[at]
                return (point.prices, np.clip(levels, lower, upper)), steps
            ahead = self._step(point, bounds, size, tangent)
            if ahead is None:
                break
            # A bent curve has no price past 0, where a level may stray on its way.
            point, quantity = ahead, self.form.curves.sign * ahead.levels[: len(tangent)]
            tangent = np.maximum(quantity, tangent / 4)
        return None, steps

    def _ends(self) -> tuple[Array, Array]:
        supplied = self.form.curves.sign > 0
        least, most = self.form.physical_bounds or (-np.inf, np.inf)
        lower = np.maximum(np.where(supplied, 0.0, -np.inf), least)
        upper = np.minimum(np.where(supplied, np.inf, 0.0), most)
        return np.concatenate([lower, self.activities.lower]), np.concatenate([upper, self.activities.upper])

    def _start(self, prices: Array, levels: Array, size: Array, bounds: _Bounds) -> _Point:
        """Every slack is ample, whatever the level, so that no narrow band cuts the first steps short."""
        mu, row = np.mean(self.price * size), bounds.row
        multiplier = mu / np.maximum(bounds.sign * (levels[row] - bounds.value), mu / self.price[row])
        multiplier[bounds.soft] = np.minimum(multiplier[bounds.soft], bounds.ceiling / 2)
        multiplier = np.concatenate([multiplier, bounds.ceiling - multiplier[bounds.soft]])
        return _Point(prices, levels, mu / multiplier, multiplier)

    def _step(self, point: _Point, bounds: _Bounds, size: Array, tangent: Array) -> _Point | None:
        direction, (prices, levels, slack, multiplier) = self._newton(point, bounds, size, tangent), point
        mu = slack @ multiplier
        affine = direction(np.zeros(len(slack)))
        primal, dual = _reach(slack, affine.slack), _reach(multiplier, affine.multiplier)
        centring = ((slack + primal * affine.slack) @ (multiplier + dual * affine.multiplier) / mu) ** 3
        move = direction(centring * mu / len(slack) - affine.slack * affine.multiplier)
        primal, dual = (
            _reach(TO_BOUNDARY * slack, move.slack),
            _reach(TO_BOUNDARY * multiplier, move.multiplier),
        )
        if not (max(primal, dual) > STUCK and np.isfinite(move.prices).all()):
            return None
        return _Point(
            self.form.moved(prices, dual * move.prices), levels + primal * move.levels,
            slack + primal * move.slack, multiplier + dual * move.multiplier,
        )  # fmt: skip

    def _newton(
        self, point: _Point, bounds: _Bounds, size: Array, tangent: Array
    ) -> Callable[[Array], _Point]:
        """The Newton direction, as a function of the products s·v that it aims at."""
        form, activities, (prices, levels, slack, multiplier) = self.form, self.activities, point
        curves, count, (row, sign, value, _, soft) = len(tangent), len(bounds.row), bounds

        def by_bound(values: Array, miss: float) -> Array:
            total = values[:count].copy()
            total[soft] += miss * values[count:]
            return total

        on_curve = form.curves.price(tangent)
        steepness = 1 / form.curves.response(on_curve, tangent)
        on_curve += self.instruments.low - steepness * form.curves.sign * tangent
        slope = np.concatenate([steepness, activities.slope])
        profit = activities.price @ prices - np.concatenate([on_curve, activities.cost]) - slope * levels
        endowment, cross = form.linearised(prices)
        imbalance, gap = self.system.balance @ levels + endowment, sign * (levels[row] - value)

        barrier = 1 / by_bound(slack / multiplier, 1)
        rate = size / (size * (slope + np.bincount(row, barrier, len(levels))) + REGULARISATION * self.price)
        own = REGULARISATION * self.scales.sizes / self.scales.prices
        inverse = self.system.inverse(rate[:curves], rate[curves:], own, cross, exact=True)

        def direction(products: Array) -> _Point:
            push = barrier * (by_bound(products / multiplier, -1) - gap)
            drift = rate * (profit + np.bincount(row, sign * (multiplier[:count] + push), len(levels)))
            shift = inverse(-imbalance - self.system.balance @ drift)
            change = drift + rate * (activities.price @ shift)
            rise = push - barrier * sign * change[row]
            rise = np.concatenate([rise, -rise[soft]])
            return _Point(shift, change, (products - slack * rise) / multiplier - slack, rise)

        return direction


def _reach(values: Array, change: Array) -> float:
    """The longest step, up to 1, that keeps the values positive."""
    return 1 / max(1.0, -(change / values).min())
