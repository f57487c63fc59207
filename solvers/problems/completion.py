"""Matrix completion by the least nuclear norm: He, lecture 7, section 4.2, and lecture 11, section 5.3.

min ‖X‖_*  subject to  X = M on the known entries: Candès and Recht (2009)
"""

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
from solvers.methods.partial_svd import partial_svd
from solvers.methods.primal_dual.saddle import Saddle
from solvers.methods.splitting.two_blocks import TwoBlocks
from solvers.names import choose, listing
from solvers.operators import Entries, dot, norm
from solvers.problems.matrix_input import LabelledMatrix
from solvers.proximal import Indicator, NuclearNorm
from solvers.result import Result
from solvers.sets import Box

SMALL = 100  # Up to this many rows or columns, a full SVD is cheap enough to pay for the fewer steps.


class Candidate(NamedTuple):
    """The matrix `left`·`right`ᵀ, where `right` has orthonormal columns or is None for the identity."""

    left: Array
    right: Array | None
    fitted: Array
    nuclear_norm: float
    multiplier: Array
    multiplier_norm: float | None = None  # A method's estimate from below.


@dataclass(frozen=True, eq=False)
class Completion:
    """Minimise the nuclear norm of X subject to sampling(X) = known."""

    sampling: Entries
    known: Array

    def residual(self, candidate: Candidate, tol: float) -> float:
        """The larger of the relative misfit and the relative duality gap.

        An estimate of the multiplier's norm may reject a candidate, but never accepts one.
        """
        estimate = candidate.multiplier_norm
        if estimate is not None and (error := self._error(candidate, estimate)) > tol:
            return error
        gram = _gram(self.sampling.adjoint(candidate.multiplier))
        if estimate is not None:
            bound = max(estimate, 1.0) * (1 + tol / 100)
            if lapack.dpotrf(bound**2 * np.eye(len(gram)) - gram, clean=False)[1] == 0:
                return self._error(candidate, bound)
        return self._error(candidate, math.sqrt(np.linalg.eigvalsh(gram)[-1]))

    def _error(self, candidate: Candidate, multiplier_norm: float) -> float:
        bound = dot(candidate.multiplier, self.known) / max(multiplier_norm, 1.0)
        gap = abs(candidate.nuclear_norm - bound) / max(candidate.nuclear_norm, norm(self.known))
        return max(norm(candidate.fitted - self.known) / norm(self.known), gap)

    def penalty(self) -> float:
        """r or β. Its inverse thresholds at a fifth of the largest singular value, as lecture 7's r does."""
        largest = math.sqrt(np.linalg.eigvalsh(_gram(self.sampling.adjoint(self.known)))[-1])
        return 5 * float(self.sampling.mask.mean()) / largest


def complete_matrix(
    M: ArrayLike,
    method: str = "auto",
    tol: float = 1e-6,
    *,
    max_iterations: int = 10_000,
    progress: Progress | None = None,
) -> Result:
    """Fill the gaps of a matrix so that the sum of its singular values is least.

    Parameters
    ----------
    M : array_like
        Any rectangular matrix, with NaN for a gap. Every row and column needs a known entry.
    method : str
        "auto" needs no tuning. docs/problems.md lists the others.
    tol : float
        The larger of the relative misfit on the known entries and the relative duality gap.
    max_iterations : int
        The run stops there, with the best point so far.
    progress : callable, optional
        Called after each iteration with its number, the calls so far, the residual and the seconds.

    Returns
    -------
    Result
        `x` has the known entries unchanged. `details` holds `singular_values`, `rank` and `nuclear_norm`.

    Examples
    --------
    >>> result = complete_matrix([[4, 2], [2, float("nan")]])
    >>> result.x.round(3).tolist(), result.details["rank"]
    ([[4.0, 2.0], [2.0, 1.0]], 1)
    """
    iterate = choose("method", method, METHODS)
    stopping = Stopping(tol, max_iterations)
    given = LabelledMatrix.read("The matrix", M)
    sampling = _known_entries(given)
    unit = float(np.abs(sampling(given.values)).max())
    if unit == 0 or sampling.mask.all():  # The answer is plain, and has no error.
        plain = Candidate(np.nan_to_num(given.values) / (unit or 1), None, np.zeros(0), 0.0, np.zeros(0))
        run = drive([plain], lambda _: 0.0, stopping, progress=progress)
    else:
        problem = Completion(sampling, sampling(given.values) / unit)
        run = drive(iterate(problem), partial(problem.residual, tol=tol), stopping, progress=progress)
    assert run.best is not None
    left, right = unit * run.best.left, run.best.right
    values = np.linalg.svd(left, compute_uv=False)
    return run.result(
        np.where(sampling.mask, given.values, left if right is None else left @ right.T),
        method,
        singular_values=values,
        rank=int(np.sum(values > min(max(10 * tol, 1e-12), 1e-3) * values.max(initial=0))),
        nuclear_norm=float(values.sum()),
    )


def _known_entries(given: LabelledMatrix) -> Entries:
    given.refuse(np.isinf(given.values), "Give a finite number, or leave a gap (NaN).")
    mask = ~np.isnan(given.values)
    if not mask.any():
        raise ValueError("The matrix has no known entries. Give at least one in every row and column.")
    empty = [given.line(axis, int(i)) for axis in (0, 1) for i in np.flatnonzero(~mask.any(axis=1 - axis))]
    if empty:
        raise ValueError(
            f"The matrix has no entries in {listing(empty)}, so nothing can be inferred there. "
            "Give every row and column at least one entry, or remove it."
        )
    return Entries(mask)


def _gram(matrix: Array) -> Array:
    return matrix @ matrix.T if len(matrix) <= matrix.shape[1] else matrix.T @ matrix


def _by_default(problem: Completion) -> Iterator[Candidate]:
    return METHODS["adaptive-admm" if min(problem.sampling.mask.shape) <= SMALL else "partial-svd"](problem)


def _by_partial_svd(problem: Completion) -> Iterator[Candidate]:
    for w in partial_svd(problem.sampling, problem.known):
        nuclear_norm = float(np.linalg.norm(w.left, axis=0).sum())
        yield Candidate(w.left, w.right, w.fitted, nuclear_norm, w.multiplier, w.multiplier_norm)


def _by_primal_dual(method: primal_dual.Method, problem: Completion) -> Iterator[Candidate]:
    saddle = Saddle.equality(NuclearNorm(), problem.sampling, problem.known)
    for w in method(saddle, saddle.start(np.zeros(problem.sampling.mask.shape), r=problem.penalty())):
        # A norm's value is its inner product with any subgradient.
        yield Candidate(
            w.x, None, problem.sampling(w.x), dot(w.subgradient, w.x), problem.sampling(w.subgradient)
        )


def _by_splitting(method: splitting.Method, problem: Completion) -> Iterator[Candidate]:
    sampling, sample = problem.sampling, problem.sampling.adjoint(problem.known)
    agreeing = Box(np.where(sampling.mask, sample, -np.inf), np.where(sampling.mask, sample, np.inf))
    blocks = TwoBlocks.consensus(NuclearNorm(), Indicator(agreeing))
    for w in method(blocks, blocks.start(0 * sample, sample, beta=problem.penalty())):
        yield Candidate(w.x, None, sampling(w.x), dot(w.x_multiplier, w.x), sampling(w.x_multiplier))


METHODS: dict[str, Callable[[Completion], Iterator[Candidate]]] = {
    "auto": _by_default,
    "partial-svd": _by_partial_svd,
    **{name: partial(_by_primal_dual, method) for name, method in primal_dual.METHODS.items()},
    **{name: partial(_by_splitting, method) for name, method in splitting.METHODS.items()},
}
