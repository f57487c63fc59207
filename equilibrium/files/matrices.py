"""Matrices, with or without labels."""

import re
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from equilibrium.files.containers import File
from equilibrium.files.csv_writer import csv_bytes
from equilibrium.files.tables import read_sheet
from equilibrium.model.errors import InputError
from equilibrium.model.tables.cells import Cells
from equilibrium.model.tables.faults import Faults, quoted
from equilibrium.model.tables.layout import top_rows, without_notes
from equilibrium.model.tables.notation import Written
from equilibrium.model.tables.numbers import NO_STORED_VALUE, Numbers, decimal_mark
from equilibrium.model.tables.sheet import Sheet, letters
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

    `labels` says that the first row and column are both labels, or that neither is. By default the cells tell.
    """
    faults = Faults()
    sheet = _trim(_header_as_row(read_sheet(file, encoding=encoding)), gaps, faults)
    across, down = _find_labels(sheet, gaps) if labels is None else (labels, labels)
    body = sheet.take(slice(int(across), None)).select(range(int(down), len(sheet.columns)))
    if not len(body) or not body.columns:
        raise InputError(f"{sheet.label} has labels but no numbers. Fill in the matrix.")
    column_labels = _column_labels(sheet, down) if across else None
    row_labels = tuple(sheet.columns[0].texts()[int(across) :]) if down else None

    def place(cell: int, _: str = "") -> str:
        column, row = divmod(cell, len(body))
        return body.place(row, (column_labels[column] if column_labels else "") or body.names[column])

    cells = Cells.joined(body.columns)
    values, faulty = Numbers({"": cells}, place, sheet.delimiter, decimal_mark(decimal)).read(
        "", faults, rate=True, gaps=True
    )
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
    """The matrix alone, with the spreadsheet's letters for a header. Among gaps, an inner blank row is real."""
    top = top_rows(sheet)
    titles = [row for row, cells in top.items() if sum(map(bool, cells)) == 1 and _is_word("".join(cells))]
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
    across, down = _find_labels(filled.select(columns), gaps)
    return (filled if down else sheet).select(columns if across else range(columns[0], columns[-1] + 1))


def _find_labels(sheet: Sheet, gaps: bool) -> tuple[bool, bool]:
    """Whether the first row is a header, and whether the first column names the rows."""
    corner, *top = sheet.row(0)
    side = list(sheet.columns[0].texts()[1:])
    across, down = _are_words(top), _are_words(side)
    if not top or not side:
        return (_is_word(corner), False) if side else (False, _is_word(corner))
    # Labels such as years or codes are numbers too. A corner that holds no number gives them away.
    if not corner and all(top) and all(side):
        distinct = len(set(top)) == len(top) and len(set(side)) == len(side)
        if (
            across
            or down
            or not gaps
            or (distinct and (top == side or (_are_serial(top) and _are_serial(side))))
        ):
            return True, True
    if _is_word(corner):
        if top == side or (across and corner.casefold() in _INDEX_NAMES):
            return True, True
        return across or (down and _are_serial(top)) or not down, down or not across
    counted = [corner, *top] == [str(at) for at in range(len(top) + 1)]  # As pandas heads unnamed columns.
    return across or (counted and len(top) > 1 and any(re.search("[.,]", cell) for cell in side)), down


_INDEX_NAMES = ("id", "index", "name", "label", "row", "year", "date")


def _column_labels(sheet: Sheet, down: bool) -> tuple[str, ...]:
    first = sheet.row(0)
    if down and first[0] and not first[-1] and all(first[:-1]):  # R leaves the corner out.
        return tuple(first[:-1])
    return tuple(first[int(down) :])


def _is_word(text: str) -> bool:
    return _are_words([text])


def _are_words(texts: Sequence[str]) -> bool:
    """Whether most are neither numbers nor gaps. One slip of the keyboard does not make a header."""
    texts = [
        text for text in texts if text and not text.startswith((NO_STORED_VALUE, "#N", "#D", "#V", "#R"))
    ]
    if not texts:
        return False
    written = Written(Cells.of_values(texts))
    point, comma = written.readings.values()
    codes = np.array([bool(re.fullmatch(r"0\d+", text)) for text in texts])
    return 2 * ((np.isnan(point) & np.isnan(comma) & ~written.missing()) | codes).sum() > len(texts)


def _are_serial(texts: Sequence[str]) -> bool:
    """Whole numbers that rise by one, as years and row numbers do."""
    if len(texts) < 2 or not all(re.fullmatch("[0-9]{1,9}", text) for text in texts):
        return False
    return bool((np.diff([int(text) for text in texts]) == 1).all())
