"""The saddle-point problem min_x max_y θ₁(x) − yᵀAx − θ₂(y): He, lecture 7, (1.1) and (4.3)."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from solvers.arrays import Array, Map
from solvers.operators import Operator
from solvers.proximal import Linear, Proximal, Support
from solvers.sets import Box


class Pair(NamedTuple):
    """The lecture's u = (x, y), or a direction in that space."""

    x: Array
    y: Array

    def moved(self, length: float, direction: "Pair") -> "Pair":
        return Pair(self.x + length * direction.x, self.y + length * direction.y)

    def minus(self, other: "Pair") -> "Pair":
        return Pair(self.x - other.x, self.y - other.y)


class Step(NamedTuple):
    """An iterate: the prediction (x, y), each in its own set, and the `centre` of the next step.

    After the start, `subgradient` is one of θ₁ at x. At a solution it equals Aᵀy. The steps in x and y had
    lengths 1/r and 1/s.
    """

    x: Array
    y: Array
    subgradient: Array
    centre: Pair
    r: float
    s: float


@dataclass(frozen=True, eq=False)
class Saddle:
    """min over x, max over y of θ₁(x) − yᵀAx − θ₂(y), where θ₁ is `primal` and θ₂ is `dual`.

    `minimise(c)` is argmin θ₁(x) − cᵀx. Only dual ascent needs it, and θ₁ must then be strongly convex.
    """

    primal: Proximal
    operator: Operator
    dual: Proximal
    minimise: Map | None = None

    @classmethod
    def equality(cls, theta: Proximal, A: Operator, b: Array, minimise: Map | None = None) -> "Saddle":
        """Minimise θ(x) subject to Ax = b."""
        return cls(theta, A, Linear(-b), minimise)

    @classmethod
    def inequality(cls, theta: Proximal, A: Operator, b: Array, minimise: Map | None = None) -> "Saddle":
        """Minimise θ(x) subject to Ax ≥ b."""
        return cls.within(theta, A, Box(lower=b), minimise)

    @classmethod
    def within(cls, theta: Proximal, A: Operator, project: Map, minimise: Map | None = None) -> "Saddle":
        """Minimise θ(x) subject to Ax lying in the set of `project`."""
        return cls(theta, A, Support(lambda z: -project(-z)), minimise)

    def start(self, x: Array, y: Array | None = None, r: float = 1.0) -> Step:
        """Iterate 0, which also carries r: about the size of Aᵀy over the size of x at the solution."""
        y = np.zeros_like(self.operator(x)) if y is None else y
        return Step(x, y, np.zeros_like(x), Pair(x, y), r, (self.operator.norm**2 or 1.0) / r)

    def primal_step(self, x: Array, y: Array, r: float) -> tuple[Array, Array]:
        """x̃ = argmin θ₁(z) − yᵀAz + r/2 · ‖z − x‖², and the subgradient of θ₁ that proves it."""
        target = x + self.operator.adjoint(y) / r
        trial = self.primal(target, 1 / r)
        return trial, r * (target - trial)

    def dual_step(self, x: Array, y: Array, s: float) -> Array:
        """ỹ = argmin θ₂(z) + zᵀAx + s/2 · ‖z − y‖²."""
        return self.dual(y - self.operator(x) / s, 1 / s)
