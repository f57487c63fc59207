"""Smooth convex minimisation over a set, as the variational inequality with F = ∇f: He, lecture 10, (2.2)."""

from collections.abc import Iterator

from solvers.arrays import Array, Map
from solvers.methods import variational
from solvers.methods.variational.convex_contraction import convex_contraction
from solvers.methods.variational.inequality import Inequality
from solvers.oracle import Oracle, Point

METHODS: dict[str, variational.Method] = {**variational.METHODS, "convex-contraction": convex_contraction}


class _Formula(Oracle):
    """A gradient of our own: cheap and safe, so a long run need not keep every point that it has seen."""

    def __init__(self, gradient: Map) -> None:
        self._gradient = gradient

    def __call__(self, x: Array) -> Point:
        return Point(x, self._gradient(x))


def descend(
    method: variational.Method, gradient: Map, project: Map, start: Array, curvature: float
) -> Iterator[Point]:
    """`curvature` is about the gradient's Lipschitz constant. It makes the first step fit any units."""
    return method(Inequality(_Formula(gradient), project, curvature or 1.0), start)
