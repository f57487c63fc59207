"""Sparse covariance selection, or the graphical lasso: He, lecture 11, section 5.2; Yuan (2012).

min over X ≻ 0 of  tr(SX) − log det X + ρ·Σ|X|
"""

import math

import numpy as np
from numpy.typing import ArrayLike

from solvers.arrays import Array
from solvers.driver import Progress, Stopping, drive
from solvers.names import choose
from solvers.problems.matrix_input import LabelledMatrix, numbers
from solvers.problems.precision.formulation import Selection, log_det
from solvers.problems.precision.methods import METHODS
from solvers.result import Result

SINGULAR = 1e-12
PATIENCE = 3000


def sparse_precision(
    S: ArrayLike,
    rho: float,
    method: str = "auto",
    tol: float = 1e-8,
    *,
    penalise_diagonal: bool = True,
    max_iterations: int = 10_000,
    progress: Progress | None = None,
) -> Result:
    """Find the positive definite X that minimises tr(SX) − log det X + rho·Σ|X|: the graphical lasso.

    A zero in X says that two variables are independent given the rest.

    Parameters
    ----------
    S : array_like
        A covariance matrix, which may be singular.
    rho : float
        The penalty, 0 or more. A larger one gives more zeros.
    method : str
        "auto" needs no tuning. docs/problems.md lists the others.
    tol : float
        The duality gap, which has no units.
    max_iterations : int
        The run stops there, with the best point so far.
    progress : callable, optional
        Called after each iteration with its number, the calls so far, the residual and the seconds.
    penalise_diagonal : bool
        False gives scikit-learn's problem.

    Returns
    -------
    Result
        `details` holds the `objective` and the count of `edges`, the non-zero pairs.

    Examples
    --------
    >>> result = sparse_precision([[1, 0.5, 0.25], [0.5, 1, 0.5], [0.25, 0.5, 1]], 0.2)
    >>> result.details["edges"], float(result.x[0, 2])
    (2, 0.0)
    """
    iterate = choose("method", method, METHODS)
    stopping = Stopping(tol, max_iterations, PATIENCE)
    problem, units = _standardised(LabelledMatrix.read("The covariance matrix", S), rho, penalise_diagonal)
    run = drive(iterate(problem), problem.gap, stopping, progress=progress)
    x = run.best.precision if run.best and run.residual < math.inf else np.eye(len(units))
    objective = problem.objective(x) + float(np.log(np.diag(units)).sum())
    return run.result(x / units, method, objective=objective, edges=int(np.count_nonzero(np.triu(x, 1))))


def _standardised(given: LabelledMatrix, rho: float, penalise_diagonal: bool) -> tuple[Selection, Array]:
    """The problem with every variable on one scale, and what each covariance was divided by."""
    covariance, penalty = given.symmetric(), numbers("rho", rho)
    if penalty.ndim or not 0 <= penalty < math.inf:
        raise ValueError(f"rho is {rho}. Give one number, 0 or more. A larger one gives fewer edges.")
    weights = np.full_like(covariance, penalty)
    if not penalise_diagonal:
        np.fill_diagonal(weights, 0)
    variances = np.diag(covariance) + np.diag(weights)
    given.refuse(np.diag(np.diag(covariance) < 0), "A variance cannot be negative.")
    given.refuse(np.diag(variances == 0), "Remove this constant variable, or penalise the diagonal.")
    units = np.outer(np.sqrt(variances), np.sqrt(variances))
    problem = Selection(covariance / units, weights / units)
    _check_bounded(problem)
    return problem, units


def _check_bounded(problem: Selection) -> None:
    """There is a minimum if some shift within the weights makes the covariance positive definite."""
    identity = np.eye(len(problem.covariance))
    inward = identity - problem.covariance
    room = np.divide(
        problem.weights, np.abs(inward), out=np.ones_like(inward), where=np.abs(inward) > SINGULAR
    )
    shifts = (
        min(room.min(), 1) * inward,
        problem.weights * identity,
        np.clip(inward, -problem.weights, problem.weights),
    )
    if any(log_det(problem.covariance + shift - SINGULAR * identity) > -math.inf for shift in shifts):
        return
    if np.linalg.eigvalsh(problem.covariance)[0] < -math.sqrt(SINGULAR):
        raise ValueError(
            "The covariance matrix has a negative eigenvalue that rho is too small to offset. "
            "Raise rho, or first repair the correlations with nearest_correlation."
        )
    raise ValueError(
        "The covariance matrix is singular, and rho is too small to give it an inverse. Raise rho."
    )
