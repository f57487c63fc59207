"""Checks of a matrix that a user gave. A message names the place by its labels where there are any."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from solvers.arrays import Array, Mask

ROUNDING = 1e-6  # Wide enough for a symmetric matrix that was worked out in single precision.


@dataclass(frozen=True, eq=False)
class LabelledMatrix:
    """A private copy of a matrix, with the labels that it had if it was a DataFrame."""

    name: str
    values: Array
    labels: tuple[list[Any], list[Any]] | None

    @classmethod
    def read(cls, name: str, matrix: ArrayLike) -> "LabelledMatrix":
        values = numbers(name, matrix)
        if values.ndim != 2 or values.size == 0:
            raise ValueError(f"{name} has shape {values.shape}. Give a table with rows and columns.")
        axes = getattr(matrix, "axes", None)
        return cls(name, values, (list(axes[0]), list(axes[1])) if axes else None)

    def line(self, axis: int, index: int) -> str:
        label = repr(self.labels[axis][index]) if self.labels else index
        return f"{('row', 'column')[axis]} {label}"

    def place(self, row: int, column: int) -> str:
        return f"{self.line(0, row)}, {self.line(1, column)}"

    def refuse(self, faults: Mask, cure: str) -> None:
        if faults.any():
            row, column = np.argwhere(faults)[0]
            value = self.values[row, column]
            found = (
                "no value" if np.isnan(value) else "an infinite value" if np.isinf(value) else f"{value:g}"
            )
            raise ValueError(f"{self.name} has {found} in {self.place(row, column)}. {cure}")

    def symmetric(self) -> Array:
        """The values, which must be square, finite and symmetric but for rounding."""
        values = self.values
        rows, columns = values.shape
        if rows != columns:
            raise ValueError(
                f"{self.name} is not square: it is {rows} × {columns}. Give as many rows as columns."
            )
        self.refuse(~np.isfinite(values), "Give a finite number in every cell.")
        self.refuse(np.abs(values) > 1e100, "That is too large to compute with. Rescale the data.")
        spread = np.sqrt(np.abs(np.diag(values)))
        size = np.maximum(np.outer(spread, spread), np.abs(values))
        size = np.maximum(size, 1e-8 * size.max(axis=0))
        lopsided = np.argwhere(np.abs(values - values.T) > ROUNDING * size)
        if len(lopsided):
            i, j = lopsided[0]
            raise ValueError(
                f"{self.name} is not symmetric: {self.place(i, j)} is {values[i, j]:.8g} but "
                f"{self.place(j, i)} is {values[j, i]:.8g}. Correct one, or average it with its transpose."
            )
        return (values + values.T) / 2


def numbers(name: str, given: ArrayLike) -> Array:
    """A copy as real numbers, in which masked entries are NaN."""
    try:
        if np.iscomplexobj(given):
            raise TypeError("it is complex")
        if isinstance(given, np.ma.MaskedArray):
            return np.where(np.ma.getmaskarray(given), np.nan, np.array(given, dtype=float))
        if hasattr(given, "isna") and hasattr(given, "to_numpy"):  # pandas has a mark of its own for a gap.
            given = given.to_numpy(dtype=float, na_value=np.nan)
        return np.array(given, dtype=float, order="C")
    except (TypeError, ValueError) as error:
        raise ValueError(f"{name} must be a dense array of real numbers ({error}).") from error
