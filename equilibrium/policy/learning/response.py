"""How a region's quantity answers the push on its own price.

The push is the region's tax or subsidy less the shift in its bloc's price. The slope of the answer is
`rate · level^bend`: a bend of 0 is a straight line, and 1 ± 1/elasticity an isoelastic curve.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from solvers.arrays import Array

# The power law is trusted between these levels, and continued by straight lines.
LOW, HIGH = 0.3, 3.0


@dataclass(frozen=True, eq=False)
class Response:
    sign: Array
    rate: Array
    bend: Array

    def push(self, level: Array) -> Array:
        """The push that takes each region from a level of 1 to `level`."""
        inside = np.clip(level, LOW, HIGH)
        return self.sign * (self._box_cox(inside) + inside**-self.bend * (level - inside)) / self.rate

    def level(self, push: Array) -> Array:
        """The inverse of `push`."""
        moved = self.sign * self.rate * push
        within = np.clip(moved, *self._ends)
        inside = np.exp(np.log1p(self._power * within) / self._power)
        return inside + (moved - within) * inside**self.bend

    @cached_property
    def _power(self) -> Array:
        return np.where(np.abs(1 - self.bend) < 1e-6, 1e-6, 1 - self.bend)

    @cached_property
    def _ends(self) -> tuple[Array, Array]:
        return self._box_cox(LOW), self._box_cox(HIGH)

    def _box_cox(self, level: Array | float) -> Array:
        return np.expm1(self._power * np.log(level)) / self._power
