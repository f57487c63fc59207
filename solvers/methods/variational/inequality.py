"""The variational inequality VI(Ω, F): find u in Ω with (v − u)ᵀF(u) ≥ 0 on Ω. He, lecture 10, (2.1)."""

from dataclasses import dataclass

import numpy as np

from solvers.arrays import Array, Map
from solvers.driver import Halt
from solvers.oracle import Oracle, Point
from solvers.result import Status


@dataclass(frozen=True, eq=False)
class Inequality:
    """Find u in the set of `project` with (v − u)ᵀF(u) ≥ 0 for every v in that set.

    `scale` is the size of each entry of F. The methods then work in the inner product Σ scale·a·b, where
    the operator is F / scale. A box is the only set whose projection is the same in that product.
    """

    oracle: Oracle
    project: Map
    scale: Array | float = 1.0

    def at(self, u: Array) -> Point:
        """Observe F at the projection of `u`. No method has another way to F, so none can leave the set."""
        return self.oracle(self.project(u))

    def field(self, point: Point) -> Array:
        return point.value / self.scale

    def dot(self, a: Array, b: Array) -> float:
        return float(np.vdot(a * self.scale, b))

    def norm(self, a: Array) -> float:
        return float(np.sqrt(self.dot(a, a)))

    def step(self, u: Point, beta: float) -> Point:
        """The projected step P[u − βF(u)]."""
        return self.at(u.x - beta * self.field(u))

    def predict(self, u: Point, beta: float) -> tuple[Point, float]:
        """The trial ũ = P[u − βF(u)] and its ratio r = β‖F(u) − F(ũ)‖ / ‖u − ũ‖."""
        trial = self.step(u, beta)
        distance = self.norm(u.x - trial.x)
        if distance == 0:
            raise Halt(Status.STALLED, "The step is too small to move the point. F may jump, or be noisy.")
        return trial, beta * self.norm(self.field(u) - self.field(trial)) / distance
