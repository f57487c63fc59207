"""The lasso: least squares with a penalty that sets most coefficients to exactly 0."""

import numpy as np
from numpy.typing import ArrayLike

from solvers.driver import Progress, Stopping, drive
from solvers.names import choose
from solvers.problems.array_input import finite_matrix, finite_vector, positive, unit_of
from solvers.problems.lasso.methods import METHODS
from solvers.problems.lasso.statement import Lasso
from solvers.result import Result

WEIGHTS = (1e-100, 1e100)  # Beyond these, in the data's own units, the answer no longer changes.


def lasso(
    A: ArrayLike,
    b: ArrayLike,
    mu: float,
    method: str = "auto",
    tol: float = 1e-8,
    *,
    max_iterations: int = 10_000,
    progress: Progress | None = None,
) -> Result:
    """The x that minimises ½‖Ax − b‖² + mu·‖x‖₁. There is no intercept: centre A and b to have one.

    The residual is the duality gap as a share of the objective, so the objective is at most that share
    above its minimum. `details` holds the `objective`.
    """
    iterate = choose("method", method, METHODS)
    stopping = Stopping(tol, max_iterations)
    matrix = finite_matrix("A", A)
    response = finite_vector("b", b, len(matrix), "row of A")
    a_unit, b_unit = unit_of(matrix), unit_of(response)
    matrix /= a_unit
    weight = float(np.clip(positive("mu", mu) / a_unit / b_unit, *WEIGHTS))
    problem = Lasso(matrix, response / b_unit, weight)
    run = drive(iterate(problem), problem.gap, stopping, progress=progress)
    x = run.best.x if run.best else np.zeros(matrix.shape[1])
    objective = problem.objective(problem.fit(x)) * b_unit * b_unit
    return run.result(x * (b_unit / a_unit) + 0.0, method, objective=objective)
