"""What a table and a column of the scenario format are."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from math import inf, nan
from typing import Literal, TypeAlias

import numpy as np

# A checked table. A blank is NaN among numbers and "" among text.
Columns: TypeAlias = dict[str, np.ndarray]


@dataclass(frozen=True)
class Range:
    """The numbers that a column takes, in words and in figures."""

    words: str
    low: float = -inf
    high: float = inf
    excluded: float = nan


ANY = Range("any number")
NOT_NEGATIVE = Range("0 or more", low=0)
POSITIVE = Range("above 0", low=0, excluded=0)


@dataclass(frozen=True)
class Column:
    """`default` is the figure that a blank cell stands for, and `cure` is advice on a value out of range.

    `since` is the first format that has the column, and `blank` says what a blank means where no figure does.
    A `record` is written by calibration, and is not for users to fill in.
    """

    name: str
    label: str
    unit: str
    meaning: str
    kind: Literal["text", "number", "rate"] = "number"
    allowed: Range = ANY
    default: float = nan
    required: bool = False
    choices: tuple[str, ...] = ()
    cure: str = ""
    since: int = 1
    blank: str = ""
    record: bool = False

    @property
    def takes(self) -> str:
        return " or ".join(self.choices) or ("text" if self.kind == "text" else self.allowed.words)

    @property
    def if_blank(self) -> str:
        if self.required:
            return "required"
        if self.choices:
            return self.choices[0]
        return self.blank or {inf: "no limit", 0: "0", 1: "1"}.get(self.default, "not given")

    def blanks(self, rows: int) -> np.ndarray:
        """A blank column, which takes no memory."""
        return _blanks(rows, self.kind == "text")


@lru_cache(256)
def _blanks(rows: int, text: bool) -> np.ndarray:
    return np.broadcast_to(np.array("", object) if text else nan, rows)


@dataclass(frozen=True)
class Table:
    """`identity` are the columns that together name a row. `since` is the first format that has the table."""

    name: str
    noun: str
    meaning: str
    columns: tuple[Column, ...]
    identity: tuple[str, ...] = ("name",)
    since: int = 1

    def __getitem__(self, name: str) -> Column:
        return self.columns[self.names.index(name)]

    @cached_property
    def names(self) -> tuple[str, ...]:
        return tuple(column.name for column in self.columns)

    def completed(self, given: Mapping[str, np.ndarray]) -> Columns:
        """Every column, in order, blank where it is not among those given."""
        rows = len(next(iter(given.values()), ()))
        return {c.name: given[c.name] if c.name in given else c.blanks(rows) for c in self.columns}

    def filled(self, columns: Columns, name: str) -> np.ndarray:
        """A column of numbers, with its default for each blank."""
        values, default = columns[name], self[name].default
        if values.strides == (0,) and is_blank(values):
            return np.broadcast_to(float(default), len(values))
        blank = np.isnan(values)
        return np.where(blank, default, values) if blank.any() else values


def is_blank(values: np.ndarray) -> bool:
    cells = values[:1] if values.strides == (0,) else values
    return bool((cells == "").all() if values.dtype == object else np.isnan(cells).all())


def text(name: str, label: str, meaning: str, required: bool = False, blank: str = "") -> Column:
    return Column(name, label, "", meaning, kind="text", required=required, blank=blank)


def limit(name: str, label: str, unit: str, meaning: str) -> Column:
    cure = "Leave the cell blank for no limit."
    return Column(name, label, unit, meaning, allowed=NOT_NEGATIVE, default=inf, cure=cure)


def amount(name: str, label: str, unit: str, meaning: str, cure: str, default: float = 0) -> Column:
    return Column(name, label, unit, meaning, allowed=NOT_NEGATIVE, default=default, cure=cure)


def record(name: str, label: str, unit: str, meaning: str, allowed: Range = NOT_NEGATIVE) -> Column:
    cure = "Clear the cell, and calibrate again."
    return Column(name, label, unit, meaning, allowed=allowed, cure=cure, since=2, record=True)


def as_entered(figure: str, unit: str) -> tuple[Column, Column]:
    """What calibration found in a base figure's cell, and what it left there."""
    entered = f"Set by calibration: base_{figure} as it was entered, where it had to change."
    fitted = f"Set by calibration: a copy of the base_{figure} that it wrote. One that differs is your own."
    return (
        record(f"observed_{figure}", f"Entered {figure}", unit, entered),
        record(f"fitted_{figure}", f"Fitted {figure}", unit, fitted),
    )


def from_format_2(*columns: Column) -> tuple[Column, ...]:
    return tuple(replace(column, since=2) for column in columns)
