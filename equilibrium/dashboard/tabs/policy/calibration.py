"""The button that calibrates, and observed against modelled, before and after."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np
import streamlit as st

from equilibrium.calibration.result import Calibration
from equilibrium.dashboard.editing.workspace import Workspace
from equilibrium.dashboard.widgets import (
    caption,
    download,
    heading,
    message,
    paragraph,
    show_blocks,
    show_chart,
    show_faults,
)
from equilibrium.model.errors import InputError
from equilibrium.model.scenario import Scenario
from equilibrium.reports import charts
from equilibrium.reports.calibration import export, sentences, tables
from equilibrium.reports.calibration.chart import KINDS, fit_chart
from equilibrium.results import plausibility
from equilibrium.results.solution import Solution

MISS = 0.01  # A baseline that is further than this share from a figure misses it.
_REFUSAL = "policy.calibration refused"


def offer_calibration(workspace: Workspace, solution: Solution | None, then: Callable[[], None]) -> None:
    """A calibrated scenario that misses its data has been shocked, which calibration would undo."""
    scenario = workspace.scenario
    if _is_observed(scenario) and not scenario.calibrated and _misses(solution):
        with st.container(horizontal=True, vertical_alignment="center", gap="small"):
            _show_button(workspace, then)
            caption("With no new policy, the model does not give back the figures that were observed.")


def show_calibration(workspace: Workspace, solution: Solution | None) -> None:
    scenario, calibration = workspace.scenario, workspace.draft.calibration
    if refusal := st.session_state.pop(_REFUSAL, None):
        show_faults(refusal, "The scenario could not be calibrated.")
    if not _is_observed(scenario):
        message("info", "There is nothing to calibrate to: no region has a base price and quantity.")
        return
    misses = _misses(solution)
    if not scenario.calibrated:
        paragraph(
            "Calibration fits a margin to each route, so that the baseline is the market that was observed. "
            "It reports every figure that has to change for the accounts to balance."
        )
    elif misses or scenario.trade_elasticity != float(scenario.about["fitted_trade_elasticity"]):
        misses = True
        paragraph(
            "The scenario has changed since it was calibrated. Calibrate again if you corrected a figure, "
            "but not if you are studying a new tariff, tax or cost: that would fit the change away."
        )
    elif not calibration:
        paragraph("This scenario is calibrated: its baseline gives back the figures that were observed.")
    if misses or not calibration:
        _show_button(workspace)
    if calibration:
        _show_outcome(calibration)
    elif solution and len(solution.calibration) and misses:
        show_chart(charts.calibration(solution), "step")


def _show_button(workspace: Workspace, then: Callable[[], None] = lambda: None) -> None:
    def calibrate() -> None:
        try:
            workspace.start_over(workspace.draft.calibrated())
        except InputError as error:
            st.session_state[_REFUSAL] = error
        then()

    st.button(
        "Calibrate to the observed figures", "policy.calibrate", on_click=calibrate, type="primary",
        disabled=workspace.fault is not None,
    )  # fmt: skip


def _show_outcome(calibration: Calibration) -> None:
    """The scenario's own warnings stand in the verdict above, so only the calibration's are here."""
    scenario, headline = calibration.scenario, sentences.headline(calibration)
    warnings = [text for text in headline.warnings if text not in scenario.warnings]
    notes = [text for text in headline.notes if text not in scenario.notes]
    message("info" if headline.tone == "good" else headline.tone, headline.text, warnings)
    good = st.selectbox("Good", scenario.good_names, key="policy.fitted") if scenario.good_names[1:] else None
    heading("Observed against modelled", level=4)
    for place, kind in zip(st.columns(len(KINDS)), KINDS, strict=True):
        with place:
            show_chart(replace(fit_chart(calibration, kind, good), title=kind.capitalize()), "fit")
    paragraph(" ".join([*sentences.sentences(calibration), *notes]))
    show_blocks(tables.leading_tables(calibration))
    download(
        "Calibration report", partial(export.render, calibration, "html"), "calibration.html",
        "policy.calibration report", mime="text/html",
    )  # fmt: skip


def _is_observed(scenario: Scenario) -> bool:
    figures = scenario.economy.curves.base_price, scenario.base_flow, scenario.base_level
    return any(not np.isnan(values).all() for values in figures)


def _misses(solution: Solution | None) -> bool:
    """A market that cannot be solved may only lack the home sales that calibration adds."""
    if solution is None or not solution.baseline.converged:
        return True
    economy, observed = solution.scenario.economy, np.nan_to_num(solution.scenario.base_flow)
    far = any((gaps > MISS).any() for gaps in plausibility.base_gaps(economy, solution.baseline))
    return far or bool(
        observed.any() and plausibility.misplaced_trade(economy, solution.baseline, observed) > MISS
    )
