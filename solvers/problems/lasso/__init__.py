"""The lasso, least squares with a penalty that sets most coefficients to exactly 0: Tibshirani (1996).

min ½‖Ax − b‖² + μ‖x‖₁
"""

from functools import partial

import numpy as np
from numpy.typing import ArrayLike

from solvers.arrays import Array
from solvers.driver import Progress, Stopping, drive
from solvers.names import choose
from solvers.problems.array_input import finite_matrix, finite_vector, positive, unit_of
from solvers.problems.lasso.formulation import Lasso
from solvers.problems.lasso.methods import METHODS
from solvers.result import Result

WEIGHTS = (1e-100, 1e100)  # Beyond these, in the data's own units, the answer no longer changes.
ORDINARY = (1e-6, 1e6)  # With its longest column in this range, a matrix needs no rescaling.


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
    """Find the x that minimises ½‖Ax − b‖² + mu·‖x‖₁.

    Parameters
    ----------
    A : array_like
        A row for each case and a column for each predictor. For an intercept, centre `A` and `b`.
    b : array_like
        The outcome of each case.
    mu : float
        The penalty, above 0.
    method : str
        "auto" needs no tuning. docs/problems.md lists the others.
    tol : float
        The duality gap as a share of the objective, which is then at most that share above its minimum.
    max_iterations : int
        The run stops there, with the best point so far.
    progress : callable, optional
        Called after each iteration with its number, the calls so far, the residual and the seconds.

    Returns
    -------
    Result
        `x` has exact zeros. `details` holds the `objective`.

    Examples
    --------
    >>> lasso([[1, 0], [0, 1]], [3, 0.5], mu=1).x.round(6).tolist()
    [2.0, 0.0]
    """
    iterate = choose("method", method, METHODS)
    stopping = Stopping(tol, max_iterations)
    matrix, column_norms, a_unit = _design(A)
    response = finite_vector("b", b, len(matrix), "row of A")
    b_unit = unit_of(response)
    weight = float(np.clip(positive("mu", mu) / a_unit / b_unit, *WEIGHTS))
    problem = Lasso(matrix, response / b_unit, weight, column_norms)
    run = drive(iterate(problem), partial(problem.gap, tol=tol), stopping, progress=progress)
    best = run.best or problem.fit(np.zeros(matrix.shape[1]))
    objective = (
        problem.objective(problem.fit(best.x) if best.correlations is None else best) * b_unit * b_unit
    )
    return run.result(best.x * (b_unit / a_unit) + 0.0, method, objective=objective)


def _design(A: ArrayLike) -> tuple[Array, Array, float]:
    """The matrix in a unit near its entries, the norms of its columns, and that unit.

    Copying and checking a large matrix would cost as much as the solve. Its column norms are needed anyway,
    and where they are ordinary they show that it can be used as it is.
    """
    if type(A) is np.ndarray and A.dtype == float and A.ndim == 2 and A.size and A.flags.forc:
        norms = _column_norms(A)
        if ORDINARY[0] < norms.max() < ORDINARY[1]:
            return A, norms, 1.0
    matrix = finite_matrix("A", A)
    unit = unit_of(matrix)
    matrix /= unit
    return matrix, _column_norms(matrix), unit


def _column_norms(matrix: Array) -> Array:
    return np.sqrt(np.einsum("ij,ij->j", matrix, matrix))
