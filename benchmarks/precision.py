"""Sparse covariance selection beside scikit-learn, which does not penalise the diagonal.

Each side gets the cheapest setting that brings the objective within ACCURACY of the minimum: for scikit-learn
the fastest pair of an inner tolerance and an iteration cap, and for ours the loosest tolerance.
"""

import warnings
from collections.abc import Callable
from functools import partial

import numpy as np
from sklearn.covariance import graphical_lasso
from sklearn.datasets import load_breast_cancer

from benchmarks.matched import TOLERANCES, cheapest
from benchmarks.timing import print_table, timed
from solvers import sparse_precision
from solvers.arrays import Array
from solvers.problems.precision.formulation import Selection

ACCURACY = 1e-6
CAPS = [*range(1, 11), 15, 20, 30, 50, 100]


def chain(variables: int, samples: int, decades: float = 0.0) -> Array:
    """A sample covariance of variables that each depend on the next, with sizes spread over `decades`."""
    random = np.random.default_rng(0)
    precision = np.eye(variables) + 0.4 * (np.eye(variables, k=1) + np.eye(variables, k=-1))
    draws = random.normal(size=(samples, variables)) @ np.linalg.cholesky(np.linalg.inv(precision)).T
    return np.cov(draws * 10 ** random.uniform(-decades / 2, decades / 2, variables), rowvar=False)


def by_scikit_learn(covariance: Array, rho: float, inner: float, cap: int) -> Array:
    with warnings.catch_warnings(action="ignore"):
        return graphical_lasso(covariance, rho, tol=1e-14, enet_tol=inner, max_iter=cap)[1]


def tuned_seconds(covariance: Array, rho: float, accurate: Callable[[Array], bool]) -> float | str:
    times, failure = [], "not accurate in 100 iterations"
    for inner in (1e-4, 1e-6, 1e-8, 1e-12):
        solve = partial(by_scikit_learn, covariance, rho, inner)
        try:
            # A loose inner tolerance never gets there, and a long run shows that at once.
            if accurate(solve(10)) or inner == 1e-12:
                cap = cheapest(CAPS, lambda cap: accurate(solve(cap)))  # noqa: B023
                times.append(timed(partial(solve, cap))[1])
        except FloatingPointError:
            failure = "raises an error"
        except RuntimeError:
            continue
    return min(times) if times else failure


def row(name: str, covariance: Array, rho: float) -> list[object]:
    solve = partial(sparse_precision, covariance, rho, penalise_diagonal=False)
    problem = Selection(covariance, rho * (1 - np.eye(len(covariance))))
    least = solve(tol=1e-9).details["objective"]

    def accurate(x: Array) -> bool:
        return problem.objective(x) - least <= ACCURACY

    tol = cheapest(TOLERANCES, lambda tol: accurate(solve(tol=tol).x))
    (ours, seconds), (_, usual) = timed(partial(solve, tol=tol)), timed(solve)
    theirs = tuned_seconds(covariance, rho, accurate)
    ratios = [seconds / theirs, usual / theirs] if isinstance(theirs, float) else ["–", "–"]
    return [name, rho, ours.iterations, seconds, theirs, *ratios]


def main() -> None:
    cases = [
        ("50 variables, 500 samples", chain(50, 500), 0.1),
        ("200 variables, 1000 samples", chain(200, 1000), 0.1),
        ("200 variables, 1000 samples", chain(200, 1000), 0.3),
        ("500 variables, 2500 samples", chain(500, 2500), 0.1),
        ("100 variables, 30 samples", chain(100, 30), 0.05),
        ("50 variables, 20 samples, sizes over 4 decades", chain(50, 20, 4), 0.1),
        ("scikit-learn's breast cancer data, raw", np.cov(load_breast_cancer().data, rowvar=False), 0.01),
    ]
    print_table(
        f"Sparse covariance selection, to within {ACCURACY:.0e} of the least objective",
        ["covariance", "rho", "our iterations", "our seconds", "scikit-learn's", "our time / its",
         "at our default tol"],
        (row(*case) for case in cases),
    )  # fmt: skip


if __name__ == "__main__":
    main()
