"""Symmetric matrices as they are printed: one triangle, with or without the diagonal."""

import numpy as np

from equilibrium.tables.faults import Faults
from solvers.arrays import Array

Labels = tuple[str, ...] | None


def squared(values: Array, rows: Labels, columns: Labels) -> tuple[Array, Labels, Labels]:
    """A triangle with no diagonal has an empty row and an empty column. Put them back if they are absent."""
    if rows and columns and rows != columns and len(rows) == len(columns):
        if rows[:-1] == columns[1:] and np.isnan(values[np.triu_indices(len(rows), 1)]).all():
            names = (columns[0], *rows)
            return np.pad(values, ((1, 0), (0, 1)), constant_values=np.nan), names, names
        if columns[:-1] == rows[1:] and np.isnan(values[np.tril_indices(len(rows), -1)]).all():
            names = (rows[0], *columns)
            return np.pad(values, ((0, 1), (1, 0)), constant_values=np.nan), names, names
    return values, rows, columns


def mirrored(values: Array, diagonal: float | None, label: str, faults: Faults) -> Array:
    """The whole of a square matrix of which one triangle is blank or zero, or the `diagonal` is blank."""
    values = values.copy()
    above = np.triu_indices(len(values), 1)
    for given, other, side in ((above[::-1], above, "lower"), (above, above[::-1], "upper")):
        if np.isnan(values[given]).any() or np.nan_to_num(values[other]).any() or not len(values[given]):
            continue
        said = f"{label}: the {side} triangle was mirrored"
        if np.isnan(values[other]).all():
            faults.note(f"{said}, since the other is blank.")
        elif values[given].any():
            faults.warn(
                f"{said}, since the other holds only zeros. Leave it blank if that is what they mean."
            )
        values[other] = values[given]
        if diagonal is not None and not (np.isnan(values.diagonal()) | (values.diagonal() == diagonal)).any():
            faults.warn(
                f"{label}: the triangle's edge was read as the diagonal, though none of it is {diagonal:g}. "
                "If the diagonal was left out, add it."
            )
        break
    if diagonal is not None and np.isnan(values.diagonal()).all():
        np.fill_diagonal(values, diagonal)
        faults.note(f"{label}: the blank diagonal was read as {diagonal:g}.")
    return values
