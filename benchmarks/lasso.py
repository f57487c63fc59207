"""The lasso beside LassoLars, celer and skglm, and the four continuation methods at their published counts.

Ours runs at its default tolerance. Each peer gets the loosest tolerance that brings its objective within
ACCURACY of the minimum, its data in the order it likes, and a first run that is not timed.
"""

import warnings
from collections.abc import Callable, Iterator
from functools import partial

import numpy as np

from benchmarks.matched import TOLERANCES, cheapest
from benchmarks.timing import print_table, timed
from solvers import lasso
from solvers.arrays import Array
from solvers.problems.lasso.example import sparse_signal

ACCURACY = 1e-6
MU = 1e-3
COUNTS = {"dual-augmented-lagrangian": 70, "dual-admm": 70, "primal-admm": 70, "linearised-admm": 1400}

Peer = Callable[[Array, Array, float, float], Array]


def by_lars(A: Array, b: Array, mu: float, tol: float) -> Array:
    from sklearn.linear_model import LassoLars

    model = LassoLars(mu / len(b), fit_intercept=False, max_iter=100_000, fit_path=False)
    return np.ravel(model.fit(A, b).coef_)


def by_celer(A: Array, b: Array, mu: float, tol: float) -> Array:
    from celer import Lasso

    return Lasso(mu / len(b), max_iter=1000, tol=tol, fit_intercept=False).fit(A, b).coef_


def by_skglm(A: Array, b: Array, mu: float, tol: float) -> Array:
    from skglm import Lasso

    return Lasso(mu / len(b), max_iter=1000, tol=tol, fit_intercept=False).fit(A, b).coef_


PEERS: dict[str, Peer] = {"LassoLars": by_lars, "celer": by_celer, "skglm": by_skglm}


def objective(A: Array, b: Array, mu: float, x: Array) -> float:
    return float(np.sum((A @ x - b) ** 2) / 2 + mu * np.abs(x).sum())


def peer_seconds(peer: Peer, A: Array, b: Array, mu: float, least: float) -> float:
    solve = partial(peer, np.asfortranarray(A), b, mu)
    with warnings.catch_warnings(action="ignore"):
        tol = cheapest(TOLERANCES, lambda tol: objective(A, b, mu, solve(tol)) <= least * (1 + ACCURACY))
        return timed(partial(solve, tol), repeats=5)[1]


def row(name: str, A: Array, b: Array, mu: float) -> list[object]:
    ours, seconds = timed(partial(lasso, A, b, mu), repeats=5)
    least = objective(A, b, mu, ours.x)
    ratios = [peer_seconds(peer, A, b, mu, least) / seconds for peer in PEERS.values()]
    return [name, np.count_nonzero(ours.x), seconds, *ratios]


def cases() -> Iterator[tuple[str, Array, Array, float]]:
    yield "512 × 1024, no noise, μ = 0.001", *sparse_signal()[:2], MU
    for rows, columns, share in ((512, 1024, 0.05), (2000, 1000, 0.01), (500, 5000, 0.1)):
        A, b, _ = sparse_signal(rows, columns, noise=1.0)
        yield f"{rows} × {columns}, noisy, μ = {share:g} ‖Aᵀb‖∞", A, b, share * float(np.abs(b @ A).max())


def count_rows(seed: int) -> Iterator[list[object]]:
    A, b, _ = sparse_signal(seed=seed)
    best = lasso(A, b, MU).x
    for method, count in COUNTS.items():
        result, seconds = timed(partial(lasso, A, b, MU, method, 0.0, max_iterations=count), repeats=1)
        excess = objective(A, b, MU, result.x) / objective(A, b, MU, best) - 1
        error = float(np.linalg.norm(result.x - best) / (1 + np.linalg.norm(best)))
        yield [seed, method, result.iterations, seconds, excess, error]


def lecture_tables() -> None:
    print_table(
        "The lasso at 512 × 1024 after the published number of iterations, which should come within 2e-6",
        ["seed", "method", "iterations", "seconds", "objective above the least", "error in x"],
        (line for seed in (2, 7, 9) for line in count_rows(seed)),
    )


def main() -> None:
    print_table(
        f"The lasso: each peer's time over ours, to within {ACCURACY:.0e} of the least objective",
        ["problem", "non-zeros", "our seconds", *PEERS],
        (row(*case) for case in cases()),
    )


if __name__ == "__main__":
    main()
