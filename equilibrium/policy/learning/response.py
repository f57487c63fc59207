"""How a region's quantity answers the push on its own price: a Box–Cox curve (J. R. Stat. Soc. B 26, 1964).

The push is the region's tax or subsidy less the shift in the traders' price there. The slope of the answer is
`rate · level^bend`: a bend of 0 is a straight line, and 1 ± 1/elasticity an isoelastic curve.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from solvers.arrays import Array, Mask

# The power law is trusted between these levels, for as long as the slope changes by less than this factor.
# It is continued by straight lines.
LOW, HIGH, STEEPEST = 0.3, 3.0, 300.0
SHARP, SHARPEST = 3.0, 20.0  # Bends.


def log_range(bend: Array) -> tuple[Array, Array]:
    width = np.log(STEEPEST) / np.maximum(np.abs(bend), 1.0)
    return np.maximum(np.log(LOW), -width), np.minimum(np.log(HIGH), width)


def beyond(level: Array, bend: Array) -> Mask:
    """Where a sharply bent curve has been left so far behind that its straight continuation means nothing."""
    low, high = np.exp(log_range(bend))
    return np.where(bend > 0, level > high, level < low) & (np.abs(bend) > SHARP)


@dataclass(frozen=True, eq=False)
class Response:
    sign: Array
    rate: Array
    bend: Array

    def push(self, level: Array) -> Array:
        """The push that takes each region from a level of 1 to `level`."""
        inside = np.clip(level, *self._range)
        return self.sign * (self._box_cox(inside) + inside**-self.bend * (level - inside)) / self.rate

    def level(self, push: Array) -> Array:
        """The inverse of `push`."""
        moved = self.sign * self.rate * push
        within = np.minimum(np.maximum(moved, self._ends[0]), self._ends[1])
        inside = np.exp(np.log1p(self._power * within) / self._power)
        return inside + (moved - within) * inside**self.bend

    def slope(self, level: Array) -> Array:
        """How fast the level moves with the push, in absolute value."""
        return self.rate * np.clip(level, *self._range) ** self.bend

    @cached_property
    def _power(self) -> Array:
        return np.where(np.abs(1 - self.bend) < 1e-6, 1e-6, 1 - self.bend)

    @cached_property
    def _range(self) -> Array:
        return np.exp(log_range(self.bend))

    @cached_property
    def _ends(self) -> Array:
        return self._box_cox(self._range)

    def _box_cox(self, level: Array) -> Array:
        return np.expm1(self._power * np.log(level)) / self._power
