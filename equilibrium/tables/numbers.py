"""Reading a sheet's numbers without guessing.

`1,234` is a thousand and more in London, and little over one in Berlin. The decimal mark is the one that
the user states, or else the one that other numbers prove: those of the same column, then of the same file,
then of the files beside it that share its delimiter. Where nothing proves it, the cell is a fault.
"""

import re
from collections.abc import Callable, Iterable, Mapping
from functools import cached_property
from math import nan

import numpy as np

from equilibrium.model.errors import InputError
from equilibrium.tables.cells import Cells, spell
from equilibrium.tables.faults import Faults, quoted
from equilibrium.tables.formulas import is_error, lost_formula
from equilibrium.tables.gaps import warn_of_gaps
from equilibrium.tables.notation import MARKS, Mark, Written, other
from solvers.arrays import Array, Mask

_MARK_NAMES: dict[Mark, str] = {".": "point", ",": "comma"}


def decimal_mark(word: str | None, place: str = "decimal") -> Mark | None:
    for mark, name in _MARK_NAMES.items():
        if str(word).casefold() in (mark, name):
            return mark
    if word:
        raise InputError(f"{place}: {quoted(str(word))} is not a decimal mark. Write point or comma.")
    return None


class Numbers:
    """The number columns of one file. `place` words the position of a row in a column."""

    def __init__(
        self,
        columns: Mapping[str, Cells],
        place: Callable[[int, str], str],
        delimiter: str = "",
        stated: Mark | None = None,
        how_to_state: str = "",
    ) -> None:
        self.columns, self.place, self.delimiter = columns, place, delimiter
        self.stated, self.how_to_state = stated, how_to_state
        self.neighbours: list[Numbers] = []
        self._written = {name: Written(cells) for name, cells in columns.items() if cells.text is not None}

    def read(
        self, name: str, faults: Faults, *, rate: bool = False, gaps: bool = False, blank: float = nan
    ) -> tuple[Array, Mask]:
        """A column's values, NaN where blank or faulty, and where it is faulty.

        A `rate` may be a percentage. A cell such as NA is blank, with a note unless `gaps` are expected,
        and with a warning where a blank stands for the figure `blank`.
        """
        cells, written = self.columns[name], self._written.get(name)
        if written is None:
            return cells.typed_numbers(), np.zeros(cells.length, bool)
        faulty = np.zeros(cells.length, bool)

        def refuse(rows: Mask, why: Callable[[int], str]) -> None:
            faults.each(rows & ~faulty, lambda row: f"{self.place(row, name)}: {why(row)}")
            faulty[rows] = True

        if self._plain and written.plain is not None:
            values = written.plain
        else:
            values = self._either_way(written, refuse)
        if cells.numbers is not None:
            values = np.where(np.isnan(cells.numbers), values, cells.numbers)
        if rate and (dressed := cells.dressed_as_percent()).any():
            values = self._as_shown(name, values, dressed, faults)
        if not rate and (written.plain is None or cells.numbers is not None):
            cure = "is a percentage, but this column takes a plain number. Write the amount itself."
            refuse(written.has("%") & ~np.isnan(values), lambda row: f"{quoted(cells[row])} {cure}")
        if (unread := np.isnan(values) & cells.filled()).any():
            missing = written.missing()
            refuse(unread & ~missing, lambda row: not_a_number(cells[row]))
            warned = missing.any() and warn_of_gaps(cells, blank, lambda row: self.place(row, name), faults)
            if missing.any() and not (gaps or warned):
                first = int(missing.argmax())
                others = f", as were {more:,} more like it" if (more := missing.sum() - 1) else ""
                faults.note(f"{self.place(first, name)}: {quoted(cells[first])} was read as blank{others}.")
        return np.where(faulty, np.nan, values) if faulty.any() else values, faulty

    def _as_shown(self, name: str, values: Array, dressed: Mask, faults: Faults) -> Array:
        """Read numbers whose format only writes % after them as the percentages that their author sees."""
        first, values = int(dressed.argmax()), values.copy()
        others = f", and likewise {more:,} more" if (more := dressed.sum() - 1) else ""
        stored = values[first]
        values[dressed] = [float(f"{value / 100:.15g}") for value in values[dressed]]
        faults.warn(
            f"{self.place(first, name)}: the cell holds {spell(stored)}, and its format shows that as "
            f"{spell(stored)}%. It was read as shown, which is {spell(values[first])}{others}. Give it a "
            "true percentage format, and type the percentage that is meant."
        )
        return values

    @cached_property
    def _plain(self) -> bool:
        """Whether nothing about the file suggests decimal commas."""
        if self.stated:
            return self.stated == "."
        columns = self._written.values()
        return self.delimiter != ";" and not any(w.plain is None and w.has(",").any() for w in columns)

    def _either_way(self, written: Written, refuse: Callable[[Mask, Callable[[int], str]], None]) -> Array:
        cells, (point, comma) = written.cells, written.readings.values()
        votes = {mark: int(written.only(mark).sum()) for mark in MARKS}
        mark = self.stated or (max(votes, key=votes.__getitem__) if any(votes.values()) else self._proven())
        if mark:
            refuse(written.only(other(mark)), lambda row: self._against(cells[row], mark))
            return written.readings[mark]
        # A lone point is a decimal point, except where semicolons or other cells speak for the comma.
        suspect = self.delimiter == ";" or "," in _proofs(self._written.values())
        doubtful = written.doubtful() if suspect else written.doubtful() & written.has(",")
        refuse(doubtful, lambda row: self._doubt(cells[row], point[row], comma[row]))
        return point

    def _proven(self) -> Mark | None:
        beside = [file for file in self.neighbours if self.delimiter and file.delimiter == self.delimiter]
        marks = _proofs(self._written.values())
        if not marks and not self._plain:
            marks = _proofs(written for file in beside for written in file._written.values())
        return marks.pop() if len(marks) == 1 else None

    def _against(self, text: str, mark: Mark) -> str:
        rival = "the stated decimal mark is" if self.stated else "other numbers in the column have"
        return (
            f"{quoted(text)} reads only with a decimal {_MARK_NAMES[other(mark)]}, but {rival} "
            f"a {_MARK_NAMES[mark]}. Write them all the same way."
        )

    def _doubt(self, text: str, *readings: float) -> str:
        small, large = sorted(readings, key=abs)
        longer = re.sub(r"([.,]\d{3})", r"\g<1>0", text)
        return (
            f"{quoted(text)} could mean {spell(large)} or {spell(small)}, and no other number settles it. "
            f"Write {re.sub('[.,]', '', text)} for the first or {longer} for the second{self.how_to_state}."
        )


def _proofs(columns: Iterable[Written]) -> set[Mark]:
    return {mark for written in columns for mark in MARKS if written.only(mark).any()}


def not_a_number(text: str) -> str:
    if fault := lost_formula(text):
        return fault
    if text.startswith("="):
        return f"{quoted(text)} is a formula kept as text. Write its value instead."
    if is_error(text):
        return f"{quoted(text)} is a spreadsheet's error. Mend the formula, or type the value itself."
    if re.fullmatch(r"\d{4}-\d\d-\d\d.*|\d\d?[-./ ]+[A-Za-z]{3}", text):
        return f"{quoted(text)} is a date, not a number. Format the cell as a number and type it again."
    return f"{quoted(text)} is not a number. Write one such as 12.5, with no unit, or leave the cell blank."
