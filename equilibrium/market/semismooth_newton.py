"""The semismooth Newton method, on one proximal subproblem: Qi and Sun, Math. Program. 58 (1993).

Every activity here has a slope, so its level is a function of the prices, z(y) = clip(z₀ + D·B·y), and the
unknowns are the prices alone. Each step solves

    (AᵀD B + R) Δy = −(Aᵀz(y) + R·y + endowment)

over the activities between their bounds, where R is the dual regularisation. Where A = B and cross effects
are symmetric, this minimises the convex dual of Samuelson's program.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy import sparse

from equilibrium.market.excess_supply import ExcessSupply, Response
from equilibrium.market.newton_system import NewtonSystem
from equilibrium.market.standard_form import Activities
from solvers.arrays import Array, Mask

DAMPING = 0.02


class Point(NamedTuple):
    """Prices moved by `shift`, and the curves' by `faced`, with what the curves and activities do there.

    The unprojected levels are carried from step to step, not recomputed, so that the rounding of a price
    never reaches a flow.
    """

    shift: Array
    faced: Array
    curves: Response
    unprojected: Array


class Solved(NamedTuple):
    shift: Array
    excess_supply: Array
    levels: Array
    steps: int
    settled: bool


@dataclass(frozen=True, eq=False)
class Subproblem:
    """An activity's level grows by its `responsiveness` for each unit of profit gained, within its bounds.

    `regularisation` is the proximal term on the prices, which settles one that nothing else does. `cross` is
    the Jacobian of the linked curves' excess supply. `radius` is how far each price may be expected to move.
    """

    excess_supply: ExcessSupply
    activities: Activities
    system: NewtonSystem
    responsiveness: Array
    endowment: Array
    cross: sparse.csr_array | None
    regularisation: Array
    radius: Array
    tolerance: Array

    def solve(self, unprojected: Array, last: Array, moving: Mask, max_steps: int) -> Solved:
        """Take Newton steps until no node's imbalance is over its tolerance.

        The first step predicts: the activities that are `moving` have no bounds and the others keep their
        `last` level. That follows the path of earlier answers, where a plain step would first fall off it.
        """
        still, faced = np.zeros(len(self.radius)), np.zeros(self.activities.price.shape[0] - len(last))
        point = Point(still, faced, self.excess_supply(faced), unprojected)
        lower, upper = np.where(moving, -np.inf, last), np.where(moving, np.inf, last)
        levels = np.where(moving, unprojected, last)
        point, _ = self._step(point, levels, self._imbalance(point, levels), still, lower, upper)

        lower, upper, damping = self.activities.lower, self.activities.upper, DAMPING
        for steps in range(1, max_steps + 1):
            levels = np.minimum(np.maximum(point.unprojected, lower), upper)
            imbalance = self._imbalance(point, levels)
            size = np.abs(imbalance)
            settled = bool((size <= self.tolerance).all())
            if settled or steps == max_steps:
                break
            # Levenberg–Marquardt: undamped, a few nodes that trade only with each other would leap, and cut
            # short every step.
            point, length = self._step(point, levels, imbalance, damping * size / self.radius, lower, upper)
            damping = damping / 4 if length == 1 else min(4 * damping, DAMPING) if length < 0.3 else damping
        return Solved(point.shift, point.curves.amount, levels, steps, settled)

    def _imbalance(self, point: Point, levels: Array) -> Array:
        imbalance = self.system.balance @ np.concatenate([point.curves.amount, levels])
        imbalance += self.endowment + self.regularisation * point.shift
        return imbalance if self.cross is None else imbalance + self.cross @ point.shift

    def _step(
        self, point: Point, levels: Array, imbalance: Array, damping: Array, lower: Array, upper: Array
    ) -> tuple[Point, float]:
        """Go along the Newton direction until the market has responded as much as its linear model promised.

        Each part of that response grows with the length. With a convex objective this is an exact line
        search; without one there is nothing to search on, and the rule still holds good.
        """
        shift, faced, curves, unprojected = point
        rate = self.responsiveness * (levels == unprojected)
        move = self.system.inverse(curves.rate, rate, self.regularisation + damping, self.cross)(-imbalance)
        gain = self.activities.price @ move
        rise, gain = gain[: len(faced)], gain[len(faced) :]
        pull, squares = gain * self.responsiveness, move * move
        linear = self.regularisation @ squares
        if self.cross is not None:
            linear += self.cross.diagonal() @ squares
        promised = linear + damping @ squares + (curves.rate * rise) @ rise + (rate * gain) @ gain
        if not promised > 0:
            return point, 1.0

        short, long, length = 0.0, 1.0, 1.0
        for _ in range(60):
            ahead, tried = self.excess_supply(faced + length * rise), unprojected + length * pull
            projected = np.minimum(np.maximum(tried, lower), upper)
            response = rise @ (ahead.amount - curves.amount) + length * linear + gain @ (projected - levels)
            if response <= 1.1 * promised and (length == 1 or response >= 0.7 * promised):
                break
            short, long = (length, long) if response < promised else (short, length)
            slope = (ahead.rate * rise) @ rise + linear + (gain * pull) @ (projected == tried)
            better = length + (promised - response) / slope
            if long - short < 1e-15:
                break
            length = better if short < better < long else (short + long) / 2
        return Point(shift + length * move, faced + length * rise, ahead, tried), length
