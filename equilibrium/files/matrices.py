"""Matrices, with or without labels."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from equilibrium.files.containers import File, Hints
from equilibrium.files.csv_writer import csv_bytes
from equilibrium.files.labels import are_words, find_labels, is_word
from equilibrium.files.tables import read_sheet
from equilibrium.model.errors import InputError
from equilibrium.tables.cells import Cells
from equilibrium.tables.faults import Faults, quoted
from equilibrium.tables.layout import TOTAL, top_rows, without_notes
from equilibrium.tables.numbers import Numbers, decimal_mark
from equilibrium.tables.sheet import Sheet, letters
from solvers.arrays import Array


class Matrix(NamedTuple):
    values: Array
    row_labels: tuple[str, ...] | None
    column_labels: tuple[str, ...] | None


def read_matrix(
    file: File,
    *,
    gaps: bool = False,
    labels: bool | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
) -> Matrix:
    """Finite numbers, with NaN for blank cells if `gaps` are allowed.

    `labels` says that the first row and column are both labels, or neither. By default the cells tell.
    """
    faults = Faults()
    sheet = _trim(_header_as_row(read_sheet(file, _has_numbers, Hints(encoding=encoding))), gaps, faults)
    across, down = find_labels(sheet, gaps) if labels is None else (labels, labels)
    body = sheet.take(slice(int(across), None)).select(range(int(down), len(sheet.columns)))
    if not len(body) or not body.columns:
        raise InputError(f"{sheet.label} has labels but no numbers. Fill in the matrix.")
    column_labels = _column_labels(sheet, down) if across else None
    row_labels = tuple(sheet.columns[0].texts()[int(across) :]) if down else None
    _refuse_totals(sheet.label, row_labels, column_labels)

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
    if not gaps:
        cure = "there is no number, and this matrix can have no gaps. Fill in the cell."
        faults.each(np.isnan(values) & ~faulty, lambda cell: f"{place(cell)}: {cure}")
    faults.stop()
    return Matrix(values.reshape(len(body.columns), -1).T.copy(), row_labels, column_labels)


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
    sheet = replace(sheet, header=tuple(map(letters, range(len(sheet.columns))))).take(slice(start, None))
    filled = without_notes(sheet.where(sheet.counts() > 0), faults)
    columns = np.flatnonzero([cells.filled().any() for cells in filled.columns])
    if not gaps:
        return filled.select(columns)
    spacers = sheet.widths < 2 if sheet.widths is not None else False
    sheet = sheet.where((sheet.rows <= filled.rows[-1]) & ~((sheet.counts() == 0) & spacers))
    across, down = find_labels(filled.select(columns), gaps)
    return (filled if down else sheet).select(columns if across else range(columns[0], columns[-1] + 1))


def _column_labels(sheet: Sheet, down: bool) -> tuple[str, ...]:
    first = sheet.row(0)
    if down and first[0] and not first[-1] and all(first[:-1]):  # R leaves the corner out.
        return tuple(first[:-1])
    return tuple(first[int(down) :])


def _refuse_totals(label: str, row_labels: Sequence[str] | None, column_labels: Sequence[str] | None) -> None:
    for what, names in (("row", row_labels), ("column", column_labels)):
        if names and len(names) > 1 and TOTAL.fullmatch(names[-1]):
            raise InputError(
                f"{label}: the last {what}, {quoted(names[-1])}, looks like totals. "
                "Delete it, or rename it if it is part of the matrix."
            )


def _has_numbers(sheet: Sheet) -> bool:
    """Which a sheet of notes has not."""
    return sum(not are_words(cells[1:] or cells) for cells in top_rows(sheet).values()) > 1
