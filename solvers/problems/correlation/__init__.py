"""The nearest correlation matrix, with or without bounds on its entries."""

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
from solvers.problems.correlation.statement import Candidate, Correlation
from solvers.problems.matrix_input import Given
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
    """The correlation matrix nearest to the symmetric matrix `C` in the Frobenius norm.

    A bound is one number for all entries off the diagonal, or a matrix with NaN where there is none. Equal
    bounds fix an entry. Bounds that no correlation matrix meets give the status `infeasible`. The residual
    is the largest error of any entry in the optimality conditions. `details` holds the `distance` from `C`
    and the number of `eigendecompositions`.
    """
    iterate = choose("method", method, METHODS)
    stopping = Stopping(tol, max_iterations, PATIENCE)
    given = Given.read("The matrix", C)
    target = given.symmetric()
    np.fill_diagonal(target, 1)  # The answer does not depend on it, and a large one would only cost digits.
    problem = Correlation(target, Bounds.read(given, lower, upper))
    run = drive(_watched(problem.bounds, iterate(problem)), problem.residual, stopping, progress=progress)
    best = run.best.matrix if run.best else np.eye(len(target))
    x = problem.bounds.settle(best, REACH * run.residual)
    return run.result(x, method, distance=norm(x - given.values), eigendecompositions=problem.decompositions)


def _watched(bounds: Bounds, candidates: Iterator[Candidate]) -> Iterator[Candidate]:
    """End the run once the violation or the multiplier proves that the bounds admit no matrix."""
    for count, candidate in enumerate(candidates, 1):
        yield candidate
        if count % CHECK_EVERY == 0 and bounds.anchor[1] < 0:
            violation = bounds(candidate.matrix) - candidate.matrix
            if bounds.refuted_by(violation) or bounds.refuted_by(candidate.multiplier):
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
    return (Candidate(w.x, w.subgradient) for w in method(*problem.saddle(r=_stiffness(problem))))


def _by_splitting(method: splitting.Method, problem: Correlation) -> Iterator[Candidate]:
    for w in method(*problem.two_blocks(beta=2 * _stiffness(problem))):
        # The split doubles the objective, and with it the cone's share of the multiplier.
        yield Candidate(w.x, (w.x - problem.target + w.x_multiplier) / 2)


def _stiffness(problem: Correlation) -> float:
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
