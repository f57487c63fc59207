"""What charts and exports cost, beside the plain way of making each."""

import io
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial

import pandas as pd
import plotly.graph_objects as go
import plotly.io

from benchmarks.timing import print_table, timed
from equilibrium.files.scenarios import load
from equilibrium.policy.solve import solve
from equilibrium.reports import charts, export
from equilibrium.reports.charts.base import Sealed, Spec
from equilibrium.results.solution import Solution
from equilibrium.tables.lecture import lecture_market

CHARTS = (
    *(charts.taxes, charts.subsidies, charts.supplies, charts.deliveries, charts.source_prices),
    *(charts.market_prices, charts.sankey, charts.flow_matrix, charts.winners, charts.calibration),
    charts.flow_map,
)


def send_charts(solution: Solution, figure: Callable[[Spec], go.Figure]) -> None:
    """Build every chart and encode it as Streamlit does. The copy has no tables cached."""
    solution = replace(solution)
    for draw in CHARTS:
        plotly.io.to_json(figure(draw(solution).spec).to_dict(), validate=False)


def pandas_workbook(solution: Solution) -> None:
    """The same tables, unformatted."""
    scenario = solution.scenario
    results = [solution.sources, solution.markets, solution.flows, solution.regions, solution.calibration]
    with pd.ExcelWriter(io.BytesIO(), engine="xlsxwriter") as book:
        for number, table in enumerate([*results, scenario.sources, scenario.markets, scenario.routes]):
            table.dropna(axis="columns", how="all").to_excel(book, sheet_name=str(number), index=False)


def rows() -> Iterator[list[object]]:
    scenarios = {
        "lecture": load("lecture"),
        "wheat": load("wheat"),
        "200 × 500": lecture_market(200, 500),
        "soya": load("soya"),
    }
    for name, scenario in scenarios.items():
        solution = solve(scenario, "direct")
        ours, checked = (timed(partial(send_charts, solution, kind), 5)[1] for kind in (Sealed, go.Figure))
        seconds = {kind: timed(partial(export.render, solution, kind))[1] for kind in export.FORMATS}
        plain = timed(partial(pandas_workbook, solution))[1]
        yield [name, ours, checked / ours, *seconds.values(), plain / seconds["xlsx"]]


def main() -> None:
    header = ["scenario", "11 charts (s)", "go.Figure ÷ ours", *(f"{kind} (s)" for kind in export.FORMATS)]
    print_table("Charts and exports", [*header, "pandas xlsx ÷ ours"], rows())


if __name__ == "__main__":
    main()
