"""A separable problem in two blocks, and its augmented Lagrangian: He, lecture 11, (1.1).

L(x, y, λ) = θ₁(x) + θ₂(y) − λᵀ(Ax + By − b) + β/2 · ‖Ax + By − b‖²
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from solvers.arrays import Array
from solvers.operators import Identity, Operator
from solvers.proximal import Proximal


@dataclass(frozen=True, eq=False)
class Block:
    """A function θ and its operator A. `solve(target, β)` is argmin θ(x) + β/2 · ‖Ax − target‖²."""

    operator: Operator
    solve: Callable[[Array, float], Array]

    @classmethod
    def of(cls, function: Proximal, factor: float = 1.0) -> "Block":
        """The block whose operator is `factor` times the identity."""
        inverse = Identity(1 / factor)
        return cls(Identity(factor), lambda target, beta: function(inverse(target), 1 / (beta * factor**2)))


class Centre(NamedTuple):
    """All that one step hands to the next: the lecture's v = (y, λ), with By in place of y."""

    by: Array
    multiplier: Array


class Split(NamedTuple):
    """An iterate: the two blocks' answers, each in its own set, and where the next step begins.

    After the start, Aᵀ`x_multiplier` is a subgradient of θ₁ at x and Bᵀ`multiplier` one of θ₂ at y. So the
    iterate is a solution if `violation`, Ax + By − b, is zero and the two multipliers agree.
    """

    x: Array
    y: Array
    multiplier: Array
    x_multiplier: Array
    violation: Array
    centre: Centre
    beta: float


@dataclass(frozen=True, eq=False)
class TwoBlocks:
    """Minimise θ₁(x) + θ₂(y) subject to Ax + By = b. The Lagrangian subtracts λᵀ(Ax + By − b)."""

    first: Block
    second: Block
    b: Array | float = 0.0

    @classmethod
    def consensus(cls, first: Proximal, second: Proximal) -> "TwoBlocks":
        """Minimise first(x) + second(y) subject to x − y = 0."""
        return cls(Block.of(first), Block.of(second, -1.0))

    def start(self, x: Array, y: Array, multiplier: Array | None = None, beta: float = 1.0) -> Split:
        """Iterate 0, which also carries the penalty β. The methods only report its `x`."""
        by = self.second.operator(y)
        multiplier = np.zeros_like(by) if multiplier is None else multiplier
        violation = self.first.operator(x) + by - self.b
        return Split(x, y, multiplier, multiplier, violation, Centre(by, multiplier), beta)

    def sweep(self, centre: Centre, beta: float) -> Split:
        """Minimise the augmented Lagrangian in x, then in y, and update λ: (2.1)."""
        shift = self.b + centre.multiplier / beta
        x_target = shift - centre.by
        x = self.first.solve(x_target, beta)
        ax = self.first.operator(x)
        y = self.second.solve(shift - ax, beta)
        by = self.second.operator(y)
        violation = ax + by - self.b
        multiplier = centre.multiplier - beta * violation
        return Split(x, y, multiplier, beta * (x_target - ax), violation, Centre(by, multiplier), beta)
