"""Lecture 10's three tables of steepest descent on the Hilbert matrix, beside ours."""

from statistics import geometric_mean

from benchmarks.timing import print_table
from solvers.problems.hilbert import FACTORS, PRINTED, SIZES, STARTS, hilbert_problem, scaled_descent


def row(start: str, size: int) -> list[object]:
    H, c = hilbert_problem(size)
    counts = [scaled_descent(H, c, start, factor).iterations for factor in FACTORS]
    pairs = list(zip(counts, PRINTED[start][size], strict=True))
    shortened = geometric_mean(ours / printed for ours, printed in pairs[: FACTORS.index(1.0)])
    return [size, *(f"{ours} ({printed})" for ours, printed in pairs), shortened]


def lecture_tables() -> None:
    for number, start in enumerate(STARTS, 1):
        print_table(
            f"Lecture 10, table {number}: iterations by factor from x = {start}, the lecture's in brackets",
            ["n", *(f"{factor:g}" for factor in FACTORS), "mean ratio below 1"],
            (row(start, size) for size in SIZES),
        )


if __name__ == "__main__":
    lecture_tables()
