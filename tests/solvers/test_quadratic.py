from itertools import islice, pairwise
from statistics import geometric_mean

import numpy as np
import pytest
from scipy.optimize import lsq_linear

from solvers import Box, minimise_quadratic, solve_vi
from solvers.methods import smooth
from solvers.methods.quadratic import contraction
from solvers.methods.quadratic.programme import Quadratic
from solvers.methods.variational import convex_contraction
from solvers.problems.hilbert import FACTORS, PRINTED, SIZES, STARTS, hilbert_problem, scaled_descent
from solvers.problems.quadratic import METHODS

BOX = Box(-0.1, 0.3)


def least_squares(seed):
    random = np.random.default_rng(seed)
    A, b = random.normal(size=(20, 12)), 2 * random.normal(size=20)
    H, c = A.T @ A, -b @ A
    H.flags.writeable = c.flags.writeable = False
    return H, c, lsq_linear(A, b, (BOX.lower, BOX.upper), "bvls", tol=1e-14).x


@pytest.mark.slow
@pytest.mark.parametrize("unit", [1, 1e-9, 1e9])
@pytest.mark.parametrize("method", METHODS)
def test_every_method_finds_the_minimum_in_any_units(method, unit):
    H, c, boxed = least_squares(0)
    free = minimise_quadratic(H * unit, c * unit, method=method, tol=1e-9)
    assert free.converged
    np.testing.assert_allclose(free.x, np.linalg.solve(H, -c), atol=1e-6)
    if method != "steepest-descent":
        result = minimise_quadratic(H * unit, c * unit, BOX, method, 1e-9)
        assert result.converged and np.array_equal(BOX(result.x), result.x)
        np.testing.assert_allclose(result.x, boxed, atol=1e-6)


def steps(method, seed):
    H, c, solution = least_squares(seed)
    problem = Quadratic(lambda x: H @ x, c, BOX, np.linalg.norm(H, 2))
    return problem, solution, list(pairwise(islice(method(problem, np.zeros(len(c))), 15)))


@pytest.mark.parametrize("seed", range(5))
def test_the_quadratic_contraction_gains_what_inequality_1_8_promises(seed):
    problem, solution, pairs = steps(contraction.quadratic_contraction, seed)
    beta, gamma = contraction.RELATIVE_STEP / problem.curvature, contraction.GAMMA

    def squared(d):
        return d @ (d + beta * problem.hessian(d))

    for u, after in pairs:
        d = u.x - BOX(u.x - beta * u.value)
        gain = gamma * (2 - gamma) * (d @ d) ** 2 / squared(d)
        assert 0 < gain <= squared(u.x - solution) - squared(after.x - solution) + 1e-15


@pytest.mark.parametrize("seed", range(5))
def test_the_self_adaptive_contraction_gains_what_inequality_1_12_promises(seed):
    problem, solution, pairs = steps(contraction.self_adaptive_contraction, seed)
    for u, after in pairs:
        d, before, left = u.x - after.x, u.x - solution, after.x - solution
        free = np.argmax(np.abs(d) * ((BOX.lower < after.x) & (after.x < BOX.upper)))
        G = np.eye(len(d)) + d[free] / u.value[free] * problem.hessian(np.eye(len(d)))
        assert 0 < (1 - contraction.NU) * d @ d <= before @ G @ before - left @ G @ left + 1e-15


def test_the_convex_contraction_nears_the_solution_at_every_step():
    random = np.random.default_rng(0)
    A, solution = random.normal(size=(30, 8)), BOX(random.normal(size=8) / 4)
    push = 1.0 * (solution == BOX.lower) - (solution == BOX.upper)

    def gradient(x):
        return (np.exp(A @ x) - np.exp(A @ solution)) @ A + push

    run = smooth.descend(convex_contraction.convex_contraction, gradient, BOX, np.zeros(8), 1.0)
    gamma = convex_contraction.GAMMA
    for u, after in pairwise(islice(run, 15)):
        # The step is at most γ‖u − ũ‖·α long, so the lecture's gain is at least this.
        gain = (2 - gamma) / gamma * np.sum((u.x - after.x) ** 2)
        assert 0 < gain <= np.sum((u.x - solution) ** 2) - np.sum((after.x - solution) ** 2)
    result = solve_vi(gradient, np.zeros(8), BOX, "convex-contraction", tol=1e-9)
    np.testing.assert_allclose(result.x, solution, atol=1e-6)


@pytest.mark.slow
def test_the_hilbert_counts_are_the_lectures():
    shortened = []
    for start, size in [*((start, SIZES[0]) for start in STARTS), *(("c", size) for size in SIZES[1:])]:
        H, c = hilbert_problem(size)
        counts = [scaled_descent(H, c, start, factor).iterations for factor in FACTORS]
        *below_one, full, longer = np.divide(counts, PRINTED[start][size])
        assert (full, longer) == pytest.approx((1, 1), rel=0.002), (start, size)
        shortened += below_one
    # Below a factor of 1 a single count turns on rounding.
    assert 0.8 < geometric_mean(shortened) < 1.25


@pytest.mark.slow
@pytest.mark.parametrize("method", METHODS)
def test_a_function_with_no_minimum_is_never_called_solved(method):
    assert not minimise_quadratic(np.diag([1.0, 0]), [1, 1], method=method, max_iterations=3000).converged
    if method != "steepest-descent":
        assert not minimise_quadratic(
            np.diag([1.0, 0]), [1, -1], Box(0), method, max_iterations=3000
        ).converged


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"H": [[1, 2, 3], [2, 1, 0]]}, "not square"),
        ({"H": [[1, 0.5], [0, 1]]}, "not symmetric"),
        ({"H": [[1, 2], [2, 1]]}, "eigenvalue -1"),
        ({"c": [1]}, "Give 2 numbers"),
        ({"x0": [0, np.inf]}, "x0 has an infinite value"),
        ({"method": "steepest-descent", "project": BOX}, "allows no set"),
        ({"method": "steepest-descent", "factor": 2}, "between 0 and 2"),
        ({"factor": 0.5}, "Only the method 'steepest-descent'"),
    ],
)
def test_bad_input_is_named(change, words):
    with pytest.raises(ValueError, match=words):
        minimise_quadratic(**{"H": np.eye(2), "c": [1, 2], **change})
