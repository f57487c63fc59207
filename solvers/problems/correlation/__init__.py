"""The nearest correlation matrix: Higham (2002); He, lectures 7, 9 and 11.

min ½‖X − C‖²  subject to  X ⪰ 0,  diag X = 1  and  lower ≤ X ≤ upper
"""

from collections.abc import Callable, Iterator
from functools import partial

import numpy as np
from numpy.typing import ArrayLike

from solvers.driver import Halt, Progress, Stopping, drive
from solvers.methods import primal_dual, splitting
from solvers.methods.newton import newton
from solvers.names import choose
from solvers.operators import norm
from solvers.problems.correlation.bounds import Bounds
from solvers.problems.correlation.formulation import Candidate, Correlation
from solvers.problems.matrix_input import LabelledMatrix
from solvers.result import Result, Status

PATIENCE = 1000
CHECK_EVERY = 10
HUGE = 1e6  # Newton's method takes the answer as a difference of numbers of the target's size.
REACH = 100  # Meeting the bounds exactly may move an entry by this many times the residual.


def nearest_correlation(
    C: ArrayLike,
    lower: ArrayLike | None = None,
    upper: ArrayLike | None = None,
    method: str = "auto",
    tol: float = 1e-8,
    *,
    max_iterations: int = 5000,
    progress: Progress | None = None,
) -> Result:
    """Find the correlation matrix nearest to a symmetric matrix in the Frobenius norm.

    Parameters
    ----------
    C : array_like
        A symmetric matrix.
    lower, upper : float or array_like, optional
        One bound for all entries off the diagonal, or a matrix with NaN where there is none. Equal bounds fix
        an entry.
    method : str
        "auto" needs no tuning. docs/problems.md lists the others.
    tol : float
        The largest error of any entry in the optimality conditions.
    max_iterations : int
        The run stops there, with the best point so far.
    progress : callable, optional
        Called after each iteration with its number, the calls so far, the residual and the seconds.

    Returns
    -------
    Result
        Its status is `infeasible` if no correlation matrix meets the bounds. `details` holds the `distance`
        from `C` and the number of `eigendecompositions`.

    Examples
    --------
    >>> nearest_correlation([[1, 1, 0], [1, 1, 1], [0, 1, 1]]).x[0].round(4).tolist()
    [1.0, 0.7607, 0.1573]
    """
    iterate = choose("method", method, METHODS)
    stopping = Stopping(tol, max_iterations, PATIENCE)
    given = LabelledMatrix.read("The matrix", C)
    target = given.symmetric()
    np.fill_diagonal(target, 1)  # The answer does not depend on it, and a large one would only cost digits.
    problem = Correlation(target, Bounds.read(given, lower, upper))
    run = drive(
        _until_infeasible(problem.bounds, iterate(problem)), problem.residual, stopping, progress=progress
    )
    best = run.best.matrix if run.best else np.eye(len(target))
    x = problem.bounds.nearby_feasible(best, REACH * run.residual)
    return run.result(x, method, distance=norm(x - given.values), eigendecompositions=problem.decompositions)


def _until_infeasible(bounds: Bounds, candidates: Iterator[Candidate]) -> Iterator[Candidate]:
    """End the run once the violation or the multiplier proves that the bounds admit no matrix."""
    for count, candidate in enumerate(candidates, 1):
        yield candidate
        if count % CHECK_EVERY == 0 and bounds.interior[1] < 0:
            violation = bounds(candidate.matrix) - candidate.matrix
            if bounds.proves_infeasible(violation) or bounds.proves_infeasible(candidate.multiplier):
                reason = "No correlation matrix meets the bounds. Widen them, or fix fewer entries."
                raise Halt(Status.INFEASIBLE, reason)


def _by_default(problem: Correlation) -> Iterator[Candidate]:
    suits_newton = problem.bounds.only_diagonal and np.abs(problem.target).max() <= HUGE
    return METHODS["newton" if suits_newton else "adaptive-admm"](problem)


def _by_newton(problem: Correlation) -> Iterator[Candidate]:
    if not problem.bounds.only_diagonal:
        raise ValueError("The method 'newton' takes no bounds or fixed entries. Choose another, or 'auto'.")
    models = newton(problem.dual, problem.dual())
    return (Candidate(model.factor @ model.factor.T, np.diag(model.y)) for model in models)


def _by_primal_dual(method: primal_dual.Method, problem: Correlation) -> Iterator[Candidate]:
    return (Candidate(w.x, w.subgradient) for w in method(*problem.saddle(r=_penalty(problem))))


def _by_splitting(method: splitting.Method, problem: Correlation) -> Iterator[Candidate]:
    for w in method(*problem.two_blocks(beta=2 * _penalty(problem))):
        # The split doubles the objective, and with it the cone's share of the multiplier.
        yield Candidate(w.x, (w.x - problem.target + w.x_multiplier) / 2)


def _penalty(problem: Correlation) -> float:
    """About the size of the multiplier over that of the answer."""
    excess = problem.target - problem.bounds(np.clip(problem.target, -1, 1))
    return 2.0 + norm(excess) / np.sqrt(len(excess)) / 2


METHODS: dict[str, Callable[[Correlation], Iterator[Candidate]]] = {
    "auto": _by_default,
    "newton": _by_newton,
    **{name: partial(_by_primal_dual, method) for name, method in primal_dual.DUAL_METHODS.items()},
    **{name: partial(_by_primal_dual, method) for name, method in primal_dual.METHODS.items()},
    **{name: partial(_by_splitting, method) for name, method in splitting.METHODS.items()},
}
