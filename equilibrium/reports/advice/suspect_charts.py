"""Each suspect figure among the same region's in the other rounds."""

import numpy as np
import pandas as pd

from equilibrium.policy.assessment import Assessment
from equilibrium.policy.screening import Suspect
from equilibrium.reports.advice.suspects import figure_name
from equilibrium.reports.blocks import Chart
from equilibrium.reports.charts.base import axis, spec
from equilibrium.reports.labels import Units, with_unit
from equilibrium.reports.theme import BASELINE, SUBSIDY, TAX

MOST_CHARTS = 4


def suspect_charts(facts: Assessment, units: Units) -> list[Chart]:
    """Draw a chart for each region and column with a suspect. A round's number shows on any axis."""
    series: dict[tuple[str, int], list[Suspect]] = {}
    for suspect in facts.suspects:
        if suspect.column != "round":
            series.setdefault((suspect.column, suspect.region), []).append(suspect)
    return [_chart(facts, suspects, units) for suspects in list(series.values())[:MOST_CHARTS]]


def _chart(facts: Assessment, suspects: list[Suspect], units: Units) -> Chart:
    log, column, region = facts.log, suspects[0].column, suspects[0].region
    rounds = log.observed.tolist()
    if column == "new_target":
        rounds.append(log.next_round)
        values = np.array([log.bounds_in(number)[region] for number in rounds])
    else:
        logged = {"quantity": log.quantity, "price": log.price, "policy": log.policy}[column]
        values = logged[:, region].copy()
    unit = units.price if column in ("price", "policy") else units.quantity
    heading = with_unit(column.removeprefix("new_").capitalize(), unit)
    doubted = np.isin(np.arange(len(rounds)), [suspect.at for suspect in suspects])
    line = {
        "type": "scatter",
        "mode": "lines+markers",
        "x": rounds,
        "y": values,
        "line": {"color": BASELINE, "width": 1.5},
        "marker": {
            "size": np.where(doubted, 13, 5).tolist(),
            "symbol": np.where(doubted, "x", "circle").tolist(),
            "color": TAX if log.is_cap[region] else SUBSIDY,
        },
        "hovertemplate": "Round %{x}: %{y:,.6~g}<extra></extra>",
    }
    figure = spec(
        [line],
        height=320,
        xaxis=axis("Round", tickvals=rounds[:: 1 + len(rounds) // 12], tickformat="d", showgrid=False),
        yaxis=axis(heading, rangemode="tozero"),
        showlegend=False,
    )
    data = pd.DataFrame({"Round": rounds, heading: values, "In doubt": doubted})
    title = f"In doubt: {figure_name(facts, suspects[0])}"
    return Chart(title, data, "A cross marks a figure that looks wrong.", figure, half_width=True)
