"""Matrices, with or without labels."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from equilibrium.files.containers import File
from equilibrium.files.csv_writer import csv_bytes
from equilibrium.files.entry import Hints
from equilibrium.files.labels import are_words, find_labels, is_word
from equilibrium.files.limits import check_density
from equilibrium.files.tables import read_sheet
from equilibrium.files.triangles import Labels, mirrored, squared
from equilibrium.model.errors import InputError
from equilibrium.tables.cells import Cells
from equilibrium.tables.checks.placeholders import LOOKS_CODED, missing_codes
from equilibrium.tables.faults import Faults, quoted
from equilibrium.tables.formulas import check_labels
from equilibrium.tables.layout import SHORT_HEADER, TOTAL, top_rows, without_notes
from equilibrium.tables.numbers import Numbers, decimal_mark
from equilibrium.tables.second_header import only_units
from equilibrium.tables.sheet import Sheet, letters
from equilibrium.tables.units import PERCENT, read_measure
from equilibrium.wording import listing
from solvers.arrays import Array


class Matrix(NamedTuple):
    values: Array
    row_labels: tuple[str, ...] | None
    column_labels: tuple[str, ...] | None
    warnings: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()


def read_matrix(
    file: File,
    *,
    gaps: bool = False,
    labels: bool | None = None,
    symmetric: bool = False,
    diagonal: float | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
) -> Matrix:
    """Finite numbers, with NaN for blank cells if `gaps` are allowed.

    `labels` says that the first row and column are both labels, or neither. By default the cells tell.
    A `symmetric` matrix may be given as one triangle, and a blank diagonal then stands for `diagonal`.
    """
    faults = Faults()
    sheet = _header_as_row(read_sheet(file, _has_numbers, Hints(encoding=encoding, faults=faults)))
    check_density(sheet.label, len(sheet) * len(sheet.columns), int(sheet.counts().sum()))
    sheet = _trim(sheet, gaps, faults)
    if labels is not False:
        sheet = _with_one_header(sheet, faults)
    across, down = find_labels(sheet, gaps) if labels is None else (labels, labels)
    body = sheet.take(slice(int(across), None)).select(range(int(down), len(sheet.columns)))
    if not len(body) or not body.columns:
        raise InputError(f"{sheet.label} has labels but no numbers. Fill in the matrix.")
    column_labels = _column_labels(sheet, down, faults) if across else None
    row_labels = tuple(sheet.columns[0].texts()[int(across) :]) if down else None
    check_labels(column_labels or (), lambda _: f"{sheet.label}, header", faults)
    check_labels(row_labels or (), body.place, faults)
    _check_totals(sheet.label, row_labels, column_labels, faults)
    if labels is None:
        _note_labels(sheet.label, row_labels, column_labels, faults)

    def place(cell: int, _: str = "") -> str:
        column, row = divmod(cell, len(body))
        return body.place(row, (column_labels[column] if column_labels else "") or body.names[column])

    cells = Cells.joined(body.columns)
    numbers = Numbers({"": cells}, place, sheet.delimiter, decimal_mark(decimal))
    values, faulty = numbers.read("", faults, rate=True, gaps=True)
    faults.each(
        np.isinf(values),
        lambda cell: f"{place(cell)}: {quoted(cells[cell])} is infinite. Write a finite number.",
    )
    if (coded := missing_codes(values)).any():
        first = int(coded.argmax())
        faults.warn(f"{place(first)}: {values[first]:.10g} {LOOKS_CODED}. If it is, leave such cells blank.")
    matrix = values.reshape(len(body.columns), -1).T.copy()
    if symmetric and not faults:
        matrix, row_labels, column_labels = squared(matrix, row_labels, column_labels)
        in_order = not (row_labels and column_labels) or row_labels == column_labels
        if matrix.shape[0] == matrix.shape[1] and in_order:
            matrix = mirrored(matrix, diagonal, sheet.label, faults)
    if not gaps and np.isnan(matrix).any():
        cure = "there is no number, and this matrix can have no gaps. Fill in the cell."
        if matrix.size > values.size:
            raise InputError(
                f"{sheet.label}: the triangle has gaps, or needs its diagonal. Fill in every cell."
            )
        faults.each(np.isnan(matrix.T.ravel()) & ~faulty, lambda cell: f"{place(cell)}: {cure}")
    faults.stop()
    return Matrix(matrix, row_labels, column_labels, tuple(faults.warnings), tuple(faults.notes))


def matrix_bytes(
    values: Array, row_labels: Sequence[str] | None = None, column_labels: Sequence[str] | None = None
) -> bytes:
    """CSV, with the labels given. A vector is one column."""
    frame = pd.DataFrame(values, columns=None if column_labels is None else list(column_labels))
    if row_labels is not None:
        frame.insert(0, "", list(row_labels), allow_duplicates=True)
    return csv_bytes(frame, header=column_labels is not None)


def _header_as_row(sheet: Sheet) -> Sheet:
    if sheet.header is None:
        return sheet
    pairs = zip(sheet.header, sheet.columns, strict=True)
    columns = tuple(Cells.joined([Cells.of_values([name]), cells]) for name, cells in pairs)
    return Sheet(sheet.label, columns, np.append(0, sheet.rows))


def _trim(sheet: Sheet, gaps: bool, faults: Faults) -> Sheet:
    """The matrix alone, with letters for a header. Where there are gaps, a blank row inside it counts."""
    top = top_rows(sheet)
    titles = [row for row, cells in top.items() if sum(map(bool, cells)) == 1 and is_word("".join(cells))]
    start = next((row for row in top if row not in titles), min(top))
    widest = max(sum(map(bool, cells)) for cells in top.values())
    if start - 1 in titles and (widest == 1 or (widest == 2 and not top[start - 1][0] and top[start][0])):
        start -= 1  # It is the header of a single column.
    if skipped := [quoted("".join(cells)) for row, cells in top.items() if row < start]:
        faults.note(f"{sheet.label}: above the matrix, {listing(skipped)} was taken for a title.")
    sheet = replace(sheet, header=tuple(map(letters, range(len(sheet.columns))))).take(slice(start, None))
    filled = without_notes(sheet.where(sheet.counts() > 0), faults)
    columns = np.flatnonzero([cells.filled().any() for cells in filled.columns])
    if not gaps:
        return filled.select(columns)
    spacers = sheet.widths < 2 if sheet.widths is not None else False
    sheet = sheet.where((sheet.rows <= filled.rows[-1]) & ~((sheet.counts() == 0) & spacers))
    across, down = find_labels(filled.select(columns), gaps)
    return (filled if down else sheet).select(columns if across else range(columns[0], columns[-1] + 1))


def _with_one_header(sheet: Sheet, faults: Faults) -> Sheet:
    """Without a row of units below the labels, or of groups above them."""
    if len(sheet) < 3 or not are_words((first := sheet.row(0))[1:] or first):
        return sheet
    second, third = sheet.row(1), sheet.row(2)
    figures = second[1:] if is_word(third[0]) else second
    if only_units(second) and (any(map(read_measure, second)) or (is_word(third[0]) and not second[0])):
        spare = 1
        if len(units := set(filter(read_measure, second))) > 1 or PERCENT in units:
            faults.warn(
                f"{sheet.place(1)}: figures in {listing(map(quoted, sorted(units)))} were not converted."
            )
    elif figures and all(map(is_word, figures)) and not all(first[1:]) and not are_words(third[1:] or third):
        spare = 0
    else:
        return sheet
    faults.note(f"{sheet.place(spare)}: this row was read as part of the header.")
    return sheet.take(np.delete(np.arange(len(sheet)), spare))


def _column_labels(sheet: Sheet, down: bool, faults: Faults) -> tuple[str, ...]:
    first = sheet.row(0)
    if down and first[0] and not first[-1] and all(first[:-1]):
        faults.note(f"{sheet.label}: {SHORT_HEADER}")
        return tuple(first[:-1])
    return tuple(first[int(down) :])


def _note_labels(label: str, rows: Labels, columns: Labels, faults: Faults) -> None:
    for what, names in (("column", rows), ("row", columns)):
        if names and not are_words(names):
            shown = listing(map(quoted, names), most=2)
            faults.note(f"{label}: the first {what}, with {shown}, was read as labels and not as figures.")


def _check_totals(label: str, rows: Labels, columns: Labels, faults: Faults) -> None:
    for what, names in (("row", rows or ()), ("column", columns or ())):
        if len(names) > 1 and TOTAL.fullmatch(names[-1]):
            raise InputError(
                f"{label}: the last {what}, {quoted(names[-1])}, looks like totals. "
                "Delete it, or rename it if it is part of the matrix."
            )
        if sums := [quoted(name) for name in names if TOTAL.fullmatch(name) or name.casefold() == "world"]:
            faults.warn(
                f"{label}: the {what} {listing(sums)} was read like any other. Delete it if it is a sum."
            )


def _has_numbers(sheet: Sheet) -> bool:
    """Which a sheet of notes has not."""
    return sum(not are_words(cells[1:] or cells) for cells in top_rows(sheet).values()) > 1
