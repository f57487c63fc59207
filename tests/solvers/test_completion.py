import numpy as np
import pandas as pd
import pytest
from scipy.optimize import minimize

from solvers import Status, complete_matrix
from solvers.operators import Entries
from solvers.problems.completion import METHODS, Candidate, Completion


def sampled(rows, columns, sizes, share, noise=0.0):
    random = np.random.default_rng(0)
    whole = (random.normal(size=(rows, len(sizes))) * sizes) @ random.normal(size=(len(sizes), columns))
    whole += noise * random.normal(size=whole.shape)
    sample = np.where(random.random(whole.shape) < share, whole, np.nan)
    sample.flags.writeable = False
    return whole, sample


def error(x, whole):
    return np.linalg.norm(x - whole) / np.linalg.norm(whole)


@pytest.mark.slow
@pytest.mark.parametrize("shape", [(30, 20), (20, 30)])
@pytest.mark.parametrize("method", METHODS)
def test_every_method_recovers_a_low_rank_matrix(method, shape):
    whole, sample = sampled(*shape, [1, 1], 0.7)
    result = complete_matrix(sample, method)
    assert result.converged
    assert error(result.x, whole) < 1e-5
    assert result.details["rank"] == 2
    assert np.array_equal(result.x[~np.isnan(sample)], sample[~np.isnan(sample)])


@pytest.fixture(scope="module")
def noisy():
    """No low-rank matrix fits, so a general solver says what the least nuclear norm is."""
    _, sample = sampled(7, 5, [1], 0.8, noise=0.5)

    def filled(guesses):
        matrix = sample.copy()
        matrix[np.isnan(sample)] = guesses
        return matrix

    found = minimize(lambda g: np.linalg.norm(filled(g), "nuc"), np.zeros(np.isnan(sample).sum()), tol=1e-10)
    return sample, filled(found.x), found.fun


@pytest.mark.slow
@pytest.mark.parametrize("method", METHODS)
def test_every_method_finds_the_least_nuclear_norm(method, noisy):
    sample, expected, least = noisy
    result = complete_matrix(sample, method, 1e-9)
    assert result.converged
    assert result.details["nuclear_norm"] == pytest.approx(least, rel=1e-7)
    np.testing.assert_allclose(result.x, expected, atol=1e-3)


@pytest.mark.parametrize("method", ["auto", "partial-svd", "extended-ppa", "admm"])
@pytest.mark.parametrize("scale", [1e-200, 100, 1e200])
def test_the_scale_changes_nothing(method, scale):
    _, sample = sampled(30, 20, [1, 1], 0.7)
    assert error(complete_matrix(scale * sample, method).x / scale, complete_matrix(sample, method).x) < 1e-9


@pytest.mark.parametrize(
    ("sizes", "share", "ceiling"), [([1] * 3, 0.18, 120), ([1] * 14, 0.6, 100), ([100, 1, 0.1], 0.4, 400)]
)
def test_a_large_matrix_needs_no_full_svd(sizes, share, ceiling, monkeypatch):
    whole, sample = sampled(260, 200, sizes, share)
    widths, svd = [], np.linalg.svd
    monkeypatch.setattr(
        np.linalg, "svd", lambda a, **options: widths.append(min(a.shape)) or svd(a, **options)
    )
    result = complete_matrix(sample, max_iterations=ceiling)
    assert result.converged
    assert error(result.x, whole) < 2e-5
    assert max(widths) < 50


def test_a_perfect_fit_or_a_low_estimate_is_not_taken_for_optimal():
    """Zeros in the gaps fit the known entries, and this multiplier would close the gap if its norm were 1."""
    whole, sample = sampled(12, 9, [1], 0.7)
    sampling = Entries(~np.isnan(sample))
    known, zeros = sampling(whole), np.nan_to_num(sample)
    nuclear_norm = np.linalg.norm(zeros, "nuc")
    candidate = Candidate(zeros, None, known, nuclear_norm, known * nuclear_norm / (known @ known), 1.0)
    assert Completion(sampling, known).residual(candidate, 1e-6) > 0.1


@pytest.mark.parametrize("method", ["auto", "partial-svd"])
def test_plain_cases(method):
    assert complete_matrix([[0, np.nan], [np.nan, 0]], method).x.tolist() == [[0, 0], [0, 0]]
    assert complete_matrix([[1, 2, 3]], method).x.tolist() == [[1, 2, 3]]
    masked = np.ma.masked_equal([[4, 2], [2, -9]], -9)
    assert complete_matrix(masked, method).x[1, 1] == pytest.approx(1, abs=1e-4)
    nullable = pd.DataFrame({"a": [4, 2], "b": [2, None]}).convert_dtypes()
    assert complete_matrix(nullable, method).x[1, 1] == pytest.approx(1, abs=1e-4)


def test_a_run_cut_short_says_so():
    seen = []
    result = complete_matrix(
        sampled(30, 20, [1], 0.7)[1], "partial-svd", max_iterations=0, progress=seen.append
    )
    assert result.status is Status.ITERATION_LIMIT
    assert len(seen) == 1
    assert np.isfinite(result.x).all()


@pytest.mark.parametrize(
    ("matrix", "message"),
    [
        ([[1, 2], [np.nan, np.nan]], "no entries in row 1,"),
        (pd.DataFrame({"oats": [1, 2], "rye": [np.nan, np.nan]}), "no entries in column 'rye'"),
        ([[1] + [np.nan] * 8], "column 5 and 3 more"),
        ([[np.nan]], "no known entries"),
        ([[1, -np.inf]], "infinite value in row 0, column 1"),
        ([1, np.nan], "rows and columns"),
    ],
)
def test_bad_input_is_explained(matrix, message):
    with pytest.raises(ValueError, match=message):
        complete_matrix(matrix)
