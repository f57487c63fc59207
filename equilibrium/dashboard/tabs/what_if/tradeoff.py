"""The trade-off study's controls."""

import math

import streamlit as st

from equilibrium.dashboard.tabs.what_if import pickers
from equilibrium.dashboard.tabs.what_if.results import show_study
from equilibrium.dashboard.widgets import caption
from equilibrium.model.scenario import Scenario
from equilibrium.studies.phrases import Phrase
from equilibrium.studies.tradeoff import spaced, sweep


def show(scenario: Scenario) -> None:
    caption("Vary one setting, or two, and see what the policy costs at each value. A factor of 1 is today.")
    defaults = pickers.usable_among(scenario, ("caps", "floors", "freight", "demand", "supply"))
    chosen: list[tuple[Phrase, tuple[float, ...]]] = []
    for key, default in pickers.rows(pickers.scope(scenario, "sweep"), defaults, "a second setting", most=2):
        phrase = pickers.phrase(scenario, key, default)
        usual = pickers.usual_span(scenario, phrase)
        low = pickers.value("Lowest", scenario, phrase, usual[0], key)
        high = pickers.value("Highest", scenario, phrase, usual[1], key)
        points = st.number_input(
            "Points", 2, 201, 11 if chosen else 21, key=f"{key}.points", width=130, **pickers.KEPT
        )
        chosen.append((phrase, tuple(spaced(low, high, points))))
    settings = pickers.distinct(chosen)
    solves = 3 * math.prod(map(len, settings.values()))
    show_study(
        "sweep",
        scenario,
        tuple(settings.items()),
        solves,
        lambda progress: sweep(scenario, settings, progress=progress),
    )
