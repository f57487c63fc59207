"""Sparse covariance selection: He, lecture 11, section 5.2; Yuan (2012)."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy.linalg import lapack

from solvers.arrays import Array
from solvers.driver import Progress, Stopping, drive
from solvers.methods import primal_dual, splitting
from solvers.methods.primal_dual.saddle import Saddle
from solvers.methods.restarts import restarted
from solvers.methods.splitting.adaptive import adaptive_admm
from solvers.methods.splitting.two_blocks import TwoBlocks
from solvers.names import choose
from solvers.operators import Identity, dot, norm
from solvers.problems.matrix_input import Given, numbers
from solvers.proximal import L1Norm, Linear, NegativeLogDet
from solvers.result import Result

SINGULAR = 1e-12
PATIENCE = 3000


class Candidate(NamedTuple):
    """A sparse `precision`, and the `shift` that at the solution turns the covariance into its inverse."""

    precision: Array
    shift: Array


@dataclass(frozen=True, eq=False)
class Selection:
    """Minimise tr(covariance·X) − log det X + Σ weights·|X|.

    `start` and `stiffness` take the units to be those in which X⁻¹ has a unit diagonal.
    """

    covariance: Array
    weights: Array

    def objective(self, x: Array) -> float:
        return dot(self.covariance, x) - _log_det(x) + dot(self.weights, np.abs(x))

    def gap(self, candidate: Candidate) -> float:
        """The duality gap, which is infinite unless the precision is positive definite."""
        shift = np.clip(candidate.shift, -self.weights, self.weights)
        return abs(self.objective(candidate.precision) - _log_det(self.covariance + shift) - len(shift))

    def split(self, method: splitting.Method, start: Candidate, beta: float) -> Iterator[Candidate]:
        """Run `method` on lecture 11's (5.6)."""
        blocks = TwoBlocks.consensus(Linear(self.covariance, NegativeLogDet()), L1Norm(self.weights))
        first = blocks.start(start.precision, start.precision, -start.shift, beta)
        return (Candidate(w.y, -w.multiplier) for w in method(blocks, first))

    def start(self) -> Candidate:
        """The solution if there is no penalty, or if no covariance is above its weight."""
        if not self.weights.any():
            inverse = np.linalg.inv(self.covariance)
            return Candidate((inverse + inverse.T) / 2, self.weights)
        identity = np.eye(len(self.covariance))
        return Candidate(identity, np.clip(identity - self.covariance, -self.weights, self.weights))

    def stiffness(self) -> float:
        """β or r: a guess at the product of X⁻¹'s extreme eigenvalues. The weights lift the least one."""
        off_diagonal = self.weights[~np.eye(len(self.weights), dtype=bool)]
        return float(np.clip(3 * np.median(off_diagonal), 0.1, 0.5)) if off_diagonal.size else 1.0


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
    """The positive definite X that minimises tr(SX) − log det X + rho·Σ|X|, for a covariance matrix `S`.

    A zero in X says that two variables are independent given the rest. The residual is the duality gap,
    which has no units. `details` holds the `objective` and the count of `edges`, the non-zero pairs.
    """
    iterate = choose("method", method, METHODS)
    stopping = Stopping(tol, max_iterations, PATIENCE)
    problem, units = _standardised(Given.read("The covariance matrix", S), rho, penalise_diagonal)
    run = drive(iterate(problem), problem.gap, stopping, progress=progress)
    x = run.best.precision if run.best and run.residual < math.inf else np.eye(len(units))
    objective = problem.objective(x) + float(np.log(np.diag(units)).sum())
    return run.result(x / units, method, objective=objective, edges=int(np.count_nonzero(np.triu(x, 1))))


def _standardised(given: Given, rho: float, penalise_diagonal: bool) -> tuple[Selection, Array]:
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
    if any(_log_det(problem.covariance + shift - SINGULAR * identity) > -math.inf for shift in shifts):
        return
    if np.linalg.eigvalsh(problem.covariance)[0] < -math.sqrt(SINGULAR):
        raise ValueError(
            "The covariance matrix has a negative eigenvalue that rho is too small to offset. "
            "Raise rho, or first repair the correlations with nearest_correlation."
        )
    raise ValueError(
        "The covariance matrix is singular, and rho is too small to give it an inverse. Raise rho."
    )


def _log_det(matrix: Array) -> float:
    """−∞ unless the matrix is positive definite."""
    factor, failed = lapack.dpotrf(matrix.T, lower=True, clean=False)
    return -math.inf if failed else 2 * float(np.log(np.diag(factor)).sum())


def _by_default(problem: Selection) -> Iterator[Candidate]:
    """One β suits all entries only in units where X has a unit diagonal, and those have to be learnt."""

    def resume(last: Candidate) -> Iterator[Candidate]:
        spread = np.sqrt(np.maximum(np.diag(last.precision), 1))
        units = np.outer(spread, spread)
        start = Candidate(last.precision / units, last.shift * units)
        beta = norm(start.shift) / norm(start.precision) or 1.0
        restated = Selection(problem.covariance * units, problem.weights * units)
        return (
            Candidate(x * units, shift / units) for x, shift in restated.split(adaptive_admm, start, beta)
        )

    return restarted(resume, _by_splitting(adaptive_admm, problem))


def _by_splitting(method: splitting.Method, problem: Selection) -> Iterator[Candidate]:
    return problem.split(method, problem.start(), problem.stiffness())


def _by_primal_dual(method: primal_dual.Method, problem: Selection) -> Iterator[Candidate]:
    """The likelihood is the maximum over Y of −tr(YX) + log det(S + Y), but for a constant."""
    covariance = problem.covariance
    saddle = Saddle(
        L1Norm(problem.weights),
        Identity(),
        lambda y, step: NegativeLogDet()(covariance + y, step) - covariance,
    )
    x, shift = problem.start()
    start = saddle.start(x, shift, problem.stiffness())._replace(subgradient=shift)
    return (Candidate(w.x, w.subgradient) for w in method(saddle, start))


METHODS: dict[str, Callable[[Selection], Iterator[Candidate]]] = {
    "auto": _by_default,
    **{name: partial(_by_splitting, method) for name, method in splitting.METHODS.items()},
    **{name: partial(_by_primal_dual, method) for name, method in primal_dual.METHODS.items()},
}
