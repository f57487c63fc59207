"""Who gains and who loses in each region."""

from dataclasses import replace

import numpy as np
import pandas as pd

from equilibrium.reports import facts, theme
from equilibrium.reports.blocks import Chart, Table
from equilibrium.reports.charts.base import empty
from equilibrium.reports.charts.rows import MOST_ROWS, bars, cut_note, largest, marks, row_spec
from equilibrium.reports.labels import with_unit
from equilibrium.reports.names import titled
from equilibrium.results.solution import Solution
from equilibrium.results.welfare import NETWORK_PARTS

GROUPS = {
    "producer_surplus": ("Producers", theme.SERIES[0]),
    "consumer_surplus": ("Consumers", theme.SERIES[1]),
    "net_budget": ("Government", theme.SERIES[2]),
    "route_rents": ("Traders", theme.BASELINE),
    "process_rents": ("Processors", theme.SERIES[5]),
    "quota_rents": ("Quota holders", theme.SERIES[7]),
}


def winners(solution: Solution, most: int = MOST_ROWS, *, good: str | None = None) -> Chart:
    """Money can be added, so by default all goods are shown together."""
    good = facts.known_good(solution, good)
    chart = gains_chart(
        facts.regions(solution, good), solution.scenario.currency, "Change from the baseline", most
    )
    chart = replace(chart, title=titled(chart.title, good))
    return (
        chart
        if facts.has_baseline(solution)
        else Chart.of(chart, "", empty("There is no baseline to compare with."))
    )


def gains_chart(changes: pd.DataFrame, money: str, axis_title: str, most: int = MOST_ROWS) -> Chart:
    """`changes` has the columns of `Solution.regions`. The unit is added to `axis_title`."""
    parties = {
        key: look for key, look in GROUPS.items() if key not in NETWORK_PARTS or np.any(changes.get(key))
    }
    headings = {key: with_unit(group, money) for key, (group, _) in parties.items()}
    headings["net_social_payoff"] = with_unit("All together", money)
    frame = changes[["name", *headings]].rename(columns={"name": "Region", **headings})
    data = Table("Winners and losers", frame, styles=dict.fromkeys(headings.values(), "mixed change"))
    parts = changes[list(parties)].to_numpy(dtype=float)
    if not (np.abs(parts) > 0).any():
        return Chart.of(data, "", empty("Nobody gains or loses."))

    together = changes["net_social_payoff"].to_numpy(dtype=float)
    stakes = np.nansum(np.abs(parts), axis=1)
    # Past the first dozen, a row is not worth its room if its bars would be too short to see.
    rows = largest(stakes, min(most, max(12, (stakes > 0.02 * stakes.max()).sum())))
    rows = rows[largest(together[rows])]
    traces = [
        bars(group, values, theme.fade(colour, 0.75))
        for (group, colour), values in zip(parties.values(), parts[rows].T, strict=True)
        if values.any()
    ]
    # Dark with a light rim, to stand out on any bar and any page.
    net = marks("All together", together[rows], theme.INK, "diamond", 9)
    net["marker"]["line"] = {"color": "white", "width": 1}
    figure = row_spec(
        data, rows, [*traces, net], with_unit(axis_title, money), zeroline=True, zerolinecolor=theme.BASELINE
    )
    note = "Gains run to the right and losses to the left." + cut_note(
        len(rows), len(frame), "region", "most affected"
    )
    if np.isinf(parts[rows]).any():
        note += " An infinite change has no bar."
    return Chart.of(data, note, figure)
