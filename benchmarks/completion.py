"""Matrix completion beside thresholding with a full SVD, at n = 1000 and rank 10.

The peers are told the true matrix, and stop as soon as they are within ACCURACY of it. Ours is not.
"""

from collections.abc import Callable, Iterator
from functools import partial

import numpy as np

from benchmarks.lectures.draws import low_rank_sample
from benchmarks.matched import TOLERANCES, cheapest
from benchmarks.timing import print_table, timed
from solvers import complete_matrix
from solvers.arrays import Array
from solvers.methods import primal_dual
from solvers.methods.primal_dual.saddle import Saddle
from solvers.operators import Entries, norm
from solvers.proximal import NuclearNorm

ACCURACY = 1e-4


def thresholding(sample: Array) -> Iterator[Array]:
    """Cai, Candès and Shen (2010), with their threshold 5n, step 1.2/p and first multiplier."""
    known, entries = ~np.isnan(sample), np.nan_to_num(sample)
    threshold, step = 5.0 * len(sample), 1.2 / known.mean()
    multiplier = np.ceil(threshold / (step * np.linalg.norm(entries, 2))) * step * entries
    while True:
        x = NuclearNorm()(multiplier, threshold)
        yield x
        multiplier = multiplier + step * known * (entries - x)


def relaxed_ppa(sample: Array) -> Iterator[Array]:
    """The best method of lecture 7, with the lecture's parameters."""
    sampling = Entries(~np.isnan(sample))
    problem = Saddle.equality(NuclearNorm(), sampling, sampling(sample))
    steps = primal_dual.METHODS["relaxed-ppa-dp-1"](problem, problem.start(np.zeros(sample.shape), r=0.004))
    next(steps)
    return (w.x for w in steps)


def rows() -> Iterator[list[object]]:
    whole, sample = low_rank_sample(1000, 10, 6)

    def error(x: Array) -> float:
        return norm(x - whole) / norm(whole)

    def until_accurate(peer: Callable[[Array], Iterator[Array]]) -> tuple[int, Array]:
        return next((count, x) for count, x in enumerate(peer(sample), 1) if error(x) <= ACCURACY)

    tol = cheapest(TOLERANCES, lambda tol: error(complete_matrix(sample, tol=tol).x) <= ACCURACY)
    ours, fast = timed(partial(complete_matrix, sample, tol=tol))
    yield [f"ours, tol {tol:.0e}", ours.iterations, error(ours.x), fast, 1.0]
    for factor in (1, 100):
        result, seconds = timed(partial(complete_matrix, factor * sample))
        yield [
            f"ours, default tol, data × {factor}",
            result.iterations,
            error(result.x / factor),
            seconds,
            seconds / fast,
        ]
    for name, peer in {"singular value thresholding": thresholding, "relaxed PPA": relaxed_ppa}.items():
        (count, x), seconds = timed(partial(until_accurate, peer))
        yield [f"{name}, full SVD", count, error(x), seconds, seconds / fast]


def main() -> None:
    print_table(
        f"Matrix completion: 1000 × 1000, rank 10, 12% known, to a relative error of {ACCURACY:.0e}",
        ["method", "iterations", "error", "seconds", "times ours"],
        rows(),
    )


if __name__ == "__main__":
    main()
