"""The sweep's controls."""

import math

import streamlit as st

from equilibrium.api.studies import sweep
from equilibrium.dashboard.tabs.what_if import pickers
from equilibrium.dashboard.tabs.what_if.results import show_study
from equilibrium.dashboard.widgets import caption
from equilibrium.model.scenario import Scenario
from equilibrium.studies.shocks.parser import Setting
from equilibrium.studies.sweep import spaced


def show(scenario: Scenario) -> None:
    caption("Vary one setting, or two, and see what the policy costs at each value. A factor of 1 is today.")
    budgets = [
        kind for kind in ("max_subsidy_cost", "max_deficit") if getattr(scenario.targets, kind) < math.inf
    ]
    defaults = pickers.usable_among(scenario, (*budgets, "caps", "floors", "freight", "demand", "supply"))
    chosen: list[tuple[Setting, tuple[float, ...]]] = []
    for key, default in pickers.rows(pickers.scope(scenario, "sweep"), defaults, "a second setting", most=2):
        setting = pickers.setting(scenario, key, default)
        usual = pickers.usual_span(scenario, setting)
        low = pickers.value("Lowest", scenario, setting, usual[0], key)
        high = pickers.value("Highest", scenario, setting, usual[1], key)
        points = st.number_input(
            "Points", 2, 201, 11 if chosen else 21, key=f"{key}.points", width=130, **pickers.KEPT
        )
        chosen.append((setting, tuple(spaced(low, high, points))))
    settings = pickers.distinct(chosen)
    solves = pickers.solves_for(scenario, [setting for setting, _ in chosen]) * math.prod(
        map(len, settings.values())
    )
    show_study(
        "sweep",
        scenario,
        tuple(settings.items()),
        solves,
        lambda progress: sweep(scenario, settings, progress=progress),
    )
