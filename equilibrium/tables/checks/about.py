"""The `about` table of keys and values."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd

from equilibrium.model.errors import InputError
from equilibrium.model.schema import ABOUT, ABOUT_NUMBERS, NEWEST_FORMAT
from equilibrium.tables.cells import Cells, spell
from equilibrium.tables.checks.columns import read_numbers
from equilibrium.tables.faults import Faults, quoted
from equilibrium.tables.formulas import check_labels, lost_formula
from equilibrium.tables.layout import note_titles, top_rows
from equilibrium.tables.notation import Mark
from equilibrium.tables.numbers import Numbers, decimal_mark
from equilibrium.tables.sheet import Sheet, key
from equilibrium.wording import listing

_SPELLING = {key(name): name for name in ABOUT}
_HOW_TO_READ = ("format", "decimal", "encoding")  # They describe one file, and do not outlive it.
_MOST_KEYS = 10_000


@dataclass(frozen=True)
class About:
    """Each key's value, as a column of one cell, and where it stands."""

    label: str = "about"
    cells: dict[str, Cells] = field(default_factory=dict)
    places: dict[str, str] = field(default_factory=dict)
    delimiter: str = ""

    def __getitem__(self, name: str) -> str:
        return self.cells[name][0] if name in self.cells else ""

    @property
    def decimal(self) -> Mark | None:
        return decimal_mark(self["decimal"], self.places.get("decimal", ""))

    @property
    def format(self) -> int | None:
        return check_format(self["format"], self.label)

    def numbers(self, names: Iterable[str], stated: Mark | None, how_to_state: str) -> Numbers:
        figures = {name: self.cells[name] for name in names if name in self.cells}
        return Numbers(figures, lambda _, name: self.places[name], self.delimiter, stated, how_to_state)


def about_sheet(about: Mapping[str, Any] | pd.DataFrame, label: str = "about") -> Sheet:
    if isinstance(about, pd.DataFrame):
        return Sheet.of_frame(label, about)
    if not isinstance(about, Mapping):
        raise InputError(f"{label} must map keys to values, as in {{'title': 'Maize'}}.")
    columns = (Cells.of_values(about), Cells.of_values(about.values()))
    return Sheet(label, columns, np.arange(1, len(about) + 1), ("key", "value"))


def find_about(sheet: Sheet | None, faults: Faults) -> About:
    if sheet is None or not sheet.counts().any():
        return About()
    sheet = _pairs(sheet, faults)
    sheet = sheet.where(sheet.counts() > 0)
    about = About(sheet.label, delimiter=sheet.delimiter)
    if len(sheet) > _MOST_KEYS:
        raise InputError(
            f"{sheet.label} has over {_MOST_KEYS:,} rows. It should hold only a few keys and values."
        )
    for row in range(len(sheet)):
        name, value, *rest = [*sheet.row(row), ""]
        name = _SPELLING.get(key(name), name)
        place = f"{sheet.place(row)}, key {name[:60]}"
        if any(rest) and not (value and sheet.delimiter):
            faults.warn(
                f"{place}: {quoted(next(filter(None, rest)))} stands beside the value, and was not used."
            )
        if not value:
            continue
        _check_texts(name, value, place, faults)
        if not name:
            faults.add(f"{sheet.place(row)}: {quoted(value)} has no key. Give it one, or delete the row.")
        elif name in about.cells:
            faults.add(f"{place}: this key is a duplicate of an earlier row's. Keep one of them.")
        elif sheet.delimiter and any(rest):
            faults.add(
                f"{place}: the value runs on past {quoted(value)} into the next cell. Put quotes around it."
            )
        elif name in ABOUT_NUMBERS or not lost_formula(value):
            about.cells[name], about.places[name] = sheet.columns[1].take(slice(row, row + 1)), place
    check_format(about["format"], about.label)
    return about


def _check_texts(name: str, value: str, place: str, faults: Faults) -> None:
    """Check a key, and its value unless that is a figure, for formulas that gave nothing."""
    texts = [name] if name in ABOUT_NUMBERS else [name, value]
    check_labels(texts, lambda _: place, faults)


def _pairs(sheet: Sheet, faults: Faults) -> Sheet:
    """The rows below the header, which is optional, with the keys first and the values second."""
    if sheet.header is None:
        top = top_rows(sheet)
        for row, cells in top.items():
            if {"key", "value"} <= set(map(key, cells)):
                note_titles(sheet, {at: title for at, title in top.items() if at < row}, faults)
                sheet = replace(sheet.take(slice(row + 1, None)), header=tuple(cells))
                break
    keys = [key(name) for name in sheet.names]
    if {"key", "value"} <= set(keys):
        others = [
            name for at, name in enumerate(sheet.names) if keys[at] not in ("", "key", "value", "meaning")
        ]
        if others := [quoted(name) for name in others if sheet[name].filled().any()]:
            faults.note(f"{sheet.label}: only key and value are read, and not {listing(others)}.")
        unnamed = [
            at
            for at, name in enumerate(keys)
            if not name and at > keys.index("value") and sheet.columns[at].filled().any()
        ]
        return sheet.select([keys.index("key"), keys.index("value"), *unnamed])
    sheet = sheet.select(at for at, cells in enumerate(sheet.columns) if cells.filled().any())
    if len(sheet.columns) < 2:
        raise InputError(f"{sheet.label} needs two columns, key and value, as in: title, East African maize.")
    return sheet


def check_format(version: str, label: str) -> int | None:
    """The format that is stated, if one is."""
    if not version:
        return None
    whole, _, fraction = version.replace(",", ".").partition(".")
    if not whole.isdecimal() or len(whole) > 9 or not int(whole) or not (fraction or "0").isdecimal():
        raise InputError(
            f"{label}: {quoted(version)} is not a format. Write {NEWEST_FORMAT}, or leave the key out."
        )
    if int(whole) > NEWEST_FORMAT or fraction.strip("0"):
        raise InputError(
            f"{label}: this file is in format {version}, and this version of Pigou reads only the formats up "
            f"to {NEWEST_FORMAT}. If the file is newer, upgrade Pigou."
        )
    return int(whole)


def check_about(about: About, numbers: Numbers, faults: Faults) -> dict[str, str]:
    """The keys and values to keep, with numbers spelt as a program would."""
    kept = {name: about[name] for name in about.cells if name not in _HOW_TO_READ}
    for name in numbers.columns:
        kept[name] = spell(read_numbers(numbers, ABOUT_NUMBERS[name], faults)[0][0])
    return {name: value for name, value in kept.items() if value}
