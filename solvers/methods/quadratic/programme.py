"""The convex quadratic programme min ½xᵀHx + cᵀx over a set: He, lecture 10, section 1.1."""

from dataclasses import dataclass

from solvers.arrays import Array, Map
from solvers.oracle import Point


@dataclass(frozen=True, eq=False)
class Quadratic:
    """Minimise ½xᵀHx + cᵀx over the set of `project`. `hessian` multiplies by H, and `curvature` is ‖H‖."""

    hessian: Map
    c: Array
    project: Map
    curvature: float

    def gradient(self, x: Array) -> Array:
        return self.hessian(x) + self.c

    def at(self, x: Array) -> Point:
        return Point(x, self.gradient(x))
