"""The path from a user's files to a report. The open step is a panel under the verdict."""

import streamlit as st

from equilibrium.dashboard.editing.workspace import UPLOAD, Workspace
from equilibrium.dashboard.keeping import kept
from equilibrium.dashboard.tabs.policy.binding import bound
from equilibrium.dashboard.tabs.policy.calibration import show_calibration
from equilibrium.dashboard.tabs.policy.editors import show_editors
from equilibrium.dashboard.tabs.policy.exports import show_reports
from equilibrium.dashboard.tabs.policy.reading import show_reading, show_upload_help
from equilibrium.dashboard.widgets import heading
from equilibrium.results.solution import Solution

STEPS = FILES, READING, CALIBRATE, TARGETS, REPORT = (
    "Upload",
    "How it was read",
    "Calibrate",
    "Set targets",
    "Report",
)
_KEY = "policy.step"


def current() -> str | None:
    return kept(_KEY, None)


def go_to(step: str | None) -> None:
    current()
    st.session_state[_KEY] = step


def show_path(workspace: Workspace) -> None:
    """An example needs no path, until one of its steps is open."""
    if workspace.choice != UPLOAD and current() is None:
        return
    st.session_state["policy.path"] = FILES if workspace.awaits_upload else current()
    st.segmented_control(
        "Steps", STEPS, format_func=lambda step: f"{STEPS.index(step) + 1} · {step}", width="stretch",
        disabled=workspace.awaits_upload, label_visibility="collapsed", **bound("policy.path", go_to),
    )  # fmt: skip


def show_step(workspace: Workspace, solution: Solution | None) -> None:
    if (step := current()) is None:
        return
    with st.container(border=True, gap="xsmall", key="policy-editing" if step == TARGETS else None):
        with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
            heading(step)
            if step != REPORT:
                following = STEPS[STEPS.index(step) + 1]
                st.button(f"Next: {following.lower()}", "policy.next", on_click=go_to, args=[following])
            st.button("Close", "policy.close", on_click=go_to, args=[None], type="tertiary")
        if step == FILES:
            show_upload_help()
        elif step == READING:
            show_reading(workspace.draft.original)
        elif step == CALIBRATE:
            show_calibration(workspace, solution)
        elif step == TARGETS:
            show_editors(workspace, solution)
        else:
            show_reports(workspace, solution, "policy.step")
