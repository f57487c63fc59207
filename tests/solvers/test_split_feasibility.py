import numpy as np
import pytest
from scipy.optimize import linprog, lsq_linear

from solvers import Ball, Box, Status, split_feasibility
from solvers.methods.bvls import bvls
from solvers.problems.feasibility import METHODS

A = np.random.default_rng(0).normal(size=(12, 6))
A.flags.writeable = False
CENTRE = A @ np.linspace(0.1, 0.9, 6)
NEAR = Box(CENTRE - 0.1, CENTRE + 0.1)


def least_distance(matrix, X, Y):
    rows, columns = matrix.shape
    bounds = [np.append(np.broadcast_to(x, columns), y) for x, y in ((X.lower, Y.lower), (X.upper, Y.upper))]
    fit = lsq_linear(np.hstack([matrix, -np.eye(rows)]), np.zeros(rows), bounds, "bvls", 1e-14, max_iter=999)
    return np.linalg.norm(fit.fun)


@pytest.mark.slow
@pytest.mark.parametrize("method", METHODS)
def test_every_method_finds_a_point(method):
    result = split_feasibility(A, Ball(0.5, 0.7), NEAR, method)
    assert result.converged and np.linalg.norm(result.x - 0.5) <= 0.7 + 1e-12
    assert np.abs(A @ result.x - CENTRE).max() <= 0.1 + 1e-7


@pytest.mark.parametrize("method", METHODS)
def test_every_method_proves_that_there_is_none(method):
    X = Box(0.0, 0.2)
    result = split_feasibility(A, X, NEAR, method)
    assert result.status is Status.INFEASIBLE and "no such point" in result.reason
    assert result.details["distance"] == pytest.approx(least_distance(A, X, NEAR), rel=1e-7)


@pytest.mark.parametrize("unit", [1e-40, 1, 1e40])
@pytest.mark.parametrize("gap", [1, 1e-3, 1e-6])
def test_the_distance_between_two_balls_is_found_however_small(gap, unit):
    Y = Ball(unit * np.array([3.0, 4.0]), unit * (3 - gap))
    result = split_feasibility(unit * np.array([[0, 2.0], [-2, 0]]), Ball(), Y)
    assert result.status is Status.INFEASIBLE
    assert result.details["distance"] == pytest.approx(gap * unit, abs=1e-8 * unit)


def test_unbounded_sets_given_as_functions_are_proved_apart():
    def below_plane(y):
        y -= max(y.sum() + 3, 0) / len(y)  # In place, which must do no harm.
        return y

    result = split_feasibility(np.abs(A), lambda x: np.maximum(x, 0), below_plane)
    assert result.status is Status.INFEASIBLE
    assert result.details["distance"] == pytest.approx(3 / np.sqrt(len(A)))


@pytest.mark.slow
@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("matrix", [np.diag([1, 1e-9]), np.array([[1, 1], [1, 1 + 1e-7]])])
def test_slow_progress_toward_a_far_point_is_never_taken_for_proof(method, matrix):
    target = np.array([1.0, 2.0])
    result = split_feasibility(matrix, Box(), Box(target, target), method, max_iterations=40)
    assert result.status is not Status.INFEASIBLE


def test_a_row_in_large_units_does_not_hide_a_miss_in_small_ones():
    result = split_feasibility(np.diag([1e9, 1e-3]), Box(0, 1), Box(np.array([5e8, 2e-3])))
    assert result.status is Status.INFEASIBLE and result.details["distance"] == pytest.approx(1e-3)


@pytest.mark.slow
@pytest.mark.parametrize(("row_decades", "column_decades"), [(0, 0), (4, 0), (0, 4), (4, 4)])
def test_the_verdict_is_a_linear_programmes_in_any_units(row_decades, column_decades):
    seen = set()
    for seed in range(15):
        random = np.random.default_rng(seed)
        rows, columns = random.integers(2, 20, 2)
        matrix = random.normal(size=(rows, columns))
        y = matrix @ random.random(columns) + random.choice([0, 1]) * random.normal(size=rows)
        width, top = random.choice([0, 0.1]), random.choice([1, np.inf])
        sides = np.vstack([matrix, -matrix]), np.append(y + width, width - y)
        expected = {0: "converged", 2: "infeasible"}[
            linprog(np.zeros(columns), *sides, bounds=(0, top)).status
        ]
        r, c = (
            10 ** (row_decades * random.uniform(-1, 1, rows)),
            10 ** (column_decades * random.uniform(-1, 1, columns)),
        )
        result = split_feasibility(
            r[:, None] * matrix * c, Box(0, top / c), Box(r * (y - width), r * (y + width))
        )
        assert result.status == expected
        if result.converged:
            assert np.abs(matrix @ (c * result.x) - y).max() <= width + 1e-6
        seen.add(expected)
    assert len(seen) == 2


@pytest.mark.parametrize("seed", range(10))
def test_exact_steps_between_boxes_end_at_the_least_distance(seed):
    random = np.random.default_rng(seed)
    matrix, y = random.normal(size=(15, 10)), 3 * random.normal(size=15)
    X, Y = Box(0.0, 1.0), Box(y, y + random.choice([0.1, np.inf], 15))
    *_, x = bvls(matrix, X, Y, np.zeros(10))
    assert np.linalg.norm(matrix @ x - Y(matrix @ x)) == pytest.approx(least_distance(matrix, X, Y))


def test_a_matrix_of_zeros_is_judged_too():
    assert split_feasibility(np.zeros((2, 3)), Box(), Box(-1, 1)).converged
    result = split_feasibility(np.zeros((1, 3)), Box(), Box(2, 3))
    assert result.status is Status.INFEASIBLE and result.details["distance"] == 2


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"A": [[1, np.nan]]}, "no value in row 0, column 1"),
        ({"A": [[1e200]]}, "Rescale"),
        ({"project_x": (0, 1)}, "project_x must be a function"),
        ({"project_y": Box(np.zeros(5))}, "project_y failed on a point with 12 entries"),
        ({"project_x": lambda x: x[:2]}, "must return 6 numbers"),
        ({"project_x": lambda x: x * np.nan}, "NaN"),
        ({"project_y": lambda y: y / 2}, "moves a point that it returned"),
    ],
)
def test_bad_input_is_named(change, words):
    with pytest.raises(ValueError, match=words):
        split_feasibility(**{"A": A, "project_x": Box(), "project_y": NEAR, **change})


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(8))
def test_the_distance_is_the_least_with_rows_in_mixed_units(seed):
    random = np.random.default_rng(seed)
    units, y = 10 ** random.uniform(-3, 3, 15), 3 * random.normal(size=15)
    matrix, X, Y = (
        units[:, None] * random.normal(size=(15, 10)),
        Box(0.0, 1.0),
        Box(units * y, units * (y + 0.1)),
    )
    result = split_feasibility(matrix, X, Y)
    assert result.status is Status.INFEASIBLE
    assert result.details["distance"] == pytest.approx(least_distance(matrix, X, Y), rel=1e-4)
