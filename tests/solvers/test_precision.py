import numpy as np
import pytest

from solvers import Status, sparse_precision
from solvers.problems.precision.methods import METHODS


def covariance(variables, samples, decades=0.0, seed=0):
    random = np.random.default_rng(seed)
    draws = random.normal(size=(samples, variables))
    draws[:, 1:] += 0.7 * draws[:, :-1]
    matrix = np.cov(draws * 10 ** random.uniform(-decades / 2, decades / 2, variables), rowvar=False)
    matrix.flags.writeable = False
    return matrix


def assert_optimal(result, S, rho, diagonal=True):
    """X⁻¹ − S is rho·sign(X) where X is not zero, and within ±rho where it is."""
    assert result.converged
    assert np.array_equal(result.x, result.x.T)
    weights = rho * (1 - np.eye(len(S)) * (not diagonal))
    spread = np.sqrt(np.diag(S + weights))
    units = np.outer(spread, spread)
    assert np.linalg.eigvalsh(result.x * units)[0] > 0
    shift = np.linalg.inv(result.x * units) * units - S
    wanted = np.where(result.x == 0, np.clip(shift, -weights, weights), weights * np.sign(result.x))
    assert np.abs((shift - wanted) / units).max() < 3e-4


@pytest.mark.slow
@pytest.mark.parametrize("diagonal", [True, False])
@pytest.mark.parametrize("method", METHODS)
def test_every_method_meets_the_optimality_conditions(method, diagonal):
    S = covariance(10, 40)
    result = sparse_precision(S, 0.2, method, penalise_diagonal=diagonal)
    assert_optimal(result, S, 0.2, diagonal)
    assert 0 < result.details["edges"] < 30
    assert np.array_equal(result.x == 0, sparse_precision(S, 0.2, penalise_diagonal=diagonal).x == 0)


def test_two_variables_have_a_closed_form():
    result = sparse_precision([[2, 0.9], [0.9, 1]], 0.3, tol=1e-13)
    inverse = np.array([[2.3, 0.6], [0.6, 1.3]])
    np.testing.assert_allclose(result.x, np.linalg.inv(inverse), atol=1e-6)
    assert result.details["objective"] == pytest.approx(2 + np.log(np.linalg.det(inverse)))


@pytest.mark.slow
@pytest.mark.parametrize("diagonal", [True, False])
@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize(("samples", "decades", "rho"), [(8, 0, 0.01), (60, 8, 0.1), (8, 6, 0.1)])
def test_few_samples_and_mixed_scales(samples, decades, rho, seed, diagonal):
    S = covariance(20, samples, decades, seed)
    result = sparse_precision(S, rho, penalise_diagonal=diagonal, max_iterations=1500)
    assert_optimal(result, S, rho, diagonal)
    assert (result.x == 0).any()


@pytest.mark.parametrize("scale", [1e-40, 1e40])
def test_the_scale_changes_nothing(scale):
    S = covariance(10, 40)
    np.testing.assert_allclose(
        scale * sparse_precision(scale * S, scale * 0.2).x, sparse_precision(S, 0.2).x, atol=1e-8
    )


def test_penalising_the_diagonal_is_adding_to_it():
    S = covariance(10, 40)
    moved = sparse_precision(S + 0.2 * np.eye(10), 0.2, penalise_diagonal=False)
    np.testing.assert_allclose(sparse_precision(S, 0.2).x, moved.x, atol=1e-8)


def test_the_ends_of_the_range_of_rho():
    S = covariance(6, 40)
    np.testing.assert_allclose(sparse_precision(S, 0).x, np.linalg.inv(S))
    np.testing.assert_allclose(sparse_precision(S, 9).x, np.diag(1 / (np.diag(S) + 9)))
    np.testing.assert_allclose(sparse_precision(np.zeros((2, 2)), 0.5).x, 2 * np.eye(2))


def test_the_gap_bounds_the_true_error_of_a_run_cut_short():
    S = covariance(10, 40)
    short = sparse_precision(S, 0.05, max_iterations=4)
    assert short.status is Status.ITERATION_LIMIT
    assert 0 < short.details["objective"] - sparse_precision(S, 0.05).details["objective"] <= short.residual


@pytest.mark.parametrize(
    ("S", "rho", "message"),
    [
        (np.eye(2), -1, "rho is -1"),
        (np.eye(2), np.nan, "rho is nan"),
        (np.eye(2), [1, 2], "Give one number"),
        (np.ones((2, 3)), 0.1, "not square"),
        ([[1e-8, 1e-9], [2e-9, 1e-8]], 0.1, "not symmetric"),
        ([[1, 0], [0, -1]], 0.1, "-1 in row 1, column 1. A variance cannot be negative"),
        ([[1, 0], [0, 0]], 0.1, "constant variable"),
        (np.ones((2, 2)), 0, "singular"),
        ([[1, 2], [2, 1]], 0.1, "negative eigenvalue"),
    ],
)
def test_bad_input_is_explained(S, rho, message):
    with pytest.raises(ValueError, match=message):
        sparse_precision(S, rho, penalise_diagonal=False)
