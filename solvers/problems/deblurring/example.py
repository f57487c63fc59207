"""Common blurs, and a drawn scene to try them on."""

import math

import numpy as np
from scipy.signal import fftconvolve

from solvers.arrays import Array


def gaussian_kernel(deviation: float) -> Array:
    """A soft blur, cut off at three standard deviations."""
    down, across = _offsets(3 * deviation)
    return _normalised(np.exp(-(down**2 + across**2) / (2 * deviation**2)))


def disc_kernel(radius: float) -> Array:
    """A lens out of focus."""
    return _normalised(np.clip(radius + 0.5 - np.hypot(*_offsets(radius)), 0, 1))


def motion_kernel(length: float, degrees: float) -> Array:
    """A camera that moved in a straight line, at an angle anticlockwise from the horizontal."""
    down, across = _offsets(length / 2)
    cosine, sine = math.cos(math.radians(degrees)), math.sin(math.radians(degrees))
    along, aside = across * cosine - down * sine, across * sine + down * cosine
    return _normalised(np.clip((length + 1) / 2 - np.abs(along), 0, 1) * np.clip(1 - np.abs(aside), 0, 1))


def street(rows: int, columns: int) -> Array:
    """Houses with windows under a sky with a sun, in colours from 0 to 1. Opposite edges differ."""
    y, x = np.meshgrid(np.linspace(0, 1, rows), np.linspace(0, 1, columns), indexing="ij")
    scene = np.array([0.35, 0.55, 0.85]) + y[..., None] * np.array([0.6, 0.35, 0.05])
    scene[np.hypot((x - 0.78) * columns / rows, y - 0.18) < 0.1] = 1.0, 0.9, 0.45
    walls = (0.7, 0.25, 0.2), (0.9, 0.75, 0.45), (0.2, 0.4, 0.45), (0.85, 0.85, 0.8)
    for place, (wall, eaves) in enumerate(zip(walls, (0.3, 0.48, 0.38, 0.55), strict=True)):
        across = 4 * x - place
        plot = (across >= 0) & (across <= 1)
        scene[plot & (y > eaves - 0.15 + 0.3 * np.abs(across - 0.5))] = 0.25, 0.18, 0.2
        scene[plot & (y > eaves)] = wall
        windows = (np.abs(3 * across % 1 - 0.5) < 0.22) & ((y - eaves) % 0.12 > 0.055)
        scene[plot & (y > eaves) & windows] = 0.1, 0.12, 0.2
    scene[y > 0.88] = 0.3
    scene[(np.abs(y - 0.94) < 0.012) & (x % 0.16 < 0.09)] = 0.95
    return scene


def photograph(scene: Array, kernel: Array, noise: float, seed: int = 0) -> tuple[Array, Array]:
    """What a camera sees of `scene`, and the part of the scene that it frames."""
    blurred = fftconvolve(scene, kernel[..., None] if scene.ndim == 3 else kernel, "valid", axes=(0, 1))
    top, left = (kernel.shape[0] - 1) // 2, (kernel.shape[1] - 1) // 2
    framed = scene[top : top + blurred.shape[0], left : left + blurred.shape[1]]
    return blurred + noise * np.random.default_rng(seed).standard_normal(blurred.shape), framed


def _offsets(reach: float) -> tuple[Array, Array]:
    steps = np.arange(-math.ceil(reach), math.ceil(reach) + 1.0)
    return steps[:, None], steps[None, :]


def _normalised(kernel: Array) -> Array:
    return kernel / kernel.sum()
