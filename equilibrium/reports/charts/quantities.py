"""Quantities before and after the policy, against their bounds."""

import numpy as np

from equilibrium.policy.solution import Solution
from equilibrium.reports import facts, theme
from equilibrium.reports.blocks import Chart
from equilibrium.reports.charts.base import empty
from equilibrium.reports.charts.rows import MOST_ROWS, bars, cut_note, largest, marks, row_spec
from equilibrium.reports.facts import MARKETS, SOURCES, Side
from equilibrium.reports.labels import Units, label, words_for
from equilibrium.reports.tables import table


def supplies(solution: Solution, most: int = MOST_ROWS) -> Chart:
    return _quantities("Supply against caps", solution, SOURCES, most)


def deliveries(solution: Solution, most: int = MOST_ROWS) -> Chart:
    return _quantities("Deliveries against floors", solution, MARKETS, most)


def _quantities(title: str, solution: Solution, side: Side, most: int) -> Chart:
    units = Units.of(solution.scenario)
    frame = side.table(solution)[["name", f"baseline_{side.quantity}", side.quantity, side.target]]
    data = table(title, frame, units, name=side.noun.capitalize())
    figures, missed = frame.iloc[:, 1:].to_numpy(dtype=float), side.missed(solution)
    if np.isnan(figures).all():
        return Chart.of(data, "", empty("There are no quantities to show."), half_width=True)

    # A region whose target is missed or binding earns its row, however small it is.
    standing = 2 * missed + (side.table(solution)[side.instrument].to_numpy() > 0)
    by_size = largest(np.nan_to_num(figures).max(axis=1))
    rows = by_size[np.sort(largest(standing[by_size], most))]
    before, after, bounds = figures[rows].T
    changed = facts.has_policy(solution)
    state = "With policy" if changed else "Without policy"
    traces = [
        bars(state, np.where(missed[rows], np.nan, after), theme.fade(theme.POLICY, 0.55)),
        bars("Target missed", np.where(missed[rows], after, np.nan), theme.fade(theme.LOSS, 0.7)),
        *([marks("Baseline", before, theme.BASELINE, "circle-open", 7)] if changed else []),
        marks(words_for(side.target), bounds, side.colour, "line-ns", 14),
    ]
    note = cut_note(len(rows), len(frame), side.noun).strip()
    if set(rows) != set(by_size[:most]):
        shown = f"Showing {len(rows)} of {len(frame):,} {side.noun}s"
        note = f"{shown}: those with a missed or binding target first, then the largest."
    figure = row_spec(data, rows, traces, label(side.quantity, units), rangemode="tozero")
    return Chart.of(data, note, figure, half_width=True)
