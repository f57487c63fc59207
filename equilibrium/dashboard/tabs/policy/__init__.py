"""The Policy tab: controls on the left, and on the right what they lead to."""

import streamlit as st

from equilibrium.dashboard import current
from equilibrium.dashboard.editing.workspace import Workspace
from equilibrium.dashboard.tabs.policy import steps
from equilibrium.dashboard.tabs.policy.calibration import offer_calibration
from equilibrium.dashboard.tabs.policy.chooser import show_chooser
from equilibrium.dashboard.tabs.policy.controls import show_controls
from equilibrium.dashboard.tabs.policy.exports import show_exports
from equilibrium.dashboard.tabs.policy.reading import show_upload_help
from equilibrium.dashboard.tabs.policy.results import show_figures, show_verdict, show_views
from equilibrium.dashboard.widgets import caption, heading, show_faults
from equilibrium.model.errors import InputError
from equilibrium.reports import edits
from equilibrium.results.solution import Solution


def show() -> None:
    workspace = current.workspace()
    with st.container(key="policy-page"):
        left, right = st.columns([1, 4], gap="medium")
    with right, (notice := st.container()):
        current.show_link_fault()
    with left:
        with st.container(key="policy-chooser", gap="xsmall"):
            show_chooser(workspace, notice)
        if not workspace.awaits_upload:
            with st.container(key="policy-controls", gap="xsmall"):
                show_controls(workspace)
    current.keep_link()
    with right:
        with st.container():
            steps.show_path(workspace)
        if workspace.awaits_upload:
            heading("Your own data", level=2)
            show_upload_help()
        else:
            _show_work(workspace)


def _show_work(workspace: Workspace) -> None:
    # Each part has a place of its own. An editor that moved would be built anew, and lose its cursor.
    answer, panel, views = (
        st.container(key=f"policy-{name}", gap="xsmall") for name in ("answer", "step", "views")
    )
    with answer:
        title_row = st.container(horizontal=True, vertical_alignment="center", gap="xsmall")
        title, subtitle = edits.heading(workspace.scenario, workspace.draft.described)
        with title_row:
            heading(title if workspace.scenario.title else current.UNTITLED, level=2)
        with st.container():
            caption(subtitle)
        with st.container(gap="xsmall"):
            if solution := _solved():
                show_verdict(solution, out_of_date=workspace.fault is not None)
        with st.container():
            if fault := workspace.fault:
                show_faults(fault, "Your edits are kept, but an entry is invalid:")
            elif steps.current() != steps.CALIBRATE:
                offer_calibration(workspace, solution, then=lambda: steps.go_to(steps.CALIBRATE))
        if solution:
            show_figures(solution)
    with title_row:
        show_exports(workspace, solution)
    with panel:
        steps.show_step(workspace, solution)
    if solution:
        with views:
            show_views(solution)


def _solved() -> Solution | None:
    try:
        return current.solution()
    except InputError as error:
        show_faults(error)
        return None
