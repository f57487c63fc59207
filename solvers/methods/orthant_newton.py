"""Orthant-based Newton-CG for min f(x) + Σ weights·|x|: Oztoprak, Nocedal, Rennie and Olsen (2012).

The subgradient g of least norm sampling an orthant, in which the objective is smooth. On the entries that are
free in it, preconditioned conjugate gradients solve ∇²f·d = −g roughly. Then x⁺ = P[x + t·d] with Armijo's t,
where P sets to 0 each entry that would change sign.
"""

import math
from collections.abc import Callable, Iterator
from typing import Protocol, TypeVar

import numpy as np
from scipy.sparse.linalg import LinearOperator, cg

from solvers.arrays import Array, Indices, Map
from solvers.operators import dot, norm

ARMIJO = 1e-4
LOOSEST, TIGHTEST = 0.3, 0.01  # Bounds on the forcing term: the share of g that CG may leave.
MAX_CG_STEPS, STEP_LENGTHS = 6, (1.0, 0.5, 0.25)


class Model(Protocol):
    """f near `x`. The `objective` includes the penalty, and is infinite outside the domain of f."""

    x: Array
    objective: float

    @property
    def gradient(self) -> Array: ...

    def hessian(self, free: Indices) -> tuple[Map, Map]:
        """Products with ∇²f and with a rough inverse of it, on the entries at these flat positions."""
        ...


AnyModel = TypeVar("AnyModel", bound=Model)


def orthant_newton(at: Callable[[Array], AnyModel], weights: Array, start: Array) -> Iterator[AnyModel]:
    """Ends once CG or the line search struggles, since ill-conditioning makes the orthants a poor guide."""
    model = at(start)
    while True:
        yield model
        free = np.flatnonzero((model.x != 0) | (np.abs(model.gradient) > weights))
        x, gradient = model.x.take(free), model.gradient.take(free)
        orthant = np.sign(np.where(x == 0, -gradient, x))
        subgradient = gradient + weights.take(free) * orthant
        hessian, inverse = (LinearOperator((len(free),) * 2, f, dtype=float) for f in model.hessian(free))
        forcing = min(max(math.sqrt(norm(subgradient)), TIGHTEST), LOOSEST)
        direction, unfinished = cg(hessian, -subgradient, rtol=forcing, maxiter=MAX_CG_STEPS, M=inverse)
        if unfinished:
            return
        for length in STEP_LENGTHS:
            moved, point = x + length * direction, np.zeros_like(start)
            moved[moved * orthant < 0] = 0
            point.put(free, moved)
            trial = at(point)
            if trial.objective < model.objective + ARMIJO * min(dot(subgradient, moved - x), 0):
                break
        else:
            return
        model = trial
