"""The customised proximal point algorithm for matrix completion, kept in low-rank form.

    ỹ = y + (known − sample(X))/s,    X⁺ = X + sampleᵀ(2ỹ − y)/r with its singular values lowered by 1/r

He, lecture 7, section 4.2, with the partial decomposition of Cai, Candès and Shen (2010). The matrix to be
thresholded is low-rank plus sparse, and changes little from step to step, so one round of subspace iteration
from the last singular vectors stands in for its SVD. Sampling shortens a low-rank step by much more than its
norm of 1 admits, so rs follows the shortening that is seen.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from solvers.arrays import Array
from solvers.operators import Entries, dot, norm, square

OVERSAMPLING = 5  # Singular vectors followed beyond the rank, so that the rank can grow.
DENSE = 0.2  # With more than this share of the entries known, dense products are the faster.
FIRST_THRESHOLD = 0.4  # As a share of the largest singular value.
FIRST_INTERVAL, INTERVAL_GROWTH = 5, 1.2


class LowRank(NamedTuple):
    """X = left·basisᵀ. `basis` has orthonormal columns: those of X's row space, then the spare ones."""

    left: Array
    basis: Array
    fitted: Array
    multiplier: Array
    multiplier_norm: float  # The spectral norm as seen from `basis`, so at most the true one.

    @property
    def right(self) -> Array:
        return self.basis[:, : self.left.shape[1]]


class Scatter:
    """Makes the matrix that has given values at the known entries, in the form that multiplies fastest."""

    def __init__(self, sampling: Entries) -> None:
        self._picks = sampling
        self._pattern = None if sampling.mask.mean() > DENSE else csr_array(sampling.mask)

    def __call__(self, values: Array) -> Array | csr_array:
        if self._pattern is None:
            return self._picks.adjoint(values)
        return csr_array((values, self._pattern.indices, self._pattern.indptr), self._pattern.shape)


def partial_svd(sampling: Entries, known: Array) -> Iterator[LowRank]:
    """Minimise the nuclear norm of X subject to sampling(X) = known, which must not be all zero."""
    scatter, random = Scatter(sampling), np.random.default_rng(0)
    (rows, columns), share = sampling.mask.shape, float(sampling.mask.mean())
    basis, sample = (
        _widened(np.zeros((columns, 0)), min(2 * OVERSAMPLING, rows, columns), random),
        scatter(known),
    )
    for _ in range(3):
        basis = np.linalg.qr(sample.T @ (sample @ basis)).Q
    threshold = FIRST_THRESHOLD * _largest(sample @ basis) / share  # 1/r
    dual_step, safety = max(1.0, 0.5 / share), 0.95  # 1/(rs), which is always safe at 1.
    w = LowRank(np.zeros((rows, 0)), basis, 0 * known, 0 * known, 0.0)
    yield w
    interval, least = float(FIRST_INTERVAL), math.inf
    while True:
        misfits = moves = 0.0
        for _ in range(round(interval)):
            rise = (known - w.fitted) * (dual_step / threshold)
            multiplier = w.multiplier + rise
            left, basis = _thresholded(w, scatter(threshold * (multiplier + rise)), threshold)
            rank = left.shape[1]
            basis = _widened(basis, min(rank + OVERSAMPLING + rank // 5, rows, columns), random)
            fitted = sampling(left @ basis[:, :rank].T)
            last, w = w, LowRank(left, basis, fitted, multiplier, _largest(scatter(multiplier) @ basis))
            yield w
            move, seen = _distance(last, w), norm(w.fitted - last.fitted)
            if seen:
                dual_step = max(1.0, min(1.1 * dual_step, safety * (move / seen) ** 2))
            misfits += norm(w.fitted - known) / norm(known) / round(interval)
            moves += move / threshold / math.sqrt(max(rank, 1)) / round(interval)
        if misfits > least:
            safety *= 0.97
        least = misfits
        # A lower threshold favours the fit over the multiplier. Keep their relative errors level.
        factor = min(max(math.sqrt(moves / misfits / 3), 0.5), 2.0) if misfits else 1.0
        if not 0.7 < factor < 1.4:
            threshold, interval = threshold * factor, interval * INTERVAL_GROWTH


def _thresholded(w: LowRank, sparse: Array | csr_array, threshold: float) -> tuple[Array, Array]:
    """The `left` and `basis` of X + sparse, once its singular values are lowered by `threshold`."""
    rank = w.left.shape[1]
    image = sparse @ w.basis
    image[:, :rank] += w.left
    frame = np.linalg.qr(image).Q
    basis, values, turn = np.linalg.svd(w.right @ (w.left.T @ frame) + sparse.T @ frame, full_matrices=False)
    kept = values > threshold
    return frame @ (turn[kept].T * (values[kept] - threshold)), basis


def _widened(basis: Array, width: int, random: np.random.Generator) -> Array:
    if basis.shape[1] >= width:
        return basis[:, :width]
    fresh = random.normal(size=(len(basis), width - basis.shape[1]))
    return np.hstack([basis, np.linalg.qr(np.hstack([basis, fresh])).Q[:, basis.shape[1] :]])


def _distance(a: LowRank, b: LowRank) -> float:
    """‖a − b‖, split along b's row space so that a small distance does not cancel away."""
    overlap = a.right.T @ b.right
    outside = a.right - b.right @ overlap.T
    return math.sqrt(square(b.left - a.left @ overlap) + abs(dot(a.left.T @ a.left, outside.T @ outside)))


def _largest(tall: Array) -> float:
    return math.sqrt(np.linalg.eigvalsh(tall.T @ tall)[-1])
