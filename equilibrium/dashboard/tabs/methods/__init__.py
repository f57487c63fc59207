"""The Methods tab: each method a step at a time in the plane, and all of them in a race on the scenario."""

from importlib import import_module

import streamlit as st

from equilibrium.dashboard.widgets import caption

VIEWS = {"Step by step": ".stepping", "Race": ".race"}


def show() -> None:
    with st.container(horizontal=True, vertical_alignment="center", gap="medium"):
        view = st.segmented_control(
            "View", list(VIEWS), default="Step by step", required=True, label_visibility="collapsed",
            key="methods.view", persist_state="session",
        )  # fmt: skip
        caption(
            "A government sees only F(u): by how much each target is met under the policy u. One call of F "
            "is one real change of policy, so the best method needs the fewest."
        )
    import_module(VIEWS[view], __name__).show()
