"""A table that remembers where it came from, so that a fault can name its place."""

import re
import unicodedata
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property, lru_cache
from typing import NamedTuple

import numpy as np
import pandas as pd

from equilibrium.model.errors import InputError
from equilibrium.tables.cells import Cells, tidy
from solvers.arrays import Indices, Mask


class Heading(NamedTuple):
    """A header as it was `typed`, with the column that it names, the `unit` that it states, and its kind."""

    name: str
    typed: str
    unit: str
    kind: str


@dataclass(frozen=True, eq=False)
class Sheet:
    """`rows` are the numbers that the user sees beside each row.

    `header` is None while the cells are still as a file has them, title and header among them. Text files
    also give their `delimiter`, and `widths` and `header_width`: how many cells each row had. `headings` are
    those headers that say more than a column's name, and `typed` has the header of each column that is read.
    A column that is `set_aside` is not read, since the header that would name it is over the user's own.
    """

    label: str
    columns: tuple[Cells, ...]
    rows: Indices
    header: tuple[str, ...] | None = None
    delimiter: str = ""
    widths: Indices | None = None
    header_width: int | None = None
    headings: Mapping[str, Heading] = field(default_factory=dict)
    typed: Mapping[str, str] = field(default_factory=dict)
    set_aside: tuple[str, ...] = ()

    @classmethod
    def of_frame(cls, label: str, frame: pd.DataFrame) -> "Sheet":
        """A copy of a DataFrame. An index that has a name, or holds text, becomes the first columns."""
        if not isinstance(frame, pd.DataFrame):
            raise InputError(f"{label} must be a pandas DataFrame, not {type(frame).__name__}.")
        named = [(name, series) for name, series in frame.items()]
        index, taken = frame.index, {key(str(name)) for name in frame.columns}
        for level, name in reversed(list(enumerate(index.names))):
            wanted = key(str(name)) not in taken if name else index.dtype.kind == "O"
            if wanted:
                named.insert(0, (name or "", index.get_level_values(level).to_series()))
        header = tuple(Cells.of_values(name for name, _ in named).texts())
        columns = tuple(Cells.of_series(series) for _, series in named)
        return cls(label, columns, np.arange(1, len(frame) + 1), header)

    def __len__(self) -> int:
        return len(self.rows)

    @property
    def names(self) -> tuple[str, ...]:
        return self.header or ()

    def __getitem__(self, name: str) -> Cells:
        """The column of that name. One that is absent is blank."""
        return self._by_name.get(name) or Cells(len(self))

    @cached_property
    def _by_name(self) -> dict[str, Cells]:
        return dict(zip(reversed(self.names), reversed(self.columns), strict=False))

    def row(self, row: int) -> list[str]:
        return [cells[row] for cells in self.columns]

    def place(self, row: int, column: str = "") -> str:
        column = self.headings[column].typed if column in self.headings else column
        return f"{self.label}, row {self.rows[row]}" + (f", column {column[:60]}" if column else "")

    def take(self, rows: Indices | slice) -> "Sheet":
        void = Cells(len(self.rows[rows]))
        columns = tuple(void if cells.is_void else cells.take(rows) for cells in self.columns)
        widths = None if self.widths is None else self.widths[rows]
        return replace(self, columns=columns, rows=self.rows[rows], widths=widths)

    def where(self, wanted: Mask) -> "Sheet":
        return self if wanted.all() else self.take(np.flatnonzero(wanted))

    def select(self, columns: Iterable[int]) -> "Sheet":
        columns = list(columns)
        header = None if self.header is None else tuple(self.header[at] for at in columns)
        return replace(self, columns=tuple(self.columns[at] for at in columns), header=header)

    def setting_aside(self, column: str) -> "Sheet":
        """Return the sheet with this column as the user's own, under the header that they typed."""
        return replace(
            self,
            header=tuple(self.typed[name] if name == column else name for name in self.names),
            headings={name: heading for name, heading in self.headings.items() if name != column},
            typed={name: header for name, header in self.typed.items() if name != column},
            set_aside=(*self.set_aside, column),
        )

    def counts(self) -> Indices:
        """How many cells of each row are filled."""
        counts = np.zeros(len(self), np.intp)
        for cells in self.columns:
            if not cells.is_void:
                counts += cells.filled()
        return counts


@lru_cache(4096)
def key(name: str) -> str:
    """What is left of a header, sheet name or file name once case, spaces and underscores are set aside."""
    return re.sub(r"[\s_.\-]+", "", unicodedata.normalize("NFKC", tidy(name))).casefold()


def letters(column: int) -> str:
    """A spreadsheet's name for the column at this position: A, B, …, AA."""
    return (letters(column // 26 - 1) if column >= 26 else "") + chr(ord("A") + column % 26)
