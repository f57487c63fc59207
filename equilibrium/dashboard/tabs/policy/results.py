"""What the policy does: the summary, and then one view at a time."""

from collections.abc import Callable

import streamlit as st

from equilibrium.dashboard.method_names import title_of
from equilibrium.dashboard.tabs.policy.binding import open_tab
from equilibrium.dashboard.widgets import (
    caption,
    heading,
    message,
    paragraph,
    show_blocks,
    show_cards,
    show_chart,
    show_table,
)
from equilibrium.reports import charts, summary, tables
from equilibrium.reports.blocks import Block
from equilibrium.results.solution import Solution
from solvers.result import Status


def show_summary(solution: Solution, out_of_date: bool) -> None:
    headline, story = summary.headline(solution), summary.sentences(solution)
    if out_of_date:
        message(
            "warning", "These results are from before an invalid entry. See Edit regions and routes, below."
        )
    else:
        message(headline.tone, headline.text, headline.warnings)
    with st.container():
        if solution.status is not Status.INFEASIBLE:  # A tax of 0 at a cost of 0 would read as an answer.
            show_cards(summary.cards(solution))
    paragraph(" ".join(story))
    with st.container():
        if solution.converged and not solution.targets_met:
            show_table(tables.shortfalls(solution))
        if headline.notes:
            message("info", " ".join(headline.notes))


def show_details(solution: Solution) -> None:
    name, tab = open_tab(list(VIEWS), "policy.view")
    with tab:
        VIEWS[name](solution)


def _view(*parts: Callable[[Solution], Block]) -> Callable[[Solution], None]:
    return lambda solution: show_blocks(part(solution) for part in parts)


def _show_map(solution: Solution) -> None:
    if not charts.has_map(solution.scenario):
        message("info", "A map needs a latitude and a longitude for the regions. The wheat example has them.")
        return
    view = st.segmented_control(
        "Show", charts.MAP_VIEWS, default="policy", required=True, format_func=str.capitalize,
        key="policy.map", persist_state="session", label_visibility="collapsed",
    )  # fmt: skip
    show_chart(charts.flow_map(solution, view))


def _show_checks(solution: Solution) -> None:
    show_table(tables.checks(solution))
    caption(f"Method: {title_of(solution.method)}. {solution.reason}")
    if len(solution.calibration):
        show_blocks([charts.calibration(solution), tables.calibration(solution)])
    if solution.rounds:
        show_table(tables.rounds(solution))
    for key, title in (("source", "Where the figures come from"), ("assumptions", "What is assumed")):
        if text := solution.scenario.about.get(key):
            heading(title, level=4)
            paragraph(text)


VIEWS = {
    "Taxes and subsidies": _view(charts.taxes, charts.subsidies, tables.key_figures),
    "Quantities": _view(charts.supplies, charts.deliveries, tables.sources, tables.markets),
    "Prices": _view(charts.source_prices, charts.market_prices),
    "Flows": _view(charts.sankey, charts.flow_matrix, tables.flows),
    "Map": _show_map,
    "Winners and losers": _view(charts.winners, tables.welfare, tables.regions),
    "Checks and calibration": _show_checks,
}
