from functools import cache

import clarabel
import numpy as np
import pytest
from scipy import ndimage, sparse
from scipy.signal import convolve2d

from solvers import deblur
from solvers.problems.deblurring import METHODS
from solvers.problems.deblurring.example import (
    disc_kernel,
    gaussian_kernel,
    motion_kernel,
    photograph,
    street,
)

WEIGHT = 0.02
KERNELS = {
    "lopsided and even": np.array([[0.1, 0.5], [0.05, 0.15], [0.0, 0.2]]),
    "none": np.ones((1, 1)),
    "not normalised, with a negative entry": np.array([[-1.0, 6, 2]]),
    "sums to zero": np.array([[1.0, -1]]),
    "larger than the image": disc_kernel(4),
}


@cache
def problem(kernel, channels):
    """A small image, its objective as a function of the scene, and the minimum by Clarabel."""
    blur, random = KERNELS[kernel], np.random.default_rng(0)
    image = (np.indices((6, 7, channels)).sum(axis=0) > 6) + 0.1 * random.normal(size=(6, 7, channels))
    image.flags.writeable = False
    shape = np.add(image.shape[:2], blur.shape) - 1
    pixels = np.eye(shape.prod()).reshape(-1, *shape)
    each = np.eye(channels)
    K = np.kron(np.array([convolve2d(pixel, blur, "valid").ravel() for pixel in pixels]).T, each)
    down, across = (
        np.kron(np.diff(pixels, axis=axis, append=pixels.take([-1], axis)).reshape(len(pixels), -1).T, each)
        for axis in (1, 2)
    )
    D = np.concatenate([part.reshape(len(pixels), channels, -1) for part in (down, across)], axis=1)

    def objective(scene):
        x = scene.ravel()
        return np.sum((K @ x - image.ravel()) ** 2) / 2 + WEIGHT * np.linalg.norm(D @ x, axis=1).sum()

    count, size = len(pixels), K.shape[1]
    cones = np.zeros((count, 1 + 2 * channels, size + count))
    cones[:, 0, size:], cones[:, 1:, :size] = np.eye(count), D
    rows = sparse.csc_matrix(-cones.reshape(-1, size + count))
    settings = clarabel.DefaultSettings()
    settings.verbose = False
    solution = clarabel.DefaultSolver(
        sparse.triu(sparse.block_diag([K.T @ K, sparse.coo_array((count, count))]), format="csc"),
        np.concatenate([-image.ravel() @ K, np.full(count, WEIGHT)]),
        rows, np.zeros(rows.shape[0]), [clarabel.SecondOrderConeT(1 + 2 * channels)] * count, settings,
    ).solve()  # fmt: skip
    return image, objective, objective(np.array(solution.x[:size]))


def check(kernel, channels, **settings):
    image, objective, least = problem(kernel, channels)
    result = deblur(image, KERNELS[kernel], WEIGHT, **settings)
    reached = objective(result.details["scene"])
    assert result.x.shape == image.shape and result.details["objective"] == pytest.approx(reached)
    assert -1e-6 <= 1 - least / reached <= result.residual + 1e-6
    return result


@pytest.mark.slow
@pytest.mark.parametrize("method", METHODS)
def test_every_method_reaches_the_minimum(method):
    assert check("lopsided and even", 3, method=method).converged


@pytest.mark.slow
@pytest.mark.parametrize("kernel", KERNELS)
def test_any_kernel_will_do_and_the_gap_bounds_the_error_at_any_stop(kernel):
    assert check(kernel, 1, tol=1e-4).converged
    for limit in (0, 9, 19, 39):
        check(kernel, 1, max_iterations=limit)


@pytest.mark.parametrize("kernel", [gaussian_kernel(1.2), motion_kernel(7, 30), disc_kernel(2)])
def test_the_edges_come_out_sharp_with_no_ringing(kernel):
    blurred, truth = photograph(street(56, 64).mean(axis=2), kernel, noise=0.003)
    rim = ~ndimage.binary_erosion(np.ones(truth.shape), iterations=3)
    before, after = (np.abs(x - truth) for x in (blurred, deblur(blurred, kernel, 3e-4, tol=1e-2).x))
    assert after.mean() < 0.4 * before.mean() and after[rim].mean() < 0.7 * before[rim].mean()
    assert after[0].max() < 0.03  # The sky, into which a periodic blur would wrap the road.


@pytest.mark.parametrize("shape", [(3, 3), (2, 4), (1, 2)])
def test_the_kernel_is_centred_as_scipy_centres_it(shape):
    scene, kernel = np.zeros((14, 14)), np.arange(1.0, np.prod(shape) + 1).reshape(shape) ** 2
    scene[5:9, 4:8] = 1
    np.testing.assert_allclose(deblur(ndimage.convolve(scene, kernel), kernel, 0.1).x, scene, atol=0.02)


@pytest.mark.slow
@pytest.mark.parametrize(("unit", "gain"), [(255, 1), (1e-120, 9), (1e120, 1e-6)])
def test_units_change_nothing(unit, gain):
    image, kernel = problem("none", 3)[0], gaussian_kernel(0.6)
    plain, scaled = deblur(image, kernel, WEIGHT), deblur(image * unit, kernel * gain, WEIGHT * unit * gain)
    assert scaled.iterations == plain.iterations
    np.testing.assert_allclose(scaled.x * gain / unit, plain.x, atol=1e-8)


@pytest.mark.parametrize("image", [np.full((9, 5), 200, np.uint8), np.zeros((4, 4, 3)), np.ones((1, 1))])
def test_a_flat_image_stays_as_it_is(image):
    result = deblur(image, disc_kernel(2), 0.1)
    assert result.converged
    np.testing.assert_allclose(result.x, image)


def test_a_huge_weight_gives_the_mean():
    image = problem("none", 1)[0]
    result = deblur(image, gaussian_kernel(0.6), 1e4)
    assert result.converged
    np.testing.assert_allclose(result.x, image.mean(), atol=0.02)


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"image": np.ones(5)}, r"shape \(5,\)"),
        ({"image": np.ones((3, 8, 8))}, "at most 4 channels"),
        ({"image": np.ones((0, 4))}, "shape"),
        ({"image": [[1, np.nan]]}, r"no value at \[0, 1\]"),
        ({"kernel": [1, 2, 1]}, "rows and columns"),
        ({"kernel": np.zeros((3, 3))}, "all zeros"),
        ({"weight": -1}, "above 0"),
        ({"method": "dual-ascent"}, "no method"),
    ],
)
def test_bad_input_is_named(change, words):
    with pytest.raises(ValueError, match=words):
        deblur(**{"image": np.eye(4), "kernel": np.ones((2, 2)), "weight": 0.1, **change})
