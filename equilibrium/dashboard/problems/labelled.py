"""Labels on the way from an uploaded matrix to a solver, whose messages then name the user's own rows."""

import numpy as np
import pandas as pd

from equilibrium.dashboard.problems.controls import matched
from equilibrium.files.matrices import Matrix
from equilibrium.model.errors import InputError
from solvers.arrays import Array


def as_frame(matrix: Matrix) -> pd.DataFrame:
    """Rows and columns with no labels count from 1, as they do in a spreadsheet."""
    rows, columns = matrix.values.shape
    return pd.DataFrame(
        matrix.values, matrix.row_labels or range(1, rows + 1), matrix.column_labels or range(1, columns + 1)
    )


def squared(matrix: Matrix, file: str, cure: str = "Give each variable a row and a column.") -> Matrix:
    """A square matrix with its columns in the order of its rows, and labels on both sides or neither."""
    (height, width), rows, columns = matrix.values.shape, matrix.row_labels, matrix.column_labels
    if height != width:
        raise InputError(f"{file} is not square: it has {height:,} rows and {width:,} columns. {cure}")
    if rows and columns and rows != columns and sorted(rows) == sorted(columns):
        return Matrix(matrix.values[:, matched(columns, file, rows, width)], rows, rows)
    return Matrix(matrix.values, rows or columns, columns or rows)


def lined_up(other: Matrix, file: str, matrix: Matrix) -> Array:
    """The entries of a second square table in the order of `matrix`: by name where both have names."""
    size = len(matrix.values)
    if other.values.shape != (size, size):
        rows, columns = other.values.shape
        raise InputError(
            f"{file} is {rows:,} × {columns:,}, but the matrix is {size:,} × {size:,}. Give it the same rows "
            "and columns. Labels on both sides let whole rows stay blank."
        )
    other = squared(other, file)
    down = matched(other.row_labels, file, matrix.row_labels, size)
    across = matched(other.column_labels, file, matrix.column_labels, size)
    return other.values[np.ix_(down, across)]
