"""The charts of a comparison."""

import numpy as np

from equilibrium.reports import theme
from equilibrium.reports.blocks import Chart
from equilibrium.reports.charts.base import empty
from equilibrium.reports.charts.rows import MOST_ROWS, cut_note, largest, links, marks, row_spec
from equilibrium.reports.charts.welfare import gains_chart
from equilibrium.reports.facts import SIDES, Side
from equilibrium.reports.labels import Units, label, words_for
from equilibrium.reports.studies import contrasts
from equilibrium.studies.differences import COLUMNS, Comparison


def charts(study: Comparison) -> list[Chart]:
    money = Units.of(study.first.scenario).money
    return [
        gains_chart(contrasts.gains(study), money, "Change from the first to the second"),
        *(_shift(study, side, side.instrument) for side in SIDES),
        *(_shift(study, side, "price") for side in SIDES),
        *(_shift(study, side, side.quantity) for side in SIDES),
    ]


def _shift(study: Comparison, side: Side, figure: str) -> Chart:
    """One figure of each region, from first to second."""
    frame, units = contrasts.side_frame(study, side), Units.of(study.first.scenario)
    columns = [f"{figure}_{column}" for column in COLUMNS]
    data = contrasts.table(
        study, f"{words_for(figure)} by {side.noun}", frame[["name", *columns]], name=side.noun.capitalize()
    )
    first, second, change = (frame[column].to_numpy() for column in columns)
    relevant = np.flatnonzero((first != 0) | (second != 0))
    if not len(relevant):
        return Chart.of(data, "", empty("There is none on either side."), half_width=True)
    rows = relevant[largest(np.abs(change[relevant]), MOST_ROWS)]
    colour = side.colour if figure == side.instrument else theme.POLICY
    traces = [
        links(first[rows], second[rows], theme.fade(colour, 0.4), 3),
        marks("First", first[rows], theme.BASELINE, "circle-open"),
        marks("Second", second[rows], colour),
    ]
    note = cut_note(len(rows), len(relevant), side.noun, "most changed").strip()
    axis = {"rangemode": "normal" if figure == "price" else "tozero"}
    return Chart.of(data, note, row_spec(data, rows, traces, label(figure, units), **axis), half_width=True)
