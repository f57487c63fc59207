"""Quantities before and after the policy, against their bounds."""

import numpy as np

from equilibrium.reports import facts, theme
from equilibrium.reports.blocks import Chart
from equilibrium.reports.charts.base import Spec, empty
from equilibrium.reports.charts.rows import MOST_ROWS, bars, cut_note, largest, marks, row_spec
from equilibrium.reports.facts import MARKETS, SOURCES, Side
from equilibrium.reports.labels import Units, label
from equilibrium.reports.names import titled
from equilibrium.reports.numbers import percent
from equilibrium.reports.tables import table
from equilibrium.results.solution import Solution
from solvers.arrays import Array, Indices, Mask

# Of more than a few regions, those with no target only fill the chart up to ten rows.
FEW, FILL = 20, 10


def supplies(solution: Solution, most: int = MOST_ROWS, *, good: str | None = None) -> Chart:
    return _quantities("Supply against caps", solution, SOURCES, most, facts.one_good(solution, good))


def deliveries(solution: Solution, most: int = MOST_ROWS, *, good: str | None = None) -> Chart:
    return _quantities("Deliveries against floors", solution, MARKETS, most, facts.one_good(solution, good))


def _quantities(title: str, solution: Solution, side: Side, most: int, good: str | None) -> Chart:
    units, regions = Units.of(solution.scenario, good), side.table(solution, good)
    frame = regions[["name", f"baseline_{side.quantity}", side.quantity, side.target]]
    data = table(titled(title, good), frame, units, name=side.noun.capitalize())
    figures, missed = frame.iloc[:, 1:].to_numpy(dtype=float), regions["missed"].to_numpy()
    if np.isnan(figures).all():
        return Chart.of(data, "", empty("There are no quantities to show."), half_width=True)

    rows, note = _choose(side, figures, missed, regions[side.change].to_numpy() > 0, most)
    before, after, bounds = figures[rows].T
    changed = facts.has_policy(solution)
    state = (
        "Policy" if changed else "Baseline" if facts.has_policy_in_force(solution.scenario) else "No policy"
    )
    traces = [
        bars(state, np.where(missed[rows], np.nan, after), theme.fade(theme.POLICY, 0.55)),
        bars("Missed", np.where(missed[rows], after, np.nan), theme.fade(theme.LOSS, 0.7)),
        marks("Cap" if side is SOURCES else "Floor", bounds, side.colour, "line-ns", 14),
    ]
    if side is MARKETS and solution.floor_share < 1:
        traces.append(marks("Within the budget", solution.floor_share * bounds, theme.BOUND, "line-ns", 14))
    ends = np.nan_to_num(figures[rows]).max(axis=1)
    if changed and facts.has_baseline(solution):
        traces += [marks("Baseline", before, theme.BASELINE, "circle-open", 7), _changes(before, after, ends)]
        if any(traces[-1]["text"]):
            note = f"Percentages are changes from the baseline. {note}".strip()
    reach = (1.4 if changed else 1.05) * ends.max() or 1.0
    figure = row_spec(data, rows, traces, label(side.quantity, units), range=[0, reach])
    return Chart.of(data, note, figure, half_width=True)


def _choose(side: Side, figures: Array, missed: Mask, binding: Mask, most: int) -> tuple[Indices, str]:
    """The rows to show and a note on them. A target earns its region a row, however small that is."""
    targeted = ~np.isnan(figures[:, 2])
    by_size = largest(np.nan_to_num(figures[:, :2]).max(axis=1))
    standing = (4 * missed + 2 * binding + targeted)[by_size]
    wanted = max(targeted.sum(), FILL) if targeted.any() and len(figures) > FEW else most
    rows = by_size[np.sort(largest(standing, min(most, wanted)))]
    rows = rows[largest(targeted[rows])]
    if len(rows) == len(figures) or not targeted.any():
        return rows, cut_note(len(rows), len(figures), side.noun).strip()
    which = "those with a target" + ("" if targeted[rows].all() else ", then the largest")
    if targeted.sum() > most:
        which = "missed and binding targets first, then the largest"
    return rows, f"Showing {len(rows)} of {len(figures):,} {side.noun}s: {which}."


def _changes(before: Array, after: Array, ends: Array) -> Spec:
    """The change in words at the end of each row, where a short bar could not show it."""
    shares = np.divide(after - before, before, out=np.full(len(before), np.nan), where=before > 0)
    texts = [
        "\u2003" + percent(round(share, 3), signed=True) if abs(share) >= 5e-4 else "" for share in shares
    ]
    words = {"mode": "text", "text": texts, "textposition": "middle right", "textfont": {"size": 10}}
    return {
        "type": "scatter",
        "x": ends,
        "y": np.arange(len(ends)),
        "showlegend": False,
        "cliponaxis": False,
        **words,
    }
