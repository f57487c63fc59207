import csv

import numpy as np
import pandas as pd
import pytest
from scipy.optimize import minimize

from benchmarks.lectures.draws import correlation_target
from solvers import Status, nearest_correlation
from solvers.problems.correlation import METHODS
from tests.conftest import SHARED

WITH_BOUNDS = [name for name in METHODS if name != "newton"]
HIGHAM = np.array([[1.0, 1, 0], [1, 1, 1], [0, 1, 1]])
TARGET = correlation_target(12)
TARGET.flags.writeable = False


def assert_correlation(x):
    assert np.array_equal(np.diag(x), np.ones(len(x)))
    assert np.array_equal(x, x.T)
    assert np.linalg.eigvalsh(x)[0] >= -1e-13


def by_slsqp(target, lower, upper):
    """An independent answer: a general solver on X = FFᵀ."""
    n, above = len(target), np.triu_indices(len(target), 1)

    def matrix(factor):
        return factor.reshape(n, n) @ factor.reshape(n, n).T

    constraints = [
        {"type": "eq", "fun": lambda f: np.diag(matrix(f)) - 1},
        {"type": "ineq", "fun": lambda f: np.r_[matrix(f)[above] - lower, upper - matrix(f)[above]]},
    ]
    found = minimize(
        lambda f: np.sum((matrix(f) - target) ** 2), np.eye(n).ravel(), constraints=constraints, tol=1e-13
    )
    return matrix(found.x)


@pytest.mark.parametrize("method", METHODS)
def test_every_method_finds_highams_answer(method):
    """Higham (2002), section 4."""
    result = nearest_correlation(HIGHAM, method=method)
    assert result.converged
    assert_correlation(result.x)
    assert result.x[0] == pytest.approx([1, 0.7607, 0.1573], abs=5e-5)
    assert result.details["distance"] == pytest.approx(0.5278, abs=5e-5)


@pytest.mark.parametrize("method", METHODS)
def test_every_method_agrees(method):
    result = nearest_correlation(TARGET, method=method)
    assert result.converged
    np.testing.assert_allclose(result.x, nearest_correlation(TARGET).x, atol=1e-6)


@pytest.mark.parametrize("method", WITH_BOUNDS)
def test_every_method_agrees_within_bounds_and_keeps_fixed_entries(method):
    lower, upper = np.full((12, 12), -0.4), np.full((12, 12), np.nan)
    lower[0, 1] = upper[0, 1] = 0.25
    lower.flags.writeable = upper.flags.writeable = False
    result = nearest_correlation(TARGET, lower, upper, method)
    assert result.converged
    assert_correlation(result.x)
    assert result.x[1, 0] == 0.25
    assert result.x.min() >= -0.4
    np.testing.assert_allclose(result.x, nearest_correlation(TARGET, lower, upper).x, atol=1e-6)


@pytest.mark.slow
def test_bounds_agree_with_a_general_solver():
    target = 3 * correlation_target(5)
    expected = by_slsqp(target, -0.7, 0.6)
    assert np.linalg.eigvalsh(expected)[0] < 1e-6  # The cone binds, so clipping alone would not do.
    np.testing.assert_allclose(nearest_correlation(target, -0.7, 0.6).x, expected, atol=1e-5)


@pytest.mark.parametrize("method", WITH_BOUNDS)
def test_every_method_reports_bounds_that_admit_no_matrix(method):
    result = nearest_correlation(HIGHAM, upper=-0.6, method=method)
    assert result.status is Status.INFEASIBLE
    assert "bounds" in result.reason


@pytest.mark.parametrize(("margin", "status"), [(1e-4, Status.CONVERGED), (-1e-4, Status.INFEASIBLE)])
def test_the_edge_of_feasibility(margin, status):
    """Twelve variables cannot all be correlated below −1/11."""
    assert nearest_correlation(TARGET, upper=-1 / 11 + margin).status is status


@pytest.mark.parametrize("scale", [1e-8, 1e2, 1e5, 5e6])
@pytest.mark.parametrize("bound", [None, 0.5])
def test_any_scale(scale, bound):
    result = nearest_correlation(scale * TARGET, upper=bound)
    assert result.converged
    assert_correlation(result.x)
    # A projection: no other feasible point makes an acute angle with the way to the target.
    for other in (np.eye(12), nearest_correlation(-TARGET, upper=bound).x):
        assert np.vdot(scale * TARGET - result.x, other - result.x) <= 1e-6 * max(scale, 1)


def test_the_diagonal_changes_only_the_distance():
    result = nearest_correlation(HIGHAM + 1e20 * np.eye(3))
    assert np.array_equal(result.x, nearest_correlation(HIGHAM).x)
    assert result.details["distance"] == pytest.approx(1e20 * np.sqrt(3))


def test_a_valid_matrix_is_kept():
    valid = np.corrcoef(np.random.default_rng(0).normal(size=(8, 5)))
    np.testing.assert_allclose(nearest_correlation(valid).x, valid, atol=1e-12)
    assert nearest_correlation([[7.0]]).x.tolist() == [[1.0]]


def test_a_run_cut_short_says_so_and_is_still_a_correlation_matrix():
    seen = []
    result = nearest_correlation(TARGET, -0.3, 0.3, max_iterations=2, progress=seen.append)
    assert result.status is Status.ITERATION_LIMIT
    assert tuple(seen) == result.history
    assert_correlation(result.x)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ((np.ones((2, 3)),), "not square: it is 2 × 3"),
        (([1.0, 2.0],), "rows and columns"),
        ((np.zeros((0, 0)),), "rows and columns"),
        (([[1, 0.5], [0.4, 1]],), "not symmetric: row 0, column 1 is 0.5"),
        (([[1, np.inf], [np.inf, 1]],), "infinite value in row 0, column 1"),
        (([[1, 1e200], [1e200, 1]],), "too large"),
        ((pd.DataFrame([[1, np.nan], [0, 1]], ["a", "b"], ["a", "b"]),), "no value in row 'a', column 'b'"),
        (([["a"]],), "real numbers"),
        (([[1j]],), "real numbers"),
        (([[1, 2], [3]],), "real numbers"),
        ((HIGHAM, np.zeros((2, 2))), r"lower bound has shape \(2, 2\)"),
        ((HIGHAM, 0.5, 0.2), "lower bound 0.5 is above the upper bound 0.2"),
        ((HIGHAM, 1.5), "between −1 and 1"),
        ((HIGHAM, None, np.full((3, 3), 0.5)), "diagonal is always 1"),
        ((HIGHAM, 0.0, None, "newton"), "takes no bounds"),
        ((HIGHAM, None, None, "newtom"), "Did you mean 'newton'"),
    ],
)
def test_bad_input_is_explained(arguments, message):
    with pytest.raises(ValueError, match=message):
        nearest_correlation(*arguments)


def collected(name):
    return np.loadtxt(SHARED / "correlation" / f"{name}.csv", delimiter=",")


@pytest.mark.shared
def test_every_reference_distance():
    rows = list(csv.DictReader((SHARED / "correlation" / "reference_distances.csv").read_text().splitlines()))
    assert len(rows) == 11
    for row in rows:
        result = nearest_correlation(collected(row["name"]))
        assert result.converged
        assert_correlation(result.x)
        assert result.details["distance"] == pytest.approx(
            float(row["frobenius_distance_computed"]), rel=1e-7
        )


@pytest.mark.shared
@pytest.mark.parametrize("name", ["fing97", "usgs13"])
def test_the_collections_fixed_entries_are_kept_exactly(name):
    target, kept = collected(name), collected(f"{name}_fixed_mask") == 1
    fixed = np.where(kept, target, np.nan)
    result = nearest_correlation(target, fixed, fixed)
    assert result.converged
    assert_correlation(result.x)
    assert np.array_equal(result.x[kept], target[kept])
    np.testing.assert_allclose(
        result.x, nearest_correlation(target, fixed, fixed, "dual-ascent").x, atol=1e-6
    )


def test_relaxation_and_anderson_mixing_keep_their_gain():
    """These take 58 iterations. Without over-relaxation they take 68, and with a memory of one step 89."""
    C = np.random.default_rng(0).uniform(-1, 1, (30, 30))
    runs = [nearest_correlation((C + C.T) / 2, -bound, bound, "adaptive-admm") for bound in (0.1, 0.2, 0.4)]
    assert all(run.converged for run in runs) and sum(run.iterations for run in runs) <= 62
