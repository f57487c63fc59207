"""A sheet's filled cells as a list, so that work and memory follow what was typed, and not where."""

from array import array
from collections.abc import Iterable, Mapping
from math import isnan, nan
from typing import NamedTuple

import numpy as np
import pandas as pd
import pyarrow as pa

from equilibrium.files import limits
from equilibrium.model.errors import InputError
from equilibrium.tables.cells import Cells, tidy
from equilibrium.tables.faults import Faults
from equilibrium.tables.formulas import NO_STORED_VALUE
from equilibrium.tables.sheet import Sheet, letters
from equilibrium.wording import listing
from solvers.arrays import Array, Indices, Mask


class Span(NamedTuple):
    """Merged cells, by their first and last row and column, counted from 0."""

    top: int
    left: int
    bottom: int
    right: int

    def __str__(self) -> str:
        return f"{letters(self.left)}{self.top + 1}:{letters(self.right)}{self.bottom + 1}"


class Grid:
    def __init__(self) -> None:
        self.rows, self.columns, self.numbers = array("i"), array("i"), array("d")
        self.texts: list[str] = []
        self.spans: list[Span] = []
        self.doubtful: list[int] = []  # Formulas whose stored value may only hold their place.

    def put(self, row: int, column: int, number: float = nan, text: str = "") -> None:
        """A cell has both a number and a text where its format is telling, as in 10% or 001."""
        self.rows.append(row)
        self.columns.append(column)
        self.numbers.append(number)
        self.texts.append(text)

    def extend(self, rows: Iterable[int], columns: Iterable[int], numbers: Array, texts: np.ndarray) -> None:
        self.rows.extend(rows)
        self.columns.extend(columns)
        self.numbers.frombytes(numbers.tobytes())
        self.texts += texts.tolist()

    def lose_values(self, formulas: Mapping[int, str]) -> None:
        """Mark the formulas at these positions in the list as never worked out."""
        for at, formula in formulas.items():
            self.numbers[at], self.texts[at] = nan, f"{NO_STORED_VALUE}={formula}"

    def warn_of_doubtful_zeros(self, label: str, faults: Faults) -> None:
        if self.doubtful:
            cells = listing(f"{letters(self.columns[at])}{self.rows[at] + 1}" for at in self.doubtful)
            faults.warn(
                f"{label}: the workbook was saved without being calculated, so the 0 or blank stored for the "
                f"formula in {cells} may not be its value. Open it in Excel or LibreOffice, recalculate and "
                "save it."
            )

    def sheet(self, label: str, faults: Faults) -> Sheet:
        # One blank cell goes last, so that the position -1 means a blank.
        numbers = np.append(self.numbers, nan)
        codes, distinct = pd.factorize(np.array([*self.texts, ""], object))
        words = pa.array([tidy(text) or None for text in distinct], pa.string())
        worded = words.is_valid().to_numpy(zero_copy_only=False)[codes]
        height, positions = self._positions(np.flatnonzero(worded | ~np.isnan(numbers)), label)
        copies = self._unmerge(positions, label, faults) if self.spans and positions else {}

        def cells(column: int) -> Cells:
            if (at := positions.get(column)) is None:
                return Cells(height)
            text = words.take(codes[at]) if worded[at].any() else None
            return Cells(height, numbers[at], text, copies.get(column))

        columns = tuple(map(cells, range(max(positions, default=-1) + 1)))
        return Sheet(label, columns, np.arange(1, height + 1))

    def _positions(self, filled: Indices, label: str) -> tuple[int, dict[int, Indices]]:
        """The number of rows, and for each column in use, where in the list each of its cells is."""
        if not len(filled):
            return 0, {}
        rows, columns = np.asarray(self.rows)[filled], np.asarray(self.columns)[filled]
        height, width = int(rows.max()) + 1, int(columns.max()) + 1
        if height > limits.EXCEL_ROWS:
            raise InputError(f"{label} runs past Excel's {limits.EXCEL_ROWS:,} rows. Save it as CSV instead.")
        if min(rows.min(), columns.min()) < 0:
            raise InputError(f"{label} has a cell outside the sheet, so it is damaged. Save it again.")
        reach = f"{label}, which reaches row {height:,} and column {letters(width - 1)},"
        limits.check_shape(reach, height, width)
        used, slots = np.unique(columns, return_inverse=True)
        limits.check_density(reach, height * len(used), len(filled))
        table = np.full((len(used), height), -1, np.int32)
        table[slots, rows] = filled
        return height, dict(zip(used.tolist(), table, strict=True))

    def _unmerge(self, positions: dict[int, Indices], label: str, faults: Faults) -> dict[int, Mask]:
        """Give a merged value to each row and column that it spans. Returns where the copies went.

        Merging is also mere layout. So a row or column with nothing of its own gets no copy, and words, such
        as a title, are not copied across.
        """
        used = np.array(list(positions))
        in_use = np.logical_or.reduce([at >= 0 for at in positions.values()])
        copies: dict[int, Mask] = {}
        shared, covering, room = [], [], len(in_use) * len(used)
        for span in self.spans:
            if span.left not in positions or not 0 <= span.top < len(in_use):
                continue
            rows = span.top + np.flatnonzero(in_use[span.top : span.bottom + 1])
            columns = used[(span.left <= used) & (used <= span.right)].tolist()
            if (room := room - (min(span.bottom, len(in_use) - 1) + 1 - span.top) * len(columns)) < 0:
                raise InputError(f"{label} has merged cells that overlap, so it is damaged. Unmerge them.")
            if (first := positions[span.left][span.top]) < 0:
                continue
            is_word = isnan(self.numbers[first]) and any(map(str.isalpha, self.texts[first]))
            for column in columns[:1] if is_word else columns:
                at = positions[column]
                others = rows[at[rows] != first]
                if any(self._differ(first, other) for other in at[others] if other >= 0):
                    covering.append(span)
                if len(others):
                    at[others] = first
                    copies.setdefault(column, np.zeros(len(in_use), bool))[others] = True
                    shared.append(span)
        if shared:
            faults.note(
                f"{label}: the value in the merged cells {_named(shared)} was read as that of each of them."
            )
        if covering:
            faults.warn(
                f"{label}: the merged cells {_named(covering)} hide other values, which were not used. "
                "Unmerge them to see which is right."
            )
        return copies

    def _differ(self, first: int, second: int) -> bool:
        one, other = self.numbers[first], self.numbers[second]
        return self.texts[first] != self.texts[second] if isnan(one) and isnan(other) else one != other


def _named(spans: list[Span]) -> str:
    return listing(map(str, sorted(set(spans))))
