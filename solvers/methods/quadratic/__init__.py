"""Methods for a convex quadratic over a set that is easy to project onto."""

from collections.abc import Callable, Iterator
from functools import partial

from solvers.arrays import Array
from solvers.methods import smooth, variational
from solvers.methods.quadratic.contraction import quadratic_contraction, self_adaptive_contraction
from solvers.methods.quadratic.programme import Quadratic
from solvers.oracle import Point

Method = Callable[[Quadratic, Array], Iterator[Point]]


def _by_gradient_alone(method: variational.Method, problem: Quadratic, start: Array) -> Iterator[Point]:
    return smooth.descend(method, problem.gradient, problem.project, start, problem.curvature)


# Steepest descent is not among them, since it allows no set.
METHODS: dict[str, Method] = {
    "self-adaptive-contraction": self_adaptive_contraction,
    "quadratic-contraction": quadratic_contraction,
    **{name: partial(_by_gradient_alone, method) for name, method in smooth.METHODS.items()},
}
