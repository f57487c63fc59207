"""Methods for a variational inequality that see only the values of F."""

from collections.abc import Callable, Iterator

from solvers.arrays import Array
from solvers.methods.variational.accelerated import accelerated
from solvers.methods.variational.contraction import contraction_d1, contraction_d2
from solvers.methods.variational.extragradient import extragradient
from solvers.methods.variational.inequality import Inequality
from solvers.methods.variational.projected_gradient import projected_gradient
from solvers.oracle import Point

Method = Callable[[Inequality, Array], Iterator[Point]]

METHODS: dict[str, Method] = {
    "projected-gradient": projected_gradient,
    "extragradient": extragradient,
    "contraction-d1": contraction_d1,
    "contraction-d2": contraction_d2,
    "accelerated": accelerated,
}

# These converge for certain only where F is the gradient of a convex function.
NEED_A_GRADIENT = frozenset({"projected-gradient", "accelerated"})
