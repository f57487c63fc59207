"""Practice: an example scenario plays the market, and the advice sees only its noisy quantities."""

import numpy as np
import streamlit as st

from equilibrium.dashboard.tabs.field_rounds.advice import (
    advised,
    download_log,
    round_editor,
    show_progress,
    show_verdict,
)
from equilibrium.dashboard.widgets import caption
from equilibrium.files.examples import EXAMPLES
from equilibrium.market.clearing import clear
from equilibrium.market.outcome import Outcome
from equilibrium.model.errors import InputError
from equilibrium.model.scenario import Scenario
from equilibrium.reports.labels import Units
from equilibrium.reports.numbers import count
from equilibrium.tables.field_log import FieldLog, targets_table
from solvers.arrays import Array

NOISES = (0.0, 0.005, 0.01, 0.02, 0.05)


def show() -> None:
    left, right = st.columns([1, 3], gap="large")
    with left:
        name = st.selectbox(
            "Market", list(EXAMPLES), index=list(EXAMPLES).index("three-regions"),
            format_func=lambda name: EXAMPLES[name].title, key="field.example", persist_state="session",
        )  # fmt: skip
        noise = st.select_slider(
            "Noise in each observation", NOISES, format_func=lambda share: f"{100 * share:g}%",
            key="field.noise", persist_state="session",
        )  # fmt: skip
    scenario = EXAMPLES[name].scenario
    games = st.session_state.setdefault("field.games", {})
    if (name, noise) not in games:
        games[name, noise] = [opening(scenario, noise)]
    history: list[FieldLog] = games[name, noise]
    log, units = history[-1], Units.of(scenario)
    advice = advised(log)
    with right:
        show_verdict(advice)
        show_progress(advice, units)
        with st.expander("Try a policy of your own"):
            key = f"field.own.{name}.{noise}.{len(history)}"
            rows = round_editor(advice.regions[["side", "name", "policy"]], units, key)
            caption("The next round is played with these figures. Any policy teaches the advice something.")
    with left:
        if st.button(
            f"Play round {log.next_round}", "field.play", type="primary", icon=":material/play_arrow:"
        ):
            history.append(played(scenario, log, rows["policy"].fillna(0.0).to_numpy()))
            st.rerun()
        with st.container(horizontal=True):
            if st.button("Undo", "field.undo", disabled=len(history) == 1):
                history.pop()
                st.rerun()
            st.button("Start again", "field.restart", on_click=games.pop, args=[(name, noise)])
        download_log(log, "field.practice.log")
        caption(f"{count(len(history), 'round')} played. Round 1 is the market with no tax or subsidy.")


def opening(scenario: Scenario, noise: float) -> FieldLog:
    """A log of the market with no policy. A ministry knows the price, and sizes its first probe by it."""
    log = FieldLog.from_tables(targets_table(scenario))
    nothing = np.zeros(len(log.names))
    outcome = _settled(scenario, nothing)
    step = float(f"{max(0.05, 10 * noise) * np.median(outcome.demand_price):.1g}")
    return played(scenario, FieldLog(log.regions, log.rounds, {"noise": noise, "first_step": step}), nothing)


def played(scenario: Scenario, log: FieldLog, policy: Array) -> FieldLog:
    outcome = _settled(scenario, policy)
    quantity = np.concatenate([outcome.supply, outcome.demand])
    errors = np.random.default_rng(log.next_round).normal(0.0, log.settings["noise"], len(quantity))
    return log.with_round(policy, quantity * (1 + errors))


def _settled(scenario: Scenario, policy: Array) -> Outcome:
    tax, subsidy = np.split(policy, [len(scenario.source_names)])
    outcome = clear(scenario.economy, tax, subsidy)
    if not outcome.converged:
        raise InputError(f"The market does not settle under this policy. {outcome.reason}")
    return outcome
