"""The nearest correlation matrix beside statsmodels, and with bounds beside CVXPY with SCS.

Each side gets the cheapest setting that brings every entry within ACCURACY of a far tighter solution.
"""

import warnings
from collections.abc import Callable
from functools import partial

import cvxpy
import numpy as np
from statsmodels.stats.correlation_tools import clip_evals, corr_nearest

from benchmarks.lectures.draws import correlation_target
from benchmarks.matched import TOLERANCES, cheapest
from benchmarks.timing import print_table, timed
from solvers import nearest_correlation
from solvers.arrays import Array

ACCURACY = 1e-6


def ideal_cap(target: Array, accurate: Callable[[Array], bool]) -> int:
    """statsmodels runs to its cap whatever the error, so find the least cap by following its iteration."""
    x, correction, cap = target, np.zeros_like(target), 0
    while not accurate(x):
        shifted = x - correction
        x, _ = clip_evals(shifted, value=1e-15)
        correction, cap = x - shifted, cap + 1
        np.fill_diagonal(x, 1)
    return cap


def by_statsmodels(target: Array, cap: int) -> Array:
    with warnings.catch_warnings(action="ignore"):
        return corr_nearest(target, n_fact=(cap + 0.5) / len(target))


def by_scs(target: Array, bound: float, eps: float) -> Array:
    x = cvxpy.Variable(target.shape, PSD=True)
    above = x[np.triu_indices(len(target), 1)]
    constraints = [cvxpy.diag(x) == 1, above >= -bound, above <= bound]
    cvxpy.Problem(cvxpy.Minimize(cvxpy.sum_squares(x - target)), constraints).solve(solver="SCS", eps=eps)
    return x.value


def row(n: int, bound: float) -> list[object]:
    target = correlation_target(n)
    solve = partial(nearest_correlation, target, -bound, bound)
    exact = solve(tol=1e-11).x

    def error(x: Array) -> float:
        return float(np.abs(x - exact).max())

    if bound == 1:
        cap = ideal_cap(target, lambda x: error(x) <= ACCURACY)
        name, peer = f"statsmodels, {cap} iterations", partial(by_statsmodels, target, cap)
    else:
        eps = cheapest(TOLERANCES, lambda eps: error(by_scs(target, bound, eps)) <= ACCURACY)
        name, peer = f"CVXPY and SCS, eps {eps:.0e}", partial(by_scs, target, bound, eps)
    tol = cheapest(TOLERANCES, lambda tol: error(solve(tol=tol).x) <= ACCURACY)
    (theirs, slow), (ours, fast), (default, usual) = timed(peer), timed(partial(solve, tol=tol)), timed(solve)
    return [
        n, "none" if bound == 1 else f"±{bound}", name, slow, error(theirs), fast, error(ours.x),
        slow / fast, slow / usual, default.details["eigendecompositions"],
    ]  # fmt: skip


def main() -> None:
    print_table(
        f"Nearest correlation matrix: the lectures' matrices, to {ACCURACY:.0e} in every entry",
        ["n", "bounds", "peer", "its seconds", "its error", "our seconds", "our error", "times faster",
         "at our default tol", "eigendecompositions there"],
        (row(*case) for case in [(100, 1), (200, 1), (500, 1), (200, 0.1), (200, 0.2)]),
    )  # fmt: skip


if __name__ == "__main__":
    main()
