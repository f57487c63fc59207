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

if TYPE_CHECKING:
    import plotly.graph_objects as go

# A change carries its sign and a share is a percentage. In a mixed column, each figure is on its own scale.
Style = Literal["change", "share", "share change", "mixed", "mixed change"]


@dataclass(frozen=True, init=False)
class Text:
    paragraphs: tuple[str, ...]

    def __init__(self, *paragraphs: str) -> None:
        object.__setattr__(self, "paragraphs", paragraphs)


class Headline(NamedTuple):
    """The verdict, in one sentence."""

    tone: Literal["good", "warning", "bad"]
    text: str


class Card(NamedTuple):
    """One figure that deserves large type."""

    label: str
    value: str
    unit: str
    detail: str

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

    def cells(self, most: int | None = None) -> list[list[str]]:
        """The first rows as text, column by column."""
        return [
            _figures(values, self.styles.get(heading, "")) if numeric else words(values)
            for (heading, values), numeric in zip(self.data.iloc[:most].items(), self.numeric, strict=True)
        ]


@dataclass(frozen=True, eq=False)
class Chart(Table):
    """A figure with the table behind it. The table is complete even where the figure shows the largest."""

    spec: dict[str, Any] = field(default_factory=dict, repr=False)
    half_width: bool = field(default=False, kw_only=True)

    @classmethod
    def of(cls, table: Table, note: str, spec: dict[str, Any], half_width: bool = False) -> "Chart":
        return cls(table.title, table.data, note, spec, styles=table.styles, half_width=half_width)

    @cached_property
    def figure(self) -> "go.Figure":
        # Imported late, so that printing a table in the terminal does not wait for Plotly.
        from equilibrium.reports.charts.base import to_figure

        return to_figure(self.spec)


Block = Text | Headline | Cards | Table | Chart


@dataclass(frozen=True)
class Section:
    title: str
    blocks: Sequence[Block]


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


def _figures(values: pd.Series, style: str) -> list[str]:
    figures = values.to_numpy(dtype=float, na_value=float("nan"))
    signed = style.endswith("change")
    if style.startswith("share"):
        return [numbers.percent(figure, signed) for figure in figures.tolist()]
    if style.startswith("mixed"):
        return [numbers.number(figure, signed=signed) for figure in figures.tolist()]
    return numbers.column(figures, signed)


def words(values: pd.Series) -> list[str]:
    if values.dtype.kind == "b":
        values = values.map({True: "yes", False: "no"})
    return ["" if pd.isna(value) else str(value) for value in values]
