"""Iterations of our methods under the parameters and stopping rules of lectures 7, 9 and 11.

These rules stop on a small step or a small misfit. They serve only to compare counts: the solvers themselves
stop on the optimality conditions.
"""

from collections.abc import Iterable, Iterator
from functools import partial
from itertools import chain, pairwise

import numpy as np

from solvers.arrays import Array
from solvers.driver import Stopping, drive
from solvers.methods import primal_dual, splitting
from solvers.methods.primal_dual.saddle import Pair, Saddle
from solvers.methods.splitting.glowinski import glowinski
from solvers.methods.splitting.ye_yuan import ye_yuan
from solvers.operators import Entries, norm
from solvers.problems.correlation.bounds import Bounds
from solvers.problems.correlation.formulation import Correlation
from solvers.problems.matrix_input import LabelledMatrix
from solvers.proximal import NuclearNorm

# Lecture 11 gives no parameters. These, with β = 10 and bounds of ±0.1, reproduce its row for n = 500.
FITTED_ADMM: dict[str, splitting.Method] = {
    "admm": splitting.METHODS["admm"],
    "glowinski-admm": partial(glowinski, gamma=1.05),
    "ye-yuan-admm": partial(ye_yuan, gamma=1.2),
}


def ppa(target: Array, method: str, r: float, tol: float) -> int:
    """Until no entry of the prediction is more than `tol` from the point that it was made at."""
    steps = primal_dual.METHODS[method](*_correlation(target).saddle(r))
    moves = (max(map(_largest, a.centre.minus(Pair(b.x, b.y)))) for a, b in pairwise(steps))
    return _count(chain([np.inf], moves), tol)


def dual_ascent(target: Array, tol: float, method: str = "dual-ascent") -> int:
    """Code 5.2 of lecture 9 takes one more step after the diagonal is within `tol` of 1."""
    steps = primal_dual.DUAL_METHODS[method](*_correlation(target).saddle(1.0))
    return 1 + _count((_largest(np.diag(w.x) - 1) for w in steps), tol)


def admm(target: Array, method: splitting.Method) -> int:
    """Until the largest predicted change in Y and Z is 1e-4 of the first. Here B is −I."""
    splits = method(*_correlation(target, bound=0.1).two_blocks(beta=10.0))
    moves = (
        max(_largest(a.centre.by + b.y), _largest(a.centre.multiplier - b.multiplier))
        for a, b in pairwise(splits)
    )
    return _count(chain([np.inf], _as_shares(moves)), 1e-4)


def completion(sample: Array, method: str, r: float) -> int:
    """Until the relative misfit on the known entries is 1e-4."""
    sampling = Entries(~np.isnan(sample))
    known = sampling(sample)
    problem = Saddle.equality(NuclearNorm(), sampling, known)
    steps = primal_dual.METHODS[method](problem, problem.start(np.zeros(sample.shape), r=r))
    return _count((norm(sampling(w.x) - known) / norm(known) for w in steps), 1e-4)


def _correlation(target: Array, bound: float = 1.0) -> Correlation:
    return Correlation(target, Bounds.read(LabelledMatrix.read("C", target), -bound, bound))


def _count(errors: Iterable[float], tol: float) -> int:
    return drive(errors, float, Stopping(tol)).iterations


def _as_shares(values: Iterator[float]) -> Iterator[float]:
    first = next(values)
    return (value / first for value in chain([first], values))


def _largest(array: Array) -> float:
    return float(np.abs(array).max())
