"""The blur and the differences of an image, on a canvas where the Fourier transform makes both diagonal.

Light reaches the edge of a photograph from outside it, so the unknown scene is larger than the photograph
by the kernel's width, and only the pixels whose whole blur lies in the scene are compared: Almeida and
Figueiredo (2013). Nothing then wraps around. The canvas is the scene, grown to a size that transforms fast.
"""

from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import fft

from solvers.arrays import Array

Spectrum = NDArray[np.complex128]


class Canvas:
    """Pictures have shape (channels, rows, columns). A slope stacks the differences down and across."""

    def __init__(self, photograph: tuple[int, ...], kernel: Array) -> None:
        (height, width), (tall, wide) = photograph, kernel.shape
        self.scene = rows, columns = height + tall - 1, width + wide - 1
        self.shape = fft.next_fast_len(rows, real=True), fft.next_fast_len(columns, real=True)
        self.response: Spectrum = fft.rfft2(kernel, self.shape)
        self._corner = top, left = (tall - 1) // 2, (wide - 1) // 2
        # Where the photograph lies in the scene, and where in the blurred scene.
        self.framed: Any = np.s_[:, top : top + height, left : left + width]
        self.seen: Any = np.s_[:, tall - 1 : rows, wide - 1 : columns]

    def confine(self, slope: Array) -> Array:
        """Zero, in place, each difference that is not between two pixels of the scene."""
        rows, columns = self.scene
        slope[0, :, rows - 1 :] = slope[0, :, :, columns:] = 0
        slope[1, :, rows:] = slope[1, :, :, columns - 1 :] = 0
        return slope

    def variation(self, slope: Array) -> float:
        """The scene's total variation. Its last row has no difference down, nor its last column across."""
        row, column = self.scene[0] - 1, self.scene[1] - 1
        parts = (
            np.s_[:, :, :row, :column],
            np.s_[1:, :, row : row + 1, :column],
            np.s_[:1, :, :row, column : column + 1],
        )
        return sum(float(lengths(slope[part]).sum()) for part in parts)

    def extend(self, photograph: Array) -> Array:
        """A first guess at the canvas, which repeats the photograph's edges."""
        sides = zip(self._corner, self.shape, photograph.shape[1:], strict=True)
        margins = [(before, whole - part - before) for before, whole, part in sides]
        return np.pad(photograph, [(0, 0), *margins], mode="edge")

    def picture(self, spectrum: Spectrum) -> Array:
        return fft.irfft2(spectrum, self.shape)

    def blur_adjoint(self, blurred: Array) -> Array:
        return self.picture(self.response.conj() * fft.rfft2(blurred))

    @cached_property
    def laplacian(self) -> Array:
        """The eigenvalues of DᵀD on the canvas, where D takes differences."""
        return _laplacian(fft.fftfreq(self.shape[0]), fft.rfftfreq(self.shape[1]))

    def least_norm_field(self, source: Array) -> Array:
        """The shortest p inside the scene with Dᵀp = `source`, which must sum to 0: a Poisson equation."""
        rows, columns = self.scene
        values = _laplacian(np.arange(rows) / (2 * rows), np.arange(columns) / (2 * columns))
        values[0, 0] = np.inf
        potential = np.zeros_like(source)
        waves = fft.dctn(source[:, :rows, :columns], axes=(1, 2))
        potential[:, :rows, :columns] = fft.idctn(waves / values, axes=(1, 2))
        return self.confine(differences(potential))


def differences(x: Array, out: Array | None = None) -> Array:
    out = np.empty((2, *x.shape)) if out is None else out
    np.subtract(x[:, 1:], x[:, :-1], out=out[0, :, :-1])
    np.subtract(x[:, :, 1:], x[:, :, :-1], out=out[1, :, :, :-1])
    out[0, :, -1], out[1, :, :, -1] = x[:, 0] - x[:, -1], x[:, :, 0] - x[:, :, -1]
    return out


def differences_adjoint(slope: Array) -> Array:
    down, across = slope
    x = np.roll(down, 1, axis=1)
    x -= down
    x -= across
    x[:, :, 1:] += across[:, :, :-1]
    x[:, :, 0] += across[:, :, -1]
    return x


def lengths(slope: Array) -> Array:
    """One length to a pixel, over both directions and all channels, so that the colours share their edges."""
    return np.sqrt(np.einsum("dcij,dcij->ij", slope, slope))


def _laplacian(down: Array, across: Array) -> Array:
    return 4 * (np.sin(np.pi * down)[:, None] ** 2 + np.sin(np.pi * across) ** 2)
