"""The one reader of single tables, whatever kind of file holds them."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from math import nan

import pandas as pd

from equilibrium.files.containers import File, contents, entries, label_of
from equilibrium.files.entry import Entry, Hints, tables_of
from equilibrium.files.unused import list_unused
from equilibrium.model.errors import InputError
from equilibrium.tables.checks.columns import own_columns
from equilibrium.tables.checks.unused import list_columns
from equilibrium.tables.faults import Faults, quoted
from equilibrium.tables.formulas import check_labels
from equilibrium.tables.headers import SHARE, TEXT, Vocabulary
from equilibrium.tables.layout import find_table, top_rows
from equilibrium.tables.numbers import Numbers, decimal_mark
from equilibrium.tables.sheet import Sheet, key
from equilibrium.wording import listing

__all__ = ["File", "read_frame", "read_sheet", "sheet_names"]


def sheet_names(file: File) -> list[str]:
    return [entry.name for entry in entries(file)]


def read_sheet(file: File, suits: Callable[[Sheet], bool], hints: Hints, name: str | None = None) -> Sheet:
    """The cells of the only table, or of the one called `name`, or else of the first that `suits`.

    With no `name`, what else the file holds is listed. With one, that is for the caller, who may read more.
    """
    label, everything = label_of(file), contents(file, hints.encoding)
    found = tables_of(everything)
    if not found:
        raise InputError(f"{label} holds no table. Give a CSV file or an Excel workbook (.xlsx).")
    if name and len(found) > 1:
        choices = listing(quoted(entry.name) for entry in found)
        found = [entry for entry in found if key(entry.name) == key(name)]
        if not found:
            raise InputError(f"{label} has no sheet called {name}, only {choices}. Rename the right one.")

    def is_suitable(entry: Entry) -> bool:
        sheet = entry.read(replace(hints, faults=Faults()))
        return bool(sheet.counts().any()) and suits(sheet)

    unmarked = (entry for entry in found if not entry.name.startswith("#"))
    chosen = found[0] if len(found) == 1 else next(filter(is_suitable, unmarked), found[0])
    if not name:
        list_unused(label, everything, [chosen], hints.faults)
    return chosen.read(hints)


def read_frame(
    file: File,
    *,
    text: Sequence[str] = (),
    numbers: Sequence[str] = (),
    vocabulary: Vocabulary | None = None,
    sheet: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
) -> pd.DataFrame:
    """A table with a header, indexed by the row numbers that the user sees.

    The names in `text` and `numbers`, or else the `vocabulary`, find the header, and are spelt as given here.
    Numbers are floats, NaN if blank. Other columns are text, "" if blank. `attrs` holds the file's `label`,
    the reader's `warnings` and `notes`, and the `headings` that say more than a name.
    """
    faults = Faults()
    words = vocabulary or Vocabulary(dict.fromkeys(text, TEXT) | dict.fromkeys(numbers, ""))
    text = [name for name, kind in words.kinds.items() if kind == TEXT]

    def has_header(cells: Sheet) -> bool:
        return max(map(words.count, [cells.names, *top_rows(cells).values()])) >= min(2, len(words.kinds))

    hints = Hints([*words.kinds, *"|".join(words.synonyms.values()).split("|")], encoding, (), faults)
    table = find_table(read_sheet(file, has_header, hints, sheet), words, faults)
    names, words = [name for name in table.names if name], words.without(table.set_aside)
    numeric = {name: table[name] for name in names if name in words.kinds and name not in text}
    if vocabulary is None:
        list_columns(table.label, own_columns(table, words.kinds), words, names, faults)
    reader = Numbers(numeric, table.place, table.delimiter, decimal_mark(decimal))
    columns = {}
    for name in names:
        if name in numeric:
            rate, blank = words.kinds[name] == SHARE, words.blanks.get(name, nan)
            columns[name] = reader.read(name, faults, rate=rate, gaps=True, blank=blank)[0]
        else:
            columns[name] = table[name].texts()
        if name in text:
            check_labels(columns[name], partial(table.place, column=name), faults)
    faults.stop()
    frame = pd.DataFrame(columns, index=table.rows)
    frame.attrs = {"label": table.label, "warnings": tuple(faults.warnings), "notes": tuple(faults.notes)}
    frame.attrs["headings"] = tuple(table.headings.values())
    return frame
