"""Prices before and after the policy, and the wedge that it drives between people and traders."""

import numpy as np

from equilibrium.reports import facts, theme
from equilibrium.reports.blocks import Chart
from equilibrium.reports.charts.base import empty
from equilibrium.reports.charts.rows import MOST_ROWS, cut_note, largest, links, marks, row_spec
from equilibrium.reports.facts import MARKETS, SOURCES, Side
from equilibrium.reports.labels import Units, label
from equilibrium.reports.tables import table
from equilibrium.results.solution import Solution


def source_prices(solution: Solution, most: int = MOST_ROWS) -> Chart:
    return _prices(solution, SOURCES, most, "Traders pay the producers' price plus the tax.")


def market_prices(solution: Solution, most: int = MOST_ROWS) -> Chart:
    return _prices(solution, MARKETS, most, "Traders receive the consumers' price plus the subsidy.")


def _prices(solution: Solution, side: Side, most: int, wedge_note: str) -> Chart:
    units = Units.of(solution.scenario)
    regions = side.table(solution)
    frame = regions[["name", "baseline_price", "price", side.instrument]]
    data = table(f"{side.people} prices", frame, units, name=side.noun.capitalize())
    if not np.isfinite(frame["price"]).any():
        return Chart.of(data, "", empty("There are no prices to show."), half_width=True)

    by_size = largest(np.fmax(regions[side.quantity], regions[f"baseline_{side.quantity}"]))
    acted = frame[side.instrument].to_numpy() > 0
    rows = by_size[largest(acted[by_size], most)]
    rows = rows[largest(frame["price"].iloc[rows])]
    before, after, wedge = frame.iloc[rows, 1:].to_numpy(dtype=float).T
    traders = np.where(wedge > 0, after + wedge, np.nan)
    traces = [marks("Without policy", after, theme.POLICY, size=7)]
    if facts.has_policy(solution):
        traces = [
            links(np.where(wedge > 0, after, np.nan), traders, theme.fade(side.colour, 0.35), 5),
            marks("Baseline", before, theme.BASELINE, "circle-open", 9),
            marks("Policy", after, theme.POLICY, size=6),
            marks(f"+ {side.instrument}", traders, side.colour, "diamond", 6),
        ]
    figure = row_spec(data, rows, traces, label("price", units))
    figure["layout"]["yaxis"] |= {"showgrid": True, "gridcolor": theme.fade(theme.BASELINE, 0.12)}
    note = cut_note(len(rows), len(frame), side.noun)
    if acted.any():
        cut = f" Showing {len(rows)} of {len(frame):,} {side.noun}s, those with a {side.instrument} first."
        note = wedge_note + (note and cut)
    return Chart.of(data, note.strip(), figure, half_width=True)
