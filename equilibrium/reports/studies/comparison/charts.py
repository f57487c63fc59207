"""The charts of a comparison."""

from dataclasses import replace

import numpy as np

from equilibrium.reports import theme
from equilibrium.reports.blocks import Chart
from equilibrium.reports.charts.base import empty, short_names
from equilibrium.reports.charts.rows import MOST_ROWS, cut_note, largest, links, marks, row_spec
from equilibrium.reports.charts.welfare import gains_chart
from equilibrium.reports.facts import SIDES, Side
from equilibrium.reports.labels import label, words_for
from equilibrium.reports.studies import words
from equilibrium.reports.studies.comparison import tables
from equilibrium.reports.studies.goods import Good
from equilibrium.studies.comparison import COLUMNS, Comparison


def welfare(study: Comparison, most: int = MOST_ROWS) -> list[Chart]:
    chart = gains_chart(tables.gains(study), study.first.scenario.currency, "Change", most)
    if not (flaw := study.soundness.flaw):
        return [chart]
    if study.soundness.has_winners:
        return [replace(chart, note=f"{chart.note} Consumers are left out where their demand curve differs.")]
    return [Chart.of(chart, "", empty(f"No gain or loss is shown, since {words.FLAWS[flaw]}."))]


def policy(study: Comparison, good: Good) -> list[Chart]:
    return [_dumbbells(study, good, side, side.instrument) for side in SIDES]


def prices(study: Comparison, good: Good) -> list[Chart]:
    return [_dumbbells(study, good, side, "price") for side in SIDES]


def quantities(study: Comparison, good: Good) -> list[Chart]:
    return [_dumbbells(study, good, side, side.quantity) for side in SIDES]


def _dumbbells(study: Comparison, good: Good, side: Side, figure: str) -> Chart:
    """One figure of each region, from one side to the other."""
    frame, columns = tables.side_frame(study, side, good), [f"{figure}_{column}" for column in COLUMNS]
    title = good.title(f"{words_for(figure)} by {side.noun}")
    data = tables.table(study, title, frame[["name", *columns]], good.units, name=side.noun.capitalize())
    first, second, change = (frame[column].to_numpy() for column in columns)
    relevant = np.flatnonzero((first != 0) | (second != 0))
    if not len(relevant):
        return Chart.of(data, "", empty("There is none on either side."), half_width=True)
    rows = relevant[largest(np.abs(change[relevant]), MOST_ROWS)]
    colour, names = side.colour if figure == side.instrument else theme.POLICY, short_names(study.names)
    traces = [
        links(first[rows], second[rows], theme.fade(colour, 0.4), 3),
        marks(names[0], first[rows], theme.BASELINE, "circle-open"),
        marks(names[1], second[rows], colour),
    ]
    note = cut_note(len(rows), len(relevant), side.noun, "most changed").strip()
    axis = {"rangemode": "normal" if figure == "price" else "tozero"}
    return Chart.of(
        data, note, row_spec(data, rows, traces, label(figure, good.units), **axis), half_width=True
    )
