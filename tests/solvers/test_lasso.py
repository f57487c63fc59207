import numpy as np
import pytest
from scipy.optimize import minimize

from solvers import Status, lasso
from solvers.problems.lasso.example import sparse_signal
from solvers.problems.lasso.methods import METHODS


def objective(A, b, mu, x):
    return np.sum((A @ x - b) ** 2) / 2 + mu * np.abs(x).sum()


def by_lbfgs(A, b, mu):
    both = np.hstack([A, -A])

    def value(parts):
        misfit = both @ parts - b
        return misfit @ misfit / 2 + mu * parts.sum(), misfit @ both + mu

    start, options = np.zeros(both.shape[1]), {"ftol": 0, "gtol": 1e-11}
    parts = minimize(value, start, jac=True, bounds=[(0, None)] * len(start), options=options).x
    return np.subtract(*parts.reshape(2, -1))


@pytest.mark.slow
@pytest.mark.parametrize("shape", [(20, 40), (40, 12)])
@pytest.mark.parametrize("method", METHODS)
def test_every_method_finds_the_same_sparse_answer(method, shape):
    A, b, _ = sparse_signal(*shape, noise=0.3, seed=1)
    A.flags.writeable = b.flags.writeable = False
    expected = by_lbfgs(A, b, 1.5)
    result = lasso(A, b, 1.5, method, 1e-10)
    assert result.converged
    np.testing.assert_allclose(result.x, expected, atol=1e-5)
    np.testing.assert_array_equal(result.x == 0, expected == 0)
    assert result.details["objective"] == pytest.approx(objective(A, b, 1.5, expected))


@pytest.mark.parametrize("method", METHODS)
def test_every_method_knows_when_the_answer_is_zero(method):
    A, b, _ = sparse_signal(6, 9)
    for data in ((A, b, np.abs(b @ A).max()), (A, 0 * b, 1.0), (0 * A, b, 1.0)):
        result = lasso(*data, method)
        assert result.converged and not result.x.any()


@pytest.mark.parametrize("method", ["auto", "dual-admm", "linearised-admm", "extended-ppa", "accelerated"])
def test_the_gap_bounds_the_true_error_at_any_stop(method):
    A, b, _ = sparse_signal(20, 40, noise=0.3)
    least = objective(A, b, 0.1, by_lbfgs(A, b, 0.1))
    for limit in (0, 2, 5, 30, 300):
        result = lasso(A, b, 0.1, method, max_iterations=limit)
        assert 1 - least / objective(A, b, 0.1, result.x) <= result.residual + 1e-12
        assert result.status is (Status.CONVERGED if result.residual <= 1e-8 else Status.ITERATION_LIMIT)


AWKWARD = {
    "plain": lambda A, random: A,
    "repeated and empty columns": lambda A, random: A[:, random.integers(0, 3, A.shape[1])] * (A[0] > -1),
    "mixed units": lambda A, random: A * 10 ** random.uniform(-4, 4, A.shape[1]),
    "zeros and ones": lambda A, random: 1.0 * (A > 0),
    "polynomials": lambda A, random: np.vander(np.linspace(0, 1, len(A)), A.shape[1]),
    "nearly one column": lambda A, random: 1e-3 * A + A[:, :1] + 100,
}


@pytest.mark.slow
@pytest.mark.parametrize("kind", AWKWARD)
def test_the_default_meets_the_optimality_conditions_on_awkward_tables(kind):
    for seed in range(20):
        random = np.random.default_rng(seed)
        A = AWKWARD[kind](random.normal(size=random.integers(3, 40, 2)), random)
        b = random.integers(-2, 3, len(A)) + 0.5
        mu = (np.abs(b @ A).max() or 1) * 10 ** random.uniform(-6, 0)
        result = lasso(A, b, mu, tol=1e-10, max_iterations=200)
        pull, used = (b - A @ result.x) @ A / mu, result.x != 0
        assert result.converged and np.abs(pull).max() < 1 + 1e-3
        np.testing.assert_allclose(pull[used], np.sign(result.x[used]), atol=1e-3)


@pytest.mark.slow
@pytest.mark.parametrize("method", ["auto", "dual-admm", "linearised-admm", "self-adaptive-ppa"])
@pytest.mark.parametrize(("a_unit", "b_unit"), [(1e-9, 1e7), (1e160, 1e-3), (1e-170, 1e-100)])
def test_units_change_nothing(method, a_unit, b_unit):
    A, b, _ = sparse_signal(20, 40, noise=0.3)
    plain, scaled = lasso(A, b, 1.0, method), lasso(A * a_unit, b * b_unit, a_unit * b_unit, method)
    assert scaled.converged and scaled.iterations == pytest.approx(plain.iterations, rel=0.1)
    np.testing.assert_allclose(scaled.x * a_unit / b_unit, plain.x, atol=1e-6)


@pytest.fixture(scope="module")
def published():
    A, b, truth = sparse_signal(seed=2)
    return A, b, truth, lasso(A, b, 1e-3)


def test_the_default_solves_the_published_problem_in_a_few_steps(published):
    A, b, truth, best = published
    assert best.converged and best.iterations <= 30
    np.testing.assert_allclose(best.x, truth, atol=1e-4)
    assert lasso(A, b, 1e-9).converged


@pytest.mark.slow
@pytest.mark.parametrize(
    ("method", "count"),
    [("dual-augmented-lagrangian", 70), ("dual-admm", 70), ("primal-admm", 70), ("linearised-admm", 1400)],
)
def test_the_published_counts_come_within_two_millionths(published, method, count):
    A, b, _, best = published
    x = lasso(A, b, 1e-3, method, max_iterations=count).x
    assert objective(A, b, 1e-3, x) <= objective(A, b, 1e-3, best.x) * (1 + 2e-6)
    assert np.count_nonzero(x) < len(b)


def test_the_linearised_step_follows_the_size_of_the_matrix():
    A, b, _ = sparse_signal(30, 600)
    assert lasso(10 * A, b, 0.2 * np.abs(10 * b @ A).max(), "linearised-admm", 1e-4).converged


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"A": [1.0, 2.0]}, "rows and columns"),
        ({"A": [[1, np.inf], [0, 1]]}, "infinite value in row 0, column 1"),
        ({"A": [["a", "b"]]}, "real numbers"),
        ({"b": [1, 2, 3]}, "Give 2 numbers, one for each row of A"),
        ({"b": [1, np.nan]}, r"b has no value at \[1\]"),
        ({"mu": 0}, "above 0"),
        ({"mu": np.nan}, "above 0"),
        ({"mu": [1, 2]}, "one finite number"),
        ({"method": "dual_admm"}, "Did you mean 'dual-admm'"),
    ],
)
def test_bad_input_is_named(change, words):
    with pytest.raises(ValueError, match=words):
        lasso(**{"A": np.eye(2), "b": [1, 2], "mu": 0.5, **change})
