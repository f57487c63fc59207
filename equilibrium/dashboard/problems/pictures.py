"""Pictures of an answer that the problem tabs share: a heat map, and figures in order."""

import math
from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from equilibrium.dashboard.problems.controls import names
from equilibrium.files.matrices import Matrix
from equilibrium.reports.blocks import Chart
from equilibrium.reports.charts.base import Spec, axis, name_axis, short_names, spec
from equilibrium.reports.theme import BASELINE, GAIN, LOSS, POLICY, SERIES, fade
from solvers.arrays import Array

MOST_CELLS_A_SIDE = 200
MOST_NAMED_CELLS = 10_000
MOST_NAMES = 30
# The middle is nearly clear, so that 0 takes the colour of the page in either theme.
SIGNED = [[0, LOSS], [0.5, fade(BASELINE, 0.12)], [1, GAIN]]
RISING = [[0, SERIES[1]], [0.5, GAIN], [1, "#E3C93A"]]
SERIES_COLOURS = (POLICY, BASELINE, *SERIES[1:4])


def heat_map(
    title: str,
    matrix: Matrix,
    note: str = "",
    *,
    limit: float | None = None,
    span: tuple[float, float] | None = None,
    half_width: bool = True,
) -> Chart:
    """Colours run from −`limit` to `limit`, by default the largest entry, or over `span`. NaN is blank."""
    values = matrix.values
    rows, columns = names(matrix.row_labels, values.shape[0]), names(matrix.column_labels, values.shape[1])
    down, across = (math.ceil(side / MOST_CELLS_A_SIDE) for side in values.shape)
    shown, shown_rows, shown_columns = values[::down, ::across], rows[::down], columns[::across]
    if shown.size < values.size:
        note = f"{note} This shows {len(shown_rows)} × {len(shown_columns)} evenly spaced entries.".strip()
    limit = limit or float(np.abs(np.nan_to_num(values)).max()) or 1.0
    trace = {
        "type": "heatmap", "z": shown, "zmin": -limit, "zmax": limit, "colorscale": SIGNED,
        "colorbar": {"thickness": 10, "outlinewidth": 0, "tickfont": {"size": 11}}, "hoverongaps": False,
        "hovertemplate": "%{z:.4g}<extra></extra>",
    }  # fmt: skip
    if span:
        trace |= {"zmin": span[0], "zmax": span[1], "colorscale": RISING}
    if shown.size <= MOST_NAMED_CELLS:
        tops = short_names(shown_columns)
        trace["text"] = [[f"{side}, {top}" for top in tops] for side in short_names(shown_rows)]
        trace["hovertemplate"] = "%{text}: %{z:.4g}<extra></extra>"
    figure = spec(
        [trace],
        380,
        xaxis=spaced_names(shown_columns, MOST_NAMES // 2),
        yaxis=spaced_names(shown_rows, MOST_NAMES * 2 // 3) | {"autorange": "reversed"},
        margin={"l": 8, "r": 8, "t": 28, "b": 8},
    )
    data = pd.DataFrame(values, columns=list(columns))
    data.insert(0, "", list(rows), allow_duplicates=True)
    return Chart(title, data, note, figure, half_width=half_width)


def spectrum(
    title: str,
    series: Mapping[str, Array],
    quantity: str,
    note: str = "",
    *,
    log: bool = False,
    half_width: bool = True,
) -> Chart:
    """Eigenvalues or singular values, largest first. The first of `series` is the answer's."""
    data = pd.DataFrame({name: pd.Series(np.sort(values)[::-1]) for name, values in series.items()})
    data.insert(0, "Rank", np.arange(1, len(data) + 1))
    traces = [
        {
            "type": "scatter", "mode": "lines+markers" if len(data) <= 60 else "lines", "name": name,
            "x": data["Rank"].to_numpy(), "y": data[name].to_numpy(),
            "line": {"color": colour, "dash": "dot" if at else "solid"},
            "hovertemplate": "%{x}: %{y:.4g}",
        }
        for at, (name, colour) in enumerate(zip(series, SERIES_COLOURS, strict=False))
    ]  # fmt: skip
    scale = {"type": "log", "exponentformat": "power"} if log else {}
    figure = spec(traces, 380, xaxis=axis("Rank"), yaxis=axis(quantity, **scale), showlegend=True)
    return Chart(title, data, note, figure, half_width=half_width)


def spaced_names(labels: Sequence[str], most: int = MOST_NAMES) -> Spec:
    """An axis of names at the positions 0, 1, 2…, of which only as many are written as fit."""
    whole, every = name_axis(labels), math.ceil(len(labels) / most)
    return whole | {"tickvals": whole["tickvals"][::every], "ticktext": whole["ticktext"][::every]}
