"""What the policy does: the verdict and its figures, and then one view at a time."""

from collections.abc import Callable, Collection
from dataclasses import replace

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
    show_notes,
    show_table,
)
from equilibrium.reports import budget, charts, facts, incidence, network_tables, summary, tables
from equilibrium.reports.blocks import Chart, Table
from equilibrium.results.solution import Solution

GOOD = "policy.good"
MAIN_ROWS, MAIN_STAKES = 6, 2  # What fits on a laptop's first screen.
View = Callable[[Solution, str | None], None]


def chosen_good(goods: Collection[str]) -> str | None:
    """None stands for all goods, where a view can mix them, and otherwise for the most affected."""
    good = st.session_state.get(GOOD)
    return good if good in goods else None


def show_verdict(solution: Solution, out_of_date: bool) -> None:
    if out_of_date:
        message("warning", "These results are from before an invalid entry.")
    else:
        headline = summary.headline(solution)
        message(headline.tone, headline.text, headline.warnings)


def show_figures(solution: Solution) -> None:
    # A tax of 0 at a cost of 0 would read as an answer.
    if facts.has_market(solution) and not facts.is_impossible(solution):
        show_cards(summary.cards(solution, chosen_good(solution.scenario.good_names)))


def show_views(solution: Solution) -> None:
    names = [name for name in VIEWS if name != "Processing" or solution.scenario.process_names]
    name, tab = open_tab(names, "policy.view")
    with tab:
        VIEWS[name](solution, chosen_good(solution.scenario.good_names))
        show_notes(summary.headline(solution).notes)


def _show_overview(solution: Solution, good: str | None) -> None:
    chart, story = st.columns([3, 2], gap="medium")
    with chart:
        if facts.has_market(solution):
            show_chart(charts.main(solution, MAIN_ROWS, good=good), "main")
    with story, st.container(key="policy-story"):
        paragraph(*summary.answer(solution))
        if solution.converged and facts.has_policy(solution) and facts.has_baseline(solution):
            stakes = incidence.stakes_table(facts.regions(solution), solution.scenario.currency, MAIN_STAKES)
            _show(replace(stakes, note=""))
    if solution.converged and not solution.targets_met:
        _show(tables.shortfalls(solution), *([budget.table(solution)] if solution.rationing else []))
    if details := summary.details(solution):
        heading("In more detail", level=4)
        paragraph(" ".join(details))


def _show_instruments(solution: Solution, good: str | None) -> None:
    show_blocks([charts.taxes(solution, good=good), charts.subsidies(solution, good=good)])
    _show(charts.groups(solution), network_tables.groups(solution), tables.key_figures(solution, good))
    if solution.rationing:
        _show(budget.table(solution))


def _show_quantities(solution: Solution, good: str | None) -> None:
    _show(charts.supplies(solution, good=good), charts.deliveries(solution, good=good))
    _show(network_tables.goods(solution), tables.sources(solution, good), tables.markets(solution, good))


def _show_prices(solution: Solution, good: str | None) -> None:
    _show(charts.source_prices(solution, good=good), charts.market_prices(solution, good=good))
    _show(network_tables.hubs(solution, good))


def _show_flows(solution: Solution, good: str | None) -> None:
    show_blocks([charts.sankey(solution, good=good), charts.flow_matrix(solution, good=good)])
    _show(tables.flows(solution, good), charts.quotas(solution), network_tables.quotas(solution))


def _show_processing(solution: Solution, good: str | None) -> None:
    show_blocks([charts.processing(solution), network_tables.processes(solution)])


def _show_map(solution: Solution, good: str | None) -> None:
    if not charts.has_map(solution.scenario):
        message("info", "A map needs a latitude and a longitude for the regions. The wheat example has them.")
        return
    view = st.segmented_control(
        "Show", charts.MAP_VIEWS, default="policy", required=True, format_func=str.capitalize,
        key="policy.map", persist_state="session", label_visibility="collapsed",
    )  # fmt: skip
    show_chart(charts.flow_map(solution, view, good=good))


def _show_welfare(solution: Solution, good: str | None) -> None:
    show_chart(charts.winners(solution, good=good))
    if facts.has_policy(solution) and facts.has_baseline(solution):
        changes = facts.regions(solution)
        _show(incidence.treasuries_table(changes, solution.scenario.currency, len(changes)))
    _show(tables.welfare(solution), tables.regions(solution, good))


def _show_checks(solution: Solution, good: str | None) -> None:
    show_table(tables.checks(solution))
    caption(f"Method: {title_of(solution.method)}. {solution.reason}")
    if len(solution.calibration):
        show_blocks([charts.calibration(solution, good=good), tables.calibration(solution, good)])
    if solution.rounds:
        show_table(tables.rounds(solution, good))
    for key, title in (("source", "Where the figures come from"), ("assumptions", "What is assumed")):
        if text := solution.scenario.about.get(key):
            heading(title, level=4)
            paragraph(text)


def _show(*blocks: Table) -> None:
    """Leave out what this scenario has none of."""
    show_blocks(b for b in blocks if (b.spec["data"] if isinstance(b, Chart) else len(b.data)))


VIEWS: dict[str, View] = {
    "Overview": _show_overview,
    "Taxes and subsidies": _show_instruments,
    "Quantities": _show_quantities,
    "Prices": _show_prices,
    "Flows": _show_flows,
    "Processing": _show_processing,
    "Map": _show_map,
    "Winners and losers": _show_welfare,
    "Checks": _show_checks,
}
