"""What has been typed into one table."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

Cell = float | str | None
Cells = Mapping[str, Cell]


@dataclass(frozen=True)
class Edits:
    """A row is known by its label in the table's index. Added rows are −1, −2 and so on."""

    cells: Mapping[int, Cells] = field(default_factory=dict)
    removed: frozenset[int] = frozenset()

    def __len__(self) -> int:
        """The number of rows touched."""
        return len(self.removed | self.cells.keys())

    @property
    def added(self) -> list[int]:
        return sorted((row for row in self.cells if row < 0), reverse=True)

    def typing(self, typed: Mapping[int, Cells]) -> "Edits":
        merged = {row: {**self.cells.get(row, {}), **_tidied(cells)} for row, cells in typed.items()}
        return replace(self, cells={**self.cells, **merged})

    def adding(self, rows: Iterable[Cells]) -> "Edits":
        last = min([0, *self.cells, *self.removed])
        return self.typing({last - number: cells for number, cells in enumerate(rows, 1)})

    def removing(self, rows: Iterable[int]) -> "Edits":
        removed = self.removed.union(rows)
        return Edits({row: cells for row, cells in self.cells.items() if row not in removed}, removed)

    def rows_typed_in(self, column: str) -> list[int]:
        return [row for row, cells in self.cells.items() if column in cells]

    def applied_to(self, table: pd.DataFrame) -> pd.DataFrame:
        """An edited copy. Edits to rows that the table does not have are kept for a table that does."""
        if not self:
            return table.copy()
        edited = table.reindex(
            np.append(table.index[~table.index.isin(self.removed)], self.added).astype(int)
        )
        for column in edited.columns:
            if rows := [row for row in self.rows_typed_in(column) if row in edited.index]:
                typed = [self.cells[row][column] for row in rows]
                edited.loc[rows, column] = pd.Series(typed, rows, edited[column].dtype)
        return edited


def _tidied(cells: Cells) -> Cells:
    return {column: cell.strip() or None if isinstance(cell, str) else cell for column, cell in cells.items()}
