"""One round of a method's run, beside the policy that it ended on."""

import numpy as np
import pandas as pd

from equilibrium.model.scenario import Scenario
from equilibrium.policy.search import Search
from equilibrium.reports import theme
from equilibrium.reports.blocks import Chart, Table
from equilibrium.reports.charts.base import empty
from equilibrium.reports.charts.rows import bars, cut_note, largest, marks, row_spec
from equilibrium.reports.labels import Units, with_unit
from solvers.arrays import Array

MOST_ROWS = 24


def round_charts(scenario: Scenario, found: Search, number: int) -> list[Chart]:
    """The policy of round `number`, and how each region stood against its target.

    Rows and axes are the same in every round, so that stepping through them shows only what moves.
    """
    targets = scenario.targets
    policies = np.array([np.concatenate([tried.tax, tried.subsidy]) for tried in found.rounds])
    final = np.concatenate([found.tax, found.subsidy])
    moved = policies.any(axis=0)
    if not moved.any():
        return [Chart("Policy in this round", pd.DataFrame(), "", empty("No tax or subsidy was needed."))]

    tried = found.rounds[number - 1]
    margins = np.array([targets.margins(each.supply, each.demand) for each in (found.rounds[0], tried)])
    margins[:, ~np.isfinite(targets.bounds)] = np.nan
    is_source = np.arange(len(final)) < len(tried.tax)
    rows = largest(np.where(moved, final, -1), min(MOST_ROWS, int(moved.sum())))
    rows = rows[np.argsort(~is_source[rows], kind="stable")]
    regions = {
        "Region": scenario.source_names + scenario.market_names,
        "Instrument": np.where(is_source, "Tax", "Subsidy"),
    }
    note = cut_note(len(rows), int(moved.sum()), "instrument").strip()

    def by_side(values: Array, names: tuple[str, str]) -> list[dict]:
        sides = zip(names, (is_source, ~is_source), (theme.TAX, theme.SUBSIDY), strict=True)
        return [bars(name, np.where(side, values, np.nan)[rows], colour) for name, side, colour in sides]

    price = Units.of(scenario).price
    levels = {with_unit("In this round", price): policies[number - 1], with_unit("At the end", price): final}
    policy = Table("Policy in this round", pd.DataFrame(regions | levels))
    ending = marks("At the end", final[rows], theme.BOUND, "line-ns", 13)
    policy_figure = row_spec(
        policy, rows, [*by_side(policies[number - 1], ("Tax", "Subsidy")), ending],
        with_unit("Tax or subsidy", price), range=[0, 1.05 * policies[:, rows].max()],
    )  # fmt: skip

    room = pd.DataFrame(regions | {"Room to spare": margins[1]})
    standing = Table("Targets in this round", room, styles={"Room to spare": "share change"})
    reach = 1.1 * np.abs(margins[:, rows]).max()
    standing_figure = row_spec(
        standing, rows, by_side(margins[1], ("Supply cap", "Demand floor")),
        "← missed · share of the target · to spare →", range=[-reach, reach], tickformat="+,.2~%",
    )  # fmt: skip
    return [
        Chart.of(policy, note, policy_figure, half_width=True),
        Chart.of(standing, "Every bar ends at zero, unless its instrument ends at zero or at its ceiling.",
                 standing_figure, half_width=True),
    ]  # fmt: skip
