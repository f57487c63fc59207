"""The iteration counts that lectures 7, 9 and 11 print, on the lectures' own matrices."""

from functools import cache
from itertools import islice

import numpy as np
import pytest

from benchmarks.lectures import counts, draws
from solvers import nearest_correlation
from tests.conftest import SHARED

target = cache(draws.correlation_target)
SIZES = (100, 200, 500)


def test_the_stream_starts_as_matlabs_does():
    assert np.round(list(islice(draws.matlab_uniforms(), 4)), 4).tolist() == [0.9501, 0.2311, 0.6068, 0.486]


@pytest.mark.slow
@pytest.mark.shared
def test_the_whole_stream_is_the_reference():
    stream = np.load(SHARED / "correlation" / "matlab_state0.npy").reshape(500, 500)
    assert np.array_equal(target(500), stream + stream.T - 1 + np.eye(500))


@pytest.mark.slow
@pytest.mark.parametrize(
    ("method", "r", "tol", "printed"),
    [
        ("extended-ppa", 2.0, 1e-4, [18, 21, 22]),
        ("extended-ppa", 2.0, 1e-5, [22, 25, 27]),
        ("extended-ppa", 2.0, 1e-6, [26, 29, 32]),
        ("relaxed-ppa-dp-1", 1.625, 1e-5, [22, 22, 22]),
        ("classical-ppa", 2.02, 1e-5, [30, 33, 39]),
        ("relaxed-ppa-dp-primary", 2.02, 1e-5, [30, 33, 39]),
    ],
)
def test_proximal_point_counts(method, r, tol, printed):
    assert [counts.ppa(target(n), method, r, tol) for n in SIZES] == printed


@pytest.mark.slow
def test_dual_ascent_counts():
    assert [counts.dual_ascent(target(n), 1e-6) for n in SIZES] == [14, 17, 17]
    # The table for 1e-4 leaves out the last step of the lecture's own code.
    assert [counts.dual_ascent(target(n), 1e-4) - 1 for n in SIZES] == [11, 12, 12]


@pytest.mark.slow
def test_admm_counts():
    assert [counts.admm(target(500), method) for method in counts.FITTED_ADMM.values()] == [40, 39, 32]


@pytest.mark.slow
@pytest.mark.parametrize("n", SIZES)
def test_the_default_needs_at_most_seven_eigendecompositions(n, monkeypatch):
    calls = []
    for name in ("eigh", "eigvalsh"):
        real = getattr(np.linalg, name)
        monkeypatch.setattr(np.linalg, name, lambda matrix, real=real: calls.append(1) or real(matrix))
    result = nearest_correlation(target(n))
    assert result.converged
    assert result.details["eigendecompositions"] == len(calls) <= 7
