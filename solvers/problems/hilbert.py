"""Steepest descent with a scaled step on the Hilbert matrix: He, lecture 10, section 1.1.

H = [1/(i + j − 1)],    c = −H·1
"""

import numpy as np
from scipy.linalg import hilbert

from solvers.arrays import Array
from solvers.names import choose
from solvers.problems.quadratic import minimise_quadratic
from solvers.result import Result

FACTORS = (0.1, 0.3, 0.5, 0.7, 0.8, 0.9, 0.95, 0.99, 1.0, 1.2)
SIZES = (100, 200, 300, 500)
STARTS = {"0": 0.0, "c": 1.0, "−c": -1.0}  # The start as a multiple of c.

# The lecture's tables 1 to 3: iterations by start, size and factor.
PRINTED = {
    "0": {
        100: (2863, 1346, 853, 627, 582, 437, 565, 1201, 13169, 22695),
        200: (3283, 1398, 923, 804, 541, 669, 898, 1178, 14655, 21083),
        300: (3497, 1323, 856, 739, 720, 568, 619, 1545, 17467, 24027),
        500: (3642, 1351, 1023, 773, 667, 578, 836, 2024, 17757, 22750),
    },
    "c": {
        100: (2129, 1034, 544, 424, 302, 438, 568, 919, 5527, 9667),
        200: (1880, 808, 568, 482, 372, 339, 446, 713, 6625, 11023),
        300: (1852, 1002, 741, 531, 610, 452, 450, 917, 6631, 10235),
        500: (2059, 939, 568, 573, 379, 547, 558, 874, 7739, 11269),
    },
    "−c": {
        100: (2545, 1221, 666, 591, 498, 482, 638, 1581, 14442, 20380),
        200: (2826, 990, 874, 470, 526, 455, 578, 841, 15222, 18892),
        300: (2891, 1299, 918, 738, 549, 571, 608, 2552, 18762, 21208),
        500: (3158, 1769, 909, 678, 506, 512, 678, 1240, 17512, 19790),
    },
}


def hilbert_problem(size: int) -> tuple[Array, Array]:
    """H and c, such that the minimum lies at a vector of ones."""
    matrix = hilbert(size)
    return matrix, -matrix @ np.ones(size)


def scaled_descent(H: Array, c: Array, start: str, factor: float) -> Result:
    """One cell of a table: descend until the gradient is 1e-7 of its first length."""
    x0 = choose("start", start, STARTS) * c
    return minimise_quadratic(H, c, method="steepest-descent", tol=1e-7, x0=x0, factor=factor)
