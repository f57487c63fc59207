"""The tables of lectures 7, 9 and 11. Each cell gives our iterations, then the lecture's in brackets."""

from collections.abc import Callable, Mapping, Sequence
from functools import cache, partial

from benchmarks.lectures import counts
from benchmarks.lectures.draws import correlation_target, low_rank_sample
from benchmarks.timing import print_table
from solvers import complete_matrix, nearest_correlation
from solvers.arrays import Array

Count = Callable[[Array], int]
Printed = Mapping[int, Sequence[int]]

QUICK = 500  # The largest n of a quick run.

LECTURE_7: Printed = {
    100: (22, 22), 200: (25, 22), 500: (27, 22), 800: (29, 23), 1000: (31, 25), 2000: (41, 33),
}  # fmt: skip
LECTURE_9: dict[float, Printed] = {
    1e-4: {
        100: (18, 11), 200: (21, 12), 500: (22, 12), 800: (24, 13), 1000: (25, 13), 1500: (30, 13),
        2000: (34, 14),
    },
    1e-6: {
        100: (26, 14), 200: (29, 17), 500: (32, 17), 800: (35, 19), 1000: (36, 17), 1500: (44, 18),
        2000: (50, 20),
    },
}  # fmt: skip
LECTURE_11: Printed = {
    500: (40, 39, 32), 800: (41, 39, 33), 1000: (43, 42, 34), 1500: (47, 45, 41), 2000: (55, 53, 45),
}  # fmt: skip
# Rank and entries per degree of freedom: iterations of the extended and the relaxed method, and of the
# singular value thresholding of Cai, Candès and Shen, which the lecture quotes.
COMPLETION = {(10, 6): (77, 56, 117), (50, 4): (37, 27, 114), (100, 3): (31, 29, 129)}

_target = cache(correlation_target)


def lecture_7(full: bool) -> None:
    columns: dict[str, Count] = {
        "extended PPA": partial(counts.ppa, method="extended-ppa", r=2.0, tol=1e-5),
        "relaxed PPA": partial(counts.ppa, method="relaxed-ppa-dp-1", r=1.625, tol=1e-5),
        "classical PPA": partial(counts.ppa, method="classical-ppa", r=2.02, tol=1e-5),
        "relaxed, primary step": partial(counts.ppa, method="relaxed-ppa-dp-primary", r=2.02, tol=1e-5),
    }
    _correlation_table("Lecture 7: nearest correlation matrix, to 1e-5", columns, LECTURE_7, full)
    rows = [*COMPLETION.items()][: None if full else 1]
    print_table(
        "Lecture 7: completion of a 1000 × 1000 matrix, to 1e-4 (our draw is not the lecture's)",
        ["rank", "extended PPA", "relaxed PPA", "thresholding, as quoted", "our default"],
        (_completion_row(*shape, printed) for shape, printed in rows),
    )


def lecture_9(full: bool) -> None:
    for tol, printed in LECTURE_9.items():
        columns: dict[str, Count] = {
            "extended PPA": partial(counts.ppa, method="extended-ppa", r=2.0, tol=tol),
            "dual ascent": partial(counts.dual_ascent, tol=tol),
            "accelerated": partial(counts.dual_ascent, tol=tol, method="accelerated-dual-ascent"),
            "our default": partial(_default, tol=tol),
        }
        _correlation_table(f"Lecture 9: nearest correlation matrix, to {tol:.0e}", columns, printed, full)
    print("\nAt 1e-4 the lecture prints one step of dual ascent fewer than its own code takes.")


def lecture_11(full: bool) -> None:
    columns: dict[str, Count] = {
        name: partial(counts.admm, method=method) for name, method in counts.FITTED_ADMM.items()
    }
    columns["our default"] = partial(_default, tol=1e-4, bound=0.1)
    title = "Lecture 11: correlations within ±0.1 (the lecture gives no parameters; ours fit its first row)"
    _correlation_table(title, columns, LECTURE_11, full)


def _correlation_table(title: str, columns: Mapping[str, Count], printed: Printed, full: bool) -> None:
    rows = (
        [n, *_beside([count(_target(n)) for count in columns.values()], printed[n])]
        for n in printed
        if full or n <= QUICK
    )
    print_table(title, ["n", *columns], rows)


def _completion_row(rank: int, oversampling: int, printed: Sequence[int]) -> list[object]:
    _, sample = low_rank_sample(1000, rank, oversampling)
    ours = [
        counts.completion(sample, "extended-ppa", 0.005),
        counts.completion(sample, "relaxed-ppa-dp-1", 0.004),
    ]
    return [rank, *_beside(ours, printed), f"({printed[2]})", complete_matrix(sample, tol=1e-4).iterations]


def _default(target: Array, tol: float, bound: float = 1.0) -> int:
    return nearest_correlation(target, -bound, bound, tol=tol).iterations


def _beside(ours: Sequence[int], printed: Sequence[int]) -> list[str]:
    return [f"{count} ({printed[i]})" if i < len(printed) else str(count) for i, count in enumerate(ours)]
