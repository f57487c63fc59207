"""Semismooth Newton with conjugate gradients: Qi and Sun (2006); Borsdorf and Higham (2010).

    (V + εI)d = −∇f(y) for a generalised Hessian V,    y⁺ = y + t·d with Armijo's t

Minimises a convex function whose gradient is semismooth. Near the minimum each step squares the error.
"""

from collections.abc import Callable, Iterator
from typing import Protocol, TypeVar

import numpy as np
from scipy.sparse.linalg import LinearOperator, cg

from solvers.arrays import Array
from solvers.operators import dot, norm

ARMIJO = 1e-4
MAX_HALVINGS, MAX_CG_STEPS = 40, 200


class Model(Protocol):
    """The function near the point `y`. `rounding` is how far `value` may be out."""

    y: Array
    value: float
    rounding: float
    gradient: Array

    def hessian(self, direction: Array) -> Array: ...

    def hessian_diagonal(self) -> Array: ...


AnyModel = TypeVar("AnyModel", bound=Model)


def newton(at: Callable[[Array], AnyModel], start: AnyModel) -> Iterator[AnyModel]:
    model = start
    while True:
        yield model
        direction = _direction(model)
        slope = dot(model.gradient, direction)
        for length in 0.5 ** np.arange(MAX_HALVINGS):
            trial = at(model.y + length * direction)
            if -length * slope <= model.rounding:  # The values can no longer tell, but the gradients can.
                if norm(trial.gradient) < norm(model.gradient):
                    break
            elif trial.value <= model.value + ARMIJO * length * slope:
                break
        else:
            return
        model = trial


def _direction(model: Model) -> Array:
    error, shape = norm(model.gradient), (model.y.size, model.y.size)
    # The Hessian may be singular. The ridge keeps the step within about the size of y.
    ridge = 0.01 * min(error, 0.1) / (1 + norm(model.y))
    diagonal = model.hessian_diagonal() + ridge
    direction, _ = cg(
        LinearOperator(shape, lambda d: model.hessian(d) + ridge * d, dtype=float),
        -model.gradient,
        rtol=min(max(0.1 * error, 1e-6), 0.01),
        maxiter=MAX_CG_STEPS,
        M=LinearOperator(shape, lambda d: d / diagonal, dtype=float),
    )
    return direction
