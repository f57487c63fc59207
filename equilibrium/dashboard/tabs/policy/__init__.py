"""The Policy tab: controls on the left, and on the right what they lead to."""

import streamlit as st

from equilibrium.dashboard import current
from equilibrium.dashboard.editing.workspace import Workspace
from equilibrium.dashboard.tabs.policy.chooser import show_chooser, show_upload_help
from equilibrium.dashboard.tabs.policy.controls import show_controls
from equilibrium.dashboard.tabs.policy.editors import show_editors
from equilibrium.dashboard.tabs.policy.exports import show_exports
from equilibrium.dashboard.tabs.policy.results import show_details, show_summary
from equilibrium.dashboard.widgets import caption, heading, show_faults
from equilibrium.model.errors import InputError
from equilibrium.results.solution import Solution


def show() -> None:
    workspace = current.workspace()
    with st.container(key="policy-page"):
        left, right = st.columns([1, 4], gap="medium")
    with left:
        refusal = show_chooser(workspace)
        if not workspace.awaits_upload:
            with st.container(key="policy-controls"):
                show_controls(workspace)
    current.keep_link()
    with right:
        with st.container():
            current.show_link_fault()
            if refusal:
                kept = "" if workspace.awaits_upload else " The last one that could is shown below."
                show_faults(refusal, f"This upload could not be read.{kept}")
        if workspace.awaits_upload:
            show_upload_help()
        else:
            _show_work(workspace)


def _show_work(workspace: Workspace) -> None:
    # Each part has a place of its own. An editor that moved would be built anew, and lose its cursor.
    top, summary, editors, details = (st.container() for _ in range(4))
    scenario = workspace.scenario
    with top:
        title_row = st.container(horizontal=True, vertical_alignment="center", gap="xsmall")
        with title_row:
            heading(scenario.title or current.UNTITLED, level=2)
        caption(" ".join(scenario.about.get(key, "") for key in ("description", "question")).strip())
    with summary:
        solution = _solved()
        if solution:
            show_summary(solution, out_of_date=workspace.fault is not None)
    with title_row:
        show_exports(workspace, solution)
    with editors:
        show_editors(workspace, solution)
    if solution:
        with details:
            show_details(solution)


def _solved() -> Solution | None:
    try:
        return current.solution()
    except InputError as error:
        show_faults(error)
        return None
