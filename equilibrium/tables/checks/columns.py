"""What the schema says of each column: that it is there, and that its cells are of the right kind."""

from collections.abc import Collection
from math import inf, isfinite, nan

import numpy as np

from equilibrium.model.errors import InputError
from equilibrium.model.schema import LARGEST, Column, Columns, Table
from equilibrium.tables.cells import Cells, spell
from equilibrium.tables.faults import Faults, quoted
from equilibrium.tables.formulas import NO_STORED_VALUE, lost_formula
from equilibrium.tables.gaps import warn_of_gaps
from equilibrium.tables.notation import is_missing
from equilibrium.tables.numbers import Numbers
from equilibrium.tables.sheet import Sheet, key
from equilibrium.wording import listing
from solvers.arrays import Array, Mask


def require_columns(sheet: Sheet, table: Table, advice: str = "") -> None:
    missing = [column.name for column in table.columns if column.required and column.name not in sheet.names]
    if missing:
        found = listing([quoted(name) for name in sheet.names if name], most=8) or "none"
        raise InputError(
            f"{sheet.label} has no column called {' or '.join(missing)}; its columns are {found}. "
            f"Put {listing(missing)} in the header row{advice}."
        )


def read_numbers(numbers: Numbers, column: Column, faults: Faults) -> tuple[Array, Mask]:
    """The column's values, and where the user gave one, right or wrong."""
    cells = numbers.columns[column.name]
    values, faulty = numbers.read(column.name, faults, rate=column.kind == "rate", blank=_blank_of(column))
    if column.default == inf:
        values = np.where(values == inf, np.nan, values)
    given = faulty | ~np.isnan(values)

    def refuse(rows: Mask, why: str) -> None:
        faults.each(rows, lambda row: f"{numbers.place(row, column.name)}: {quoted(cells[row])} {why}")

    if given.any():
        allowed, huge = column.allowed, np.abs(values) > LARGEST
        outside = (values < allowed.low) | (values > allowed.high) | (values == allowed.excluded)
        refuse(outside, f"is out of range: {column.name} must be {allowed.words}. {column.cure}")
        refuse(
            huge & ~outside,
            f"is too large. Write a finite number below {LARGEST:g}, in larger units if need be.",
        )
    if column.required:
        cure = "Write a number (0 is one), or remove the row."
        faults.each(~given, lambda row: f"{numbers.place(row, column.name)}: {no_number(cells[row])}. {cure}")
    # Adding 0 copies, and makes −0 into 0. A blank column takes no memory.
    return values + 0.0 if given.any() else np.broadcast_to(np.nan, len(values)), given


def _blank_of(column: Column) -> float:
    """The figure that a blank puts into the model. A floor of 0 is no floor, and so is no such figure."""
    if column.required or column.name.startswith("min_"):
        return nan
    return 0.0 if column.name == "base_flow" else column.default


def no_number(text: str) -> str:
    return f"{quoted(text)} is not a number" if text else "the cell is blank"


def read_choices(sheet: Sheet, column: Column, faults: Faults) -> np.ndarray:
    texts, codes = sheet[column.name].distinct()
    spelling = {key(choice) + plural: choice for choice in column.choices for plural in ("", "s")}
    chosen = np.array([spelling.get(key(text), "") for text in texts], object)
    wrong = (chosen == "") & [column.required or not is_missing(text) for text in texts]

    def describe(row: int) -> str:
        text, blank = texts[codes[row]], "" if column.required else ", or leave the cell blank"
        why = lost_formula(text) or f"there is no {column.name} {quoted(text)}. Write {column.takes}{blank}."
        return f"{sheet.place(row, column.name)}: {why}"

    faults.each(wrong[codes], describe)
    if not column.required:
        warn_of_gaps(sheet[column.name], column.choices[0], lambda row: sheet.place(row, column.name), faults)
    return chosen[codes]


def own_columns(sheet: Sheet, known: Collection[str]) -> Columns:
    """The columns that the schema does not know, kept for the user."""
    return {name: _numbers_or_text(sheet[name]) for name in sheet.names if name and name not in known}


def _numbers_or_text(cells: Cells) -> np.ndarray:
    """Numbers only where that changes no cell, so that 001 stays 001 and every format reads back the same."""
    texts, codes = cells.distinct()
    texts = [text.removeprefix(NO_STORED_VALUE) for text in texts]
    try:
        numbers = [float(text or "nan") for text in texts]
    except ValueError:
        return np.array(texts, object)[codes]
    exact = all(not t or (isfinite(x) and spell(x) == t != "-0") for t, x in zip(texts, numbers, strict=True))
    return (np.array(numbers) if exact else np.array(texts, object))[codes]
