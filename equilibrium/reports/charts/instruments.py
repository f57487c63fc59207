"""The tax at each source and the subsidy in each market."""

import numpy as np

from equilibrium.reports import theme
from equilibrium.reports.blocks import Chart
from equilibrium.reports.charts.base import empty
from equilibrium.reports.charts.rows import MOST_ROWS, bars, largest, marks, row_spec
from equilibrium.reports.facts import MARKETS, SOURCES, Side
from equilibrium.reports.labels import Units, label
from equilibrium.reports.numbers import count, number
from equilibrium.reports.tables import table
from equilibrium.results.solution import Solution


def taxes(solution: Solution, most: int = MOST_ROWS) -> Chart:
    return _instruments(solution, SOURCES, most, "taxed")


def subsidies(solution: Solution, most: int = MOST_ROWS) -> Chart:
    return _instruments(solution, MARKETS, most, "subsidised")


def _instruments(solution: Solution, side: Side, most: int, treated: str) -> Chart:
    units = Units.of(solution.scenario)
    frame = side.table(solution)[["name", side.instrument, side.ceiling]]
    title = f"{side.instrument.capitalize()} by {side.noun}"
    data = table(title, frame, units, name=side.noun.capitalize())
    used = int((frame[side.instrument] > 0).sum())
    if not used:
        return Chart.of(data, "", empty(f"No {side.noun} is {treated}."), half_width=True)

    rows = largest(frame[side.instrument], min(used, most))
    levels, ceilings = (frame[column].to_numpy()[rows] for column in (side.instrument, side.ceiling))
    # A distant ceiling would squash the bars, and tells the reader nothing.
    ceilings = np.where(ceilings <= 1.5 * levels[0], ceilings, np.nan)
    texts = {"text": [number(level) for level in levels], "textposition": "outside", "textfont": {"size": 11}}
    traces = [
        bars(
            side.instrument.capitalize(), levels, side.colour, cliponaxis=False, constraintext="none", **texts
        ),
        marks("Ceiling", ceilings, theme.BOUND, "line-ns", 13),
    ]
    reach = 1.25 * np.nanmax([*levels, *ceilings])
    figure = row_spec(data, rows, traces, label(side.instrument, units), range=[0, reach])
    note = f"{used:,} of {count(len(frame), side.noun)} {'is' if used == 1 else 'are'} {treated}."
    cut = f" Showing the {len(rows)} highest." if len(rows) < used else ""
    return Chart.of(data, note + cut, figure, half_width=True)
