"""One table, read column by column, and the checks that every table shares: of names, and of duplicates."""

from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from equilibrium.model.schema import SCHEMA, Column, Columns, Table, is_blank
from equilibrium.model.sets import ABSENT
from equilibrium.tables.checks.columns import read_choices, read_numbers
from equilibrium.tables.faults import Faults, quoted
from equilibrium.tables.formulas import check_labels, is_error, lost_formula
from equilibrium.tables.layout import TOTAL
from equilibrium.tables.notation import is_missing
from equilibrium.tables.numbers import Numbers
from equilibrium.tables.sheet import Sheet, key
from equilibrium.wording import listing
from solvers.arrays import Indices, Mask
from solvers.names import nearest


@dataclass(frozen=True, eq=False)
class Rows:
    """`columns` are those read so far, and `entered` marks where a number was given, rightly or wrongly."""

    sheet: Sheet
    table: Table
    numbers: Numbers
    faults: Faults
    columns: Columns = field(default_factory=dict)
    entered: dict[str, Mask] = field(default_factory=dict)

    def __len__(self) -> int:
        return len(self.sheet)

    def __getitem__(self, name: str) -> np.ndarray:
        return self.columns[name] if name in self.columns else SCHEMA[self.table.name][name].blanks(len(self))

    def given(self, name: str) -> Mask:
        return self.entered[name] if name in self.entered else np.zeros(len(self), bool)

    def has(self, name: str) -> bool:
        return name in self.columns and not is_blank(self.columns[name])

    def read(self, *instead: Column) -> None:
        """Read each column that is there and has not been read, by the schema or by one given `instead`."""
        for column in ({c.name: c for c in self.table.columns} | {c.name: c for c in instead}).values():
            name = column.name
            if name in self.columns or name not in self.sheet.names:
                continue
            if column.choices:
                self.columns[name] = read_choices(self.sheet, column, self.faults)
            elif column.kind == "text":
                self.columns[name] = self.texts(name)
            else:
                self.columns[name], self.entered[name] = read_numbers(self.numbers, column, self.faults)
                self._warn_if_merged(column)

    def _warn_if_merged(self, column: Column) -> None:
        """A price holds for each row that it spans, but a quantity may be meant for them all together."""
        merged = self.sheet[column.name].merged
        if column.unit == "quantity" and merged is not None and merged.any():
            self.faults.warn(
                f"{self.sheet.place(int(merged.argmax()), column.name)}: a merged cell gives each of its "
                f"rows the whole {column.name}. Unmerge it; a joint limit belongs in the groups or quotas "
                "table."
            )

    def texts(self, column: str) -> np.ndarray:
        texts, codes = self.sheet[column].distinct()
        used = np.flatnonzero(np.bincount(codes, minlength=len(texts))).tolist()
        check_labels(
            (texts[code] for code in used),
            lambda at: self.sheet.place(int((codes == used[at]).argmax()), column),
            self.faults,
        )
        return np.array(texts, object)[codes]

    def refuse(self, rows: Mask, column: str, why: Callable[[int], str]) -> None:
        self.faults.each(rows, lambda row: f"{self.sheet.place(row, column)}: {why(row)}")

    def shown(self, row: int, column: str) -> str:
        return quoted(self.sheet[column][row])

    def clean(self) -> Columns:
        """The columns that are not blank, in the schema's order."""
        return {name: self.columns[name] for name in self.table.names if self.has(name)}

    def positions(
        self,
        column: str,
        names: Sequence[str],
        noun: str,
        blank: bool = False,
        opposite: Collection[str] = (),
    ) -> Indices:
        """Where each cell stands among the names, or `ABSENT`. Each wrong name is one fault.

        Where a `blank` is allowed, so is NA or a dash, unless it is one of the names.
        """
        texts, codes = self.sheet[column].distinct()
        position = {name: at for at, name in enumerate(names) if name}
        found = np.array([position.get(text, ABSENT) for text in texts], np.intp)
        wrong = (found == ABSENT) & [not (blank and is_missing(text)) for text in texts]
        if wrong[1:].any() or (wrong[0] and not codes.all()):

            def describe(row: int) -> str:
                more = int((codes == codes[row]).sum()) - 1
                again = f" The same goes for {more:,} more of the {self.table.name}." if more else ""
                return _unknown(texts[codes[row]], noun, list(position), opposite) + again

            self.refuse(wrong[codes] & ~pd.Index(codes).duplicated(), column, describe)
        return found[codes]

    def refer(self, column: str, names: Sequence[str], noun: str) -> Indices:
        """Check and keep a column of names from another table."""
        found = self.positions(column, names, noun, blank=not self.table[column].required)
        self.columns[column] = np.array([*names, ""], object)[found]
        return found

    def require_names(self, among: Mask | bool = True) -> None:
        cure = f"the name is blank. Name the {self.table.noun}, or delete the row."
        self.refuse((self["name"] == "") & among, "name", lambda _: cure)

    def refuse_duplicates(self, among: Mask | bool = True, also: Sequence[object] | None = None) -> None:
        """Rows must differ in the columns of the table's identity, or in `also`."""
        names, first = self.table.identity, dict[tuple[object, ...], int]()
        identities = list(zip(*(self[name] for name in names), also or [None] * len(self), strict=True))
        twin = np.array([first.setdefault(each, row) for row, each in enumerate(identities)], np.intp)
        self.refuse(
            (twin != np.arange(len(self))) & (self[names[0]] != "") & among,
            names[0],
            lambda row: (
                f"{' / '.join(quoted(self[name][row]) for name in names if self[name][row])} is a duplicate "
                f"of row {self.sheet.rows[twin[row]]}. Rename or delete one."
            ),
        )


def names_in(read: Mapping[str, Rows], table: str) -> list[str]:
    return list(read[table]["name"]) if table in read else []


def _unknown(name: str, noun: str, names: Sequence[str], opposite: Collection[str]) -> str:
    if not name:
        return f"the cell is blank. Name the {noun} on every row, or delete the row."
    if TOTAL.fullmatch(name):
        return f"{quoted(name)} looks like a totals row or column, not a {noun}. Delete it."
    if lost_formula(name):
        return lost_formula(name)
    if is_error(name):
        return f"{quoted(name)} is a spreadsheet's error. Mend the formula, or type the {noun} itself."
    padded = [known for known in names if known.lstrip("0") == name.lstrip("0")]
    guess = padded[0] if padded else nearest(name[:200], names[:20_000])
    add = f"add it to the {next(table.name for table in SCHEMA.values() if table.noun == noun)} table"
    if name in opposite and not (guess and key(guess) == key(name)):
        return f"{quoted(name)} is not a {noun}. Check that source and market are not swapped, or {add}."
    if guess:
        return f"there is no {noun} {quoted(name)}. Did you mean {quoted(guess)}? If not, {add}."
    choose = f"Use one of {listing(map(quoted, names))}" if names else "Clear the cell"
    return f"there is no {noun} {quoted(name)}. {choose}, or {add}."
