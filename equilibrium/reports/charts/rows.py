"""Charts with a row for each region, where names stay readable at any width."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from equilibrium.reports.blocks import Table
from equilibrium.reports.charts.base import Spec, axis, hover, name_axis, spec
from equilibrium.reports.numbers import count
from solvers.arrays import Indices

MOST_ROWS = 30


def largest(sizes: ArrayLike, most: int | None = None) -> Indices:
    """The positions of the largest sizes, largest first."""
    return np.argsort(-np.nan_to_num(np.asarray(sizes, dtype=float), nan=-np.inf), kind="stable")[:most]


def cut_note(shown: int, total: int, noun: str, which: str = "largest") -> str:
    """Tell the reader what was left out, if anything was."""
    return f" Showing the {shown:,} {which} of {count(total, noun)}." if shown < total else ""


def row_hovers(table: Table, rows: Indices) -> list[str]:
    """For each row, its name over its other cells."""
    shown = table.data.iloc[rows]
    mixed = {heading: table.styles.get(heading, "mixed") for heading in shown.columns}
    names, *columns = Table("", shown, styles=mixed).cells()
    given = shown.iloc[:, 1:].notna().to_numpy()
    headings = shown.columns[1:].tolist()
    return [
        hover(name, (f"{headings[at]}: {columns[at][row]}" for at in np.flatnonzero(given[row])))
        for row, name in enumerate(names)
    ]


def bars(name: str, values: ArrayLike, colour: str, **more: Any) -> Spec:
    return _trace("bar", name, values) | {"orientation": "h", "marker": {"color": colour}} | more


def marks(name: str, values: ArrayLike, colour: str, symbol: str = "circle", size: int = 8) -> Spec:
    marker = {"color": colour, "symbol": symbol, "size": size, "line": {"color": colour, "width": 2}}
    return _trace("scatter", name, values) | {"mode": "markers", "marker": marker, "cliponaxis": False}


def links(start: ArrayLike, end: ArrayLike, colour: str, width: int) -> Spec:
    """A line along each row, from one figure to another."""
    x = np.column_stack([start, end, np.full(np.size(start), np.nan)]).ravel()
    return {
        "type": "scatter",
        "mode": "lines",
        "x": np.where(np.isfinite(x), x, np.nan),
        "y": np.repeat(np.arange(np.size(start)), 3),
        "line": {"color": colour, "width": width},
        "showlegend": False,
    }


def row_spec(table: Table, rows: Indices, traces: Sequence[Spec], title: str, **x_axis: Any) -> Spec:
    """Stack the `rows` of a table whose first column holds names. Traces with nothing to draw are dropped."""
    names = table.data.iloc[rows, 0].tolist()
    hovers = row_hovers(table, rows)
    drawn = [
        trace | ({"hovertext": hovers, "hoverinfo": "text"} if "name" in trace else {"hoverinfo": "skip"})
        for trace in traces
        if pd.notna(trace["x"]).any()
    ]
    return spec(
        drawn,
        height=110 + len(names) * (28 if len(names) <= 10 else 17),
        barmode="relative",
        bargap=0.3,
        xaxis=axis(title, fixedrange=True, tickangle=0, **x_axis),
        yaxis=name_axis(names, range=[len(names) - 0.4, -0.6], ticklabelstandoff=6),
    )


def _trace(kind: str, name: str, values: ArrayLike) -> Spec:
    x = np.asarray(values, dtype=float)
    return {"type": kind, "name": name, "x": np.where(np.isfinite(x), x, np.nan), "y": np.arange(len(x))}
