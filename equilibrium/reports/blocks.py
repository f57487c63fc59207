"""A report as sections of text, tables and charts. `html`, `workbook` and `text` each write one out.

Every string here is plain text: a writer escapes it for its own format.
"""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, Any, Literal, NamedTuple

import pandas as pd

from equilibrium.files.csv_writer import csv_bytes
from equilibrium.reports import numbers
from equilibrium.reports.labels import split_unit
from equilibrium.reports.numbers import Notation
from solvers.arrays import Array

if TYPE_CHECKING:
    import plotly.graph_objects as go

# A change carries its sign and a share is a percentage. In a mixed column, each figure is on its own scale,
# and in a rough one it keeps only two digits.
Style = Literal["change", "share", "share change", "mixed", "mixed change", "rough change"]
Tone = Literal["good", "warning", "bad"]


@dataclass(frozen=True, init=False)
class Text:
    paragraphs: tuple[str, ...]

    def __init__(self, *paragraphs: str) -> None:
        object.__setattr__(self, "paragraphs", paragraphs)


class Headline(NamedTuple):
    """The verdict in a sentence, with the warnings that qualify it and the notes that do not."""

    tone: Tone
    text: str
    warnings: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()

    @classmethod
    def of(cls, tone: Tone, text: str, warnings: Sequence[str] = (), notes: Sequence[str] = ()) -> "Headline":
        """A verdict that is good only when there is nothing to warn of."""
        if tone == "good" and warnings:
            which = "the warning" if len(warnings) == 1 else f"the {len(warnings)} warnings"
            tone, text = "warning", f"{text} Read {which} before you use these figures."
        return cls(tone, text, tuple(warnings), tuple(notes))

    @property
    def asides(self) -> list[str]:
        """The warnings and then the notes, each marked as what it is."""
        return [*(f"Warning: {text}" for text in self.warnings), *(f"Note: {text}" for text in self.notes)]


class Card(NamedTuple):
    """One figure that deserves large type."""

    label: str
    value: str
    unit: str
    detail: str

    @property
    def hedge(self) -> str:
        """The word before a rough figure, which belongs in small type."""
        return "about" if self.value.startswith("about ") else ""

    @property
    def figure(self) -> str:
        return self.value.removeprefix("about ")

    @property
    def sentence(self) -> str:
        return f"{self.label}: {self.value} {self.unit}".rstrip() + (
            f" ({self.detail})" if self.detail else ""
        )


@dataclass(frozen=True)
class Cards:
    cards: Sequence[Card]


@dataclass(frozen=True, eq=False)
class Table:
    """`data` has readers' headings and unrounded figures. `styles` goes by heading."""

    title: str
    data: pd.DataFrame = field(repr=False)
    note: str = ""
    styles: Mapping[str, Style] = field(default_factory=dict, kw_only=True, repr=False)

    @property
    def file_name(self) -> str:
        return slug(self.title) + ".csv"

    @property
    def numeric(self) -> list[bool]:
        return [kind.kind in "iuf" for kind in self.data.dtypes]

    def csv(self) -> bytes:
        return csv_bytes(self.data)

    def notations(self, most: int | None = None) -> list[Notation | None]:
        """For each column, how its first rows are written. Columns in one unit are written alike."""
        notations: dict[int, Notation | None] = {}
        by_unit: dict[str | int, dict[int, Array]] = {}
        for at, (heading, values) in enumerate(self.data.iloc[:most].items()):
            style = self.styles.get(heading, "")
            if style.startswith("share"):
                notations[at] = Notation.of_shares(figures(values))
            elif values.dtype.kind in "iuf" and not style.startswith(("mixed", "rough")):
                by_unit.setdefault(split_unit(str(heading))[1] or at, {})[at] = figures(values)
        for columns in by_unit.values():
            notations |= zip(columns, Notation.alike(list(columns.values())), strict=True)
        return [notations.get(at) for at in range(self.data.shape[1])]

    def cells(self, most: int | None = None) -> list[list[str]]:
        """The first rows as text, column by column."""
        columns = zip(self.data.iloc[:most].items(), self.numeric, self.notations(most), strict=True)
        return [
            _written(figures(values), self.styles.get(heading, ""), notation) if numeric else words(values)
            for (heading, values), numeric, notation in columns
        ]


@dataclass(frozen=True, eq=False)
class Chart(Table):
    """A figure with the table behind it. The table is complete even where the figure shows the largest.

    Two of `half_width` may stand side by side. Under `min_width` pixels, a page should let it scroll.
    """

    spec: dict[str, Any] = field(default_factory=dict, repr=False)
    half_width: bool = field(default=False, kw_only=True)
    min_width: int = field(default=0, kw_only=True)

    @classmethod
    def of(
        cls, table: Table, note: str, spec: dict[str, Any], half_width: bool = False, min_width: int = 0
    ) -> "Chart":
        return cls(
            table.title,
            table.data,
            note,
            spec,
            styles=table.styles,
            half_width=half_width,
            min_width=min_width,
        )

    @cached_property
    def figure(self) -> "go.Figure":
        # Imported late, so that printing a table in the terminal does not wait for Plotly.
        from equilibrium.reports.charts.base import to_figure

        return to_figure(self.spec)


Block = Text | Headline | Cards | Table | Chart


@dataclass(frozen=True)
class Section:
    """A page shows a `folded` section only when the reader asks for it."""

    title: str
    blocks: Sequence[Block]
    folded: bool = False


@dataclass(frozen=True)
class Report:
    """`source` credits the data."""

    title: str
    subtitle: str
    source: str
    sections: Sequence[Section]


def slug(title: str) -> str:
    """A title as a file name that every system accepts."""
    return "-".join(re.findall(r"[^\W_]+", title.lower()))[:60] or "table"


def _written(values: Array, style: str, notation: Notation | None) -> list[str]:
    signed = style.endswith("change")
    if notation is None:
        write = numbers.rough if style.startswith("rough") else numbers.number
        return [write(value, signed=signed) for value in values.tolist()]
    return numbers.column(values, signed, notation)


def figures(values: pd.Series) -> Array:
    return values.to_numpy(dtype=float, na_value=float("nan"))


def words(values: pd.Series) -> list[str]:
    if values.dtype.kind == "b":
        values = values.map({True: "yes", False: "no"})
    return ["" if pd.isna(value) else str(value) for value in values]
