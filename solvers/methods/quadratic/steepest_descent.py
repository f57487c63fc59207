"""Steepest descent with a scaled step: Dai and Yuan (2003); He, lecture 10, section 1.1.

    g = Hx + c,    x⁺ = x − factor · gᵀg / gᵀHg · g

For a quadratic with no constraint. A factor of 1 minimises along the gradient, and then zigzags. Any factor
between 0 and 2 lowers the function, and one a little below 1 often needs a twentieth of the steps.
"""

from collections.abc import Iterator

from solvers.arrays import Array
from solvers.methods.quadratic.programme import Quadratic
from solvers.operators import dot, square
from solvers.oracle import Point

FACTOR = 0.9


def steepest_descent(problem: Quadratic, start: Array, factor: float = FACTOR) -> Iterator[Point]:
    u = problem.at(start)
    while True:
        yield u
        curvature = dot(u.value, problem.hessian(u.value))
        if curvature <= 0:
            return
        u = problem.at(u.x - factor * square(u.value) / curvature * u.value)
