"""How far the market without policy lies from the base prices and quantities given."""

import numpy as np

from equilibrium.reports import facts, tables, theme
from equilibrium.reports.blocks import Chart, Table
from equilibrium.reports.charts.base import empty
from equilibrium.reports.charts.rows import MOST_ROWS, cut_note, largest, links, marks, row_spec
from equilibrium.reports.names import titled
from equilibrium.reports.numbers import percent
from equilibrium.results.solution import Solution

# Gaps all under this share need no chart.
CLOSE = 1e-4


def calibration(solution: Solution, most: int = MOST_ROWS, *, good: str | None = None) -> Chart:
    good = facts.one_good(solution, good)
    full = tables.calibration(solution, good)
    data = Table(titled("Calibration gap", good), full.data, styles=full.styles)
    curves = facts.only(solution.calibration, good)
    gaps = curves[["price_gap", "quantity_gap"]].to_numpy(dtype=float)
    measured = np.isfinite(gaps).all(axis=1)
    if not measured.any():
        return Chart.of(data, "", empty("There is no gap to measure."))
    if np.nanmax(np.abs(gaps)) < CLOSE:
        return Chart.of(data, "", empty("The baseline matches the base figures."))

    rows = largest(np.nan_to_num(np.abs(gaps)).max(axis=1), most)
    price, quantity = 100 * gaps[rows].T
    traces = [
        links(
            np.minimum(np.minimum(price, quantity), 0),
            np.maximum(np.maximum(price, quantity), 0),
            theme.GRID,
            3,
        ),
        marks("Price", price, theme.SERIES[1], "diamond", 6),
        marks("Quantity", quantity, theme.SERIES[0], size=6),
    ]
    figure = row_spec(
        data,
        rows,
        traces,
        "Gap from the base figure",
        [f"{name} ({side})" for name, side in curves[["name", "side"]].to_numpy()[rows]],
        ticksuffix="%",
        zeroline=True,
        zerolinecolor=theme.BASELINE,
    )
    typical_price, typical_quantity = map(percent, np.median(np.abs(gaps[measured]), axis=0))
    note = (
        f"In the baseline, the model's prices lie a median {typical_price} from the base prices given, and "
        f"its quantities {typical_quantity} from the base quantities. A wide gap means that the routes and "
        "their costs do not explain the figures given."
    )
    return Chart.of(data, note + cut_note(len(rows), len(curves), "curve", "widest"), figure)
