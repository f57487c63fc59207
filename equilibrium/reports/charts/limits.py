"""Joint targets and quotas, each as a share of its own limit, since their units differ."""

import numpy as np

from equilibrium.reports import facts, network_tables, theme
from equilibrium.reports.blocks import Chart, Table
from equilibrium.reports.charts.base import Spec, empty
from equilibrium.reports.charts.rows import MOST_ROWS, bars, cut_note, largest, marks, row_spec
from equilibrium.results.solution import Solution
from solvers.arrays import Array, Mask


def groups(solution: Solution, most: int = MOST_ROWS) -> Chart:
    full, frame, joint = network_tables.groups(solution), solution.groups, solution.scenario.targets.groups
    data = Table("Groups against their targets", full.data, styles=full.styles)
    missed = facts.shortfalls(solution).query("side == 'group'")["name"]
    before, after = (
        _points(frame[name].to_numpy(), joint.bound) for name in ("baseline_quantity", "quantity")
    )
    targets = [
        (side.colour, word, joint.is_cap == (side is facts.SOURCES))
        for side, word in zip(facts.SIDES, ("Cap", "Floor"), strict=True)
    ]
    return _chart(data, "group", before, after, frame["name"].isin(missed).to_numpy(), targets, most)


def quotas(solution: Solution, most: int = MOST_ROWS) -> Chart:
    full, frame = network_tables.quotas(solution), solution.quotas
    data = Table("Use of quotas", full.data, styles=full.styles)
    before, after = (
        _points(frame[name].to_numpy(), frame["quantity"].to_numpy()) for name in ("baseline_used", "used")
    )
    every = np.ones(len(frame), bool)
    return _chart(data, "quota", before, after, ~every, [(theme.BOUND, "Quota", every)], most)


def _points(quantity: Array, limit: Array) -> Array:
    return 100 * np.divide(quantity, limit, out=np.full(len(limit), np.nan), where=limit > 0)


def _chart(
    data: Table,
    noun: str,
    before: Array,
    after: Array,
    missed: Mask,
    limits: list[tuple[str, str, Mask]],
    most: int,
) -> Chart:
    if np.isnan(after).all():
        return Chart.of(data, "", empty(f"There is no {noun} to show."), half_width=True)
    rows = largest(np.where(missed, np.inf, -np.abs(after - 100)), most)
    before, after, missed = before[rows], after[rows], missed[rows]
    traces: list[Spec] = [
        bars("Policy", np.where(missed, np.nan, after), theme.fade(theme.POLICY, 0.55)),
        bars("Missed", np.where(missed, after, np.nan), theme.fade(theme.LOSS, 0.7)),
        *(
            marks(word, np.where(has[rows], 100, np.nan), colour, "line-ns", 14)
            for colour, word, has in limits
        ),
        marks("Baseline", before, theme.BASELINE, "circle-open", 7),
    ]
    reach = 1.05 * np.nanmax([100, *before, *after])
    figure = row_spec(data, rows, traces, "Share of its limit", ticksuffix="%", range=[0, reach])
    return Chart.of(
        data, cut_note(len(rows), len(data.data), noun, "tightest").strip(), figure, half_width=True
    )
