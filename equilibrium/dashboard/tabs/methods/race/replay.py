"""One round of a method's run, beside the policy that it ended on."""

import numpy as np
import pandas as pd

from equilibrium.dashboard.tabs.methods.race.lap import Lap
from equilibrium.model.scenario import Scenario
from equilibrium.reports import theme
from equilibrium.reports.blocks import Chart, Table
from equilibrium.reports.charts.base import Spec, empty
from equilibrium.reports.charts.rows import bars, cut_note, largest, marks, row_spec
from equilibrium.reports.labels import Units, with_unit
from solvers.arrays import Array, Indices, Mask

MOST_ROWS = 24


def round_charts(scenario: Scenario, lap: Lap, number: int) -> list[Chart]:
    """The policy of round `number`, and how each cap and floor stood.

    Rows and axes are the same in every round, so that stepping through them shows only what moves.
    """
    in_force = lap.targets.lower[: len(scenario.curve_labels)]
    added = np.array([tried.policy for tried in lap.found.rounds]) - in_force
    if not added.any():
        return [Chart("Policy in this round", pd.DataFrame(), "", empty("No tax or subsidy was needed."))]
    final = np.concatenate([lap.found.tax, lap.found.subsidy]) - in_force
    return [_policy(scenario, lap, added, final, number), _targets(scenario, lap, number)]


def _policy(scenario: Scenario, lap: Lap, added: Array, final: Array, number: int) -> Chart:
    is_tax, moved, price = lap.targets.is_cap[: len(final)], added.any(axis=0), Units.of(scenario).price
    rows = _rows(np.where(moved, final, np.nan), is_tax)
    columns = {"Region": scenario.curve_labels, "Instrument": np.where(is_tax, "Tax", "Subsidy")}
    levels = {with_unit("In this round", price): added[number - 1], with_unit("At the end", price): final}
    table = Table("Policy in this round", pd.DataFrame(columns | levels))
    traces = [
        *_by_side(added[number - 1], is_tax, rows, "Tax", "Subsidy"),
        marks("At the end", final[rows], theme.BOUND, "line-ns", 13),
    ]
    heading = with_unit("Tax or subsidy" + " added" * bool(lap.targets.lower.any()), price)
    figure = row_spec(table, rows, traces, heading, range=[0, 1.05 * added[:, rows].max()])
    return Chart.of(
        table, cut_note(len(rows), int(moved.sum()), "instrument").strip(), figure, half_width=True
    )


def _targets(scenario: Scenario, lap: Lap, number: int) -> Chart:
    targets, rounds = lap.targets, lap.found.rounds
    margins = np.where(
        targets.has_bound, [targets.margins(tried.supply, tried.demand) for tried in rounds], np.nan
    )
    columns = {
        "Region": scenario.curve_labels + scenario.group_names,
        "Target": np.where(targets.is_cap, "Cap", "Floor"),
    }
    room = pd.DataFrame(columns | {"Room to spare": margins[number - 1]})
    table = Table("Targets in this round", room, styles={"Room to spare": "share change"})
    if not len(rows := _rows(-margins.min(axis=0), targets.is_cap)):
        return Chart.of(table, "", empty("The only targets are prices."), half_width=True)
    reach = 1.1 * np.abs(margins[[0, number - 1]][:, rows]).max()
    figure = row_spec(
        table, rows, _by_side(margins[number - 1], targets.is_cap, rows, "Supply cap", "Demand floor"),
        "← missed · share of the target · to spare →", range=[-reach, reach], tickformat="+,.2~%",
    )  # fmt: skip
    note = "Every bar ends at zero, unless its instrument ends unused or at its ceiling."
    return Chart.of(table, note, figure, half_width=True)


def _rows(sizes: Array, is_tax: Mask) -> Indices:
    """The largest of those that have a size, with the taxes first."""
    rows = largest(sizes, min(MOST_ROWS, int(np.isfinite(sizes).sum())))
    return rows[np.argsort(~is_tax[rows], kind="stable")]


def _by_side(values: Array, is_tax: Mask, rows: Indices, *names: str) -> list[Spec]:
    sides = zip(names, (is_tax, ~is_tax), (theme.TAX, theme.SUBSIDY), strict=True)
    return [bars(name, np.where(side, values, np.nan)[rows], colour) for name, side, colour in sides]
