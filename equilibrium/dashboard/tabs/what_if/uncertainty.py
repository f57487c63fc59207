"""The uncertainty study's controls."""

from dataclasses import replace
from functools import partial

import streamlit as st

from equilibrium.api.studies import uncertainty
from equilibrium.dashboard.tabs.what_if import pickers
from equilibrium.dashboard.tabs.what_if.results import show_study
from equilibrium.dashboard.widgets import caption
from equilibrium.model.scenario import Scenario
from equilibrium.studies.shocks.parser import Setting

GUESSES = ("supply_response", "demand_response", "trade_elasticity", "freight")
EACH = "Draw a value for each region or route, in place of one value for all of them."
PEAKED = "Draw values near the middle of each range more often than values near its ends."


def show(scenario: Scenario) -> None:
    caption(
        "Elasticities and freight are guesses. Give a range for each, and see how far the policy moves. "
        "For the cost of one tariff or drought, add it as a range with equal ends."
    )
    scope, guesses = pickers.scope(scenario, "draws"), pickers.usable_among(scenario, GUESSES)[:3]
    defaults = [*guesses, *pickers.usable_among(scenario, ("supply", "demand", "tariffs"))]
    chosen = [_range(scenario, *row) for row in pickers.rows(scope, defaults, "a range", start=len(guesses))]
    with st.container(horizontal=True, vertical_alignment="bottom"):
        draws = st.number_input("Draws", 16, 20_000, 256, 64, key="what_if.draws", width=140, **pickers.KEPT)
        seed = st.number_input("Seed", 0, 10**9, 0, key="what_if.seed", width=140, **pickers.KEPT)
        coverage = st.selectbox(
            "Intervals hold",
            (0.5, 0.8, 0.9, 0.95, 0.99),
            2,
            "{:.0%}".format,
            "what_if.coverage",
            width=140,
            **pickers.KEPT,
        )
        peaked = st.checkbox("Middle values likelier", key="what_if.peaked", help=PEAKED, **pickers.KEPT)
    ranges = pickers.distinct(
        [(setting, (low, (low + high) / 2, high) if peaked else (low, high)) for setting, low, high in chosen]
    )
    run = partial(uncertainty, scenario, ranges, draws=draws, seed=seed, coverage=coverage)
    design = tuple(ranges.items()), draws, seed, coverage
    solves = draws * pickers.solves_for(scenario, [setting for setting, *_ in chosen])
    show_study("draws", scenario, design, solves, lambda progress: run(progress=progress))


def _range(scenario: Scenario, key: str, default: str) -> tuple[Setting, float, float]:
    setting = pickers.setting(scenario, key, default)
    usual = (0.7, 1.3) if setting.is_factor else pickers.usual_span(scenario, setting)
    low = pickers.value("Lowest", scenario, setting, usual[0], key)
    high = pickers.value("Highest", scenario, setting, usual[1], key)
    each = st.checkbox("Each apart", key=f"{key}.each", help=EACH, **pickers.KEPT)
    return replace(setting, each=each), low, high
