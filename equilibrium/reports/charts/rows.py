"""Charts with a row for each region, where names stay readable at any width."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from equilibrium.reports.blocks import Table
from equilibrium.reports.charts.base import Spec, axis, hover, name_axis, spec, text_width
from equilibrium.reports.numbers import count, number, percent
from equilibrium.reports.theme import BASELINE
from solvers.arrays import Indices

MOST_ROWS = 30
LABEL_GAP = 18  # Pixels, of which Streamlit takes 8 to pad the labels.


def largest(sizes: ArrayLike, most: int | None = None) -> Indices:
    """The positions of the largest sizes, largest first."""
    return np.argsort(-np.nan_to_num(np.asarray(sizes, dtype=float), nan=-np.inf), kind="stable")[:most]


def cut_note(shown: int, total: int, noun: str, which: str = "largest") -> str:
    """Tell the reader what was left out, if anything was."""
    return f" Showing the {shown:,} {which} of {count(total, noun)}." if shown < total else ""


def row_hovers(table: Table, rows: Indices) -> list[str]:
    """For each row, its name over its other cells."""
    (_, names), *others = table.data.items()
    lines = [
        [_line(heading, value, table.styles.get(heading, "")) for value in column.to_numpy()[rows].tolist()]
        for heading, column in others
    ]
    return [
        hover(str(name), filter(None, row)) for name, *row in zip(names.to_numpy()[rows], *lines, strict=True)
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


def row_spec(
    table: Table, rows: Indices, traces: Sequence[Spec], title: str, names: Sequence[str] = (), **x_axis: Any
) -> Spec:
    """Stack the `rows` of a table, named by its first column. Traces with nothing to draw are dropped."""
    names = names or [str(name) for name in table.data.iloc[:, 0].to_numpy()[rows]]
    drawn = [trace | {"hoverinfo": "skip"} for trace in traces if pd.notna(trace["x"]).any()]
    legend = len([trace for trace in drawn if trace.get("showlegend", True)]) > 1
    # Plotly would measure every label, widen the margins and draw again, which takes time.
    fixed = {"automargin": False, "tickangle": 0}
    y_axis = name_axis(
        names, range=[max(len(names), 2) - 0.4, -0.6], ticklabelstandoff=6, ticklabeloverflow="allow", **fixed
    )
    left = LABEL_GAP + round(max(map(text_width, y_axis["ticktext"]), default=0))
    top, bottom = 34 if legend else 12, 58
    plot_height = 12 + max(len(names) * (28 if len(names) <= 10 else 17), 60)
    return spec(
        [*drawn, _hover_targets(drawn, row_hovers(table, rows))],
        height=top + plot_height + bottom,
        margin={"l": left, "r": 16, "t": top, "b": bottom},
        hovermode="y",
        barmode="relative",
        bargap=0.3,
        showlegend=legend,
        xaxis=axis(title, fixedrange=True, **fixed, **x_axis),
        yaxis=y_axis,
    )


def _line(heading: str, value: Any, style: str) -> str:
    if pd.isna(value):
        return ""
    if isinstance(value, int | float) and not isinstance(value, bool):
        value = (percent if style.startswith("share") else number)(value, signed=style.endswith("change"))
    return f"{heading}: {value}"


def _hover_targets(traces: Sequence[Spec], hovers: list[str]) -> Spec:
    """An unseen point on each row, so that pointing anywhere along the row brings up all its figures."""
    ends = [np.asarray(trace["x"], dtype=float) for trace in traces if len(trace["x"]) == len(hovers)]
    x = np.fmax.reduce([np.full(len(hovers), np.nan), *ends])
    return {
        "type": "scatter",
        "mode": "markers",
        "x": np.where(np.isnan(x), np.fmin.reduce(x, initial=np.nan), x),
        "y": np.arange(len(hovers)),
        "marker": {"color": BASELINE, "opacity": 0},
        "hovertext": hovers,
        "hoverinfo": "text",
        "showlegend": False,
    }


def _trace(kind: str, name: str, values: ArrayLike) -> Spec:
    x = np.asarray(values, dtype=float)
    return {"type": kind, "name": name, "x": np.where(np.isfinite(x), x, np.nan), "y": np.arange(len(x))}
